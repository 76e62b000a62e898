"""The page, put together."""

import dash_mantine_components as dmc
from dash import Input, Output, clientside_callback, dcc, html

from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import status
from mpfa.web.views.spca.choosing import loadings_card, tradeoff_card
from mpfa.web.views.spca.comparison import compare_tab
from mpfa.web.views.spca.components import components_tab
from mpfa.web.views.spca.curve import curve_card
from mpfa.web.views.spca.export import export_tab
from mpfa.web.views.spca.link import GROUPS, LARGEST_SIZE, LINK, TABS, VERSION, Values
from mpfa.web.views.spca.new_rows import new_rows_tab
from mpfa.web.views.spca.parts import action, aria, report_changes, stores
from mpfa.web.views.spca.questions import answers_card
from mpfa.web.views.spca.samples import samples_tab
from mpfa.web.views.spca.source import EXAMPLE_OPTIONS, source_card, table_drop_zone
from mpfa.web.views.spca.stand_ins import stand_ins_card
from mpfa.web.views.spca.trust import trust_tab
from mpfa.web.views.spca.variables import variables_tab


def sparse_pca_page(values: Values, upload_name: str | None, notes: list[str]) -> html.Div:
    start = {
        "values": values,
        "defaults": LINK.check(),
        "groups": {group: list(fields) for group, fields in GROUPS.items()},
        "version": VERSION,
        "largest": LARGEST_SIZE,
        "examples": EXAMPLE_OPTIONS,
        "uploadName": upload_name,
    }
    charts = ui.columns(tradeoff_card(), loadings_card(values), widths="3 2")
    result = [answers_card(), charts, curve_card(values), stand_ins_card(), _tabs(values)]
    return ui.page(
        "How few variables can you keep?",
        "Pick your question. The index is the best one-number summary: the first principal component.",
        html.Div(ui.alert(notes, "warning"), id="spca-link-notes"),
        source_card(values),
        status("spca"),
        status("spca-download"),
        html.Div(result, id="spca-outcome-area", className="stack"),
        stores("started", "download-request"),
        html.Div([dcc.Store(id="spca-start", data=start), dcc.Download(id="spca-sent")], hidden=True),
        actions=table_drop_zone(),
    )


def _tabs(values: Values) -> html.Section:
    panels = {
        "variables": variables_tab(),
        "compare": compare_tab(),
        "samples": samples_tab(),
        "trust": trust_tab(),
        "components": components_tab(values),
        "new": new_rows_tab(),
        "export": export_tab(),
    }
    pins = html.Span(id="spca-pin-count", className="spca-count")
    names = [dmc.TabsTab([title, pins] if name == "compare" else title, value=name) for name, title in TABS.items()]
    children = [
        dmc.TabsList(names, **aria(label="More about the choice")),
        *(dmc.TabsPanel(panel, value=name) for name, panel in panels.items()),
    ]
    tabs = dmc.Tabs(children, id="spca-tab", value=values["tab"] if values["tab"] in TABS else "variables")
    return ui.card(_stepper(), tabs, className="spca-tabs")


def _stepper() -> html.Div:
    """The selection once more, since the trade-off chart is out of sight when a tab is in view."""
    fewer, more = (
        html.Button(
            sign, id=f"spca-{name}", type="button", **action("step", step), **aria(label=f"One variable {name}")
        )
        for sign, name, step in (("−", "fewer", -1), ("+", "more", 1))
    )
    return html.Div([fewer, html.Span(id="spca-kept"), more], className="spca-stepper")


report_changes("tab")
# Dash runs a callback on a new page only if it has an output.
clientside_callback(
    "start => { mpfa.spca.start(start); return true; }", Output("spca-started", "data"), Input("spca-start", "data")
)
