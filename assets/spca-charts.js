// The Sparse PCA page's charts at another size, made in the browser. mpfa/figures/selection.py marks what moves.

window.mpfa = window.mpfa || {};

mpfa.spcaCharts = {
  // The same figure, with its markers and its upright line on this size and these pins.
  following(figure, size, pins) {
    const data = figure.data.map((trace) => {
      const { role, first, places } = trace.meta ?? {};
      if (!places) return trace;
      const rows = (role === "pinned" ? pins : [size]).map((each) => places[each - first]).filter(Boolean);
      const axes = ["x", "y", "z"].slice(0, places[0].length);
      return { ...trace, ...Object.fromEntries(axes.map((axis, index) => [axis, rows.map((row) => row[index])])) };
    });
    const shapes = figure.layout.shapes?.map((shape) => {
      const half = (shape.x1 - shape.x0) / 2;
      return shape.name === "selected" ? { ...shape, x0: size - half, x1: size + half } : shape;
    });
    return { data, layout: { ...figure.layout, shapes } };
  },

  bars({ bars, ticks, hovers }, { names, loadings }) {
    const [trace] = bars.data;
    const y = names.map((name) => ticks[name]);
    const hovertext = names.map((name) => hovers[name]);
    const { xaxis, yaxis, meta } = bars.layout;
    return {
      data: [{ ...trace, x: loadings, y, hovertext, marker: { ...trace.marker, color: loadings } }],
      layout: {
        ...bars.layout,
        xaxis: { ...xaxis, autorangeoptions: { include: Math.min(...loadings) < 0 ? -meta.room * loadings[0] : 0 } },
        yaxis: { ...yaxis, range: [Math.max(yaxis.range[0], names.length - 0.5), -0.5] },
      },
    };
  },

  // The curve goes under the choices and the marker, which are the backdrop's last two traces.
  withCurve({ data, layout }, traces) {
    return { data: [...data.slice(0, -2), ...traces, ...data.slice(-2)], layout };
  },

  // A map's cells have their size as x, and a choice's mark carries it. Any other point stands for the nearest choice.
  clickedSize({ points }, chart) {
    const isMap = chart.data[0].type === "heatmap";
    const size = points.map((point) => (isMap ? point.x : point.customdata)).find(Number.isInteger);
    const { first, places } = chart.data.at(-1).meta ?? {};
    if (size || !places || !points.length) return size;
    const clicked = [points[0].x, points[0].y, points[0].z];
    const { xaxis, yaxis, scene } = chart.layout;
    const units = scene ? [1, 1, 1] : [xaxis, yaxis].map(({ range: [low, high] }) => high - low);
    const distances = places.map((place) => Math.hypot(...place.map((at, axis) => (at - clicked[axis]) / units[axis])));
    return first + distances.indexOf(Math.min(...distances));
  },
};
