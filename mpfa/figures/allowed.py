"""Where the allowed points of a problem with limits lie, and the view that shows them with the path."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Problem
from mpfa.engine.constraints.restoration import restore
from mpfa.engine.constraints.system import System
from mpfa.figures.view import View, view_of
from mpfa.numerics import numerical_work

_SURROUNDINGS = 3.5
"""In lengths of the path. A region that reaches further than this would leave the path too small to read."""
_SCOUTS = 1500
"""Random points by which the region's extent is found."""
_NEAR_EDGE = 0.02
"""A region that comes within this share of the edge of the surroundings goes on beyond them."""
_MARGIN, _OPEN_MARGIN = 0.07, 0.3
"""Room round a region that is shown whole, and round the path on a side where it is not."""
_MOST_UNEQUAL = {2: 3, 3: 10}
"""By the picture's dimensions: axes whose spans differ by a greater factor get a scale each."""
_STANDS_STILL = 1e-6
"""A variable that moves by less than this share of the path's length is constant along it."""


def made_allowed(problem: Problem, points: Array) -> Array:
    """Each point moved to an allowed one near it, without those for which none is found."""
    if not problem.constraints:
        return points
    moved, is_found = restore(System(problem), points)
    return moved[is_found]


def _length(path: Array) -> float:
    length = float(np.ptp(path, axis=0).max())
    return length if length > _STANDS_STILL * np.abs(path).max() else max(1.0, float(np.abs(path).max()))


def surroundings(problem: Problem, path: Array) -> tuple[Array, Array]:
    """A box round the path in flat space, within the bounds."""
    reach, limits = _SURROUNDINGS * _length(path), problem.constraints
    return np.maximum(path.min(axis=0) - reach, limits.lower), np.minimum(path.max(axis=0) + reach, limits.upper)


def _extent(problem: Problem, path: Array) -> tuple[Array, Array]:
    """The box to show: the whole region on each side where it ends near the path."""
    (low, high), limits = surroundings(problem, path), problem.constraints
    scouts = np.vstack([path, made_allowed(problem, np.random.default_rng(0).uniform(low, high, (_SCOUTS, len(low))))])
    first, last, slack = scouts.min(axis=0), scouts.max(axis=0), _NEAR_EDGE * (high - low)
    room = _OPEN_MARGIN * _length(path)
    first = np.where((first < low + slack) & (low > limits.lower), path.min(axis=0) - room, first)
    last = np.where((last > high - slack) & (high < limits.upper), path.max(axis=0) + room, last)
    return first, last


@numerical_work
def limited_view(problem: Problem, path: Array, names: Sequence[str]) -> View:
    """Of flat space with limits. With many variables of which few move, it is the slice along those few."""
    count, moves = path.shape[1], np.ptp(path, axis=0) > _STANDS_STILL * _length(path)
    if count > 3 and moves.sum() > 3:
        return view_of(path, False, names)
    shown = np.arange(count) if count <= 3 else np.sort(np.argsort(~moves, kind="stable")[: max(moves.sum(), 2)])
    view = view_of(path[:, shown], False, [names[index] for index in shown])
    origin = np.where(np.isin(np.arange(count), shown), 0, path[0])
    low, high = (side[shown] @ view.basis.T for side in _extent(problem, path))
    halves = (0.5 + _MARGIN) * np.where(high > low, high - low, (high - low).max() or 1.0)
    radius = float(halves.max())
    basis = view.basis @ np.eye(count)[shown]
    view = replace(
        view,
        basis=basis,
        origin=origin,
        centre=(low + high) / 2,
        radius=radius,
        stretch=halves / radius,
        is_to_scale=bool(radius < _MOST_UNEQUAL[view.dimensions] * halves.min()),
        is_slice=count > 3,
    )
    return replace(view, azimuth=_azimuth(problem, view, path)) if view.dimensions == 3 else view


def _azimuth(problem: Problem, view: View, path: Array) -> float:
    """From the path's side of the box, and facing a surface that it lies on. Never along an axis, which flattens it."""
    facing = ((view.project(path) - view.centre) / view.halves).mean(axis=0)
    for each in problem.constraints.general:
        if each.is_equality:
            normals = each.function.derivatives(path)[1] @ view.basis.T * view.units
            normal = np.nan_to_num(normals / np.linalg.norm(normals, axis=1, keepdims=True)).mean(axis=0)
            facing += normal * (-1 if normal[2] < 0 else 1)
    quarter, degrees = divmod(np.degrees(np.arctan2(facing[1], facing[0])), 90)
    return float(90 * quarter + (30 if degrees < 45 else 60))
