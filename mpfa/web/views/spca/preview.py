"""The first rows of the table as they were understood, beside the controls that correct the reading."""

from typing import Any

from dash import Input, Output, callback, html

from mpfa.spca.examples import EXAMPLES
from mpfa.tables import Column, Limits, Preview
from mpfa.web.views import components as ui
from mpfa.web.views.spca.corrections import correction_controls
from mpfa.web.views.spca.link import Values, checked, source_of
from mpfa.web.views.spca.parts import action, aria, framed, stores
from mpfa.web.views.spca.results import outline

_SHOWN_COLUMNS = 24


def preview_panel(values: Values) -> html.Div:
    parts = ui.columns(html.Div(id="spca-rows", className="stack"), correction_controls(values), widths="3 2")
    return html.Div([parts, stores("rows-request")], id="spca-preview", hidden=True)


def _heading(column: Column, editable: bool) -> html.Th:
    is_used = column.role == "variable"
    tag: Any = html.Span(column.role, className="spca-role")
    if editable and (is_used or column.numeric):
        toggle = action("skip" if is_used else "use", column.name)
        toggle |= aria(label=f"Use {column.name} as a variable", pressed=str(is_used).lower())
        tag = html.Button(column.role, className="spca-role", type="button", **toggle)
    name = html.Span(column.name, title=column.name, className="spca-name")
    return html.Th([name, tag], scope="col", className="used" if is_used else "")


def _first_rows(preview: Preview, editable: bool) -> html.Div:
    columns = preview.columns[:_SHOWN_COLUMNS]
    head = [_heading(column, editable) for column in columns]
    if more := len(preview.columns) - len(columns):
        head.append(html.Th(f"and {more:,} more", scope="col"))
    rows = [html.Tr([html.Td(cell) for cell in row[:_SHOWN_COLUMNS]]) for row in preview.rows]
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="spca-table spca-first-rows")
    return framed(table, "The first rows")


@callback(Output("spca-rows", "children"), Input("spca-rows-request", "data"), prevent_initial_call=True)
def rows(request: Values) -> list[Any]:
    source = source_of(checked(request))
    found = outline(source)
    preview = found.preview
    notes = [*preview.notes]
    if source.example:
        notes = [f"{found.summary}.", *notes, f"Source: {EXAMPLES[source.example].credit}"]
    elif found.kind == "covariance":
        notes.append("A covariance or correlation matrix is used as given, so centring and scaling do not apply.")
    nothing = html.P("No rows could be made out.", className="muted spca-frame spca-nothing")
    return [
        _first_rows(preview, source.upload is not None) if preview.rows else nothing,
        html.Ul([html.Li(note) for note in notes], className="spca-notes") if notes else None,
        html.P(f"{Limits.from_environment().summary} can be uploaded.", className="muted"),
    ]
