"""The parts of the Explore page."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, get_relative_path, html

from mpfa.figures.curves import METHOD_NAMES, SCHEME_NAMES
from mpfa.figures.schemes import schemes_in_words
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import status
from mpfa.web.views.explore.controls import Values, gallery, label, number, segments, select, switch
from mpfa.web.views.explore.link import AS_TYPED, MOST_ANCHORS, OWN, TOLERANCES
from mpfa.web.views.explore.results import CSV_ROWS
from mpfa.web.views.explore.statement import statement_card
from mpfa.web.views.explore.words import scientific

_PICKS = {
    "none": "By hand",
    "knee": "The knee",
    "f1": "Best f₁, for a limit on f₂",
    "f2": "Best f₂, for a limit on f₁",
    "weight": "Best for a weight μ",
}


def explore_page(values: Values, notes: list[str]) -> html.Div:
    if values["problem"] != OWN:
        # The example that waits in the hidden fields names all its variables, so it needs no count.
        values = values | {"variables": AS_TYPED}
    tour = dcc.Link("New to this? Take the tour.", href=get_relative_path("/learn/conflict"))
    stage = [
        ui.alert(notes, "warning"),
        statement_card(values),
        status("explore"),
        status("explore-download"),
        ui.columns(_path_card(values), _front_card(values)),
        html.Ul(id="explore-legend", className="explore-legend", **label("Legend")),
        _scrubber(values),
    ]
    page = ui.page(
        "Two goals, every best compromise",
        ["When improving one goal costs the other, the best compromises form a curve: the Pareto front. ", tour],
        _problem(values),
        html.Div([_tuning(values), html.Div(id="explore-notes")], className="stack explore-tuning"),
        html.Div(html.Div(stage, className="stack explore-stage"), className="explore-main"),
        ui.card(
            html.Div(html.P("Nothing is traced yet."), id="explore-facts", className="explore-facts"),
            title="What this front shows",
            actions=dcc.Link(["Measure the accuracy", ui.icon("arrow-right")], href="", id="explore-accuracy"),
            className="explore-findings",
        ),
        html.Div(
            [
                dcc.Store(id="explore-request", data=values),
                *(dcc.Store(id=f"explore-{name}") for name in ("stage", "drawing", "shown", "wanted")),
                *(dcc.Store(id=f"explore-{name}") for name in ("proof-request", "verdict")),
                dcc.Store(id="explore-proved", data=values["proved"]),
                dcc.Download(id="explore-download"),
            ],
            hidden=True,
        ),
    )
    page.className = "page explore"  # type: ignore[attr-defined]
    return page


def fact(heading: str, sentences: str) -> html.Div:
    return html.Div([html.H3(heading), html.P(sentences)])


def _costs() -> html.Div:
    error = (
        "How closely the curve is drawn: an estimate of its largest distance from the exact one, found by solving "
        "between the anchors. It does not say whether another piece of the front is missing."
    )
    solves = (
        "Points found exactly, by Newton's method. Joining the same anchors by another scheme needs no more, "
        "but Quintic places anchors of its own."
    )
    stats = ui.stats(
        ui.stat("Curve error", id="explore-error", hint=error),
        ui.stat("Solves", id="explore-solves", hint=solves),
        ui.stat("Time", id="explore-time", hint="The time that those solves took when they were first made."),
    )
    return html.Div([stats, html.P(id="explore-spending", className="explore-aside")], className="explore-costs")


def _problem(values: Values) -> html.Section:
    return ui.card(
        ui.control("Problem", gallery("explore-problem", values["problem"], "Your own problem…")),
        html.P(id="explore-description", className="explore-aside"),
        className="explore-problem",
    )


def _anchors(values: Values) -> html.Div:
    def step(name: str, sign: str) -> dmc.ActionIcon:
        return dmc.ActionIcon(sign, id=f"explore-{name}", variant="default", **label(f"One anchor {name}"))

    slider = dmc.Slider(
        id="explore-n", value=values["n"], min=2, max=MOST_ANCHORS, label=None, updatemode="drag", thumbLabel="Anchors"
    )
    count = html.Output(values["n"], id="explore-count")
    return html.Div([slider, step("fewer", "−"), count, step("more", "+")], className="explore-anchors")


def _tuning(values: Values) -> html.Section:
    schemes = [
        segments("scheme", values, SCHEME_NAMES, **label("Joined by")),
        switch("compare", values, "All schemes"),
    ]
    return ui.card(
        ui.controls(
            ui.control(
                "Anchors, N",
                _anchors(values),
                "The points that are solved exactly. The rest of the curve is filled in between them.",
            ),
            ui.control(
                "Joined by",
                html.Div(schemes, className="explore-schemes"),
                f"The scheme. {schemes_in_words()}",
            ),
            ui.control(
                "Method",
                segments("method", values, METHOD_NAMES),
                "Whole front walks along the curve itself, by arclength. The method of Liu, Absil and Chen's paper "
                "minimises f₁ + μ f₂ at evenly spaced weights μ, and misses any part where the front is not convex.",
            ),
        ),
        _costs(),
        _advanced(values),
    )


def _advanced(values: Values) -> html.Details:
    tolerances = {"off": "None: use N", **{text: scientific(float(text)) for text in TOLERANCES}}
    return ui.advanced(
        ui.controls(
            ui.control(
                "Target error",
                select("tolerance", values, tolerances),
                "Adds anchors until the error is below this, in place of the slider.",
            ),
            ui.control(
                "Weights of the paper's method",
                segments("weights", values, {"auto": "Automatic", "printed": "As printed", OWN: "Your own"}),
                "Automatic keeps to the weights at which the solution moves. The paper's Algorithm 2, as printed, "
                "gives so wide a range that nearly every anchor lands at one end.",
            ),
            ui.control("Lowest weight μ", number("low", values, step=0.1)),
            ui.control("Highest weight μ", number("high", values)),
        ),
        html.Div(id="explore-range", className="muted"),
        _download("npz", "Save the curve for Python", "An NPZ file, which mpfa.Front.load opens"),
        open=values["tolerance"] != "off" or values["weights"] != "auto",
    )


def _chart(name: str, words: str) -> html.Div:
    """assets/explore-charts.js draws the chart, and assets/explore-marker.js lays the marker over it."""
    data: dict[str, Any] = {"data-config": json.dumps(ui.graph_config()), "data-empty": f"The {name} will appear here."}
    plot = html.Div(className="explore-plot", disable_n_clicks=True, **data)
    chart = html.Div(plot, id=f"explore-{name}", className="graph", role="figure", **label(words))
    return html.Div(
        [chart, html.Span(id=f"explore-{name}-marker", className="explore-marker")], className="explore-chart"
    )


def _path_card(values: Values) -> html.Section:
    colours = {"none": "Plain", "f1": "f₁", "f2": "f₂"}
    reset = label("Reset the views") | {"variant": "subtle", "color": "gray"}
    return ui.card(
        _chart("path", "The path of best compromises among the variables"),
        html.P(id="explore-caption", className="muted explore-caption"),
        className="explore-view",
        title="Where they lie",
        hint="Each point is one choice of the variables x. The line joins the best compromises, and each arrow shows "
        "where the path heads from an anchor. Drag to turn a sphere; choose f₁ or f₂ to colour it by that objective.",
        actions=[
            html.Span("Colour", className="explore-aside"),
            segments("colour", values, colours, size="xs", **label("Colour by")),
            dmc.Tooltip(dmc.ActionIcon(ui.icon("reset"), id="explore-reset", **reset), label="Reset the views"),
        ],
    )


def _download(kind: str, name: str, words: str) -> dmc.Tooltip:
    button = dmc.Button(name, id=f"explore-{kind}", leftSection=ui.icon("download"), variant="default", size="xs")
    return dmc.Tooltip(button, label=words, events={"hover": True, "focus": True, "touch": False})


def _front_card(values: Values) -> html.Section:
    proof = (
        "A search can miss a piece of the front. The proof rules that out: it bounds both objectives over every part "
        "of the allowed space, and shows that no point beats the front by more than this share of each one's range. "
        "It is about the exact front, which is dotted. The curve through the anchors has its own error."
    )
    return ui.card(
        _chart("front", "The Pareto front over the cloud of attainable values"),
        html.Div(
            [
                html.P([html.Span(id="explore-proof", role="status"), html.Span(id="explore-short")]),
                ui.help_hover(proof, "the proof"),
            ],
            className="explore-proof",
        ),
        status("explore-proof"),
        className="explore-view",
        title="What they score",
        hint="Each choice of the variables gets two scores. Other choices are grey. The front is their best edge, "
        "where one score improves only if the other gets worse.",
        actions=[
            switch("shade", values, "Shade what weights miss"),
            _download("csv", "CSV", f"{CSV_ROWS:,} points of the front, as a table for a spreadsheet"),
        ],
    )


def _picker(values: Values) -> html.Div:
    hint = (
        "Each pick is solved exactly, whatever the anchors. The knee bulges furthest from the straight line between "
        "the front's ends. A limit is the worst that the other objective may be."
    )
    target = {"target": "" if values["target"] is None else values["target"]}
    return html.Div(
        [
            html.Div([html.Span("Pick a point"), ui.help_hover(hint, "picking a point")], className="control-label"),
            select("pick", values, _PICKS, size="xs", **label("Pick a point")),
            number("target", target, allowNegative=True, hideControls=True, size="xs", **label("Limit or weight")),
            html.P([html.B(id="explore-binding"), html.Span(id="explore-exchange", role="status")]),
        ],
        className="explore-picker",
    )


def _reading(name: str, words: str) -> html.Div:
    """A figure of the marker's, whose name follows the problem."""
    heading = html.Div(html.Span(words, id=f"explore-label-{name}"), className="stat-label")
    return html.Div([heading, html.Div("–", id=f"explore-value-{name}", className="stat-value")], className="stat")


def _scrubber(values: Values) -> html.Section:
    slider = dmc.Slider(
        id="explore-at",
        value=values["at"],
        min=0,
        max=100,
        step=0.25,
        label=None,
        updatemode="drag",
        thumbLabel="Position along the front",
        thumbSize=20,
    )
    ends = html.Div(
        [
            html.Span("Best f₁", id="explore-end-f1"),
            html.Span("Drag or click"),
            html.Span("Best f₂", id="explore-end-f2"),
        ]
    )
    weight = "The exchange rate here: a small gain in f₂ costs μ times as much in f₁. "
    weight += "It is the weight in f₁ + μ f₂, where a maximised objective counts as negative."
    return ui.card(
        html.Button([ui.icon("play"), ui.icon("pause")], id="explore-play", type="button", **label("Play")),
        html.Div([slider, ends], className="explore-track"),
        ui.stats(
            _reading("f1", "f₁"),
            _reading("f2", "f₂"),
            ui.stat("Weight μ", id="explore-value-mu", hint=weight),
            _reading("x", "Point x"),
        ),
        _picker(values),
        className="explore-scrubber",
    )
