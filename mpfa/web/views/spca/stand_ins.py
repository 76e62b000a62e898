"""For the `table` goal: which kept variable stands in for each dropped one, and how well."""

from collections.abc import Sequence
from typing import Any

from dash import Output, html

from mpfa.figures.stand_ins import MOST_DROPPED, MOST_KEPT, stand_ins_figure
from mpfa.spca import Choice
from mpfa.spca.measures import StandIn
from mpfa.web.views import components as ui
from mpfa.web.views.spca.grids import grid, name_column, number_column
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.parts import answers, button, section, view
from mpfa.web.views.spca.results import selected, stand_ins

_MOST_ROWS = 2500


def stand_ins_card() -> html.Section:
    table = grid(
        "stand-ins-table",
        name_column("name", "Dropped", 1.5),
        name_column("kept", "Stand-in", 1.5),
        number_column("r", "Correlation", ".2f", "Its correlation with its stand-in"),
        number_column("r2", "Recovered", ".0%", "Its R², predicted from all the variables kept"),
    )
    parts = ui.columns(
        section(
            "Who stands in for whom",
            ui.graph("spca-stand-ins-chart", "The dropped variables, by the kept one that is most like them"),
            html.P(id="spca-stand-ins-caption", className="muted"),
            hint="Each dropped variable is put beside the kept one with which it correlates most. How well it is "
            "recovered is its R² when it is predicted from all the kept variables together.",
        ),
        section(
            "What you would miss most",
            table,
            hint="The worst recovered come first. Click a heading to sort by it.",
            actions=button("CSV", "download", "stand-ins", icon="download", id="spca-get-stand-ins"),
        ),
    )
    return ui.card(view("stand-ins", parts), id="spca-stand-ins")


def stand_in_rows(dropped: Sequence[StandIn], most: int = _MOST_ROWS) -> list[Values]:
    """The worst recovered first."""
    return [
        {"name": each.variable, "kept": each.kept, "r": round(each.correlation, 4), "r2": round(each.r2, 4)}
        for each in sorted(dropped, key=lambda each: each.r2)[:most]
    ]


def stand_ins_caption(dropped: Sequence[StandIn], choice: Choice) -> str:
    sentences = ["Each dot is a dropped variable, in the row of the kept one that is most like it."]
    if choice.overfitted:
        sentences.append("These figures are from the rows fitted; expect less of new ones.")
    if len(dropped) > MOST_DROPPED or len(choice.variables) > MOST_KEPT:
        sentences.append(f"Not all {len(dropped):,} are drawn; the CSV has them all.")
    return " ".join(sentences)


@answers(
    "stand-ins",
    Output("spca-stand-ins-chart", "figure"),
    Output("spca-stand-ins-caption", "children"),
    Output("spca-stand-ins-table", "rowData"),
)
def show(values: Values) -> tuple[Any, ...] | str:
    analysis, _, choice = selected(values)
    dropped = stand_ins(analysis, choice.size)
    if not dropped:
        return "Every variable is kept, so none needs a stand-in."
    return stand_ins_figure(dropped, choice.variables), stand_ins_caption(dropped, choice), stand_in_rows(dropped)
