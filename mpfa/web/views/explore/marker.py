"""What Explore's marker says at each place along the front, and at a point that was picked."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Front, Problem
from mpfa.engine.front.records import Pick
from mpfa.errors import InputError
from mpfa.figures.curves import Drawn, is_single_point
from mpfa.figures.marks import numbers
from mpfa.figures.names import limit_in_words, subscripted
from mpfa.figures.view import View
from mpfa.web.views.explore import words

_PROBE_ROWS = 8
"""The limits that bind are looked up at least this often along the front, and at every row where they change."""
_MOST_LISTED = 5
"""More variables at the same bound are counted, and not named."""
_BOUND = re.compile(r"(\w+) ([<>]= \S+)")
_SLIDER_STEPS = 400


def marker_table(front: Front, view: View, curve: Drawn) -> dict[str, Any]:
    """A row for each place, in columns that assets/explore-marker.js reads."""
    columns, has_limits = _shown(front, view), _has_inequalities(front.problem)
    path = None if view.variables in (2, 3) else view.project(curve.points)
    if path is not None and view.spherical:
        path = path.astype(np.float32)  # A sphere's axes do not zoom in on a coordinate that hardly moves.
    return {
        "x": _columns(curve.points[:, columns]),
        "path": None if path is None else _columns(path),
        "front": _columns(curve.objectives),
        "mu": ["any"] * len(curve.mu) if is_single_point(front) else list(map(words.weight, curve.mu.tolist())),
        "names": [subscripted(front.variables[index]) for index in columns] if _lists_names(front) else None,
        "binding": _binding_changes(front.problem, curve.points) if front.problem and has_limits else [],
    }


def point_label(front: Front, view: View) -> str:
    if view.is_slice:
        return "Variables that move"
    if _lists_names(front):
        return "Point"
    return "Point x" if _is_numbered(front) else f"Point ({', '.join(map(subscripted, front.variables))})"


def _is_numbered(front: Front) -> bool:
    return all(name == f"x{index}" for index, name in enumerate(front.variables, 1))


def _lists_names(front: Front) -> bool:
    """Whether each value needs its name beside it."""
    return len(front.variables) > 3 and (not _is_numbered(front) or bool(front.problem and front.problem.constraints))


def _shown(front: Front, view: View) -> Array:
    if not view.is_slice or is_single_point(front):
        return np.arange(view.variables)
    spreads = np.ptp(front.reference(100).points, axis=0)
    return np.array([index for index in view.basis.argmax(axis=1) if spreads[index] > 1e-6 * spreads.max()])


def _columns(rows: Array) -> list[dict[str, str]]:
    """Packed, since writing so many numbers as text would be a tenth of a redraw's work."""
    return [numbers(column) for column in rows.T]


def _has_inequalities(problem: Problem | None) -> bool:
    return problem is not None and (
        problem.constraints.has_bounds or not all(each.is_equality for each in problem.constraints.general)
    )


def binding_words(problem: Problem, limits: Sequence[str]) -> str:
    """Equalities always bind, and are left out. Variables at the same bound are told together."""
    equalities = {each.text for each in problem.constraints.general if each.is_equality}
    groups: dict[str, list[str]] = {}
    for text in limits:
        match = _BOUND.fullmatch(text)
        if match and match[1] in problem.variables:
            groups.setdefault(match[2], []).append(match[1])
        elif text not in equalities:
            groups[text] = []
    told = [limit_in_words(f"{_listed(problem, names)} {rest}".strip()) for rest, names in groups.items()]
    return (
        f"At the limit{'s' * (len(limits) - len(equalities) > 1)} {'; '.join(told)}" if told else "No limit binds here"
    )


def _listed(problem: Problem, names: list[str]) -> str:
    if len(names) <= _MOST_LISTED:
        return ", ".join(names)
    is_run = problem.variables.index(names[-1]) - problem.variables.index(names[0]) == len(names) - 1
    return f"{names[0]} to {names[-1]}" if is_run else f"{len(names)} variables"


def _binding_changes(problem: Problem, points: Array) -> list[tuple[int, str]]:
    """Each row from which other limits bind, with their words. Found by bisection, as a look-up at all is slow."""

    def changes(low: int, before: tuple[str, ...], high: int, after: tuple[str, ...]) -> list[tuple[int, Any]]:
        if high - low == 1 or (before == after and high - low <= _PROBE_ROWS):
            return [] if before == after else [(high, after)]
        middle = (low + high) // 2
        between = problem.constraints.binding(points[middle])
        return changes(low, before, middle, between) + changes(middle, between, high, after)

    first, last = map(problem.constraints.binding, points[[0, -1]])
    found = [(0, first), *changes(0, first, len(points) - 1, last)]
    return [(row, binding_words(problem, limits)) for row, limits in found]


def _ask(front: Front, kind: str, target: float | None) -> Pick:
    if kind == "knee":
        return front.knee()
    if target is None:
        raise InputError(f"Type the {'weight' if kind == 'weight' else 'limit'}.")
    return {"f1": front.best_f1, "f2": front.best_f2, "weight": front.for_weight}[kind](target)


def picked(front: Front, view: View, curve: Drawn, kind: str, target: float | None) -> dict[str, Any]:
    """The exact point as a table of one row, with the slider's nearest position. Or only why there is none."""
    try:
        pick = _ask(front, kind, target)
    except InputError as refusal:
        return {"sentence": words.plain(str(refusal)), "row": None}
    distances = np.linalg.norm(
        (curve.objectives - pick.objectives) / (np.ptp(curve.objectives, axis=0) + 1e-300), axis=1
    )
    problem = front.problem
    row = {
        "x": pick.point[_shown(front, view)].tolist(),
        "path": view.project(pick.point)[0].tolist(),
        "front": pick.objectives.tolist(),
        "mu": "any" if is_single_point(front) else words.weight(pick.mu),
        "binding": binding_words(problem, pick.binding) if problem and _has_inequalities(problem) else "",
    }
    steps = round(_SLIDER_STEPS * int(distances.argmin()) / (len(distances) - 1))
    return {"sentence": words.plain(pick.sentence), "row": row, "at": 100 * steps / _SLIDER_STEPS}
