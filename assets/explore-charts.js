// Explore's two charts. They are drawn here, and not through dcc.Graph, whose bookkeeping took as long as the drawing.

window.mpfa = window.mpfa || {};

{
  const FARTHEST = 1000; // In widths of the chart.

  const isOnTop = (trace) => Number(trace.name === "Folds");
  const isCloud = (trace) => trace.name === "Attainable" && trace.mode === "markers";

  const numbers = ({ dtype, bdata }) => {
    const { buffer } = Uint8Array.from(atob(bdata), (character) => character.charCodeAt(0));
    return dtype === "f8" ? new Float64Array(buffer) : new Float32Array(buffer);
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

  mpfa.exploreCharts = {
    names: ["path", "front"],
    of: (name) => document.querySelector(`#explore-${name} > .explore-plot`),
    isShading: (trace) => trace.meta === "skipped",

    // Put `traces` on the stage's figure. The view stays as the visitor left it while `revision` is the same.
    async draw(chart, figure, traces, shade, revision) {
      const { data, layout } = backdrop(figure);
      const shown = [...data.filter((trace) => shade || !this.isShading(trace)), ...traces];
      const [isNew, config] = [!chart.data, JSON.parse(chart.dataset.config)];
      if (isOtherScene(figures.get(chart)?.layout, layout)) Plotly.react(chart, { data: [], layout: {}, config });
      figures.set(chart, figure);
      const save = { name: "Download plot as a PNG", icon: Plotly.Icons.camera, click: savePicture };
      if (!layout.scene) config.modeBarButtons = [[save]];
      await Plotly.react(chart, {
        data: shown.sort((a, b) => isOnTop(a) - isOnTop(b)),
        layout: { ...structuredClone(layout), uirevision: revision },
        config,
      });
      if (isNew) fitting.observe(chart);
    },
  };
}
