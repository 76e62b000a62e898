"""Accuracy: the paper's experiments, run live."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import dash
from dash import Input, Output, State, callback, clientside_callback, ctx, dcc, html
from dash.exceptions import PreventUpdate

from mpfa.errors import InputError
from mpfa.web.serving.warm import on_start
from mpfa.web.views import components as ui
from mpfa.web.views.accuracy import export, table, views
from mpfa.web.views.accuracy.layout import EXPORTS, accuracy_page, scheme_list
from mpfa.web.views.accuracy.link import FORMULA_FIELDS, LINK, RANGE_FIELDS, Values, explore_link, table_ranges
from mpfa.web.views.accuracy.measurements import TableRow, errors_along, study, table_row
from mpfa.web.views.accuracy.published import PICTURE_ANCHORS
from mpfa.web.views.callbacks import computed
from mpfa.web.views.explore.link import OWN, explore_address
from mpfa.web.views.links import address_output

dash.register_page(
    __name__,
    path="/accuracy",
    name="Accuracy",
    title="Accuracy · MPFA",
    description="The paper's table of errors and orders of convergence, computed live.",
    order=2,
)

_RANGES = tuple(field for fields in RANGE_FIELDS.values() for field in fields)
_STUDY = ("problem", "method", "low", "high")
_ALL = (*_RANGES, *_STUDY, "n", "picture")
_FORMULAS = State("accuracy-formulas", "data")


def layout(**query: Any) -> html.Div:
    return accuracy_page(*LINK.read(query))


def _inputs(names: Sequence[str]) -> list[Input]:
    return [Input(f"accuracy-{name}", "value") for name in names]


def _checked(names: Sequence[str], controls: Sequence[Any], formulas: Any = None) -> Values:
    values = dict(zip(names, controls, strict=True))
    if values.get("problem") == OWN and isinstance(formulas, dict):
        values |= {name: formulas.get(name) for name in FORMULA_FIELDS}
    return LINK.check(**values)


def _rows(values: Values) -> list[TableRow]:
    return [table_row(problem, weights) for problem, weights in table_ranges(values).items()]


@on_start
def warm() -> None:
    values = LINK.check()
    _rows(values)
    views.picture(values["picture"])
    views.convergence(*views.studied(values))


@computed(
    "accuracy-table",
    Output("accuracy-table-shown", "data"),
    Output("accuracy-findings", "children"),
    *(Output(cell, "children") for cell in table.CELLS),
    *_inputs(_RANGES),
)
def update_table(*ranges: Any) -> list[Any]:
    values = _checked(_RANGES, ranges)
    rows = _rows(values)
    return [values, table.findings(rows), *table.cells(rows)]


@callback(
    *(Output(f"accuracy-{name}", "value") for name in _RANGES),
    Input("accuracy-reset", "n_clicks"),
    prevent_initial_call=True,
)
def reset_ranges(_clicks: Any) -> list[float]:
    return [LINK.check()[name] for name in _RANGES]


@computed(
    "accuracy-study",
    Output("accuracy-study-shown", "data"),
    *(Output(f"accuracy-{name}", "figure") for name in ("manifold", "objectives", "time")),
    *(Output(f"accuracy-{name}", "children") for name in ("notes", "latex-f1", "latex-f2")),
    *(Output(f"accuracy-{name}", "placeholder") for name in ("low", "high")),
    *_inputs(_STUDY),
    _FORMULAS,
)
def update_study(*controls: Any) -> list[Any]:
    values = _checked(_STUDY, controls[:-1], controls[-1])
    subject, settings = views.studied(values)
    view = views.convergence(subject, settings)
    latexes, weights = views.outline(subject)
    formulas = [ui.typeset(f"f_{index} = {latex}") for index, latex in enumerate(latexes, 1)]
    usual = [f"{weight:g}" for weight in weights] if weights else ["", ""]
    return [values, view.on_manifold, view.in_objectives, view.time, ui.alert(view.notes), *formulas, *usual]


@computed(
    "accuracy-along",
    Output("accuracy-along-shown", "data"),
    Output("accuracy-along", "figure"),
    Output("accuracy-count", "children"),
    Output("accuracy-explore", "href"),
    Input("accuracy-study-shown", "data"),
    Input("accuracy-n", "value"),
)
def update_along(shown: Any, anchors: Any) -> list[Any]:
    """Follows the study that is on screen, so that the four charts never show different problems."""
    if not isinstance(shown, dict):
        raise PreventUpdate
    values = LINK.check(**shown | {"n": anchors})
    subject, settings = views.studied(values)
    figure = views.along(subject, replace(settings, anchors=values["n"]))
    return [values, figure, values["n"], explore_link(values, settings)]


@computed(
    "accuracy-picture",
    Output("accuracy-sphere", "figure"),
    Output("accuracy-schemes", "children"),
    Output("accuracy-picture-note", "children"),
    Output("accuracy-picture-explore", "href"),
    Input("accuracy-picture", "value"),
)
def update_picture(method: Any) -> list[Any]:
    method = LINK.check(picture=method)["picture"]
    picture = views.picture(method)
    address = explore_address(problem="curved", n=PICTURE_ANCHORS, method=method, compare=True)
    return [picture.figure, scheme_list(picture.errors), picture.words, address]


@callback(address_output("accuracy"), *_inputs(_ALL), _FORMULAS, prevent_initial_call=True)
def update_address(*controls: Any) -> str:
    try:
        return LINK.query(**_checked(_ALL, controls[:-1], controls[-1]))
    except InputError:
        raise PreventUpdate from None  # The view that the setting belongs to says what is wrong with it.


def _exported(name: str, values: Values) -> tuple[str, str]:
    """A file's name and its text."""
    if name == "table":
        return "table-1", export.table_csv(_rows(values))
    if name == "picture":
        return f"schemes-{values['picture']}", export.picture_csv(views.picture_front(values["picture"]))
    subject, settings = views.studied(values)
    stem = f"{subject.name}-{settings.method}-error-{name}"
    if name == "along":
        return stem, export.along_csv(errors_along(subject, replace(settings, anchors=values["n"])), settings.method)
    measured = study(subject, settings)
    if name == "time":
        return stem, export.time_csv(measured)
    return stem, export.orders_csv(measured, measured.on_manifold if name == "manifold" else measured.in_objectives)


@callback(
    Output("accuracy-download", "data"),
    *(Input(f"accuracy-{name}-csv", "n_clicks") for name in EXPORTS),
    *(State(f"accuracy-{name}-shown", "data") for name in ("table", "study", "along")),
    State("accuracy-picture", "value"),
    prevent_initial_call=True,
)
def download(*arguments: Any) -> Any:
    """Exports what is on screen, which after a refused setting is not what the controls say."""
    name = str(ctx.triggered_id).split("-")[1]
    table_shown, study_shown, along_shown, method = arguments[len(EXPORTS) :]
    shown = {"table": table_shown, "along": along_shown, "picture": {"picture": method}}.get(name, study_shown)
    if not isinstance(shown, dict):
        raise InputError("There is nothing to download yet. Wait for the result to appear.")
    stem, text = _exported(name, LINK.check(**shown))
    return dcc.send_string(text, f"{stem}.csv", "text/csv")


clientside_callback(
    "method => [method !== 'paper', method !== 'paper']",
    Output("accuracy-low", "disabled"),
    Output("accuracy-high", "disabled"),
    Input("accuracy-method", "value"),
)
# The browser looks for the address's anchor before Dash has built the page. The table's height is known by now.
clientside_callback(
    """() => {
        if (!location.hash.endsWith("#convergence")) return;
        history.replaceState(history.state, "", location.href.slice(0, -"#convergence".length));
        requestAnimationFrame(() => document.getElementById("convergence").scrollIntoView());
    }""",
    Input("accuracy-findings", "children"),
    prevent_initial_call=True,
)
