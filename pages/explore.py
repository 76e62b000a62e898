"""Explore: a problem's path and front, side by side. assets/explore*.js run its charts, marker and address."""

from dataclasses import replace
from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update

from mpfa.errors import InputError
from mpfa.problems import CATALOGUE, PROBLEMS
from mpfa.web.serving.warm import on_start
from mpfa.web.views.callbacks import computed
from mpfa.web.views.explore.answer import OUTPUTS, answer, checked
from mpfa.web.views.explore.layout import explore_page
from mpfa.web.views.explore.link import AS_TYPED, LINK, OWN, OWN_FIELDS, subject_of, trace_settings_of
from mpfa.web.views.explore.proof import verdict
from mpfa.web.views.explore.results import as_csv, as_npz, drawing, faulty_field, stage
from mpfa.web.views.explore.statement import typed_as

dash.register_page(
    __name__,
    path="/",
    name="Explore",
    title="Explore · MPFA",
    description="See every best compromise between two objectives, as one curve.",
    order=0,
)

_VALUES = ("problem", *OWN_FIELDS, "n", "tolerance", "scheme", "method", "weights", "low", "high", "pick", "target")
_TEXTS = ("f1", "f2", "where")


def layout(**query: Any) -> html.Div:
    return explore_page(*LINK.read(query))


@on_start
def warm() -> None:
    for name in ("curved", *CATALOGUE):
        values = LINK.check(problem=name)
        stage(subject_of(values), values["colour"])
        drawing(subject_of(values), trace_settings_of(values), values["compare"])
    verdict(subject_of(LINK.check()))


computed("explore", OUTPUTS, Input("explore-request", "data"), State("explore-shown", "data"))(answer)


@computed(
    "explore-proof",
    Output("explore-verdict", "data"),
    Input("explore-proof-request", "data"),
    prevent_initial_call=True,
)
def prove(request: Any) -> dict[str, Any]:
    return verdict(replace(subject_of(checked(request)), is_certified=False))


@callback(
    *(Output(f"explore-{name}", "error") for name in _TEXTS),
    *(Input(f"explore-{name}", "value") for name in (*_TEXTS, "variables")),
    State("explore-problem", "value"),
)
def mark_faulty_field(first: Any, second: Any, where: Any, variables: Any, problem: Any) -> list[bool]:
    try:
        typed = {"f1": first, "f2": second, "where": where, "space": "euclidean", "variables": variables or AS_TYPED}
        faulty = faulty_field(subject_of(LINK.check(problem=OWN, **typed))) if problem == OWN else None
    except InputError:
        faulty = None  # The status line says what is wrong, or that the work has become a job.
    return [name == faulty for name in _TEXTS]


@callback(
    *(Output(f"explore-{name}", "value") for name in ("problem", *OWN_FIELDS)),
    Input("explore-edit", "n_clicks"),
    State("explore-problem", "value"),
    prevent_initial_call=True,
)
def edit_a_copy(_clicks: Any, name: Any) -> Any:
    entry = PROBLEMS.get(LINK.check(problem=name)["problem"])
    if entry is None or entry.formulas is None:
        return no_update
    return OWN, *map(typed_as(entry).get, OWN_FIELDS)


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
    ClientsideFunction("explore", "download"),
    Output("explore-wanted", "data"),
    Input("explore-csv", "n_clicks"),
    Input("explore-npz", "n_clicks"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("explore", "ask"),
    *(Input(f"explore-{name}", "value") for name in (*_VALUES, "colour")),
    Input("explore-compare", "checked"),
    Input("explore-proved", "data"),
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
clientside_callback(
    ClientsideFunction("explore", "aim"),
    Output("explore-target", "value"),
    Output("explore-target", "display"),
    Input("explore-pick", "value"),
)
clientside_callback(
    ClientsideFunction("explore", "rename"),
    Output("explore-space", "value", allow_duplicate=True),
    Output("explore-variables", "value", allow_duplicate=True),
    *(Input(f"explore-{name}", "value") for name in ("f1", "f2")),
    prevent_initial_call="initial_duplicate",
)
clientside_callback(
    ClientsideFunction("exploreProof", "hear"),
    Input("explore-verdict", "data"),
    Input("explore-proof-status", "className"),
    prevent_initial_call=True,
)
