"""The card that picks the table: an example or an upload, with what was understood of it."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from mpfa.spca.examples import EXAMPLES
from mpfa.tables import Remedy
from mpfa.tables.table import quoted
from mpfa.web.serving.uploads import delete_upload
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed, status
from mpfa.web.views.spca.corrections import corrections
from mpfa.web.views.spca.link import Source, Values, checked, remedied, source_of
from mpfa.web.views.spca.parts import aria, button, report_changes, stores
from mpfa.web.views.spca.preview import preview_panel
from mpfa.web.views.spca.results import Outline, outline

EXAMPLE_OPTIONS = ui.options({name: example.title for name, example in EXAMPLES.items()})


def table_drop_zone() -> html.Div:
    return ui.drop_zone("spca-file", "CSV, Excel, Parquet, Feather, SPSS, Stata, SAS, JSON, ARFF, GCT and more")


def source_card(values: Values) -> html.Section:
    select = dmc.Select(id="spca-source", data=EXAMPLE_OPTIONS, allowDeselect=False, maxDropdownHeight=400)
    toggle = aria(expanded="false", controls="spca-preview")
    small = {"variant": "subtle", "size": "compact-sm"}
    links = [
        button("", "undo", icon="reset", id="spca-undo", display="none", **small),
        button("Preview and settings", "preview", icon="table", id="spca-preview-toggle", **small, **toggle),
        button("Delete upload", "delete", icon="trash", id="spca-delete", display="none", **small),
    ]
    return ui.card(
        html.Div(
            [ui.control("Data", select), html.P(id="spca-summary"), html.Div(links, className="spca-links")],
            className="spca-source",
        ),
        html.Div(id="spca-deleted"),
        html.Div(id="spca-unread"),
        status("spca-read"),
        preview_panel(values),
        stores("read-request", "reading", "delete-request", "deletion", "search", "matches"),
        className="spca-source-card",
    )


def _refusal(values: Values, source: Source, found: Outline) -> Any:
    error = found.preview.error
    if error is None:
        return None
    box = ui.alert([f"{source.title}: {error}", "The last result stays below."], "error")
    assert box is not None
    remedies = [error.remedy] if error.remedy else []
    if error.column is not None and not any("exclude" in remedy.options for remedy in remedies):
        remedies.append(Remedy(f"Leave out {quoted(error.column)}", {"exclude": [error.column]}))
    for remedy in remedies:
        if changes := remedied(values, remedy):
            box.children.append(button(remedy.label, "mend", json.dumps({"label": remedy.label, "changes": changes})))
    return box


@computed(
    "spca-read",
    Output("spca-reading", "data"),
    Output("spca-summary", "children"),
    Output("spca-unread", "children"),
    Input("spca-read-request", "data"),
    prevent_initial_call=True,
)
def read(request: Values) -> tuple[Values, str, Any]:
    values = checked(request)
    source = source_of(values)
    found = outline(source)
    error = found.preview.error
    summary = "This file could not be read." if error else f"{found.summary}."
    if source.example:
        summary = EXAMPLES[source.example].description
    reading = {
        "request": request,
        "ok": error is None,
        "hopeless": error is not None and not (error.option or error.remedy or found.preview.rows),
        "corrections": corrections(values, source, found),
    }
    return reading, summary, _refusal(values, source, found)


@callback(Output("spca-deletion", "data"), Input("spca-delete-request", "data"), prevent_initial_call=True)
def delete(keys: object) -> object:
    """Answers with the first key: that of the table, when its new rows go with it."""
    listed = keys if isinstance(keys, list) and keys else [keys]
    for key in listed[:2]:
        delete_upload(key)
    return listed[0]


report_changes("source")
report_changes("file", "reading", "deletion", prop="data")
