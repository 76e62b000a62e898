"""A whole problem from what was typed: two objectives, a space and the limits."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pymanopt.manifolds import Euclidean, Sphere

from mpfa.engine import Problem
from mpfa.engine.model.constraints import Bounds, Constraint, Equality, Inequality
from mpfa.errors import InputError
from mpfa.problems.formula import Formula
from mpfa.problems.formula_parser import Parser
from mpfa.problems.formula_reader import Mention
from mpfa.problems.formula_source import WHERE, Source
from mpfa.problems.formula_tree import Node, negated
from mpfa.problems.formula_words import Vocabulary, canonical, label_of, stem_and_index
from mpfa.problems.variables import MAX_VARIABLES, as_typed, in_order, settle
from mpfa.problems.where import Limits, WhereParser

MAX_NAME_LENGTH = 60

_MANIFOLDS = {"sphere": (Sphere, 2), "euclidean": (Euclidean, 1)}
_CLASSIC_SPACE = ("sphere", 3)
"""Of formulas in x1, x2 and x3 that come with no manifold and no limits."""
_FIELDS = ("f1", "f2")


@dataclass(frozen=True)
class _Reading:
    trees: tuple[Node, ...]
    labels: tuple[str, ...]
    limits: Limits
    kind: str
    names: tuple[str, ...]
    variables: tuple[str, ...]
    """The names as they were typed."""


def _space(manifold: object) -> tuple[str, int | None]:
    match = re.fullmatch(r"\s*(sphere|euclidean)\s*(?::\s*([0-9]{1,9})\s*)?", str(manifold).lower())
    if not match:
        raise InputError(f"There is no manifold {manifold!r}. Write sphere:N or euclidean:N, for N variables.")
    if match[2]:
        _check_count(match[1], int(match[2]))
    return match[1], int(match[2]) if match[2] else None


def _check_count(kind: str, count: int) -> None:
    fewest = _MANIFOLDS[kind][1]
    if not fewest <= count <= MAX_VARIABLES:
        raise InputError(f"The {kind} manifold takes from {fewest} to {MAX_VARIABLES} variables, not {count}.")


def _default_space(mentions: Sequence[Mention], where: Source) -> tuple[str, int | None]:
    stems = [stem_and_index(mention.name) for mention in mentions]
    is_classic = not where.text.strip() and all(stem == "x" and index is not None for stem, index in stems)
    return _CLASSIC_SPACE if is_classic else ("euclidean", None)


@lru_cache(maxsize=64)
def _read(first: Source, second: Source, where: Source, space: tuple[str, int | None] | None) -> _Reading:
    vocabulary = Vocabulary([first, second, where])
    trees, mentions = [], list[Mention]()
    for source in (first, second):
        parser = Parser(source, vocabulary, in_order(mention.name for mention in mentions))
        trees.append(parser.formula())
        mentions += parser.mentions
    kind, count = space or _default_space(mentions, where)
    where_parser = WhereParser(where, vocabulary, in_order(mention.name for mention in mentions))
    limits = where_parser.limits()
    mentions += where_parser.mentions
    coupled = {name for each in limits.conditions if len(each.tree.names) > 1 for name in each.tree.names}
    if kind == "sphere":
        coupled |= {mention.name for mention in mentions}
    names = settle(mentions, count, limits.lower.keys(), coupled)
    _check_count(kind, len(names))
    for source in (first, second):
        if canonical(label := label_of(source)[0]) in names:
            raise source.error(f'{label} is a variable; type only the expression here, and equations under "where"', 0)
    labels = tuple(label_of(source)[0] or source.name for source in (first, second))
    return _Reading(tuple(trees), labels, limits, kind, names, as_typed(names, mentions))


def _constraints(reading: _Reading) -> list[Bounds | Constraint]:
    limits, names = reading.limits, reading.names
    lower = [limits.lower.get(name, -math.inf) for name in names]
    upper = [limits.upper.get(name, math.inf) for name in names]
    return [
        Bounds(lower, upper, reading.variables),
        *(
            (Equality if each.is_equality else Inequality)(Formula(each.text, names, WHERE, tree=each.tree), each.text)
            for each in limits.conditions
        ),
    ]


def _senses(maximize: object) -> tuple[bool, bool]:
    match maximize.tolist() if isinstance(maximize, np.ndarray) else maximize:
        case [first, second] if all(isinstance(each, bool | np.bool_) for each in (first, second)):
            return bool(first), bool(second)
    raise InputError(f"maximize is True or False for each objective, such as (False, True), not {maximize!r:.40}.")


def _objective_names(names: object, labels: Sequence[str]) -> tuple[str, str]:
    match ("", "") if names is None else names:
        case [str() | None as first, str() | None as second]:
            first, second = (
                " ".join((name or "").split()) or label for name, label in zip((first, second), labels, strict=True)
            )
        case _:
            raise InputError(f"names is a text for each objective, such as ('cost', 'risk'), not {names!r:.40}.")
    for name in (first, second):
        if len(name) > MAX_NAME_LENGTH or not name.isprintable():
            raise InputError(
                f"An objective's name is at most {MAX_NAME_LENGTH} printable characters, not {name!r:.70}."
            )
    if first == second:
        raise InputError(f"Both objectives are named {first!r}. Give each its own name.")
    return first, second


def formula_problem(
    f1: str,
    f2: str,
    manifold: str | None = None,
    *,
    where: str = "",
    maximize: tuple[bool, bool] = (False, False),
    names: tuple[str, str] | None = None,
) -> Problem:
    """A problem from two typed formulas, with exact derivatives.

    Parameters
    ----------
    f1, f2 : str
        Formulas in up to 50 variables of any names, such as ``"x^2 + sin(3y)"`` or ``"sum(abs(w_i), i = 1..5)"``. The
        text is parsed, and never run.
    manifold : str, optional
        ``"euclidean"``, flat space in the variables that appear, or ``"sphere"``, where their squares add up to 1. With
        a count, as in ``"sphere:4"``, the variables may be any of ``x1`` to ``x4``. The default is flat space, but
        ``"sphere:3"`` for formulas in ``x1``, ``x2`` and ``x3`` with no `where`.
    where : str, optional
        Bounds, inequalities and equalities, such as ``"x, y in [0, 1]; x + y >= 1"``.
    maximize : (bool, bool), default (False, False)
        Which objectives are to be made large. A front reports each objective as it was typed.
    names : (str, str), optional
        What charts and tables call the objectives. A formula that starts ``cost =`` names itself.

    Returns
    -------
    Problem
        Its ``variables`` are the names of a point's coordinates, in alphabetical order.

    Raises
    ------
    InputError
        If a text cannot be read, a name looks misspelt, two bounds contradict, or there is no such manifold.

    Examples
    --------
    >>> import mpfa
    >>> problem = mpfa.formula_problem("x^2", "(x - 2)^2")
    >>> mpfa.trace(problem).sample(3).objectives.round(3)
    array([[0., 4.],
           [1., 1.],
           [4., 0.]])
    >>> fence = mpfa.formula_problem(
    ...     "length = 2width + 2depth", "area = width*depth", where="width, depth in [1, 5]", maximize=(False, True)
    ... )
    >>> fence.variables, fence.objective_names
    (('depth', 'width'), ('length', 'area'))
    """
    space, senses = None if manifold is None else _space(manifold), _senses(maximize)
    reading = _read(Source(f1, "f1"), Source(f2, "f2"), Source("" if where is None else where, WHERE), space)
    objectives = [
        Formula(text, reading.names, field, tree=negated(tree) if is_maximized else tree)
        for text, field, tree, is_maximized in zip((f1, f2), _FIELDS, reading.trees, senses, strict=True)
    ]
    problem = Problem(_MANIFOLDS[reading.kind][0](len(reading.names)), *objectives, constraints=_constraints(reading))
    problem.variables = reading.variables
    problem.maximize = senses
    problem.objective_names = _objective_names(names, reading.labels)
    problem.latex = (reading.trees[0].latex, reading.trees[1].latex)
    problem.where_latex = tuple(reading.limits.latex)
    return problem
