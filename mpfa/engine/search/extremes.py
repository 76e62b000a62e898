"""The two single-objective minima, found by a multi-start. Values are compared in units of the cloud's spreads."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.cloud import VALUE_NOISE, Cloud, describe, no_minimum, unbounded
from mpfa.engine.search.descent import RUNAWAY, Descent
from mpfa.engine.search.outward import is_endless, lower_outward, remote_points
from mpfa.engine.search.scalarization import WeightedSum
from mpfa.engine.search.solvers import Solvers
from mpfa.errors import InputError

_STATIONARY = 1e-5
"""A descent that ends with a longer gradient has stopped at a corner or on a slope."""
_SETTLED_BONUS = 1e-9
"""Of descents that tie to within this, one that is stationary is preferred."""
_BOTTOMLESS = 1e3
"""An objective that falls this far below the cloud, and goes on falling, is unbounded."""
_STILL_TRAVELLING = 0.05
"""Times the root of the reach. On level ground, a Newton step this long means a minimum at infinity."""
_POLE_SLOPE = 1e7
"""A slope this many times an objective's whole rise is that of a pole."""
_DIFFERENT_TIES = 1e-6
"""Tied minima that differ by this much in the other objective are no mirror copies, and one of them is better."""
_TIE_STARTS, _FADING_WEIGHTS = 4, (1e-2, 1e-4, 0)
"""Each weight leaves the point close enough for the next descent to stay in the valley of minima."""
_RANK_DECIMALS = 10
"""Starts that tie to this many places are ranked by the other objective."""


class Extremes(NamedTuple):
    ends: Cloud
    """The minimum of f1 and that of f2. Of tied minima, the best in the other objective, then the nearest."""
    local: tuple[Cloud, Cloud]
    """Every minimum that was found, for each objective."""
    spreads: Array


def _are_level(found: Descent) -> Array:
    """In a narrow well the gradient stays long, even where Newton's step has nothing left to gain."""
    return (found.gradient_norms < _STATIONARY) | (found.decreases < VALUE_NOISE)


def _check_minimum(problem: Problem, index: int, found: Descent, best: int, floor: float) -> None:
    point, gradient_norm = found.points[best], found.gradient_norms[best]
    has_run_off = np.abs(point).max() >= RUNAWAY
    is_level = _are_level(found)[best]
    if found.values[best, index] < floor and (has_run_off or not is_level):
        raise unbounded(index, point)
    can_drift = is_level and gradient_norm > 0 and not problem.geometry.compact
    is_travelling = found.step_lengths[best] > _STILL_TRAVELLING * np.sqrt(problem.geometry.reach(point[None])[0])
    if has_run_off or (can_drift and is_travelling):
        raise no_minimum(index, point)
    if not (is_level or problem.is_piecewise):
        raise InputError(
            f"f{index + 1} has no smooth minimum near {describe(point)}: it has a corner there, is unbounded below, "
            "or has a wrong gradient. Use a smooth function with a lowest value."
        )


def _check_ends(solvers: Solvers, ends: Cloud, spreads: Array) -> None:
    """A front has no end if one objective has a pole at the other's minimum."""
    slopes = solvers.slopes(ends.points)
    for index in range(2):
        rise = ends.values[1 - index, index] - ends.values[index, index]
        if not slopes[1 - index, index] < _POLE_SLOPE * (rise + spreads[index]):
            raise InputError(
                f"f{index + 1} is not finite at {describe(ends.points[1 - index])}, where f{2 - index} is lowest. "
                "Look for a division by zero, and add a small constant to the divisor."
            )


def _break_tie(solvers: Solvers, index: int, tied: Cloud, spreads: Array) -> Cloud:
    """Slide along the set of minima, by giving the other objective a weight that fades to nothing."""
    points = tied.points[np.argsort(tied.values[:, 1 - index])[:_TIE_STARTS]]
    for share in _FADING_WEIGHTS:
        weights = np.where(np.arange(2) == index, 1, share) / spreads
        found = solvers.descend(WeightedSum(np.tile(weights, (len(points), 1))), points)
        points = found.points
    return tied.joined(Cloud(found.points, found.values))


def _lowest(cloud: Cloud, index: int, spreads: Array) -> Cloud:
    lowest = cloud.values[:, index].min()
    return cloud.take(cloud.values[:, index] <= lowest + VALUE_NOISE * spreads[index] + ROUNDING * abs(lowest))


def _best_minimum(solvers: Solvers, index: int, minima: Cloud, spreads: Array) -> Cloud:
    tied = _lowest(minima, index, spreads)
    if np.ptp(tied.values[:, 1 - index]) > _DIFFERENT_TIES * spreads[1 - index]:
        tied = _lowest(_break_tie(solvers, index, tied, spreads), index, spreads)
    others, distances = tied.values[:, 1 - index], solvers.problem.geometry.reach(tied.points).round()
    is_copy = others <= others.min() + _DIFFERENT_TIES * spreads[1 - index]
    return tied.take(np.lexsort((others, distances, ~is_copy))[:1])


def _starts(cloud: Cloud, spreads: Array, count: int) -> Array:
    """`count` rows of the cloud for f1, then as many for f2: its best, and the cloud's last, which are random."""
    ranks = np.round((cloud.values - cloud.values.min(axis=0)) / spreads, _RANK_DECIMALS)
    random = np.arange(len(cloud.points))[::-1][: count // 2]
    best = [np.lexsort((ranks[:, 1 - index], ranks[:, index]))[: count - len(random)] for index in range(2)]
    return np.concatenate([best[0], random, best[1], random])


def find_extremes(solvers: Solvers, cloud: Cloud) -> Extremes:
    problem = solvers.problem
    spreads, count = cloud.spreads(), min(problem.budget.starts, len(cloud.points))
    floors, looks_outward = cloud.values.min(axis=0) - _BOTTOMLESS * spreads, is_endless(problem)
    if looks_outward:
        remote = remote_points(solvers)
        cloud = remote.take((remote.values < floors).any(axis=1)).joined(cloud)
    weights = np.repeat(np.eye(2) / spreads, count, axis=0)
    both = solvers.descend(WeightedSum(weights), cloud.points[_starts(cloud, spreads, count)])
    ends, local = [], []
    for index in range(2):
        found = both.take(slice(index * count, (index + 1) * count))
        settled = _are_level(found) & (np.abs(found.points).max(axis=1) < RUNAWAY)
        best = int(np.argmin(found.values[:, index] - _SETTLED_BONUS * spreads[index] * settled))
        _check_minimum(problem, index, found, best, floors[index])
        minima = Cloud(found.points[settled], found.values[settled])
        if looks_outward and np.ptp(minima.values[:, index]) > _SETTLED_BONUS * spreads[index]:
            lowest = minima.take([int(np.argmin(minima.values[:, index]))])
            minima = minima.joined(lower_outward(solvers, index, lowest, spreads))
        local.append(minima)
        ends.append(_best_minimum(solvers, index, local[index], spreads))
    best_points = ends[0].joined(ends[1])
    _check_ends(solvers, best_points, spreads)
    return Extremes(best_points, (local[0], local[1]), spreads)
