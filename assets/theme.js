// Charts follow the colour scheme. Figures arrive in light colours, and mpfa/figures/theme.py gives each its dark twin.

window.mpfa = window.mpfa || {};

{
  const root = document.documentElement;
  const pairs = Object.entries(JSON.parse(root.dataset.darkColours));
  const swaps = { dark: new Map(pairs), light: new Map(pairs.map(([light, dark]) => [dark, light])) };

  mpfa.colour = (colour) => swaps[root.dataset.mantineColorScheme]?.get(colour) ?? colour;

  // Copies only what changes, and looks at strings only under a key that names a colour.
  const recolour = (value, isColour) => {
    if (typeof value === "string") return isColour ? mpfa.colour(value) : value;
    const isList = Array.isArray(value);
    if (isList ? !isColour && value[0]?.constructor !== Object : value?.constructor !== Object) return value;
    let result = value;
    for (const [key, item] of Object.entries(value)) {
      const swapped = key.startsWith("_") ? item : recolour(item, isColour || key.includes("color"));
      if (Object.is(swapped, item)) continue;
      if (result === value) result = isList ? [...value] : { ...value };
      result[key] = swapped;
    }
    return result;
  };

  const adapt = (plotly) => {
    const react = plotly.react;
    plotly.react = (chart, ...parts) => react(chart, ...parts.map((part) => recolour(part, false)));
  };

  // Dash loads plotly only when the first chart needs it.
  let plotly = window.Plotly;
  if (plotly) adapt(plotly);
  Object.defineProperty(window, "Plotly", {
    configurable: true,
    get: () => plotly,
    set: (value) => {
      if (value !== plotly) adapt(value);
      plotly = value;
    },
  });

  new MutationObserver(([change]) => {
    if (change.oldValue === root.dataset.mantineColorScheme) return;
    for (const chart of document.querySelectorAll(".js-plotly-plot")) plotly.react(chart, chart.data, chart.layout);
  }).observe(root, { attributeFilter: ["data-mantine-color-scheme"], attributeOldValue: true });
}
