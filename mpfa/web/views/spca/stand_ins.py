"""For the `table` goal: which kept variable stands in for each dropped one, and how well."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, html

from mpfa.figures.stand_ins import MOST_DROPPED, MOST_KEPT, stand_ins_figure
from mpfa.spca import Choice
from mpfa.spca.measures import StandIn
from mpfa.spca.wording import percent
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.parts import answers, button, framed, section, view
from mpfa.web.views.spca.results import selected, stand_ins

_MOST_ROWS = 200


def stand_ins_card() -> html.Section:
    table = dmc.Table(id="spca-stand-ins-table", className="spca-table spca-listing spca-two-names")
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
            framed(table, "Stand-ins"),
            actions=button("CSV", "download", "stand-ins", icon="download", id="spca-get-stand-ins"),
        ),
    )
    return ui.card(view("stand-ins", parts), id="spca-stand-ins")


def stand_ins_table(dropped: Sequence[StandIn]) -> Values:
    """The worst recovered first."""
    worst = sorted(dropped, key=lambda each: each.r2)[:_MOST_ROWS]
    return {
        "head": ["Dropped", "Stand-in", "Correlation", "Recovered"],
        "body": [[each.variable, each.kept, f"{each.correlation:.2f}", percent(each.r2)] for each in worst],
    }


def stand_ins_caption(dropped: Sequence[StandIn], choice: Choice) -> str:
    sentences = ["Each dot is a dropped variable, in the row of the kept one that is most like it."]
    if choice.overfitted:
        sentences.append("These figures are from the rows fitted; expect less of new ones.")
    if len(dropped) > min(MOST_DROPPED, _MOST_ROWS) or len(choice.variables) > MOST_KEPT:
        sentences.append(f"Not all {len(dropped):,} are shown; the CSV has them all.")
    return " ".join(sentences)


@answers(
    "stand-ins",
    Output("spca-stand-ins-chart", "figure"),
    Output("spca-stand-ins-caption", "children"),
    Output("spca-stand-ins-table", "data"),
)
def show(values: Values) -> tuple[Any, ...] | str:
    analysis, _, choice = selected(values)
    dropped = stand_ins(analysis, choice.size)
    if not dropped:
        return "Every variable is kept, so none needs a stand-in."
    return stand_ins_figure(dropped, choice.variables), stand_ins_caption(dropped, choice), stand_ins_table(dropped)
