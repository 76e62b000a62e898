"""A problem's limits and objectives in a flat chart: on a line, on a circle or in a plane."""

from typing import Any

import contourpy
import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine import Problem
from mpfa.engine.front.labels import stated_values
from mpfa.figures.marks import Trace, dots, joined, line
from mpfa.figures.theme import GREEN, MUTED, SURFACE, VERMILION
from mpfa.figures.view import View

ALLOWED = "Allowed"
OBJECTIVE_COLOURS = (GREEN, VERMILION)

_REGION_GRID, _CONTOUR_GRID, _CURVE_ROWS = 181, 71, 721
_LEVEL_SHARES = np.linspace(0.1, 0.95, 8) ** 2
"""The shares of the picture that lie below each contour. Round a minimum, these make evenly spaced rings."""
_GRAPH_BAND = (0.12, 0.95)
"""The heights, as shares of the view's radius, between which the objectives of one variable are graphed."""
_SLACK = 1e-9
"""A point of a slice that is this far past a limit lies on it, but for rounding."""


def overshoot(problem: Problem, points: Array) -> Array:
    """At most zero where every bound and inequality holds. Each counts by its own spread, so none drowns another."""
    limits = problem.constraints
    excesses = limits.excesses(points)[:, : 2 * len(limits.lower)].max(axis=1)
    worst = np.where(excesses > _SLACK * (1 + np.abs(points).max()), 1.0, -1.0)
    for each in limits.general:
        if not each.is_equality:
            values = each.function.value(points)
            finite = np.abs(values[np.isfinite(values)])
            worst = np.maximum(worst, np.nan_to_num(values / (finite.max(initial=0) + TINY), nan=1, posinf=1) - _SLACK)
    return worst


def _equalities(problem: Problem, points: Array) -> list[Array]:
    """The values of those equalities that the picture does not meet everywhere already."""
    levels = (each.function.value(points) for each in problem.constraints.general if each.is_equality)
    return [values for values in levels if not (np.abs(values) < _SLACK).all()]


def _grid(low: Array, high: Array, count: int) -> Array:
    return np.stack(np.meshgrid(*np.linspace(low, high, count).T), axis=-1)


def _tracer(grid: Array, values: Array) -> Any:
    """Its `lines` are a list of arrays, and its `filled` a list of outlines with the offsets of their rings."""
    heights = np.ma.masked_invalid(values.reshape(grid.shape[:2]))
    return contourpy.contour_generator(
        grid[..., 0], grid[..., 1], heights, line_type="Separate", fill_type="OuterOffset"
    )


def _band(rows: Array, is_allowed: Array, width: float) -> list[Trace]:
    if not is_allowed.any():
        return []
    return [line(np.where(is_allowed[:, None], rows, np.nan), ALLOWED, SURFACE, width, hoverinfo="skip", legendrank=9)]


def on_curve(problem: Problem, view: View, rows: Array) -> list[Trace]:
    """The allowed part of the line or circle through these rows."""
    points = view.lift(rows)
    is_allowed = overshoot(problem, points) <= 0
    equalities = _equalities(problem, points)
    for values in equalities:
        is_allowed &= np.append(values[:-1] * values[1:] <= 0, False)
    if equalities:
        return [dots(rows[is_allowed], ALLOWED, SURFACE, 20, hoverinfo="skip", legendrank=9)]
    return _band(rows, is_allowed, 14)


def line_rows(view: View) -> Array:
    return view.centre + np.outer(np.linspace(-1, 1, _CURVE_ROWS), [view.radius, 0])


def graphs(problem: Problem, view: View, names: list[str]) -> list[Trace]:
    """Both objectives of one variable, in the user's sign, each scaled to the same band above the line."""
    rows, traces = line_rows(view), []
    values = stated_values(problem, view.lift(rows))
    for column, name, colour in zip(values.T, names, OBJECTIVE_COLOURS, strict=True):
        finite = column[np.isfinite(column)]
        if finite.size and np.ptp(finite) > 0:
            low, high = np.quantile(finite, [0.01, 0.99])  # A pole would flatten the rest.
            shares = (column - low) / (high - low + TINY)
            heights = view.radius * (_GRAPH_BAND[0] + np.ptp(_GRAPH_BAND) * np.where(shares > -0.1, shares, np.nan))
            graph = np.column_stack([rows[:, 0], np.where(shares < 2, heights, np.nan)])
            traces.append(line(graph, f"{name}, scaled", colour, 1.5, hoverinfo="skip", legendrank=10))
    return traces


def region(problem: Problem, view: View, *, filled: bool = True) -> list[Trace]:
    """The allowed part of the plane. The grid ends on the bounds, so that a box has sharp corners."""
    grid = _grid(*view.within(problem.constraints.lower, problem.constraints.upper), _REGION_GRID)
    points = view.lift(grid.reshape(-1, 2))
    worst = overshoot(problem, points)
    if equalities := _equalities(problem, points):
        curves = [
            curve for values in equalities for curve in _tracer(grid, np.where(worst <= 0, values, np.nan)).lines(0)
        ]
        return _band(rows := joined(curves), np.isfinite(rows[:, 0]), 14) if curves else []
    outlines, offsets = _tracer(grid, worst).filled(-np.inf, 0)
    rings = [ring for outline, cuts in zip(outlines, offsets, strict=True) for ring in np.split(outline, cuts[1:-1])]
    if not rings:
        return []
    # Where the region only runs out of the picture, it has no rim.
    edge, (low, high) = joined(rings), (view.centre + sign * (1 - _SLACK) * view.halves for sign in (-1, 1))
    rim = line(np.where(((edge > low) & (edge < high)).all(axis=1, keepdims=True), edge, np.nan), None, MUTED, 1.25)
    fill = {"fill": "toself", "fillcolor": SURFACE, "opacity": 0.7, "hoverinfo": "skip", "legendrank": 9}
    # One unbroken outline, which returns to its start after each ring: plotly would fill a separate hole too.
    whole = np.concatenate([part for ring in rings for part in (ring, rings[0][:1])])
    return [line(whole, ALLOWED, SURFACE, 0, meta="region") | fill, rim] if filled else [rim]


def contours(problem: Problem, view: View, names: list[str]) -> list[Trace]:
    """Lines of equal value for each objective, within the bounds."""
    grid = _grid(*view.within(problem.constraints.lower, problem.constraints.upper), _CONTOUR_GRID)
    values, traces = problem.values(view.lift(grid.reshape(-1, 2))), []
    for column, name, colour in zip(values.T, names, OBJECTIVE_COLOURS, strict=True):
        finite, tracer = column[np.isfinite(column)], _tracer(grid, column)
        levels = np.unique(np.quantile(finite, _LEVEL_SHARES)) if finite.size else ()
        if curves := [curve for level in levels for curve in tracer.lines(level)]:
            traces.append(
                line(joined(curves), f"Equal {name}", colour, 1, opacity=0.55, hoverinfo="skip", legendrank=10)
            )
    return traces
