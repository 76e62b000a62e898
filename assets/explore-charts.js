// Explore's two charts. They are drawn here, and not through dcc.Graph, whose bookkeeping took as long as the drawing.

window.mpfa = window.mpfa || {};

{
  const FARTHEST = 1000; // In widths of the chart.

  const isOnTop = (trace) => Number(trace.name === "Folds");
  const isCloud = (trace) => trace.name === "Attainable" && trace.mode === "markers";

  const numbers = ({ dtype, bdata }) => {
    const text = atob(bdata);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    return dtype === "f8" ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
  };

  // One dot whose pixels overflow would spoil the whole path.
  const isNear = (value, { range }) => !range || Math.abs(value - range[0]) < FARTHEST * (range[1] - range[0]);

  // plotly restyles every dot at each redraw. As one path of empty strokes with round ends, a cloud costs far less.
  const asShape = (cloud, { xaxis, yaxis }) => {
    const ys = numbers(cloud.y);
    const dots = Array.from(numbers(cloud.x), (x, index) => [x, ys[index]]);
    const strokes = dots.filter(([x, y]) => isNear(x, xaxis) && isNear(y, yaxis)).map((dot) => `M${dot}Z`);
    const line = { color: cloud.marker.color, width: cloud.marker.size };
    return { type: "path", path: strokes.join(""), line, opacity: cloud.opacity, layer: "between" };
  };

  // What stays while the drawings change: worked out once for each stage.
  const backdrops = new WeakMap();
  const backdrop = (figure) => {
    if (!backdrops.has(figure)) {
      const shapes = [...(figure.layout.shapes ?? []), ...figure.data.filter(isCloud).map((cloud) => asShape(cloud, figure.layout))];
      const layout = { ...figure.layout, shapes, showlegend: false, autosize: true };
      backdrops.set(figure, { data: figure.data.filter((trace) => !isCloud(trace)), layout });
    }
    return backdrops.get(figure);
  };

  // The round ends come from explore.css, which a saved picture lacks. So that gets its cloud as dots again.
  const figures = new WeakMap();
  const savePicture = (chart) => {
    const { data, layout } = figures.get(chart);
    const inScheme = ({ marker, ...cloud }) => ({ ...cloud, marker: { ...marker, color: mpfa.colour(marker.color) } });
    const clouds = data.filter(isCloud).map(inScheme);
    const picture = { data: [...clouds, ...chart.data], layout: { ...chart.layout, shapes: layout.shapes } };
    const size = { width: chart.clientWidth, height: chart.clientHeight };
    Plotly.downloadImage(picture, { format: "png", ...size, ...JSON.parse(chart.dataset.config).toImageButtonOptions });
  };

  // plotly would carry one scene's scale over to the next, so a scene with other ranges is built afresh.
  const rangesOf = ({ scene }) => JSON.stringify([scene.xaxis.range, scene.yaxis.range, scene.zaxis.range]);
  const isOtherScene = (before, after) => before?.scene && after.scene && rangesOf(before) !== rangesOf(after);

  // Fit a chart to its box, and free its WebGL context when its page is left.
  const fitting = new ResizeObserver((changes) => {
    for (const { target: chart } of changes) {
      if (chart.isConnected) Plotly.Plots.resize(chart).catch(() => {});
      else fitting.unobserve(chart), Plotly.purge(chart);
    }
  });

  // Another N or scheme moves and recolours a few traces. plotly's redraw of all of them takes thrice as long.
  const moving = new WeakSet();
  const changeTo = ({ x, y, z, name, line }) => ({
    x: numbers(x),
    y: numbers(y),
    ...(z && { z: numbers(z) }),
    ...(name && { name }),
    ...(line && { line: { ...line, color: mpfa.colour(line.color) } }),
  });
  const move = (chart, indices, traces) => {
    const changes = traces.map(changeTo);
    if (chart.layout.scene) return mpfa.plotly.moveInSpace(chart, indices, changes);
    if (moving.has(chart)) return false; // plotly would queue this frame, and might play it after a later redraw.
    moving.add(chart);
    const atOnce = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
    const free = () => moving.delete(chart);
    Plotly.animate(chart, { data: changes, traces: indices }, atOnce).then(free, free);
    return true;
  };

  // All that `move` cannot change.
  const looks = new WeakMap();
  const lookOf = (traces, ...settings) =>
    JSON.stringify([traces.map(({ x, y, z, name, line, ...look }) => [look, line?.width, line?.dash]), settings]);

  const redraw = async (chart, figure, shown, revision) => {
    const [{ layout }, isNew, config] = [backdrop(figure), !chart.data, JSON.parse(chart.dataset.config)];
    if (isOtherScene(figures.get(chart)?.layout, layout)) Plotly.react(chart, { data: [], layout: {}, config });
    figures.set(chart, figure);
    const save = { name: "Download plot as a PNG", icon: Plotly.Icons.camera, click: savePicture };
    if (!layout.scene) config.modeBarButtons = [[save]];
    const data = structuredClone(shown); // plotly writes on them, and drawings are used again.
    await Plotly.react(chart, { data, layout: { ...structuredClone(layout), uirevision: revision }, config });
    if (isNew) fitting.observe(chart);
  };

  mpfa.exploreCharts = {
    names: ["path", "front"],
    of: (name) => document.querySelector(`#explore-${name} > .explore-plot`),
    numbers,
    isShading: (trace) => trace.meta === "skipped",

    // Put `traces` on the stage's figure. The view stays as the visitor left it while `revision` is the same.
    async draw(chart, figure, traces, shade, revision) {
      const fixed = backdrop(figure).data.filter((trace) => shade || !this.isShading(trace));
      const shown = [...fixed, ...traces].sort((a, b) => isOnTop(a) - isOnTop(b));
      const look = lookOf(traces, shade, revision);
      const isAlike = figures.get(chart) === figure && looks.get(chart) === look;
      looks.set(chart, look);
      const indices = traces.map((trace) => shown.indexOf(trace));
      if (!(isAlike && move(chart, indices, traces))) await redraw(chart, figure, shown, revision);
      chart.dispatchEvent(new Event("drawn")); // benchmarks/browser.py stops its clock by this.
    },
  };
}
