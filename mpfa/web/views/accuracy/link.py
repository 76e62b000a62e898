"""The Accuracy page's settings, by the names that they have in its address."""

from typing import Any

from dash import get_relative_path

from mpfa.engine import METHODS, TraceSettings
from mpfa.errors import InputError
from mpfa.problems import PROBLEMS
from mpfa.problems.formula import MAX_VARIABLES
from mpfa.problems.formula_parser import MAX_LENGTH
from mpfa.web.views.accuracy.published import WEIGHT_RANGES
from mpfa.web.views.explore import link as explore
from mpfa.web.views.links import Choice, Integer, Link, Number, Text

Values = dict[str, Any]

LARGEST_WEIGHT = 1e12
FORMULA_FIELDS = explore.OWN_FIELDS
RANGE_FIELDS = {name: (f"low{name[-1]}", f"high{name[-1]}") for name in WEIGHT_RANGES}

LINK = Link(
    1,
    **{
        field: Number(default, 0, LARGEST_WEIGHT)
        for name, fields in RANGE_FIELDS.items()
        for field, default in zip(fields, WEIGHT_RANGES[name], strict=True)
    },
    problem=Choice("problem2", (*PROBLEMS, explore.OWN)),
    # The user's own problem is typed on Explore, whose defaults stand in for what is left out here.
    **{name: Text(None, MAX_LENGTH) for name in ("f1", "f2", "where", "name1", "name2")},
    **{name: Choice(None, ("min", "max")) for name in ("goal1", "goal2")},
    space=Choice(None, ("sphere", "euclidean")),
    variables=Integer(None, explore.AS_TYPED, MAX_VARIABLES),
    method=Choice("paper", METHODS),
    low=Number(None, 0, LARGEST_WEIGHT),
    high=Number(None, 0, LARGEST_WEIGHT),
    n=Integer(20, 2, explore.MOST_ANCHORS),
    picture=Choice("arclength", METHODS),
)


def accuracy_address(values: Values) -> str:
    """The address that measures what Explore shows with these checked settings."""
    carried = ["problem", "method", "n"]
    carried += FORMULA_FIELDS if values["problem"] == explore.OWN else ()
    carried += ("low", "high") if values["weights"] == explore.OWN else ()
    settings = {name: None if values[name] in ("", "min") else values[name] for name in carried}
    return f"{get_relative_path('/accuracy')}{LINK.query(**settings)}#convergence"


def _weights(low: float, high: float, where: str) -> tuple[float, float]:
    if low >= high:
        raise InputError(f"{where}: the lowest weight, {low:g}, must be below the highest, {high:g}. Change either.")
    return low, high


def table_ranges(values: Values) -> dict[str, tuple[float, float]]:
    return {name: _weights(values[a], values[b], PROBLEMS[name].title) for name, (a, b) in RANGE_FIELDS.items()}


def _problem(values: Values) -> Values:
    carried = ("problem", *FORMULA_FIELDS) if values["problem"] == explore.OWN else ("problem",)
    return {name: values[name] for name in carried}


def studied_subject(values: Values) -> explore.Subject:
    return explore.subject_of(explore.LINK.check(**_problem(values)))


def studied_settings(values: Values, usual: tuple[float, float]) -> TraceSettings:
    """The method and its weights. `usual` stands in for an end of the range that is left empty."""
    if values["method"] != "paper":
        return TraceSettings()
    low, high = (
        end if values[name] is None else values[name] for name, end in zip(("low", "high"), usual, strict=True)
    )
    return TraceSettings(method="paper", mu_range=_weights(low, high, "Convergence"))


def explore_link(values: Values, settings: TraceSettings) -> str:
    """The address of Explore with the studied problem, and all schemes."""
    low, high = settings.mu_range if isinstance(settings.mu_range, tuple) else (None, None)
    weights = {} if high is None else {"weights": explore.OWN, "low": low, "high": high}
    return explore.explore_address(**_problem(values), **weights, method=settings.method, n=values["n"], compare=True)
