"""The controls that correct how a table is read and prepared."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import MOST_HEADER_ROWS, Source, Values
from mpfa.web.views.spca.parts import button, report_changes
from mpfa.web.views.spca.pickers import picker
from mpfa.web.views.spca.results import Outline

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
_BELOW_LIMIT = {"half": "Half the limit", "zero": "Zero", "limit": "The limit", "missing": "Missing"}
_TRANSFORMS = {None: "None", "log": "Logarithm", "clr": "Centred log-ratio"}
_SCALES = {True: "Unit variance", "pareto": "Pareto", False: "Own units"}
_GAPS = {
    "Fill with mean": {"missing": "mean", "fill": "mean"},
    "Predict from others": {"missing": "mean", "fill": "low-rank"},
    "Drop the row": {"missing": "drop", "fill": "mean"},
}

_SELECTS = {
    "sheet": ("Sheet", None),
    "block": ("Table in the file", None),
    "kind": ("Kind of table", None),
    "header": ("Header row", None),
    "header_rows": ("Rows of names", "Several header rows are joined into one name for each column."),
    "transpose": ("Variables are in", None),
    "missing": ("Missing cells", "Means hide a group that moves together. Predicting fits a low-rank table instead."),
    "below_limit": ("Below a limit", "What stands for a value under the detection limit, such as <0.5."),
    "delimiter": ("Delimiter", None),
    "decimal": ("Decimal mark", None),
    "encoding": ("Encoding", None),
    "transform": ("Transform", "Logarithms tame a heavy skew. Log-ratios also remove each sample's total count."),
    "scale": ("Scaling", "Unit variance weighs all variables alike. Pareto lies between that and their own units."),
}
_PICKERS = {
    "skip": ("Columns left out", "Or click a column's tag in the table."),
    "use": ("Columns added", "Numeric columns that were taken for identifiers or labels."),
    "pivot": (
        "Pivot a long table",
        "In order: the columns that identify a sample, that of names, that of values.",
    ),
}
_TYPED = {
    "sample_columns": ("Sample columns", "With variables in rows: their names, or how they begin.", "LFQ intensity"),
    "missing_codes": ("Codes for missing", "Such as 99 for every column, or Q5=99 for one.", "99"),
    "ratings": ("Rating scales", "Lowest word first. The words become 1, 2, 3 and so on.", "No<Maybe<Yes"),
}
_FOLDS = {
    "layout": ("Header rows, sample columns and long tables", ("header_rows", "sample_columns", "pivot")),
    "cells": ("Codes, detection limits and ratings", ("missing_codes", "below_limit", "ratings")),
    "text-format": ("Delimiter, decimal mark and encoding", ("delimiter", "decimal", "encoding")),
}
_KEEP_NAMES = ("decimal", "below_limit", "transform", "scale")
"""Any other select may rename the columns, so it clears the lists that name them."""


def _control(name: str, values: Values) -> html.Div:
    if name in _PICKERS:
        return picker(name, *_PICKERS[name], values)
    if name in _TYPED:
        label, hint, example = _TYPED[name]
        box = dmc.TagsInput(id=f"spca-{name}", value=[], splitChars=[], placeholder=f"e.g. {example}", disabled=True)
        return ui.control(label, box, hint)
    label, explanation = _SELECTS[name]
    return ui.control(label, dmc.Select(id=f"spca-{name}", data=[], allowDeselect=False, disabled=True), explanation)


def correction_controls(values: Values) -> html.Div:
    def row(*names: str) -> html.Div:
        return ui.controls(*(_control(name, values) for name in names))

    folds = []
    for fold, (title, names) in _FOLDS.items():
        folds.append(ui.advanced(row(*names), title=title))
        folds[-1].id = f"spca-{fold}"  # type: ignore[attr-defined]
    centre = dmc.Switch(id="spca-center", label="Centre", checked=True)
    last = [
        html.Div([centre, ui.help_hover("Subtract each variable's mean. Almost always wanted.", "Centre")]),
        button("Done", "preview", icon="check", variant="filled", id="spca-preview-done"),
    ]
    usual = row("sheet", "block", "kind", "header", "transpose", "missing", "transform", "scale", "skip", "use")
    return html.Div([usual, *folds, html.Div(last, className="spca-switches")], className="stack")


def corrections(values: Values, source: Source, found: Outline) -> dict[str, Values]:
    """The properties of each control. One that does not apply is disabled, and hidden.

    Each value of a select is the JSON of the settings that it changes.
    """
    preview = found.preview
    fault = preview.error.option if preview.error else None
    is_file, is_matrix = source.upload is not None, found.kind == "covariance"
    is_text = is_file and (preview.format == "text" or fault in _FOLDS["text-format"][1])
    values = values | {"scale": source.scaled_by_default if values["scale"] is None else values["scale"]}

    def select(name: str, labels: dict[Any, str], applies: bool = is_file, guess: Any = None) -> Values:
        value = values[name]
        if value in (None, "auto") and guess is not None:
            labels = labels | {value: f"Auto: {labels.get(guess, guess)}"}
        cleared: Values = {} if name in _KEEP_NAMES else {"use": [], "skip": []}
        offered = labels if value in labels else {value: str(value)} | labels
        return {
            "data": ui.options({json.dumps({name: key} | cleared): text for key, text in offered.items()}),
            "value": json.dumps({name: value} | cleared),
            "disabled": not (applies or name == fault),
            "error": name == fault,
        }

    def automatic(name: str, labels: dict[Any, str], applies: bool = is_file, guess: Any = None) -> Values:
        return select(name, {None: "Auto"} | labels, applies, guess)

    def marks(name: str, words: dict[str, str], guess: str | None) -> Values:
        labels = {word: word.capitalize() for word in words.values()}
        return automatic(name, labels, is_text, words.get(guess or "", guess))

    gaps = {"missing": values["missing"], "fill": values["fill"] if values["missing"] == "mean" else "mean"}
    lists = {
        name: {"value": values[name], "disabled": not is_file, "error": name == fault} for name in _PICKERS | _TYPED
    }
    return {
        "sheet": automatic("sheet", {name: name for name in preview.sheets}, bool(preview.sheets), preview.sheet),
        "block": automatic("block", dict(enumerate(preview.blocks, start=1)), bool(preview.blocks), preview.block),
        "kind": select("kind", {"auto": "Auto"} | _KINDS, guess=found.kind),
        "header": automatic("header", {True: "Yes", False: "No"}, guess=preview.header),
        "header_rows": automatic("header_rows", {rows: str(rows) for rows in range(1, MOST_HEADER_ROWS + 1)}),
        "transpose": select("transpose", {False: "Columns", True: "Rows"}),
        "missing": {
            "data": ui.options({json.dumps(changes): label for label, changes in _GAPS.items()}),
            "value": json.dumps(gaps),
            "disabled": not is_file or is_matrix,
            "error": fault == "missing",
        },
        "below_limit": automatic("below_limit", _BELOW_LIMIT, guess="half"),
        "delimiter": marks("delimiter", _DELIMITERS, preview.delimiter),
        "decimal": marks("decimal", _DECIMALS, preview.decimal),
        "encoding": automatic("encoding", _ENCODINGS, is_text, preview.encoding),
        "transform": select("transform", _TRANSFORMS, not is_matrix or values["transform"] is not None),
        "scale": select("scale", _SCALES, not is_matrix),
        "center": {"checked": values["center"] and not is_matrix, "disabled": is_matrix},
        **{name: props | ({"data": values[name]} if name in _PICKERS else {}) for name, props in lists.items()},
        **{fold: {"open": any(name == fault or values[name] for name in names)} for fold, (_, names) in _FOLDS.items()},
    }


report_changes(*_SELECTS, handler="corrected")
report_changes(*_TYPED)
report_changes("center", prop="checked")
