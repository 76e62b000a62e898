// Large libraries, fetched by the first page that needs them. mpfa/web/views/shell.py puts each address in a <meta>.

window.mpfa = window.mpfa || {};

{
  const loading = new Map();
  const load = (name) => {
    const fetchScript = (loaded, failed) => {
      const src = document.querySelector(`meta[name=${name}]`).content;
      const onerror = () => (loading.delete(name), failed(new Error(`${name} could not be loaded.`)));
      document.head.append(Object.assign(document.createElement("script"), { src, onload: loaded, onerror }));
    };
    if (!loading.has(name)) loading.set(name, new Promise(fetchScript));
    return loading.get(name);
  };

  // For charts that are drawn without dcc.Graph, which fetches plotly by itself.
  mpfa.loadPlotly = async () => window.Plotly ?? load("plotly");

  // ag-grid replaces `dash_ag_grid` as it loads. The stand-in is put back, or React would build each table anew.
  const Grid = React.lazy(async () => {
    await load("dash_ag_grid");
    const component = dash_ag_grid.AgGrid;
    window.dash_ag_grid = { ...dash_ag_grid, AgGrid };
    return { default: component };
  });
  const AgGrid = (props) => React.createElement(React.Suspense, { fallback: null }, React.createElement(Grid, props));
  AgGrid.dashRenderType = true;
  window.dash_ag_grid = { AgGrid };
}
