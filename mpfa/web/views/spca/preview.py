"""The first rows of the table as they were understood, and the controls that correct the reading."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from mpfa.spca.examples import EXAMPLES
from mpfa.tables import Column, Limits, Preview
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Source, Values, checked, source_of
from mpfa.web.views.spca.parts import action, aria, button, report_changes, stores
from mpfa.web.views.spca.pickers import picker
from mpfa.web.views.spca.results import Outline, outline

_SHOWN_COLUMNS = 24
_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space", "|": "pipe"}
_DECIMALS = {".": "point", ",": "comma"}
_KINDS = {"data": "Samples", "covariance": "Covariances"}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Old Mac",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}
_SELECTS = {
    "sheet": "Sheet",
    "kind": "Kind of table",
    "header": "Header row",
    "transpose": "Variables are in",
    "missing": "Missing cells",
    "delimiter": "Delimiter",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}
_OF_TEXT = ("delimiter", "decimal", "encoding")
_SWITCHES = {
    "center": ("Centre", "Subtract each variable's mean. Almost always wanted."),
    "scale": ("Scale", "Give every variable the same variance. Turn it off only if all share one unit."),
}


def preview_panel(values: Values) -> html.Div:
    selects = {
        name: ui.control(label, dmc.Select(id=f"spca-{name}", data=[], allowDeselect=False, disabled=True))
        for name, label in _SELECTS.items()
    }
    text_format = ui.advanced(ui.controls(*map(selects.pop, _OF_TEXT)), title="Delimiter, decimal mark and encoding")
    text_format.id = "spca-text-format"  # type: ignore[attr-defined]
    columns = [
        picker("skip", "Columns left out", "Or click a column's tag in the table.", values),
        picker("use", "Columns added", "Numeric columns that were taken for identifiers or labels.", values),
    ]
    switches = [
        html.Div([dmc.Switch(id=f"spca-{name}", label=label, checked=True), ui.help_hover(hint, label)])
        for name, (label, hint) in _SWITCHES.items()
    ]
    done = button("Done", "preview", icon="check", variant="filled", id="spca-preview-done")
    settings = [
        ui.controls(*selects.values(), *columns),
        text_format,
        html.Div([*switches, done], className="spca-switches"),
    ]
    return html.Div(
        [
            ui.columns(
                html.Div(id="spca-rows", className="stack"), html.Div(settings, className="stack"), widths="3 2"
            ),
            stores("rows-request"),
        ],
        id="spca-preview",
        hidden=True,
    )


def corrections(values: Values, source: Source, found: Outline) -> dict[str, Values]:
    """The properties of each control. A select's values are JSON; one that does not apply is disabled, and hidden."""
    preview = found.preview
    fault = preview.error.option if preview.error else None
    is_text = preview.format == "text" or fault in _OF_TEXT

    def select(name: str, labels: dict[Any, str], applies: bool = True, guess: Any = None) -> Values:
        value = values[name]
        if value in (None, "auto") and guess is not None:
            labels = labels | {value: f"Auto: {labels.get(guess, guess)}"}
        return {
            "data": [{"value": json.dumps(key), "label": text} for key, text in ({value: value} | labels).items()],
            "value": json.dumps(value),
            "disabled": not (source.upload and (applies or name == fault)),
            "error": name == fault,
        }

    def automatic(name: str, labels: dict[Any, str], applies: bool, guess: Any) -> Values:
        return select(name, {None: "Auto"} | labels, applies, guess)

    def marks(name: str, words: dict[str, str], guess: str | None) -> Values:
        labels = {word: word.capitalize() for word in words.values()}
        return automatic(name, labels, is_text, words.get(guess or "", guess))

    is_matrix = found.kind == "covariance"
    scale = source.scaled_by_default if values["scale"] is None else values["scale"]
    return {
        "sheet": automatic("sheet", {name: name for name in preview.sheets}, bool(preview.sheets), preview.sheet),
        "kind": select("kind", {"auto": "Auto"} | _KINDS, guess=found.kind),
        "header": automatic("header", {True: "Yes", False: "No"}, True, preview.header),
        "transpose": select("transpose", {False: "Columns", True: "Rows"}),
        "missing": select("missing", {"mean": "Fill with mean", "drop": "Drop the row"}, not is_matrix),
        "delimiter": marks("delimiter", _DELIMITERS, preview.delimiter),
        "decimal": marks("decimal", _DECIMALS, preview.decimal),
        "encoding": automatic("encoding", _ENCODINGS, is_text, preview.encoding),
        **{
            name: {"data": values[name], "value": values[name], "disabled": not source.upload}
            for name in ("use", "skip")
        },
        "text-format": {"open": fault in _OF_TEXT or any(values[name] for name in _OF_TEXT)},
        "center": {"checked": values["center"] and not is_matrix, "disabled": is_matrix},
        "scale": {"checked": scale and not is_matrix, "disabled": is_matrix},
    }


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
    return html.Div(table, className="scroll-x spca-frame", tabIndex=0, role="region", **aria(label="The first rows"))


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


report_changes(*_SELECTS)
report_changes(*_SWITCHES, prop="checked")
