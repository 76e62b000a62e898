"""Boxes that pick columns by name. The names are searched on the server, since there can be 100,000 of them."""

from collections.abc import Iterable
from itertools import islice

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import MOST_COLUMNS, MOST_NAMES, Values, checked, source_of
from mpfa.web.views.spca.parts import report_changes
from mpfa.web.views.spca.results import outline

PICKERS = ("include", "exclude", "use", "skip", "pivot")

_MOST_MATCHES = 40


def picker(name: str, label: str, hint: str, values: Values) -> html.Div:
    box = dmc.MultiSelect(
        id=f"spca-{name}",
        value=list(values[name]),
        data=list(values[name]),
        searchable=True,
        hidePickedOptions=True,
        maxValues=MOST_COLUMNS if name in ("use", "skip") else MOST_NAMES,
        placeholder="Type a name",
        nothingFoundMessage="No such column",
        className="spca-picker",
    )
    return ui.control(label, box, hint)


def _candidates(name: object, values: Values) -> Iterable[str]:
    preview = outline(source_of(values)).preview
    columns = preview.columns
    if name == "pivot":
        return preview.file_columns or (column.name for column in columns)
    if name == "use":
        return (column.name for column in columns if column.numeric and column.role != "variable")
    return (column.name for column in columns if column.role == "variable")


@callback(Output("spca-matches", "data"), Input("spca-search", "data"), prevent_initial_call=True)
def search(request: Values) -> Values:
    """The columns whose names hold the typed text, those that begin with it first."""
    values, text = checked(request), str(request.get("text", "")).strip().lower()
    matches = (name for name in _candidates(request.get("picker"), values) if text in name.lower())
    if text:
        matches = (name for name in sorted(matches, key=lambda name: (not name.lower().startswith(text), len(name))))
    return {"picker": request.get("picker"), "names": list(islice(matches, _MOST_MATCHES))}


report_changes(*PICKERS)
report_changes(*PICKERS, prop="searchValue")
report_changes("matches", prop="data")
