// The Sparse PCA page's "Prove it": a chain of rounds, each a job whose result is shown before the next begins.
// `page` is the state that assets/spca.js describes, `want` asks for a result, and `size` gives the selected size.
// A link's `rounds` are run again in the same way, so that its page never waits for them.

window.mpfa = window.mpfa || {};

mpfa.spcaProof = (page, want, size, rounds) => {
  const { pick, same, element, say, put } = mpfa.spcaControls;
  let planned = [...rounds];
  let isRunning = false;

  const setState = (state) => {
    element("verdict").dataset.proving = state;
    element("verdict").style.minHeight = "";
  };
  // Whether two requests differ at most in their rounds and in the R² to reach.
  const isSameSearch = (...requests) => same(...requests.map((each) => ({ ...each, proof: [], r2: null })));

  const nextRound = () => {
    setState("running");
    put("proving-request", { data: { ...page.shown, proof: [...page.shown.proof, planned.shift() ?? size()] } });
  };
  const stop = (state = "") => {
    [isRunning, planned] = [false, []];
    setState(state);
    if (page.shown) put("proving-request", { data: null });
  };
  const start = () => {
    isRunning = true;
    nextRound();
  };

  return {
    // The settings to ask for: a proof holds only for the search that it was made for.
    carriedOver(settings) {
      if (!page.shown || isSameSearch(settings, page.shown)) return settings;
      if (element("verdict").dataset.proving || page.shown.proof.length) stop();
      say("proof-outcome", "");
      return { ...settings, proof: [] };
    },
    onResult: () => (isRunning || planned.length) && nextRound(),
    actions: { prove: start },
    handlers: {
      proved: ({ request, outcome, canGoOn, endsRun }) => {
        if (!isSameSearch(request, page.wanted)) return;
        say("proof-outcome", outcome);
        if (!canGoOn) stop("over");
        else if (!planned.length && (endsRun || !isRunning)) stop();
        want({ ...page.wanted, ...pick(request, ["proof"]) }, page.pending);
      },
      "proving-cancel": () => stop(),
      "proving-retry": () => (isRunning = true),
    },
  };
};
