"""The coordinates in which the sparse-PCA curve has no sharp bends.

On the curve, each loading's u = alpha x solves

    tanh(u) + k u = r,

where r is in proportion to the variable's covariance with the scores, and k to the sphere's multiplier. For a small k
that makes u a soft threshold of r: it bends sharply where |r| passes 1 and the variable enters. But r itself is an
average over all variables, and changes smoothly. So steps are taken in r, and each u is solved for with no look at the
data.
"""

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.geometry.base import dot

_LEAST_MULTIPLIER = 0.04
"""As a share of the norm's weight. The multiplier passes through zero near the sparse end, where u would be endless."""
_LINEAR = 1e3
"""With a larger k, which is infinite at the dense end, r is in proportion to u."""
_STRAIGHT = 0.01
"""Over a shorter change in u, which most variables make, tanh is as good as straight."""
_SOLVED, _ITERATIONS = 0.02, 30
"""Newton's method leaves about the square of its last step in u. Along tanh's tail each step gains about a half."""


def _inverse(targets: Array, guesses: Array, slope: float) -> Array:
    """The u with tanh(u) + slope u = target. For u > 0 that is concave, so Newton's method converges from below."""
    signs, sizes = np.sign(targets), np.abs(targets)
    lowest = np.maximum((sizes - 1) / slope, sizes / (1 + slope))
    solved = roots = np.maximum(signs * guesses, lowest)
    rows: Array = np.arange(len(targets))
    for _ in range(_ITERATIONS):
        tanh = np.tanh(roots)
        steps = (sizes - tanh - slope * roots) / (1 + slope - tanh**2)
        solved[rows] = roots = np.maximum(roots + steps, lowest)
        if not (going := np.flatnonzero(np.abs(steps) > _SOLVED)).size:
            break
        rows, roots, sizes, lowest = rows[going], roots[going], sizes[going], lowest[going]
    return signs * solved


class Thresholding:
    """A `Chart`: r about each point, with that point's k, and scaled so that a small change in r is that in x."""

    def __init__(self, alpha: float, points: Array, values: Array, weights: Array) -> None:
        self._alpha, self._scaled = alpha, alpha * points
        tanh = np.tanh(self._scaled)
        multipliers = 2 * weights[:, :1] / weights[:, 1:] * values[:, :1] + dot(points, tanh)
        self._slopes = np.fmin(np.maximum(np.abs(multipliers), _LEAST_MULTIPLIER) / alpha, _LINEAR)
        self._levels, self._rates = tanh + self._slopes * self._scaled, 1 + self._slopes - tanh**2

    def log(self, others: Array) -> Array:
        scaled = self._alpha * others
        return (np.tanh(scaled) + self._slopes * scaled - self._levels) / (self._alpha * self._rates)

    def along(self, vectors: Array, directions: Array) -> Array:
        weighted = self._rates**2 * directions
        return np.vecdot(weighted, vectors) / (np.vecdot(weighted, directions) + TINY)

    def exp(self, moves: Array, directions: Array) -> tuple[Array, Array]:
        moves, directions = self._alpha * moves, directions.copy()
        scaled = self._scaled + moves
        for row, slope in enumerate(self._slopes[:, 0]):
            far = np.flatnonzero(np.abs(moves[row]) > _STRAIGHT)
            rates = self._rates[row, far]
            scaled[row, far] = _inverse(self._levels[row, far] + rates * moves[row, far], scaled[row, far], slope)
            directions[row, far] *= rates / (1 + slope - np.tanh(scaled[row, far]) ** 2)
        points = scaled / np.sqrt(dot(scaled, scaled))
        return points, directions - dot(points, directions) * points
