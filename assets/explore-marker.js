// Explore's one selection: a marker on each chart, its readout, and the ways to move it.
// The marker is an element laid over the chart, so moving it needs no request and no redraw.

window.mpfa = window.mpfa || {};

{
  const PLAY_SECONDS = 8;
  const CLICK_REACH = 48;
  const CLICK_SLACK = 6;
  const HORIZON = -0.17; // The cosine, from the eye, past which a point of the sphere is out of sight.
  const STAND_IN = { uid: "marker", mode: "markers", hoverinfo: "skip" };

  const charts = mpfa.exploreCharts;
  const element = (name) => document.getElementById(`explore-${name}`);
  const state = { table: null, solid: false, at: 0, frame: null, pick: null };

  const asRows = (packed, length) => {
    const columns = packed?.map(charts.numbers);
    return columns && Array.from({ length }, (_, row) => columns.map((column) => column[row]));
  };

  const rowsOf = (name) => state.table[name] ?? state.table.x;
  const selectedRow = () => Math.round((state.at / 100) * (state.table.mu.length - 1));

  // What the marker stands on: an exactly solved pick, or else the row under the slider.
  const selected = () => {
    const [{ x, front, mu, binding }, row] = [state.table, selectedRow()];
    const limits = binding.findLast(([from]) => from <= row)?.[1] ?? "";
    return state.pick?.row ?? { x: x[row], path: rowsOf("path")[row], front: front[row], mu: mu[row], binding: limits };
  };

  const isBehind = (chart, point) => {
    const eye = state.solid && mpfa.plotly.camera(chart)?.eye;
    if (!eye) return false;
    return point[0] * eye.x + point[1] * eye.y + point[2] * eye.z < HORIZON * Math.hypot(eye.x, eye.y, eye.z);
  };

  // Where plotly will not say where a point lies, the marker is a trace. That is slower, since it redraws the chart.
  const placeAsTrace = (chart, point) => {
    const index = chart.data.findIndex((trace) => trace.uid === STAND_IN.uid);
    if (String(chart.data[index]?.meta) === String(point)) return;
    const place = Object.fromEntries(point.map((entry, axis) => ["xyz"[axis], [entry]]));
    const look = point.length === 3 ? { type: "scatter3d", size: 8 } : { type: "scatter", size: 16 };
    const marker = { color: mpfa.colour("#e69f00"), size: look.size };
    const trace = { ...STAND_IN, ...place, type: look.type, marker, meta: point };
    Plotly.react(chart, [...chart.data.filter((_, position) => position !== index), trace], chart.layout);
  };

  const place = (name) => {
    const [marker, chart] = [element(`${name}-marker`), charts.of(name)];
    if (!chart?.data?.length || !state.table) return;
    const [point, project] = [selected()[name], mpfa.plotly.projection(chart)];
    const [pixel, box] = [project?.(point), marker.parentElement.getBoundingClientRect()];
    marker.classList.toggle("behind", isBehind(chart, point));
    marker.style.visibility = pixel?.inside ? "visible" : "hidden";
    if (pixel) marker.style.translate = `${pixel.x - box.left}px ${pixel.y - box.top}px`;
    else placeAsTrace(chart, point);
  };

  const spreads = (rows) =>
    rows[0].map((_, column) => rows.map((row) => row[column])).map((all) => Math.max(...all) - Math.min(...all));

  // Enough decimals to see a value move across its own range, and the same number all along the front.
  const format = (value, spread, digits) => {
    const places = digits - 1 - Math.floor(Math.log10(spread > 1e-14 ? spread : Math.max(Math.abs(value), 1)));
    const text = places > 9 || Math.abs(value) >= 1e12 ? value.toPrecision(digits) : value.toFixed(Math.max(places, 0));
    return (Number(text) === 0 ? text.replace(/^-/, "") : text).replaceAll("-", "−");
  };

  // All variables get the decimals of the widest, but for one that moves on a far smaller scale.
  const scales = (rows) => {
    const all = spreads(rows);
    const widest = Math.max(...all);
    return all.map((spread) => (spread < widest / 30 && spread > 1e-6 * widest ? spread : widest) / 3);
  };

  const showValues = () => {
    const [{ x, front, names }, here] = [state.table, selected()];
    const [sizes, [first, second], digits] = [scales(x), spreads(front), state.pick?.row ? 5 : 4];
    const entries = here.x.map((entry, column) => format(entry, sizes[column], 3));
    const named = (entry, column) => `${names[column]}\u00a0=\u00a0${entry}`;
    const texts = {
      "value-f1": format(here.front[0], first, digits),
      "value-f2": format(here.front[1], second, digits),
      "value-mu": here.mu,
      "value-x": names ? entries.map(named).join(", ") : `(${entries.join(", ")})`,
      binding: here.binding,
      exchange: state.pick?.sentence ?? "",
    };
    for (const [name, text] of Object.entries(texts)) element(name).textContent = text;
    element("exchange").classList.toggle("refused", Boolean(state.pick) && !state.pick.row);
  };

  // Moving the marker by hand ends a pick.
  const release = () => {
    if (!state.pick) return;
    state.pick = null;
    dash_clientside.set_props("explore-pick", { value: "none" });
    mpfa.exploreMarker.select(state.at);
  };

  const moveTo = (percent) => dash_clientside.set_props("explore-at", { value: Math.round(percent * 4) / 4 });

  const pause = () => {
    cancelAnimationFrame(state.frame);
    state.frame = null;
    element("play")?.setAttribute("aria-label", "Play");
  };

  const takeHold = () => (pause(), release());

  const play = () => {
    release();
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

  const pickNearest = (distances, reach) => {
    const least = Math.min(...distances);
    if (least > reach || distances.length < 2) return;
    takeHold();
    moveTo((100 * distances.indexOf(least)) / (distances.length - 1));
  };

  const pickByPixel = (name, { clientX, clientY }) => {
    const chart = charts.of(name);
    const project = state.table && mpfa.plotly.projection(chart);
    if (!project) return;
    const distance = (point) => {
      const { x, y, inside } = project(point);
      return inside && !isBehind(chart, point) ? Math.hypot(x - clientX, y - clientY) : Infinity;
    };
    pickNearest(rowsOf(name).map(distance), CLICK_REACH);
  };

  const pickByHit = (name, { x, y, z }) => {
    const distance = (point) => Math.hypot(...point.map((entry, axis) => entry - [x, y, z][axis]));
    if (!mpfa.plotly.projection(charts.of(name))) pickNearest(rowsOf(name).map(distance), Infinity);
  };

  // plotly's own click needs a hit on a vertex, and in 3D it also fires at the start of a drag.
  let press = null;
  const onPointerDown = (event) => {
    const name = charts.names.find((each) => element(each)?.contains(event.target));
    press = name && event.button === 0 && !event.target.closest(".legend, .modebar") ? { name, event } : null;
    if (element("at")?.contains(event.target)) takeHold();
  };
  const onPointerUp = (event) => {
    const moved = press && Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY);
    if (press && moved < CLICK_SLACK) pickByPixel(press.name, event);
    press = null;
  };
  document.addEventListener("pointerdown", onPointerDown, true);
  document.addEventListener("pointerup", onPointerUp, true);
  document.addEventListener("keydown", (event) => event.key !== "Tab" && element("at")?.contains(event.target) && takeHold(), true);
  document.addEventListener("click", (event) => event.target.closest("#explore-play") && (state.frame ? pause : play)());

  const followed = new WeakSet();

  mpfa.exploreMarker = {
    // The rows that the marker moves along, whether the path lies on a ball that can hide it, and any pick.
    setTable(table, solid, at, pick) {
      const [x, path, front] = [table.x, table.path, table.front].map((columns) => asRows(columns, table.mu.length));
      Object.assign(state, { table: { ...table, x, path, front }, solid, at, pick });
      if (pick?.row) pause(), moveTo(pick.at);
      showValues();
    },

    // The limit or the weight that would pick about the point where the marker is.
    targetFor(pick) {
      if (!state.table) return "";
      const shown = element(`value-${{ f1: "f2", f2: "f1", weight: "mu" }[pick]}`).textContent;
      const number = Number(shown.replace("−", "-"));
      return Number.isFinite(number) ? number : 1;
    },

    select(at) {
      state.at = at;
      if (!state.table || !element("path")) return;
      charts.names.forEach(place);
      showValues();
    },

    // Keep the marker on its point as a chart that has just been drawn is resized, zoomed or turned.
    follow(name) {
      const chart = charts.of(name);
      if (!chart?.on) return;
      const refresh = () => {
        mpfa.plotly.afterEachFrame(chart, () => place(name));
        place(name);
      };
      if (!followed.has(chart)) {
        followed.add(chart);
        for (const event of ["plotly_afterplot", "plotly_relayouting"]) chart.on(event, refresh);
        chart.on("plotly_click", ({ points }) => pickByHit(name, points[0]));
      }
      refresh();
    },
  };
}
