// Explore in the browser: it reads the controls, puts drawings on the stage, and keeps the address up to date.
// Each property that passes through Dash costs some milliseconds, so plain texts are written here.

{
  const REST = 150;
  const AS_TYPED = 0;

  const { exploreCharts: charts, exploreMarker: marker, exploreProof: proof } = mpfa;
  const element = (name) => document.getElementById(`explore-${name}`);
  const state = { stage: null, drawing: null, at: 0, shade: true, resets: 0, isNumbered: false };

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

  const requests = mpfa.exploreRequests((drawing) => element("path") && show({ drawing }));

  // The slider shows its new value some tens of milliseconds before Dash tells of it. The server can work meanwhile.
  new MutationObserver((changes) => {
    const thumb = changes.find(({ target }) => element("n")?.contains(target))?.target;
    if (thumb) requests.foresee({ n: Number(thumb.getAttribute("aria-valuenow")) });
  }).observe(document.body, { subtree: true, attributeFilter: ["aria-valuenow"] });

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.explore = {
    ask() {
      const inputs = dash_clientside.callback_context.inputs_list;
      const settings = Object.fromEntries(inputs.map(({ id, value }) => [id.replace("explore-", ""), value]));
      if (!settings.variables) settings.variables = AS_TYPED;
      if (settings.target === "") settings.target = null;
      if (settings.tolerance === "off") showCount(settings.n);
      requests.want(settings);
    },

    download: () => ({
      shown: state.drawing?.settings,
      button: dash_clientside.callback_context.triggered_id,
      time: Date.now(),
    }),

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
      if (!drawing) requests.reset(); // The page has just been opened.
      const latest = drawing && (arrived("drawing") ? requests.receive(drawing, arrived("stage")) : state.drawing);
      state.at = at;
      show({ stage, drawing: latest, shade, resets: resets ?? 0 });
    },

    // A failure or a job is an answer too.
    heard: () => requests.answered(),

    select(at) {
      state.at = at;
      marker.select(at);
      updateAddress();
    },
  };
}
