"""Explore: a problem's path and front, side by side. assets/explore*.js run its charts, marker and address."""

from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update

from mpfa.errors import InputError
from mpfa.problems import CATALOGUE
from mpfa.web.serving.warm import on_start
from mpfa.web.views.callbacks import computed
from mpfa.web.views.explore.answer import OUTPUTS, answer, checked
from mpfa.web.views.explore.layout import explore_page
from mpfa.web.views.explore.link import LINK, OWN, subject_of, trace_settings_of
from mpfa.web.views.explore.results import as_csv, as_npz, drawing, is_faulty, stage

dash.register_page(
    __name__,
    path="/",
    name="Explore",
    title="Explore · MPFA",
    description="See every best compromise between two objectives, as one curve.",
    order=0,
)

_VALUES = ("problem", "f1", "f2", "space", "variables", "n", "tolerance", "scheme", "method", "weights", "low", "high")


def layout(**query: Any) -> html.Div:
    return explore_page(*LINK.read(query))


@on_start
def warm() -> None:
    for name in ("curved", *CATALOGUE):
        values = LINK.check(problem=name)
        stage(subject_of(values), values["colour"])
        drawing(subject_of(values), trace_settings_of(values), values["compare"])


computed("explore", OUTPUTS, Input("explore-request", "data"), State("explore-shown", "data"))(answer)


@callback(
    Output("explore-f1", "error"),
    Output("explore-f2", "error"),
    *(Input(f"explore-{name}", "value") for name in ("f1", "f2", "variables")),
)
def mark_faulty_formulas(first: Any, second: Any, variables: Any) -> list[bool]:
    try:
        values = LINK.check(f1=first, f2=second, variables=variables)
        return [is_faulty(values[name], values["variables"]) for name in ("f1", "f2")]
    except InputError:
        return [False, False]  # The status line says what is wrong, or that the work has become a job.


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


@computed(
    "explore-download",
    Output("explore-download", "data"),
    Input("explore-wanted", "data"),
    prevent_initial_call=True,
)
def download(wanted: Any) -> Any:
    if not isinstance(wanted, dict) or not wanted.get("shown"):
        raise InputError("There is no front to download yet. Trace one first.")
    values = checked(wanted["shown"])
    subject, settings = subject_of(values), trace_settings_of(values)
    if wanted.get("button") == "explore-csv":
        return dcc.send_string(as_csv(subject, settings), f"front-{values['problem']}.csv", "text/csv")
    return dcc.send_bytes(as_npz(subject, settings), f"front-{values['problem']}.npz")


clientside_callback(
    "(_csv, _npz, shown) => ({shown, button: dash_clientside.callback_context.triggered_id, time: Date.now()})",
    Output("explore-wanted", "data"),
    Input("explore-csv", "n_clicks"),
    Input("explore-npz", "n_clicks"),
    State("explore-shown", "data"),
    prevent_initial_call=True,
)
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
    ClientsideFunction("explore", "draw"),
    Input("explore-stage", "data"),
    Input("explore-drawing", "data"),
    Input("explore-shade", "checked"),
    Input("explore-reset", "n_clicks"),
    State("explore-at", "value"),
)
clientside_callback(
    ClientsideFunction("explore", "heard"), Input("explore-status", "className"), prevent_initial_call=True
)
clientside_callback(ClientsideFunction("explore", "select"), Input("explore-at", "value"))
