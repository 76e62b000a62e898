"""Explore's settings, by the names that they have in its address."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

from dash import get_relative_path

from mpfa.engine import METHODS, Problem, TraceSettings
from mpfa.interpolation import SCHEMES
from mpfa.problems import PROBLEMS, formula_problem, get_problem
from mpfa.problems.formula import MAX_VARIABLES
from mpfa.problems.formula_parser import MAX_LENGTH
from mpfa.web.views.links import Choice, Flag, Integer, Link, Number, Text

OWN = "own"
MOST_ANCHORS = 200
TOLERANCES = ("1e-2", "1e-3", "1e-4", "1e-6", "1e-8")
AS_TYPED = 0
"""The number of variables that stands for those which the formulas name."""
OWN_FIELDS = ("f1", "f2", "where", "space", "variables", "goal1", "goal2", "name1", "name2")
"""The settings that state the user's own problem."""

_LARGEST = 1e300
_VERSION = 1
LINK = Link(
    _VERSION,
    problem=Choice("curved", (*PROBLEMS, OWN)),
    # Longer than a formula may be, so that the parser's own message explains the limit.
    f1=Text("x1 + 2x2x3", 10 * MAX_LENGTH),
    f2=Text("sin(3x2) - x1 + x3^2", 10 * MAX_LENGTH),
    space=Choice("sphere", ("sphere", "euclidean")),
    variables=Integer(3, AS_TYPED, MAX_VARIABLES),
    where=Text("", 10 * MAX_LENGTH),
    goal1=Choice("min", ("min", "max")),
    goal2=Choice("min", ("min", "max")),
    name1=Text(""),
    name2=Text(""),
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
    pick=Choice("none", ("none", "knee", "f1", "f2", "weight")),
    target=Number(None, -_LARGEST, _LARGEST),
    # The key of the subject whose proof changed its front. It is part of a request, and never of an address.
    proved=Text(""),
)


def explore_address(**settings: Any) -> str:
    """The address of Explore with these settings, for links from other pages."""
    return get_relative_path("/") + LINK.query(**settings)


def address_parts(values: dict[str, Any]) -> dict[str, Any]:
    """The query without the two settings that change in the browser alone, and what it needs to add them."""
    defaults = {name: LINK.check()[name] for name in ("at", "shade")}
    unused = ["proved", *(() if values["problem"] == OWN else OWN_FIELDS)]
    unused += ["target"] if values["pick"] in ("none", "knee") else []
    return {"query": LINK.query(**values | defaults | dict.fromkeys(unused)), "defaults": {"v": _VERSION, **defaults}}


@dataclass(frozen=True)
class Subject:
    """A built-in problem by its name, or the user's own, by the arguments of `formula_problem`."""

    name: str
    formulas: tuple[str, str, str] | None = None
    where: str = ""
    maximize: tuple[bool, bool] = (False, False)
    names: tuple[str, str] = ("", "")
    is_certified: bool = False
    """Whether its front includes what the proof of completeness found."""

    @property
    def key(self) -> str:
        """The same for the same problem, certified or not."""
        return hashlib.sha256(repr(replace(self, is_certified=False)).encode()).hexdigest()

    def problem(self) -> Problem:
        if self.formulas is None:
            return get_problem(self.name)
        return formula_problem(*self.formulas, where=self.where, maximize=self.maximize, names=self.names)


def subject_of(values: dict[str, Any]) -> Subject:
    subject = Subject(values["problem"])
    if subject.name == OWN:
        manifold = values["space"] + ("" if values["variables"] == AS_TYPED else f":{values['variables']}")
        maximize, names = (values["goal1"] == "max", values["goal2"] == "max"), (values["name1"], values["name2"])
        subject = Subject(OWN, (values["f1"], values["f2"], manifold), values["where"], maximize, names)
    return replace(subject, is_certified=values["proved"] == subject.key)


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
