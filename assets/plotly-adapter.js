// All use of plotly's private fields, which any release of it may change.
// Each function gives null where they are not as expected, and its callers then use plotly's public calls.

window.mpfa = window.mpfa || {};

{
  const orNull = (read) => (chart, ...rest) => {
    try {
      return read(chart._fullLayout, chart, ...rest) ?? null;
    } catch {
      return null;
    }
  };

  const times = (vector, matrix) =>
    [0, 1, 2, 3].map((row) => vector.reduce((sum, entry, column) => sum + matrix[4 * column + row] * entry, 0));

  const inSpace = ({ container, dataScale, glplot }) => {
    const [box, { model, view, projection }] = [container.getBoundingClientRect(), glplot.cameraParams];
    if (dataScale.length !== 3 || [model, view, projection].some((matrix) => matrix.length !== 16)) return null;
    return (point) => {
      const scaled = [...point.map((entry, axis) => entry * dataScale[axis]), 1];
      const [x, y, , w] = [model, view, projection].reduce(times, scaled);
      const inside = w > 0 && Math.abs(x) <= w && Math.abs(y) <= w;
      return { x: box.left + (box.width * (1 + x / w)) / 2, y: box.top + (box.height * (1 - y / w)) / 2, inside };
    };
  };

  const inPlane = ({ xaxis, yaxis }, box) => {
    if (![xaxis, yaxis].every((axis) => Number.isFinite(axis._offset + axis._length + axis.l2p(0)))) return null;
    return (point) => {
      const [x, y] = [xaxis.l2p(point[0]), yaxis.l2p(point[1])];
      const inside = x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length;
      return { x: box.left + xaxis._offset + x, y: box.top + yaxis._offset + y, inside };
    };
  };

  const watched = new WeakSet();

  mpfa.plotly = {
    // A function from the chart's coordinates to {x, y, inside}, in pixels of the window.
    projection: orNull((layout, chart) =>
      layout.scene ? inSpace(layout.scene._scene) : inPlane(layout, chart.getBoundingClientRect()),
    ),

    // The camera as it is now, even in the middle of a drag.
    camera: orNull((layout) => layout.scene._scene.getCamera()),

    // The camera and zoom as settings for the next layout. plotly's own record of them, which would undo these, goes.
    takeView: orNull((layout) => {
      const scene = layout.scene._scene;
      const view = { camera: scene.getCamera(), aspectratio: scene.glplot.getAspectratio() };
      layout._preGUI = {};
      return view;
    }),

    // Give these traces of a 3D chart other coordinates, names and lines. The public calls would build all of it again.
    moveInSpace: orNull((layout, chart, indices, changes) => {
      const whole = indices.map((index) => chart._fullData.find((trace) => trace.index === index));
      const drawn = whole.map(({ uid }) => layout.scene._scene.traces[uid]);
      changes.forEach((change, position) => {
        const line = change.line && { line: { ...whole[position].line, ...change.line } };
        drawn[position].update(Object.assign(whole[position], change, line, { _length: change.x.length }));
        Object.assign(chart.data[indices[position]], change);
      });
      return true;
    }),

    // Call `listener` after each frame of a 3D chart, which moves on between plotly's events.
    afterEachFrame: orNull((layout, _chart, listener) => {
      const canvas = layout.scene._scene.glplot;
      if (watched.has(canvas)) return;
      watched.add(canvas);
      const render = canvas.onrender;
      canvas.onrender = () => (render?.(), requestAnimationFrame(listener));
    }),
  };
}
