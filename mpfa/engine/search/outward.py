"""In flat space, look far beyond the random points for lower values: an objective may have none that is lowest."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.cloud import VALUE_NOISE, Cloud, no_minimum, unbounded
from mpfa.engine.search.scalarization import WeightedSum
from mpfa.engine.search.solvers import Solvers

_RAYS = 64
"""Points in one look: along the axes, along the line through the origin, and in random directions."""
_DESCENTS = 8
"""From the lowest of those. A slow drift under ripples shows only between their minima."""
_STRIDE = (2.0, 10.0)
"""Each look goes this many times further from the origin than the lowest minimum so far."""
_OUTWARD = 1.5
"""A minimum that is less than this many times further out is no step outward."""
_HORIZON = 1e9
"""Much further out, rounding a variable moves the phase of a sine. Minima that fall as far as this fall for ever."""
_REMOTE = (1e3, 1e6)
"""Where values alone are looked at, for a term that is too small to be noticed among the random points."""
_UNABATED = 0.1
"""The falls of a logarithm are all about equal. If the last is below this share of the first, they have a limit."""
_TREND = 2
"""After this many steps outward, minima that then differ by rounding alone have only neared their limit."""


def is_endless(problem: Problem) -> bool:
    """Whether the space is flat, and some variable lacks a bound."""
    limits = problem.constraints
    return problem.geometry.name == "euclidean" and not np.isfinite(limits.upper - limits.lower).all()


def _around(solvers: Solvers, centre: Array, distances: tuple[float, float], look: int) -> Cloud:
    """Feasible points at these distances from the centre, at which both objectives can be evaluated."""
    generator, size = np.random.default_rng(look), len(centre)
    directions = generator.standard_normal((_RAYS, size))
    directions[::2] *= np.resize(generator.permutation(size), (_RAYS // 2, 1)) == np.arange(size)
    directions[1::4] += _RAYS * centre
    directions *= generator.choice([-1, 1], (_RAYS, 1)) / np.linalg.norm(directions, axis=1, keepdims=True)
    nearest, furthest = distances
    points = solvers.feasible(centre + nearest * (furthest / nearest) ** generator.random((_RAYS, 1)) * directions)
    points = points[np.isfinite(points).all(axis=1)]
    try:
        values = solvers.problem.values(points)
    except (ArithmeticError, ValueError):
        # A function written with the math module raises where NumPy would overflow quietly.
        return Cloud(points[:0], np.empty((0, 2)))
    return Cloud(points, values).finite()


def remote_points(solvers: Solvers) -> Cloud:
    """A few points, thousands to millions of units from the origin."""
    return _around(solvers, np.zeros(solvers.problem.geometry.size), _REMOTE, 0)


def lower_outward(solvers: Solvers, index: int, lowest: Cloud, spreads: Array) -> Cloud:
    """Follow ever lower minima of one objective outward from its `lowest`, and give the last. Refuse it if none is."""
    reach, falls = solvers.problem.geometry.reach, list[float]()
    aim = WeightedSum(np.tile(np.eye(2)[index] / spreads, (_DESCENTS, 1)))
    while (distance := reach(lowest.points)[0]) < _HORIZON:
        far = _around(solvers, lowest.points[0], (distance * _STRIDE[0], distance * _STRIDE[1]), len(falls) + 1)
        if not len(far.points):
            return lowest
        found = solvers.descend(aim, far.points[np.argsort(far.values[:, index])[:_DESCENTS]])
        best = Cloud(found.points, found.values).take([int(np.argmin(found.values[:, index]))])
        fall = (lowest.values[0, index] - best.values[0, index]) / spreads[index]
        is_outward = reach(best.points)[0] > _OUTWARD * distance
        noise = VALUE_NOISE * (1 + abs(lowest.values[0, index]) / spreads[index])
        if is_outward and abs(fall) <= noise and len(falls) >= _TREND:
            raise no_minimum(index, best.points[0])
        if not fall > noise:
            return lowest
        if not is_outward:
            return best
        lowest = best
        falls.append(fall)
    if not falls:
        return lowest
    raise (unbounded if falls[-1] > _UNABATED * falls[0] else no_minimum)(index, lowest.points[0])
