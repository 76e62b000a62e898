"""The problem as it is stated on Explore: the fields in which it is typed, and the line that sets it in print."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from mpfa.engine import Problem
from mpfa.problems.catalogue import Entry
from mpfa.problems.formula import MAX_VARIABLES
from mpfa.web.views import components as ui
from mpfa.web.views.explore.controls import Values, label, number, segments, select
from mpfa.web.views.explore.link import OWN
from mpfa.web.views.mathml import mathml

_GOALS = {"min": "Minimise", "max": "Maximise"}
_SYNTAX = (
    "Use any names, such as x, width or w_1, with + − * / ^, pi, e, functions such as sqrt, exp, ln, sin, abs, max "
    "and min, and sums such as sum(x_i^2, i = 1..5). 2x y means 2*x*y."
)
_LIMITS = (
    "Bounds, inequalities and equalities, parted by semicolons: 0 <= x <= 5; x, y in [0, 1]; x1..x30 in [0, 1]; "
    "x + y >= 1; a + b + c = 1. Leave it empty for none."
)
_SPACES = "On the sphere, the squares of the variables add up to 1. Free variables take any values within the limits."
_COUNT = "Leave it empty for the variables that you name. A number adds those of x1, x2, … that you do not."


def statement_card(values: Values) -> html.Section:
    printed = [ui.formula("", id=f"explore-latex-{name}") for name in ("f1", "f2", "where")]
    parts = [
        html.Div(printed),
        dmc.Button("Edit", id="explore-edit", variant="subtle", size="compact-sm", display="none"),
    ]
    return ui.card(_fields(values), html.Div(parts, className="explore-formulas"), className="explore-goals")


def _text(name: str, values: Values, **props: Any) -> dmc.TextInput:
    typing = {"autoCapitalize": "off", "autoCorrect": "off"}
    return dmc.TextInput(
        id=f"explore-{name}", value=values[name], debounce=True, spellCheck=False, inputProps=typing, **props
    )


def _objective(index: int, title: str, values: Values, hint: str | None = None) -> html.Div:
    parts = [
        select(f"goal{index}", values, _GOALS, withCheckIcon=False, **label(f"Goal of f{index}")),
        _text(f"f{index}", values, className="explore-code", **label(title)),
        _text(f"name{index}", values, placeholder="Name", **label(f"Name of f{index}, for its axis")),
    ]
    return ui.control(title, html.Div(parts, className="explore-objective"), hint)


def _fields(values: Values) -> html.Div:
    count = values["variables"]
    counter = number(
        "variables", {"variables": count or ""}, min=1, max=MAX_VARIABLES, allowDecimal=False, placeholder="As typed"
    )
    where = _text("where", values, className="explore-code", placeholder="No limits. Try 0 <= x <= 5; x + y >= 1")
    objectives = ui.controls(
        _objective(1, "First objective f₁", values, _SYNTAX), _objective(2, "Second objective f₂", values)
    )
    space = ui.controls(
        ui.control("Where", where, _LIMITS, grow=20),
        ui.control("Space", segments("space", values, {"sphere": "Sphere", "euclidean": "Free"}), _SPACES),
        ui.control("Variables", counter, _COUNT),
        dmc.Button("Trace", id="explore-trace"),
    )
    return html.Div([objectives, space], id="explore-own", className="explore-own", hidden=values["problem"] != OWN)


def typed_as(entry: Entry) -> dict[str, Any]:
    """The fields that state a built-in problem."""
    assert entry.formulas is not None
    first, second, manifold = entry.formulas
    space, _, count = manifold.partition(":")
    goals, names = ["max" if each else "min" for each in entry.maximize], entry.names or ("", "")
    return {
        "f1": first,
        "f2": second,
        "where": entry.where,
        "space": space,
        "variables": int(count) if count else "",
        "goal1": goals[0],
        "goal2": goals[1],
        "name1": names[0],
        "name2": names[1],
    }


def in_print(problem: Problem) -> list[list[Any]]:
    """The two objectives and the limits. A name stands beside its formula as plain text, and never in LaTeX."""
    lines: list[list[Any]] = []
    for index, latex in enumerate(problem.latex or ("", "")):
        goal, name = _GOALS["max" if problem.maximize[index] else "min"], problem.objective_names[index]
        is_named = name != f"f{index + 1}"
        is_implied = index == 1 and problem.maximize[0] == problem.maximize[1] and not is_named
        words = [] if is_implied else [html.Span(f"{goal} {name}" if is_named else goal, className="explore-word")]
        lines.append([*words, mathml(f"f_{index + 1} = {latex}")])
    clauses = list(map(mathml, problem.where_latex))
    return [*lines, [html.Span("where", className="explore-word"), *clauses] if clauses else []]
