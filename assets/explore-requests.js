// How Explore gets the drawing for its settings: from this tab's memory, by a plain request, or from Dash.
// The first two need no work of Dash's, which would take as long as the redraw. Dash has the last word: it brings a new
// stage, the legend and the notes, runs jobs and explains failures.

window.mpfa = window.mpfa || {};

// `show` is given each drawing that does not come through Dash.
mpfa.exploreRequests = (show) => {
  const PATIENCE = 2500; // Longer than the server may take to answer, or to say that the work has become a job.
  const REST = 150;
  const MOST_REMEMBERED = 200;
  const TUNING = ["n", "scheme", "compare"]; // These change neither the stage nor, as a rule, much else.
  const BUTTON = "trace";

  // `sent` is the last request to Dash, and `standing` the drawing that came with the rest of the page.
  let wanted, sent, standing, seen, isDue, isFetching, restTimer, patienceTimer;
  const reset = () => {
    [restTimer, patienceTimer].forEach(clearTimeout);
    [wanted, sent, standing, patienceTimer, seen, isDue] = [null, null, null, null, [], false];
  };
  reset();

  const agree = (settings, other, ignored) =>
    Object.keys(settings).every((name) => ignored.includes(name) || settings[name] === other[name]);
  const recall = (settings) => settings && seen.find((drawing) => agree(settings, drawing.settings, [BUTTON]));
  const remember = (drawing) => (seen = [...seen.slice(-MOST_REMEMBERED), drawing]);
  const isCalm = () => !patienceTimer && document.getElementById("explore-status")?.classList.contains("idle");
  const isMereTuning = (settings) => standing && isCalm() && agree(settings, standing.settings, [BUTTON, ...TUNING]);

  // Dash drops an answer when a newer request is under way, so it is sent one at a time.
  const askDash = () => {
    isDue = Boolean(patienceTimer);
    if (isDue || !document.getElementById("explore-status")) return;
    [sent, patienceTimer] = [wanted, setTimeout(answered, PATIENCE)];
    dash_clientside.set_props("explore-request", { data: wanted });
  };
  const answered = () => {
    clearTimeout(patienceTimer);
    patienceTimer = null;
    setTimeout(() => isDue && pursue());
  };

  // Where the controls come to rest, the notes may differ, or there may be a job to stop or a failure to clear.
  const finishAtRest = (drawing) => {
    const isComplete = () => isCalm() && String(drawing.parts) === String(standing.parts);
    restTimer = setTimeout(() => isComplete() || askDash(), REST);
  };

  const download = async (settings) => {
    const url = document.querySelector("meta[name=explore-drawing]").content;
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(settings) };
    const response = await fetch(url, { ...options, signal: AbortSignal.timeout(2 * PATIENCE) });
    return response.status === 200 ? response.json() : null;
  };

  // One at a time too. During a drag, the next is on its way while the last is drawn.
  const fetchDrawing = async (asked) => {
    const before = standing;
    isFetching = true;
    const drawing = await download(asked).catch(() => null);
    isFetching = false;
    const isUsable = drawing && standing === before;
    if (isUsable) remember(drawing);
    if (!wanted || wanted === sent) return; // The page was left, or Dash has taken over.
    if (wanted === asked && !recall(wanted)) return askDash();
    pursue();
    if (isUsable && !recall(wanted)) show(drawing);
  };

  const pursue = () => {
    clearTimeout(restTimer);
    isDue = false;
    const drawing = recall(wanted);
    if (drawing) {
      show(drawing);
      finishAtRest(drawing);
    } else if (!isMereTuning(wanted)) askDash();
    else if (!isFetching) fetchDrawing(wanted);
  };

  return {
    reset,
    answered,

    want(settings) {
      wanted = settings;
      pursue();
    },

    // Start on a drawing that is about to be wanted.
    foresee(changes) {
      const settings = { ...(wanted ?? standing?.settings), ...changes };
      if (isMereTuning(settings) && !isFetching && !recall(settings)) fetchDrawing(settings);
    },

    // Take a drawing that Dash has brought, and give the one to show.
    receive(drawing, isOnNewStage) {
      if (isOnNewStage) seen = [];
      remember((standing = drawing));
      answered();
      return recall(wanted) ?? drawing;
    },
  };
};
