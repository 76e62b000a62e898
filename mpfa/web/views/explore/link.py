"""Explore's settings, by the names that they have in its address."""

from dataclasses import dataclass
from typing import Any

from dash import get_relative_path

from mpfa.engine import METHODS, Problem, TraceSettings
from mpfa.interpolation import SCHEMES
from mpfa.problems import CATALOGUE, formula_problem, get_problem
from mpfa.problems.formula import MAX_VARIABLES
from mpfa.problems.formula_parser import MAX_LENGTH
from mpfa.web.views.links import Choice, Flag, Integer, Link, Number, Text

OWN = "own"
MOST_ANCHORS = 200
TOLERANCES = ("1e-2", "1e-3", "1e-4", "1e-6", "1e-8")

_VERSION = 1
LINK = Link(
    _VERSION,
    problem=Choice("curved", (*CATALOGUE, OWN)),
    # Longer than a formula may be, so that the parser's own message explains the limit.
    f1=Text("x1 + 2x2x3", 10 * MAX_LENGTH),
    f2=Text("sin(3x2) - x1 + x3^2", 10 * MAX_LENGTH),
    space=Choice("sphere", ("sphere", "euclidean")),
    variables=Integer(3, 1, MAX_VARIABLES),
    n=Integer(10, 2, MOST_ANCHORS),
    tolerance=Choice("off", ("off", *TOLERANCES)),
    scheme=Choice("hermite", tuple(SCHEMES)),
    method=Choice("arclength", METHODS),
    weights=Choice("auto", ("auto", "printed", OWN)),
    low=Number(0.1, 0, 1e12),
    high=Number(10, 0, 1e12),
    colour=Choice("none", ("none", "f1", "f2")),
    compare=Flag(False),
    shade=Flag(True),
    at=Number(40, 0, 100),
)


def explore_address(**settings: Any) -> str:
    """The address of Explore with these settings, for links from other pages."""
    return get_relative_path("/") + LINK.query(**settings)


def address_parts(values: dict[str, Any]) -> dict[str, Any]:
    """The query without the two settings that change in the browser alone, and what it needs to add them."""
    defaults = {name: LINK.check()[name] for name in ("at", "shade")}
    return {"query": LINK.query(**values | defaults), "defaults": {"v": _VERSION, **defaults}}


@dataclass(frozen=True)
class Subject:
    """A built-in problem by its name, or the two formulas and the manifold of the user's own."""

    name: str
    formulas: tuple[str, str, str] | None = None

    def problem(self) -> Problem:
        return formula_problem(*self.formulas) if self.formulas else get_problem(self.name)


def subject_of(values: dict[str, Any]) -> Subject:
    if values["problem"] != OWN:
        return Subject(values["problem"])
    return Subject(OWN, (values["f1"], values["f2"], f"{values['space']}:{values['variables']}"))


def trace_settings_of(values: dict[str, Any]) -> TraceSettings:
    """Controls that do not apply, such as the weights under the arclength method, are left out."""
    tolerance = None if values["tolerance"] == "off" else float(values["tolerance"])
    weights = (values["low"], values["high"]) if values["weights"] == OWN else values["weights"]
    return TraceSettings(
        anchors=None if tolerance else values["n"],
        tolerance=tolerance,
        scheme=values["scheme"],
        method=values["method"],
        mu_range=weights if values["method"] == "paper" else "auto",
    )
