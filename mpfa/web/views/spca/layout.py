"""The page, put together."""

import dash_mantine_components as dmc
from dash import Input, Output, clientside_callback, dcc, html

from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import status
from mpfa.web.views.spca.choosing import loadings_card, tradeoff_card, verdict_card
from mpfa.web.views.spca.comparison import compare_tab
from mpfa.web.views.spca.components import components_tab
from mpfa.web.views.spca.curve import curve_card
from mpfa.web.views.spca.export import export_tab
from mpfa.web.views.spca.link import LARGEST_SIZE, LINK, TABS, VERSION, Values
from mpfa.web.views.spca.parts import action, aria, report_changes, stores
from mpfa.web.views.spca.samples import samples_tab
from mpfa.web.views.spca.source import EXAMPLE_OPTIONS, source_card
from mpfa.web.views.spca.trust import trust_tab
from mpfa.web.views.spca.variables import variables_tab

_TOO_LONG = (
    "These settings name more variables than a link can hold, so the address keeps only the table. "
    "The report and the Python lines keep everything."
)


def sparse_pca_page(values: Values, upload_name: str | None, notes: list[str]) -> html.Div:
    start = {
        "values": values,
        "defaults": LINK.check(),
        "version": VERSION,
        "largest": LARGEST_SIZE,
        "examples": EXAMPLE_OPTIONS,
        "uploadName": upload_name,
    }
    charts = ui.columns(tradeoff_card(), loadings_card(values), widths="3 2")
    result = [verdict_card(), charts, curve_card(values), _tabs(values)]
    return ui.page(
        "How few variables can you keep?",
        "Sparse PCA sums up a table with a handful of its variables, and shows what that costs.",
        html.Div(ui.alert(notes, "warning"), id="spca-link-notes"),
        html.Div(ui.alert(_TOO_LONG, "warning"), id="spca-too-long", hidden=True),
        source_card(values),
        status("spca"),
        status("spca-download"),
        html.Div(result, id="spca-outcome-area", className="stack"),
        stores("started", "download-request"),
        html.Div([dcc.Store(id="spca-start", data=start), dcc.Download(id="spca-sent")], hidden=True),
    )


def _tabs(values: Values) -> html.Section:
    panels = {
        "variables": variables_tab(),
        "compare": compare_tab(),
        "samples": samples_tab(),
        "trust": trust_tab(),
        "components": components_tab(),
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
