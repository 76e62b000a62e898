// ag-grid is fetched by the first page that shows a table. mpfa/web/views/shell.py leaves its address in a <meta>.

{
  const load = () =>
    new Promise((loaded, failed) => {
      const src = document.querySelector("meta[name=dash_ag_grid]").content;
      document.head.append(Object.assign(document.createElement("script"), { src, onload: loaded, onerror: failed }));
    });

  // The library replaces `dash_ag_grid` as it loads. The stand-in is put back, or React would build each table anew.
  const Grid = React.lazy(async () => {
    await load();
    const component = dash_ag_grid.AgGrid;
    window.dash_ag_grid = { ...dash_ag_grid, AgGrid };
    return { default: component };
  });
  const AgGrid = (props) => React.createElement(React.Suspense, { fallback: null }, React.createElement(Grid, props));
  AgGrid.dashRenderType = true;
  window.dash_ag_grid = { AgGrid };
}
