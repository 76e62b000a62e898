// Explore in the browser: it asks for drawings, puts them on the stage, and moves one marker over both charts.
// The marker is an element laid over each chart, so moving it needs no request and no redraw.

{
  const CHARTS = ["path", "front"];
  const PLAY_SECONDS = 8;
  const CLICK_REACH = 48;
  const PATIENCE = 400;

  const element = (name) => document.getElementById(`explore-${name}`);
  const plotOf = (name) => element(name)?.querySelector(".js-plotly-plot");
  const setProps = (name, props) => dash_clientside.set_props(`explore-${name}`, props);
  const state = { drawing: null, at: 0, shade: true, frame: null };

  // Dash drops an answer when a newer request is under way, so a dragged slider sends one request at a time.
  const requests = { waiting: null, timer: null };
  const sendNext = () => {
    clearTimeout(requests.timer);
    requests.timer = null;
    if (requests.waiting && element("path")) {
      setProps("request", { data: requests.waiting });
      requests.timer = setTimeout(sendNext, PATIENCE);
    }
    requests.waiting = null;
  };

  // A function from a chart's coordinates to pixels in the window, or null while the chart has nothing to show.
  const projection = (plot) => {
    const layout = plot?._fullLayout;
    if (!layout || !plot.data.length) return null;
    const scene = layout.scene?._scene;
    if (scene) {
      const camera = scene.glplot?.cameraParams;
      if (!camera) return null;
      const box = scene.container.getBoundingClientRect();
      const times = (v, m) => [0, 1, 2, 3].map((row) => v.reduce((sum, entry, k) => sum + m[4 * k + row] * entry, 0));
      return (point) => {
        const scaled = [...point.map((entry, axis) => entry * scene.dataScale[axis]), 1];
        const [x, y, , w] = [camera.model, camera.view, camera.projection].reduce(times, scaled);
        const inside = w > 0 && Math.abs(x) <= w && Math.abs(y) <= w;
        return inside ? [box.left + (box.width * (1 + x / w)) / 2, box.top + (box.height * (1 - y / w)) / 2] : null;
      };
    }
    const { xaxis, yaxis } = layout;
    if (!xaxis?.l2p) return null;
    const box = plot.getBoundingClientRect();
    return (point) => {
      const [x, y] = [xaxis.l2p(point[0]), yaxis.l2p(point[1])];
      const inside = x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length;
      return inside ? [box.left + xaxis._offset + x, box.top + yaxis._offset + y] : null;
    };
  };

  const rowsOf = (name) => state.drawing.marker[name] ?? state.drawing.marker.x;
  const selectedRow = () => Math.round((state.at / 100) * (state.drawing.marker.mu.length - 1));

  const isBehind = (name, point) => {
    const scene = state.solid && plotOf(name)?._fullLayout?.scene;
    if (!scene?._scene?.glplot) return false;
    const { eye } = scene._scene.getCamera();
    return point[0] * eye.x + point[1] * eye.y + point[2] * eye.z < -0.17 * Math.hypot(eye.x, eye.y, eye.z);
  };

  const placeMarker = (name) => {
    const marker = element(`${name}-marker`);
    if (!marker || !state.drawing) return;
    const point = rowsOf(name)[selectedRow()];
    const pixel = projection(plotOf(name))?.(point);
    marker.classList.toggle("behind", isBehind(name, point));
    const box = marker.parentElement.getBoundingClientRect();
    marker.style.visibility = pixel ? "visible" : "hidden";
    if (pixel) marker.style.translate = `${pixel[0] - box.left}px ${pixel[1] - box.top}px`;
  };

  const spreads = (rows) =>
    rows[0].map((_, column) => rows.map((row) => row[column])).map((all) => Math.max(...all) - Math.min(...all));

  // Enough decimals to see a value move across its own range, and the same number all along the front.
  const format = (value, spread, digits) => {
    const places = digits - 1 - Math.floor(Math.log10(spread > 1e-14 ? spread : Math.max(Math.abs(value), 1)));
    const text = places > 9 || Math.abs(value) >= 1e12 ? value.toPrecision(digits) : value.toFixed(Math.max(places, 0));
    return (Number(text) === 0 ? text.replace(/^-/, "") : text).replaceAll("-", "−");
  };

  const showSelection = () => {
    if (!state.drawing || !element("path")) return;
    CHARTS.forEach(placeMarker);
    const [{ x, front, mu }, row] = [state.drawing.marker, selectedRow()];
    const [spread, [first, second]] = [Math.max(...spreads(x)) / 3, spreads(front)];
    const entries = x[row].map((entry) => format(entry, spread, 3));
    const texts = {
      f1: format(front[row][0], first, 4),
      f2: format(front[row][1], second, 4),
      mu: mu[row],
      x: `(${entries.join(", ")})`,
    };
    for (const [name, text] of Object.entries(texts)) element(`value-${name}`).textContent = text;
  };

  // Browsers limit how often the address may change, so it waits for the marker to rest.
  let addressTimer;
  const updateAddress = () => {
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => {
      if (!state.drawing || !element("path")) return;
      const { query, defaults } = state.drawing;
      const settings = new URLSearchParams(query.slice(1));
      if (state.at !== defaults.at) settings.set("at", state.at);
      if (state.shade !== defaults.shade) settings.set("shade", Number(state.shade));
      settings.delete("v");
      mpfa.setQuery(settings.size ? `?v=${defaults.v}&${settings}` : "");
    }, 150);
  };

  // Keep the marker on its point as a chart is redrawn, resized, zoomed or turned.
  const followed = new WeakSet();
  const follow = (name) => {
    const plot = plotOf(name);
    if (!plot?.on) return element(name) && requestAnimationFrame(() => follow(name));
    const refresh = () => {
      const canvas = plot._fullLayout.scene?._scene?.glplot;
      if (canvas && !followed.has(canvas)) {
        followed.add(canvas);
        const render = canvas.onrender;
        canvas.onrender = () => (render(), requestAnimationFrame(() => placeMarker(name)));
      }
      placeMarker(name);
    };
    if (!followed.has(plot)) for (const event of ["plotly_afterplot", "plotly_relayouting"]) plot.on(event, refresh);
    followed.add(plot);
    refresh();
  };

  const moveTo = (percent) => setProps("at", { value: Math.round(percent * 4) / 4 });

  const pause = () => {
    cancelAnimationFrame(state.frame);
    state.frame = null;
    element("play")?.setAttribute("aria-label", "Play");
  };

  const play = () => {
    const [from, started] = [state.at >= 100 ? 0 : state.at, performance.now()];
    const step = () => {
      const percent = Math.min(100, from + (performance.now() - started) / (10 * PLAY_SECONDS));
      if (element("play")) moveTo(percent);
      if (percent < 100 && element("play")) state.frame = requestAnimationFrame(step);
      else pause();
    };
    element("play").setAttribute("aria-label", "Pause");
    step();
  };

  const pickNearest = (name, { clientX, clientY }) => {
    const project = state.drawing && projection(plotOf(name));
    if (!project) return;
    const distances = rowsOf(name)
      .map((point) => (isBehind(name, point) ? null : project(point)))
      .map((pixel) => (pixel ? Math.hypot(pixel[0] - clientX, pixel[1] - clientY) : Infinity));
    const least = Math.min(...distances);
    if (least > CLICK_REACH || distances.length < 2) return;
    pause();
    moveTo((100 * distances.indexOf(least)) / (distances.length - 1));
  };

  // plotly's own click needs a hit on a vertex, and in 3D it also fires at the start of a drag.
  let press = null;
  const onPointerDown = (event) => {
    const name = CHARTS.find((each) => element(each)?.contains(event.target));
    press = name && event.button === 0 && !event.target.closest(".legend, .modebar") ? { name, event } : null;
    if (element("at")?.contains(event.target)) pause();
  };
  const onPointerUp = (event) => {
    const moved = press && Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY);
    if (press && moved < 6) pickNearest(press.name, event);
    press = null;
  };
  document.addEventListener("pointerdown", onPointerDown, true);
  document.addEventListener("pointerup", onPointerUp, true);
  document.addEventListener("keydown", (event) => element("at")?.contains(event.target) && pause(), true);
  document.addEventListener("click", (event) => event.target.closest("#explore-play") && (state.frame ? pause : play)());

  const isShading = (trace) => trace.meta === "skipped";

  const compose = (name, stage, drawing, resets) => {
    const { data, layout } = stage[name];
    const view = { ...structuredClone(layout), showlegend: false, uirevision: `${stage.subject} ${resets ?? 0}` };
    const traces = [...data.filter((trace) => state.shade || !isShading(trace)), ...drawing[name]];
    const isOnTop = (trace) => Number(trace.name === "Folds");
    return { data: traces.sort((a, b) => isOnTop(a) - isOnTop(b)), layout: view };
  };

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.explore = {
    ask() {
      const inputs = dash_clientside.callback_context.inputs_list;
      requests.waiting = Object.fromEntries(inputs.map(({ id, value }) => [id.replace("explore-", ""), value]));
      if (!requests.timer) sendNext();
    },

    enable(problem, tolerance, method, weights) {
      const hasFormulas = problem !== "own" && !problem.startsWith("spca");
      const noRange = method !== "paper" || weights !== "own";
      const noCount = Array(3).fill(tolerance !== "off");
      return [problem !== "own", hasFormulas ? "block" : "none", ...noCount, method !== "paper", noRange, noRange];
    },

    step(_fewer, _more, anchors, least, most) {
      const change = dash_clientside.callback_context.triggered_id === "explore-more" ? 1 : -1;
      return Math.min(most, Math.max(least, anchors + change));
    },

    count: (anchors, drawing, tolerance) => (tolerance !== "off" && drawing ? drawing.anchors : anchors).toLocaleString("en"),

    draw(stage, drawing, shade, resets, at) {
      Object.assign(state, { drawing, shade, at, solid: stage?.solid });
      if (!drawing) throw dash_clientside.PreventUpdate;
      setTimeout(sendNext);
      element("legend").classList.toggle("unshaded", !shade);
      CHARTS.forEach(follow);
      showSelection();
      updateAddress();
      return [...CHARTS.map((name) => compose(name, stage, drawing, resets)), !stage.front.data.some(isShading)];
    },

    select(at) {
      state.at = at;
      showSelection();
      updateAddress();
    },
  };
}
