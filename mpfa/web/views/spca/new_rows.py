"""The New rows tab: a second upload, scored with the centring and scaling of the first."""

import csv
import io
from itertools import islice
from typing import Any

import dash_mantine_components as dmc
from dash import Output, State, html, no_update

from mpfa.errors import InputError
from mpfa.tables import TableError
from mpfa.tables.table import counted
from mpfa.web.serving.uploads import find_upload
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.parts import answers, button, chips, framed, report_changes, section, view
from mpfa.web.views.spca.results import selected
from mpfa.web.views.spca.samples import NEEDS_SAMPLES
from mpfa.web.views.spca.scoring import new_scores_csv

_SHOWN_ROWS = 8
_SHOWN_COLUMNS = 6
_GAPS = "Some rows have gaps, which were filled from your table. The column filled_cells counts them."
_PLAIN_FILE = "New rows have no settings of their own: save them as a CSV file in UTF-8, with decimal points."


def new_rows_tab() -> html.Div:
    offer = section(
        "Score new samples",
        html.Div(id="spca-needed", className="stack"),
        html.Div(id="spca-new-zone"),
    )
    return view("new", ui.columns(offer, html.Div(id="spca-scored", className="stack"), widths="2 3"))


def _first_rows(text: str, components: int) -> tuple[Values, int]:
    """The start of a CSV file whose last columns are scores, and the number of its rows."""
    rows = csv.reader(io.StringIO(text))
    head, *body = islice(rows, 1 + _SHOWN_ROWS)
    names = slice(min(len(head) - components, _SHOWN_COLUMNS))
    table = {
        "head": [*head[names], *head[-components:]],
        "body": [[*row[names], *(f"{float(cell):.3f}" for cell in row[-components:])] for row in body],
    }
    return table, len(body) + sum(1 for _ in rows)


def _scored(values: Values) -> list[Any]:
    analysis, result, choice = selected(values)
    if not values["new"]:
        return [html.P("Their scores will appear here.", className="muted spca-step spca-nothing")]
    remove = button("Delete upload", "delete-new", icon="trash", id="spca-delete-new")
    try:
        new = find_upload(values["new"])
    except InputError as error:
        return [ui.alert(str(error), "error")]
    try:
        text = new_scores_csv(new, analysis, choice.size)
    except InputError as error:
        advice = [_PLAIN_FILE] if isinstance(error, TableError) and error.option else []
        return [ui.alert([f"{new.name}: {error}", *advice], "error"), html.Div(remove, className="actions")]
    table, count = _first_rows(text, result.component)
    has_gaps = "filled_cells" in next(csv.reader(io.StringIO(text)))
    buttons = [
        button("Scores", "download", "new-scores", icon="download", id="spca-get-new-scores", variant="filled"),
        button("Scores on the joint components", "download", "new-joint-scores", id="spca-get-new-joint-scores"),
        remove,
    ]
    some = f" These are the first {_SHOWN_ROWS}." if count > _SHOWN_ROWS else ""
    return [
        html.P(f"{new.name}: {counted(count, 'row')} scored.{some}", className="spca-finding", role="status"),
        ui.alert(_GAPS, "warning") if has_gaps else None,
        framed(dmc.Table(data=table, className="spca-table spca-listing"), "The scores of the new rows"),
        html.Div(buttons, className="actions"),
    ]


@answers(
    "new",
    Output("spca-needed", "children"),
    Output("spca-scored", "children"),
    Output("spca-new-zone", "children"),
    State("spca-new-zone", "children"),
)
def show(values: Values, zone: object) -> tuple[Any, ...] | str:
    """The drop zone is sent once, when the tab is first opened."""
    analysis, result, choice = selected(values)
    if result.n_samples is None:
        return NEEDS_SAMPLES
    needed = tuple(dict.fromkeys(name for each in (*result.earlier, choice) for name in each.variables))
    which = "Only these columns are needed:"
    if analysis.transform == "clr":
        needed, which = result.variables, "Log-ratios need every variable, kept or not:"
    words = html.P(f"They are prepared with your table's centring and scaling. {which}", className="muted")
    offer = ui.drop_zone("spca-new-file", "Columns are matched by name", "Drop the new rows here, or choose a file")
    return [words, chips(needed, most=30)], _scored(values), no_update if zone else offer


report_changes("new-file", prop="data")
