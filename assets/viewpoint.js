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

  const adapt = (plotly) => {
    const react = plotly.react;
    plotly.react = (chart, first, layout, ...rest) =>
      Array.isArray(first)
        ? react(chart, first, withLiveView(chart, layout), ...rest)
        : react(chart, { ...first, layout: withLiveView(chart, first.layout) });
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
