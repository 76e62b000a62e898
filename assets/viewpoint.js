// How every chart answers to the pointer.
// A 3D chart keeps its camera and zoom for as long as its `uirevision` stays the same.
// plotly promises this, but Dash redraws after each drag with the camera from before it, and the chart snaps back.

{
  const withLiveView = (chart, layout) => {
    const before = chart._fullLayout;
    const scene = before?.scene?._scene;
    if (!scene?.glplot || !layout?.scene || !layout.uirevision || layout.uirevision !== before.uirevision) return layout;
    const zoom = layout.scene.aspectmode === "manual" && { aspectratio: scene.glplot.getAspectratio() };
    before._preGUI = {}; // plotly's own record of the user's changes, which would undo the ones given here.
    return { ...layout, scene: { ...layout.scene, camera: scene.getCamera(), ...zoom } };
  };

  // plotly would carry a box's scale over to a sphere, so a scene of another kind is built afresh.
  const isOtherKind = (chart, layout) => {
    const [before, after] = [chart._fullLayout, layout].map((each) => each?.scene?.aspectmode);
    return before && after && before !== after;
  };

  // A finger on a flat chart scrolls the page, unless the figure asks for dragging.
  const withScrolling = (layout) =>
    layout && !layout.scene && matchMedia("(pointer: coarse)").matches ? { dragmode: false, ...layout } : layout;

  const adapt = (plotly) => {
    const react = plotly.react;
    plotly.react = (chart, first, layout, config) => {
      const figure = Array.isArray(first) ? { data: first, layout, config } : first;
      if (isOtherKind(chart, figure.layout)) react(chart, { ...figure, data: [], layout: {} });
      return react(chart, { ...figure, layout: withScrolling(withLiveView(chart, figure.layout)) });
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
