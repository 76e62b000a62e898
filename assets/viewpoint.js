// How every chart answers to the pointer, and how finely a 3D one is drawn.
// A 3D chart keeps its camera and zoom for as long as its `uirevision` stays the same.
// plotly promises this, but Dash redraws after each drag with the camera from before it, and the chart snaps back.

{
  // The view by plotly's public events, which come only at the end of a drag. It serves where the adapter cannot.
  const reported = new WeakMap();
  const listen = (chart) => {
    if (reported.has(chart) || !chart.on) return;
    reported.set(chart, {});
    chart.on("plotly_relayout", (changes) => {
      for (const name of ["camera", "aspectratio"])
        if (changes[`scene.${name}`]) reported.get(chart)[name] = changes[`scene.${name}`];
    });
  };

  const withLiveView = (chart, layout) => {
    const before = chart.layout;
    if (!before?.scene || !layout?.scene || !layout.uirevision || layout.uirevision !== before.uirevision) {
      if (reported.has(chart)) reported.set(chart, {});
      return layout;
    }
    const { camera, aspectratio } = mpfa.plotly.takeView(chart) ?? { ...before.scene, ...reported.get(chart) };
    const zoom = layout.scene.aspectmode === "manual" && { aspectratio };
    return { ...layout, scene: { ...layout.scene, camera, ...zoom } };
  };

  // plotly would carry a box's scale over to a sphere, so a scene of another kind is built afresh.
  const isOtherKind = (chart, layout) => {
    const [before, after] = [chart.layout, layout].map((each) => each?.scene?.aspectmode);
    return before && after && before !== after;
  };

  // A finger on a flat chart scrolls the page, unless the figure asks for dragging.
  const withScrolling = (layout) =>
    layout && !layout.scene && matchMedia("(pointer: coarse)").matches ? { dragmode: false, ...layout } : layout;

  // plotly draws a scene at twice the screen's resolution. Without a graphics card, that halves the frame rate.
  // Flat charts get the same setting: plotly never finishes two redraws in a row whose settings differ.
  let hasGraphicsCard;
  const withResolution = (config) => {
    if (!config) return config;
    hasGraphicsCard ??= !isDrawnInSoftware();
    return hasGraphicsCard ? config : { ...config, plotGlPixelRatio: Math.min(Math.max(devicePixelRatio, 1), 2) };
  };
  const isDrawnInSoftware = () => {
    const context = document.createElement("canvas").getContext("webgl", { failIfMajorPerformanceCaveat: true });
    const about = context?.getExtension("WEBGL_debug_renderer_info");
    const renderer = about ? context.getParameter(about.UNMASKED_RENDERER_WEBGL) : "";
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    return !context || /SwiftShader|llvmpipe|Basic Render/.test(renderer);
  };

  const adapt = (plotly) => {
    const react = plotly.react;
    plotly.react = (chart, first, layout, config) => {
      const given = Array.isArray(first) ? { data: first, layout, config } : first;
      const figure = { ...given, config: withResolution(given.config) };
      if (isOtherKind(chart, figure.layout)) react(chart, { ...figure, data: [], layout: {} });
      const drawn = react(chart, { ...figure, layout: withScrolling(withLiveView(chart, figure.layout)) });
      listen(chart);
      return drawn;
    };
  };

  // theme.js has already turned `Plotly` into a property that notices when the library arrives.
  const property = Object.getOwnPropertyDescriptor(window, "Plotly");
  if (window.Plotly) adapt(window.Plotly);
  Object.defineProperty(window, "Plotly", {
    ...property,
    set: (value) => {
      if (value !== window.Plotly) adapt(value);
      property.set(value);
    },
  });
}
