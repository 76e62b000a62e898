// Explore in the browser: it asks for drawings, puts them on the stage, and keeps the address up to date.
// Each property that passes through Dash costs some milliseconds, so plain texts are written here.

{
  const PATIENCE = 2500; // Longer than the server may take to answer, or to say that the work has become a job.
  const REST = 150;
  const MOST_REMEMBERED = 200;
  const AS_TYPED = 0;

  const [charts, marker, proof] = [mpfa.exploreCharts, mpfa.exploreMarker, mpfa.exploreProof];
  const element = (name) => document.getElementById(`explore-${name}`);
  const state = { wanted: null, stage: null, drawing: null, at: 0, shade: true, resets: 0, isNumbered: false };

  // Dash drops an answer when a newer request is under way, so a dragged slider sends one request at a time.
  const requests = { waiting: null, timer: null };
  const sendNext = () => {
    clearTimeout(requests.timer);
    requests.timer = null;
    if (requests.waiting && element("path")) {
      dash_clientside.set_props("explore-request", { data: requests.waiting });
      requests.timer = setTimeout(sendNext, PATIENCE);
    }
    requests.waiting = null;
  };

  // The drawings that this stage has had. Going back to one needs no wait.
  let seen = [];
  const recall = (settings) => {
    const names = Object.keys(settings ?? {}).filter((name) => name !== "trace");
    return settings && seen.find((drawing) => names.every((name) => drawing.settings[name] === settings[name]));
  };

  // Browsers limit how often the address may change, so it waits for the marker to rest.
  let addressTimer;
  const updateAddress = () => {
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => {
      if (!state.drawing || !element("path")) return;
      const { query, defaults } = state.drawing;
      const settings = new URLSearchParams(query.slice(1));
      if (state.at !== defaults.at && !state.drawing.pick?.row) settings.set("at", state.at);
      if (state.shade !== defaults.shade) settings.set("shade", Number(state.shade));
      settings.delete("v");
      dash_clientside.set_props("explore-accuracy", { href: state.drawing.accuracy });
      mpfa.setQuery(settings.size ? `?v=${defaults.v}&${settings}` : "");
    }, REST);
  };

  const showCount = (anchors) => (element("count").textContent = anchors.toLocaleString("en"));

  const drawCharts = async () => {
    if (!window.Plotly) await mpfa.loadPlotly();
    const { stage, drawing, shade, resets, at } = state;
    if (!drawing || !element("path")) return;
    marker.setTable(drawing.marker, stage.solid, at, drawing.pick);
    const draw = async (name) => {
      await charts.draw(charts.of(name), stage[name], drawing[name], shade, `${stage.revision} ${resets}`);
      marker.follow(name);
    };
    await Promise.all(charts.names.map(draw));
    proof.ask(stage.subject, drawing.settings);
  };

  const show = (changes) => {
    if (Object.entries(changes).every(([name, value]) => state[name] === value)) return;
    const { stage, drawing, shade } = Object.assign(state, changes);
    proof.follow(drawing ? stage.subject : null);
    if (!drawing) return;
    if (drawing.count) showCount(drawing.count);
    for (const [name, text] of Object.entries(drawing.texts)) element(name).textContent = text;
    element("legend").classList.toggle("unshaded", !shade);
    drawCharts();
    updateAddress();
  };

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.explore = {
    ask() {
      const inputs = dash_clientside.callback_context.inputs_list;
      const settings = Object.fromEntries(inputs.map(({ id, value }) => [id.replace("explore-", ""), value]));
      if (!settings.variables) settings.variables = AS_TYPED;
      if (settings.target === "") settings.target = null;
      if (settings.tolerance === "off") showCount(settings.n);
      requests.waiting = state.wanted = settings;
      const drawing = recall(settings);
      if (drawing) {
        // The server still hears where the controls come to rest: it has the notes, and may have a job to stop.
        clearTimeout(requests.timer);
        requests.timer = setTimeout(sendNext, REST);
        show({ drawing });
      } else if (!requests.timer) {
        sendNext();
      }
    },

    enable(problem, tolerance, method, weights) {
      const hasFormulas = problem !== "own" && !problem.startsWith("spca");
      const noRange = method !== "paper" || weights !== "own";
      const noCount = Array(3).fill(tolerance !== "off");
      return [problem !== "own", hasFormulas ? "block" : "none", ...noCount, method !== "paper", noRange, noRange];
    },

    // A pick that needs a number starts from the marker's own, and a link's number is left alone.
    aim(pick) {
      const needsNumber = !["none", "knee"].includes(pick);
      const isChosen = dash_clientside.callback_context.triggered_id === "explore-pick";
      const target = needsNumber && isChosen ? marker.targetFor(pick) : dash_clientside.no_update;
      return [target, needsNumber ? "block" : "none"];
    },

    // Whoever replaces x1, x2, … by names of their own is typing a new problem, and seldom one on a sphere.
    rename(first, second) {
      const wasNumbered = state.isNumbered;
      state.isNumbered = /x_?[0-9₀-₉]/.test(`${first} ${second}`);
      const { triggered } = dash_clientside.callback_context;
      const isTyped = triggered.length === 1 && triggered[0].prop_id !== "."; // Edit and a new page set both at once.
      return wasNumbered && !state.isNumbered && isTyped ? ["euclidean", ""] : dash_clientside.no_update;
    },

    step(_fewer, _more, anchors, least, most) {
      const change = dash_clientside.callback_context.triggered_id === "explore-more" ? 1 : -1;
      return Math.min(most, Math.max(least, anchors + change));
    },

    draw(stage, drawing, shade, resets, at) {
      mpfa.loadPlotly(); // On the first call, while the server works.
      const { triggered } = dash_clientside.callback_context;
      const arrived = (name) => triggered.some(({ prop_id }) => prop_id === `explore-${name}.data`);
      if (!drawing) state.wanted = null; // The page has just been opened.
      if (!drawing || arrived("stage")) seen = [];
      if (drawing && arrived("drawing")) {
        seen = [...seen.slice(-MOST_REMEMBERED), drawing];
        setTimeout(sendNext);
      }
      state.at = at;
      show({ stage, drawing: recall(state.wanted) ?? drawing, shade, resets: resets ?? 0 });
    },

    // A failure or a job is an answer too.
    heard: () => void setTimeout(sendNext),

    select(at) {
      state.at = at;
      marker.select(at);
      updateAddress();
    },
  };
}
