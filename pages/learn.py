"""Learn: the method in seven steps. The slider, the play button and the arrow keys are run by assets/learn.js."""

from typing import Any

import dash
from dash import ALL, ClientsideFunction, Input, Output, clientside_callback, html

from mpfa.web.serving.warm import on_start
from mpfa.web.views.learn.layout import FIRST, learn_page
from mpfa.web.views.learn.steps import STEPS


def _title(step: str = FIRST) -> str:
    return f"{STEPS.get(step, STEPS[FIRST]).title} · Learn · MPFA"


dash.register_page(
    __name__,
    path=f"/learn/{FIRST}",
    path_template="/learn/<step>",
    redirect_from=["/learn"],
    name="Learn",
    title=_title,
    description="From two goals in conflict to sparse PCA, in seven steps with live figures.",
    order=3,
)


def layout(step: str = FIRST, **query: Any) -> html.Div:
    return learn_page(step, query)


@on_start
def warm() -> None:
    for step in STEPS.values():
        step.film()


clientside_callback(
    ClientsideFunction("learn", "show"),
    Output({"learn-chart": ALL}, "figure"),
    Output("learn-caption", "children"),
    Output("learn-explore", "href"),
    Input("learn-at", "value"),
    Input("learn-film", "data"),
)
