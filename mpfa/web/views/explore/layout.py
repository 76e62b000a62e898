"""The parts of the Explore page. Each control's id is "explore-" and the name of its setting."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, get_relative_path, html

from mpfa.figures.curves import METHOD_NAMES, SCHEME_NAMES
from mpfa.figures.schemes import schemes_in_words
from mpfa.problems import CATALOGUE
from mpfa.problems.formula import MAX_VARIABLES
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import status
from mpfa.web.views.explore.link import MOST_ANCHORS, OWN, TOLERANCES
from mpfa.web.views.explore.results import CSV_ROWS
from mpfa.web.views.explore.words import scientific

Values = dict[str, Any]


def explore_page(values: Values, notes: list[str]) -> html.Div:
    tour = dcc.Link("New to this? Take the tour.", href=get_relative_path("/learn/conflict"))
    stage = [
        ui.alert(notes, "warning"),
        _formulas(values),
        status("explore"),
        status("explore-download"),
        ui.columns(_path_card(values), _front_card(values)),
        html.Ul(id="explore-legend", className="explore-legend", **_label("Legend")),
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
                dcc.Download(id="explore-download"),
            ],
            hidden=True,
        ),
    )
    page.className = "page explore"  # type: ignore[attr-defined]
    return page


def fact(heading: str, sentences: str) -> html.Div:
    return html.Div([html.H3(heading), html.P(sentences)])


def _label(words: str) -> dict[str, Any]:
    return {"aria-label": words}


def _segments(name: str, values: Values, labels: dict[str, str], **props: Any) -> dmc.SegmentedControl:
    return dmc.SegmentedControl(id=f"explore-{name}", value=values[name], data=ui.options(labels), **props)


def _select(name: str, values: Values, labels: dict[str, str]) -> dmc.Select:
    return dmc.Select(
        id=f"explore-{name}", value=values[name], data=ui.options(labels), allowDeselect=False, maxDropdownHeight=400
    )


def _number(name: str, values: Values, **props: Any) -> dmc.NumberInput:
    return dmc.NumberInput(id=f"explore-{name}", value=values[name], allowNegative=False, debounce=400, **props)


def _costs() -> html.Div:
    error = (
        "An estimate of the largest distance between the drawn path and the true one, found by solving exactly "
        "between the anchors."
    )
    solves = (
        "Points found exactly, by Newton's method. Joining the same anchors by another scheme needs no more, "
        "but Quintic places anchors of its own."
    )
    stats = ui.stats(
        ui.stat("Error", id="explore-error", hint=error),
        ui.stat("Solves", id="explore-solves", hint=solves),
        ui.stat("Time", id="explore-time", hint="The time that those solves took when they were first made."),
    )
    return html.Div([stats, html.P(id="explore-spending", className="explore-aside")], className="explore-costs")


def _problem(values: Values) -> html.Section:
    problems = {**{name: entry.title for name, entry in CATALOGUE.items()}, OWN: "Your own problem…"}
    return ui.card(
        ui.control("Problem", _select("problem", values, problems)),
        html.P(id="explore-description", className="explore-aside"),
        className="explore-problem",
    )


def _anchors(values: Values) -> html.Div:
    def step(name: str, sign: str) -> dmc.ActionIcon:
        return dmc.ActionIcon(sign, id=f"explore-{name}", variant="default", **_label(f"One anchor {name}"))

    slider = dmc.Slider(
        id="explore-n", value=values["n"], min=2, max=MOST_ANCHORS, label=None, updatemode="drag", thumbLabel="Anchors"
    )
    count = html.Output(values["n"], id="explore-count")
    return html.Div([slider, step("fewer", "−"), count, step("more", "+")], className="explore-anchors")


def _tuning(values: Values) -> html.Section:
    schemes = [
        _segments("scheme", values, SCHEME_NAMES, **_label("Joined by")),
        _switch("compare", values, "All schemes"),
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
                _segments("method", values, METHOD_NAMES),
                "Whole front walks along the curve itself, by arclength. The method of Liu, Absil and Chen's paper "
                "minimises f₁ + μ f₂ at evenly spaced weights μ, and misses any part where the front is not convex.",
            ),
        ),
        _costs(),
        _advanced(values),
    )


def _formulas(values: Values) -> html.Section:
    parts = [
        html.Span("Minimise", className="muted"),
        html.Div([ui.formula("", id="explore-latex-f1"), ui.formula("", id="explore-latex-f2")]),
        dmc.Button("Edit", id="explore-edit", variant="subtle", size="compact-sm", display="none"),
    ]
    return ui.card(_own_problem(values), html.Div(parts, className="explore-formulas"), className="explore-goals")


def _own_problem(values: Values) -> html.Div:
    def formula(name: str) -> dmc.TextInput:
        typing = {"autoCapitalize": "off", "autoCorrect": "off"}
        return dmc.TextInput(
            id=f"explore-{name}", value=values[name], debounce=True, spellCheck=False, inputProps=typing
        )

    syntax = (
        "Write in x1, x2, … with + − * / ^, pi, e, and smooth functions such as sqrt, exp, ln, sin and tanh. "
        "2x1x2 means 2*x1*x2. To maximise, put a minus in front."
    )
    spaces = (
        "On the sphere, the squares of the variables add up to 1. Free variables take any values (Euclidean space)."
    )
    row = ui.controls(
        ui.control("First objective f₁", formula("f1"), syntax, grow=6),
        ui.control("Second objective f₂", formula("f2"), grow=6),
        ui.control("Allowed x", _segments("space", values, {"sphere": "Sphere", "euclidean": "Free"}), spaces),
        ui.control("Variables", _number("variables", values, min=1, max=MAX_VARIABLES, allowDecimal=False)),
        dmc.Button("Trace", id="explore-trace"),
    )
    return html.Div(row, id="explore-own", className="explore-own", hidden=values["problem"] != OWN)


def _advanced(values: Values) -> html.Details:
    tolerances = {"off": "None: use N", **{text: scientific(float(text)) for text in TOLERANCES}}
    return ui.advanced(
        ui.controls(
            ui.control(
                "Target error",
                _select("tolerance", values, tolerances),
                "Adds anchors until the error is below this, in place of the slider.",
            ),
            ui.control(
                "Weights of the paper's method",
                _segments("weights", values, {"auto": "Automatic", "printed": "As printed", OWN: "Your own"}),
                "Automatic keeps to the weights at which the solution moves. The paper's Algorithm 2, as printed, "
                "gives so wide a range that nearly every anchor lands at one end.",
            ),
            ui.control("Lowest weight μ", _number("low", values, step=0.1)),
            ui.control("Highest weight μ", _number("high", values)),
        ),
        html.Div(id="explore-range", className="muted"),
        _download("npz", "Save the curve for Python", "An NPZ file, which mpfa.Front.load opens"),
        open=values["tolerance"] != "off" or values["weights"] != "auto",
    )


def _chart(name: str, label: str) -> html.Div:
    """assets/explore-charts.js draws the chart, and assets/explore-marker.js lays the marker over it."""
    data: dict[str, Any] = {"data-config": json.dumps(ui.graph_config()), "data-empty": f"The {name} will appear here."}
    plot = html.Div(className="explore-plot", disable_n_clicks=True, **data)
    chart = html.Div(plot, id=f"explore-{name}", className="graph", role="figure", **_label(label))
    return html.Div(
        [chart, html.Span(id=f"explore-{name}-marker", className="explore-marker")], className="explore-chart"
    )


def _switch(name: str, values: Values, label: str) -> dmc.Switch:
    return dmc.Switch(id=f"explore-{name}", checked=values[name], label=label, size="xs")


def _path_card(values: Values) -> html.Section:
    colours = {"none": "Plain", "f1": "f₁", "f2": "f₂"}
    reset = _label("Reset the views") | {"variant": "subtle", "color": "gray"}
    return ui.card(
        _chart("path", "The path of best compromises among the variables"),
        html.P(id="explore-caption", className="muted explore-caption"),
        className="explore-view",
        title="Where they lie",
        hint="Each point is one choice of the variables x. The line joins the best compromises, and each arrow shows "
        "where the path heads from an anchor. Drag to turn a sphere; choose f₁ or f₂ to colour it by that objective.",
        actions=[
            html.Span("Colour", className="explore-aside"),
            _segments("colour", values, colours, size="xs", **_label("Colour by")),
            dmc.Tooltip(dmc.ActionIcon(ui.icon("reset"), id="explore-reset", **reset), label="Reset the views"),
        ],
    )


def _download(kind: str, name: str, words: str) -> dmc.Tooltip:
    button = dmc.Button(name, id=f"explore-{kind}", leftSection=ui.icon("download"), variant="default", size="xs")
    return dmc.Tooltip(button, label=words, events={"hover": True, "focus": True, "touch": False})


def _front_card(values: Values) -> html.Section:
    return ui.card(
        _chart("front", "The Pareto front over the cloud of attainable values"),
        html.P("Each x gets two scores. The best form the lower left edge.", className="muted explore-caption"),
        className="explore-view",
        title="What they score",
        hint="The same points, by their two objectives. Other choices of x are grey. The front is their "
        "lower left edge: nothing attainable beats it on both objectives.",
        actions=[
            _switch("shade", values, "Shade what weights miss"),
            _download("csv", "CSV", f"{CSV_ROWS:,} points of the front, as a table for a spreadsheet"),
        ],
    )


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
    ends = html.Div([html.Span("Best f₁"), html.Span("Drag, or click either chart"), html.Span("Best f₂")])
    weight = "The exchange rate here: a small gain in f₂ costs μ times as much in f₁. It is the weight in f₁ + μ f₂."
    return ui.card(
        html.Button([ui.icon("play"), ui.icon("pause")], id="explore-play", type="button", **_label("Play")),
        html.Div([slider, ends], className="explore-track"),
        ui.stats(
            ui.stat("f₁", id="explore-value-f1"),
            ui.stat("f₂", id="explore-value-f2"),
            ui.stat("Weight μ", id="explore-value-mu", hint=weight),
            ui.stat("Point x", id="explore-value-x"),
        ),
        className="explore-scrubber",
    )
