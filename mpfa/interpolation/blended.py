"""The blended cubic smoothing spline."""

from functools import cached_property, lru_cache

import numpy as np

from mpfa.arrays import Array
from mpfa.interpolation.base import Interpolant

FIDELITY = 10.0
"""lambda in `integral |s''|^2 + lambda * sum |s(i) - d_i|^2`."""

# An anchor's weight shrinks about fourfold with each index of distance, so beyond this it is below rounding.
_WINDOW = 65


@lru_cache(maxsize=_WINDOW)
def _smoother(count: int) -> tuple[Array, Array]:
    """The matrices that take data on the grid 0 .. count - 1 to the natural spline's values and second derivatives."""
    differences = np.diff(np.eye(count), n=2, axis=0)
    overlaps = (4 * np.eye(count - 2) + np.eye(count - 2, k=1) + np.eye(count - 2, k=-1)) / 6
    bends = np.linalg.solve(overlaps, differences)
    values = np.linalg.inv(np.eye(count) + differences.T @ bends / FIDELITY)
    return values, np.pad(bends @ values, ((1, 1), (0, 0)))


class Blended(Interpolant):
    """Gousenbourger, Massart and Absil (2019). It passes near the anchors, not through them.

    The anchors are lifted to each anchor's tangent space, and a smoothing spline is fitted there on the index grid.
    Between anchors i and i + 1, their two splines are mapped back and mixed along a geodesic by 3u^2 - 2u^3.
    """

    name = "blended"
    title = "Blended"
    summary = "Rounds the corners off, and passes near the anchors instead of through them."
    order = 2

    @cached_property
    def _splines(self) -> Array:
        """[value or second derivative, at anchor i - 1 or i or i + 1, i] of the spline fitted at anchor i."""
        count = len(self.points)
        window = min(count, _WINDOW)
        first = np.clip(np.arange(count) - window // 2, 0, count - window)
        rows = np.clip(np.arange(count) - first + np.array([[-1], [0], [1]]), 0, window - 1)
        weights = np.array(_smoother(window))
        splines = np.zeros((2, 3, *self.points.shape))
        for column in range(window):
            splines += weights[:, rows, column, None] * self.space.log(self.points, self.points[first + column])
        return splines

    def _spline_at(self, anchors: Array, side: int, shares: Array) -> Array:
        values, bends = self._splines
        rest = 1 - shares
        lifted = rest * values[side, anchors] + shares * values[side + 1, anchors]
        lifted += ((rest**3 - rest) * bends[side, anchors] + (shares**3 - shares) * bends[side + 1, anchors]) / 6
        return self.space.exp(self.points[anchors], lifted)

    def _evaluate(self, intervals: Array, shares: Array) -> Array:
        left, right = self._spline_at(intervals, 1, shares), self._spline_at(intervals + 1, 0, shares)
        return self.space.exp(left, shares**2 * (3 - 2 * shares) * self.space.log(left, right))
