// Explore's proof that no piece of the front is missing. It is asked for once a problem's curve has been drawn.

window.mpfa = window.mpfa || {};

{
  const state = { key: null, asked: null };

  const tell = (kind, sentence) => {
    const line = document.getElementById("explore-proof");
    if (!line) return;
    line.dataset.kind = kind;
    line.textContent = sentence;
  };

  mpfa.exploreProof = {
    // The problem that is coming on screen, or null. A verdict on another must not stay beside it.
    follow(key) {
      if (key === state.key) return;
      Object.assign(state, { key, asked: null });
      tell("waiting", key ? "Checking that no piece is missing…" : "");
    },

    ask(key, settings) {
      if (key !== state.key || key === state.asked) return;
      state.asked = key;
      dash_clientside.set_props("explore-proof-request", { data: settings });
    },

    hear(verdict, status) {
      if (status.includes("failed")) return tell("unproven", "Not proven complete: the check did not finish.");
      if (!verdict || verdict.key !== state.key) return;
      tell(verdict.proven ? "proven" : "unproven", verdict.sentence);
      if (verdict.redraw) dash_clientside.set_props("explore-proved", { data: verdict.key });
    },
  };

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.exploreProof = { hear: mpfa.exploreProof.hear };
}
