"""Explore: a problem's path and front, side by side. The marker and the address bar are run by assets/explore.js."""

from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update

from mpfa.errors import InputError
from mpfa.problems import CATALOGUE
from mpfa.problems.formula import Formula
from mpfa.web.serving.warm import on_start
from mpfa.web.views import components as ui
from mpfa.web.views.accuracy.link import accuracy_address
from mpfa.web.views.callbacks import computed
from mpfa.web.views.explore.layout import explore_page, fact
from mpfa.web.views.explore.legend import legend_entries
from mpfa.web.views.explore.link import LINK, OWN, address_parts, subject_of, trace_settings_of
from mpfa.web.views.explore.results import as_csv, drawing, stage, traced
from mpfa.web.views.mathml import mathml

dash.register_page(
    __name__,
    path="/",
    name="Explore",
    title="Explore · MPFA",
    description="See every best compromise between two objectives, as one curve.",
    order=0,
)

_VALUES = ("problem", "f1", "f2", "space", "variables", "n", "tolerance", "scheme", "method", "weights", "low", "high")
_STAGE_TEXTS = ("latex-f1", "latex-f2", "description", "caption", "facts")
_DRAWING_TEXTS = ("error", "solves", "time", "spending", "range", "notes", "legend")


def layout(**query: Any) -> html.Div:
    return explore_page(*LINK.read(query))


def _checked(settings: Any) -> dict[str, Any]:
    return LINK.check(**settings) if isinstance(settings, dict) else LINK.check()


@on_start
def warm() -> None:
    for name in ("curved", *CATALOGUE):
        values = LINK.check(problem=name)
        stage(subject_of(values), values["colour"])
        drawing(subject_of(values), trace_settings_of(values), values["compare"])


@computed(
    "explore",
    *(Output(f"explore-{name}", "data") for name in ("shown", "drawing", "stage")),
    *(Output(f"explore-{name}", "children") for name in (*_DRAWING_TEXTS, *_STAGE_TEXTS)),
    Output("explore-accuracy", "href"),
    Input("explore-request", "data"),
    State("explore-shown", "data"),
)
def update(request: Any, shown: Any) -> list[Any]:
    values, before = _checked(request), _checked(shown)
    subject, settings = subject_of(values), trace_settings_of(values)
    found, drawn = stage(subject, values["colour"]), drawing(subject, settings, values["compare"])
    scenery: Any = no_update
    texts: list[Any] = [no_update] * len(_STAGE_TEXTS)
    if not shown or (subject_of(before), before["colour"]) != (subject, values["colour"]):
        scenery = {"path": found.path, "front": found.front, "solid": found.solid, "subject": repr(subject)}
        formulas = [mathml(f"f_{index} = {latex}") for index, latex in enumerate(found.latex, 1)]
        texts = [*formulas, found.description, found.caption, [fact(*each) for each in found.facts]]
    legend = legend_entries([*drawn.data["front"], *found.front["data"], *drawn.data["path"]])
    data = {**drawn.data, "anchors": drawn.anchors, **address_parts(values)}
    costs = [drawn.error, drawn.solves, drawn.time, drawn.spending]
    return [
        values,
        data,
        scenery,
        *costs,
        drawn.weights,
        ui.alert(drawn.notes),
        legend,
        *texts,
        accuracy_address(values),
    ]


@callback(
    Output("explore-f1", "error"),
    Output("explore-f2", "error"),
    *(Input(f"explore-{name}", "value") for name in ("f1", "f2", "variables")),
)
def mark_faulty_formulas(first: Any, second: Any, variables: Any) -> list[bool]:
    def is_faulty(text: Any) -> bool:
        try:
            Formula(text, LINK.check(variables=variables)["variables"])
        except InputError:
            return True
        return False

    return [is_faulty(first), is_faulty(second)]


@callback(
    *(Output(f"explore-{name}", "value") for name in ("problem", "f1", "f2", "space", "variables")),
    Input("explore-edit", "n_clicks"),
    State("explore-problem", "value"),
    prevent_initial_call=True,
)
def edit_a_copy(_clicks: Any, name: Any) -> Any:
    entry = CATALOGUE.get(LINK.check(problem=name)["problem"])
    if entry is None or entry.formulas is None:
        return no_update
    first, second, manifold = entry.formulas
    space, variables = manifold.split(":")
    return OWN, first, second, space, int(variables)


@callback(
    Output("explore-download", "data"),
    Input("explore-csv", "n_clicks"),
    Input("explore-npz", "n_clicks"),
    State("explore-shown", "data"),
    prevent_initial_call=True,
)
def download(_csv: Any, _npz: Any, shown: Any) -> Any:
    if not shown:
        raise InputError("There is no front to download yet. Trace one first.")
    values = _checked(shown)
    front = traced(subject_of(values), trace_settings_of(values))
    if ctx.triggered_id == "explore-csv":
        return dcc.send_string(as_csv(front), f"front-{values['problem']}.csv", "text/csv")
    return dcc.send_bytes(front.save, f"front-{values['problem']}.npz")


clientside_callback(
    ClientsideFunction("explore", "ask"),
    *(Input(f"explore-{name}", "value") for name in (*_VALUES, "colour")),
    Input("explore-compare", "checked"),
    Input("explore-trace", "n_clicks"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("explore", "enable"),
    Output("explore-own", "hidden"),
    Output("explore-edit", "display"),
    *(Output(f"explore-{name}", "disabled") for name in ("n", "fewer", "more", "weights", "low", "high")),
    *(Input(f"explore-{name}", "value") for name in ("problem", "tolerance", "method", "weights")),
)
clientside_callback(
    ClientsideFunction("explore", "step"),
    Output("explore-n", "value"),
    Input("explore-fewer", "n_clicks"),
    Input("explore-more", "n_clicks"),
    *(State("explore-n", name) for name in ("value", "min", "max")),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("explore", "count"),
    Output("explore-count", "children"),
    Input("explore-n", "value"),
    Input("explore-drawing", "data"),
    State("explore-tolerance", "value"),
)
clientside_callback(
    ClientsideFunction("explore", "draw"),
    Output("explore-path", "figure"),
    Output("explore-front", "figure"),
    Output("explore-shade", "disabled"),
    Input("explore-stage", "data"),
    Input("explore-drawing", "data"),
    Input("explore-shade", "checked"),
    Input("explore-reset", "n_clicks"),
    State("explore-at", "value"),
)
clientside_callback(ClientsideFunction("explore", "select"), Input("explore-at", "value"))
