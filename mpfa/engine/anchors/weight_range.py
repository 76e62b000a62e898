"""The range of weights for the paper's method (Algorithm 2), as printed and repaired."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.anchors.paper import check_smooth, steepest_descent
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.engine.search.survey import Survey

_DELTA, _EPSILON = 1e-6, 1e-12
"""As the paper prints them."""
_FACTOR, _ROUNDS = 2.0, 4
"""The paper leaves c = w and K open."""
_SHARE = 0.05
"""The share of the minimiser's path that is left out at each end, where it barely moves over decades of weight."""
_LADDER = np.arctan(np.geomspace(1e-7, 1e7, 281))
"""Angles whose tangents span the printed range, twenty to a decade."""
_BESIDE_JUMP = (0.9, 1.1)
"""The range keeps these multiples of a jump's weight, so that there is a curve on both sides of it."""
_NO_PATH = 1e-6
"""A minimiser that travels less than this stands still, but for the error of the branches."""
_NARROW = 1.5
"""Where the highest weight is less than this times the lowest, the whole journey happens at about one weight."""


def printed_range(survey: Survey, corrector: Corrector) -> tuple[float, float]:
    """Each loop tests the distance to the opposite end, so it never stops early, and the range is uselessly wide."""
    check_smooth(survey.problem)
    geometry, scaling = corrector.problem.geometry, corrector.scaling
    angles = np.array([0, QUARTER_TURN])
    starts = zip(scaling.weights(angles), survey.hull.minimisers(angles), strict=True)
    ends = np.array([steepest_descent(corrector, weights, start) for weights, start in starts])
    slopes = np.linalg.norm(corrector.problem.linearize(ends).gradients, axis=-1) + _DELTA
    bounds = slopes[:, 0] / slopes[:, 1]
    for side, factor in enumerate([1 / _FACTOR, _FACTOR]):
        for _ in range(_ROUNDS):
            weights = scaling.weights(scaling.angles(bounds[[side]] * factor))[0]
            if geometry.dist(steepest_descent(corrector, weights, ends[side]), ends[1 - side]) <= _EPSILON:
                break
            bounds[side] *= factor
    return _ordered(bounds)


def repaired_range(survey: Survey, corrector: Corrector) -> tuple[float, float]:
    """Move each end inward until the minimiser has left its own extreme by 5% of its path, but past no jump."""
    points = survey.hull.minimisers(_LADDER)
    # A jump, or a switch between mirror copies, is no part of the path's length.
    is_smooth = np.diff(survey.hull.arcs_at(_LADDER)) == 0
    travelled = np.cumsum(corrector.problem.geometry.dist(points[:-1], points[1:]) * is_smooth)
    weights = [jump.mu * factor for jump in survey.hull.jumps if 0 < jump.mu < np.inf for factor in _BESIDE_JUMP]
    if travelled[-1] > _NO_PATH:
        first, last = np.searchsorted(travelled, np.array([_SHARE, 1 - _SHARE]) * travelled[-1])
        weights += corrector.scaling.mu(_LADDER[[first + 1, last]]).tolist()
    weights = weights or [float(corrector.scaling.mu(np.array(QUARTER_TURN / 2)))]
    return _ordered(np.array([float(f"{mu:.3g}") for mu in (min(weights), max(weights))]))


def _ordered(bounds: Array) -> tuple[float, float]:
    """The lower weight first. A narrow range is widened."""
    low, high = sorted(map(float, bounds))
    return (low, high) if high > _NARROW * low else (low / 2, high * 2)
