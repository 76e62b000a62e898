"""The parts of the Accuracy page. Each control's id is "accuracy-" and the name of its setting."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from mpfa.figures.curves import METHOD_NAMES
from mpfa.figures.schemes import scheme_title
from mpfa.figures.theme import empty_figure
from mpfa.interpolation import SCHEMES
from mpfa.web.views import components as ui
from mpfa.web.views.accuracy.link import FORMULA_FIELDS, Values
from mpfa.web.views.accuracy.measurements import TIMED_RUNS
from mpfa.web.views.accuracy.published import PICTURE_ANCHORS, REFERENCE_SOLVES, TABLE_ANCHORS
from mpfa.web.views.accuracy.table import scheme_style, table, weight_input
from mpfa.web.views.callbacks import status
from mpfa.web.views.explore.controls import gallery
from mpfa.web.views.explore.link import MOST_ANCHORS, explore_address
from mpfa.web.views.explore.words import scientific
from mpfa.web.views.links import address_bar

EXPORTS = ("table", "manifold", "objectives", "time", "along", "picture")

_HEIGHT = "clamp(19rem, 40vh, 30rem)"
_METHODS = ui.options(METHOD_NAMES)
_DEFINITION = rf"""
Each figure is the paper's $E_N = \max_j \operatorname{{dist}}\big(r(\mu_j),\, \tilde\gamma_N(\mu_j)\big)$: the largest
distance, in radians on a sphere, between the curve $\tilde\gamma_N$ drawn through $N$ anchors and the exact
solutions $r$ at {REFERENCE_SOLVES:,} evenly spaced weights, each solved afresh by Newton's method.

The whole-front method has no evenly spaced weights to compare at. Its error is the largest distance from
{REFERENCE_SOLVES:,} points of its curve to the true curve, in the point and its weight together. That is a distance
across the path, where the paper's also counts being early or late along it, so the two are close kin but not the same
measure.

The whole-front method needs no range of weights, and puts its anchors at the bends. Quintic is our own addition, and is
compared with the paper's Hermite figures. It places its own anchors, where the other three share theirs.

The published figures are from Table 1 of the paper by Liu, Absil and Chen that introduced MPFA.
"""


def accuracy_page(values: Values, notes: list[str]) -> html.Div:
    stores = [
        dcc.Store(id="accuracy-formulas", data={name: values[name] for name in FORMULA_FIELDS}),
        *(dcc.Store(id=f"accuracy-{name}-shown") for name in ("table", "study", "along")),
        dcc.Download(id="accuracy-download"),
        address_bar("accuracy"),
    ]
    page = ui.page(
        "Check the paper, live",
        "The method of Liu, Absil and Chen's paper solves a few points exactly, the anchors, and draws the curve "
        "between them. How far is that curve from the truth? Every figure here but the published ones is computed "
        "on this server.",
        ui.alert(notes, "warning"),
        _table_card(values),
        *_convergence(values),
        _picture_card(values),
        html.Div(stores, hidden=True),
    )
    return html.Div(page, className="accuracy")


def _export(name: str, subject: str) -> dmc.Button:
    label: dict[str, Any] = {"aria-label": f"CSV of {subject}"}
    return dmc.Button(
        "CSV", id=f"accuracy-{name}-csv", leftSection=ui.icon("download"), variant="default", size="xs", **label
    )


def _explore_link(name: str, address: str) -> dcc.Link:
    return dcc.Link(["Open in Explore", ui.icon("arrow-right")], id=name, href=address, className="accuracy-link")


def _table_card(values: Values) -> html.Section:
    reset = dmc.Button(
        "Reset the ranges", id="accuracy-reset", leftSection=ui.icon("reset"), variant="default", size="xs"
    )
    return ui.card(
        html.Div(id="accuracy-findings", className="accuracy-findings"),
        status("accuracy-table"),
        table(values),
        ui.advanced(ui.prose(_DEFINITION), title="How the error is measured"),
        title=f"Table 1: the largest error with {TABLE_ANCHORS} anchors",
        actions=[reset, _export("table", "Table 1")],
    )


def _chart(name: str, title: str, hint: str, *before: Any) -> html.Section:
    chart = ui.graph(f"accuracy-{name}", title, empty_figure("Nothing measured yet"), _HEIGHT, zooms=True)
    return ui.card(
        *before, chart, title=title, hint=hint, actions=_export(name, title.lower()), className="accuracy-chart"
    )


def _convergence(values: Values) -> list[Any]:
    select = gallery("accuracy-problem", values["problem"], "Your own, from Explore")
    weights = [weight_input("low", values, "Lowest weight"), "to", weight_input("high", values, "Highest weight")]
    settings = ui.card(
        ui.controls(
            ui.control("Problem", select),
            ui.control("Method", dmc.SegmentedControl(id="accuracy-method", value=values["method"], data=_METHODS)),
            ui.control(
                "Weights μ",
                html.Div(weights, className="accuracy-range"),
                "For the paper's method. Left empty, Problems 1 to 6 use the ranges that Table 1 opens with, and the "
                "others the weights at which the solution moves.",
            ),
        ),
        html.Div([ui.formula("", id=f"accuracy-latex-{name}") for name in ("f1", "f2")], className="accuracy-formulas"),
        html.Div(id="accuracy-notes"),
        title="How fast does the error fall?",
        actions=_explore_link("accuracy-explore", explore_address()),
        id="convergence",
    )
    slider = dmc.Slider(id="accuracy-n", value=values["n"], min=2, max=MOST_ANCHORS, thumbLabel="Anchors, N")
    anchors = html.Div(
        [html.Span("Anchors, N"), slider, html.Output(id="accuracy-count")], className="accuracy-anchors"
    )
    return [
        settings,
        status("accuracy-study"),
        ui.columns(
            _chart(
                "manifold",
                "Error on the manifold",
                "The largest distance between the drawn path and the exact one, among the variables x. On these "
                "logarithmic axes an error that falls as N⁻ᵖ is a straight line; the dashed lines are fits, and p is "
                "the order.",
            ),
            _chart(
                "objectives", "Error in the objectives", "The same comparison, between the points' values of f₁ and f₂."
            ),
        ),
        ui.columns(
            _chart(
                "time",
                "Error against time",
                "The time to solve the anchors and their error checks, join them and draw "
                f"{REFERENCE_SOLVES:,} points: the quickest of {TIMED_RUNS} runs on this server. The search for the "
                "front comes before, and is the same for all. Lower and further left is better.",
            ),
            _chart(
                "along",
                "Error along the path",
                "Where the error arises. It drops to nothing at each anchor, except for the blended scheme, which "
                "passes the anchors by.",
                anchors,
                status("accuracy-along"),
            ),
        ),
    ]


def _picture_card(values: Values) -> html.Section:
    anchors = dmc.SegmentedControl(id="accuracy-picture", value=values["picture"], data=_METHODS)
    side = [
        ui.control("Anchors placed by", anchors),
        html.Div(id="accuracy-schemes", className="accuracy-schemes"),
        html.P(id="accuracy-picture-note", className="muted"),
    ]
    sphere = ui.graph(
        "accuracy-sphere",
        "Each scheme's curve and the true path on the sphere",
        height="clamp(20rem, min(62vh, 92vw), 40rem)",
    )
    return ui.card(
        status("accuracy-picture"),
        ui.columns(sphere, html.Div(side, className="stack accuracy-side"), widths="3 2"),
        title=f"All schemes, {PICTURE_ANCHORS} anchors",
        hint="So few anchors make the differences plain. The dotted line is the true path. Drag to turn the sphere.",
        actions=[_explore_link("accuracy-picture-explore", explore_address()), _export("picture", "the curves")],
    )


def scheme_list(errors: Mapping[str, float]) -> list[html.Div]:
    return [
        html.Div(
            [html.H3([scheme_title(scheme), html.Span(f"error {scientific(error)}")]), html.P(SCHEMES[scheme].summary)],
            style=scheme_style(scheme),
        )
        for scheme, error in errors.items()
    ]
