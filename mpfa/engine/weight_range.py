"""The range of weights for the paper's method (Algorithm 2), as printed and repaired."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.curve import QUARTER_TURN, Curve
from mpfa.engine.paper import steepest_descent
from mpfa.engine.survey import Survey

_DELTA, _EPSILON = 1e-6, 1e-12
_FACTOR, _ROUNDS = 2.0, 4
"""The paper leaves c = w and K open."""
_SHARE = 0.05


def printed_range(survey: Survey, curve: Curve) -> tuple[float, float]:
    """Each loop tests the distance to the opposite end, so it never stops early, and the range is uselessly wide."""
    geometry, scaling = curve.problem.geometry, curve.scaling
    angles = np.array([0, QUARTER_TURN])
    starts = zip(scaling.weights(angles), survey.hull.minimisers(angles), strict=True)
    ends = np.array([steepest_descent(curve, weights, start) for weights, start in starts])
    slopes = np.linalg.norm(curve.problem.linearize(ends).gradients, axis=-1) + _DELTA
    bounds = slopes[:, 0] / slopes[:, 1]
    for side, factor in enumerate([1 / _FACTOR, _FACTOR]):
        for _ in range(_ROUNDS):
            weights = scaling.weights(scaling.angles(bounds[[side]] * factor))[0]
            if geometry.dist(steepest_descent(curve, weights, ends[side]), ends[1 - side]) <= _EPSILON:
                break
            bounds[side] *= factor
    return _ordered(bounds)


def repaired_range(survey: Survey, curve: Curve) -> tuple[float, float]:
    """Move each end inward until the minimiser has left its own extreme by 5% of its path, but past no jump."""
    ladder = np.arctan(np.geomspace(1e-7, 1e7, 281))
    points = survey.hull.minimisers(ladder)
    # A jump, or a switch between mirror copies, is no part of the path's length.
    is_smooth = np.diff(survey.hull.arcs_at(ladder)) == 0
    travelled = np.cumsum(curve.problem.geometry.dist(points[:-1], points[1:]) * is_smooth)
    weights = [jump.mu * factor for jump in survey.hull.jumps if 0 < jump.mu < np.inf for factor in (0.9, 1.1)]
    if travelled[-1] > 1e-6:
        first, last = np.searchsorted(travelled, np.array([_SHARE, 1 - _SHARE]) * travelled[-1])
        weights += curve.scaling.mu(ladder[[first + 1, last]]).tolist()
    weights = weights or [float(curve.scaling.mu(np.array(QUARTER_TURN / 2)))]
    return _ordered(np.array([float(f"{mu:.3g}") for mu in (min(weights), max(weights))]))


def _ordered(bounds: Array) -> tuple[float, float]:
    """Where the minimiser makes its whole journey at about one weight, take a range around that weight."""
    low, high = sorted(map(float, bounds))
    return (low, high) if high > 1.5 * low else (low / 2, high * 2)
