"""Sortable tables, which stay quick with thousands of rows."""

import dash_ag_grid as dag
from dash import html

from mpfa.web.views.spca.link import Values


def name_column(field: str, heading: str, flex: float) -> Values:
    wrapping = {"wrapText": True, "autoHeight": True, "cellClass": "spca-wrapped"}
    return {"field": field, "headerName": heading, "flex": flex, "minWidth": 80, **wrapping}


def number_column(field: str, heading: str, pattern: str, hint: str) -> Values:
    formatter = {"function": f"d3.format('{pattern}')(params.value)"}
    look = {"type": "rightAligned", "flex": 1, "minWidth": 76, "valueFormatter": formatter}
    return {"field": field, "headerName": heading, "headerTooltip": hint, **look}


def grid(name: str, *columns: Values) -> html.Div:
    table = dag.AgGrid(
        id=f"spca-{name}",
        columnDefs=list(columns),
        rowData=[],
        defaultColDef={"resizable": False, "cellDataType": False, "suppressMovable": True},
        dashGridOptions={
            "animateRows": False,
            "enableCellTextSelection": True,
            "ensureDomOrder": True,
            "suppressContentVisibilityAuto": True,
        },
        style={"height": None},
    )
    return html.Div(table, className="spca-grid")
