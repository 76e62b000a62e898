"""Cubic Hermite interpolation on a manifold."""

from functools import cached_property

import numpy as np

from mpfa.arrays import Array
from mpfa.interpolation.base import Interpolant

_KEPT_CELLS = 100_000


class Hermite(Interpolant):
    """Algorithm 4 of Liu, Absil and Chen, after Zimmermann (2020).

    On an interval of width h from p to q, with velocities v_p and v_q, the curve at share u is

        Exp_q( (1 + 2u)(1 - u)^2 Log_q(p)  +  h u (1 - u)^2 dLog_q(p)[v_p]  -  h u^2 (1 - u) v_q ).
    """

    name = "hermite"
    title = "Hermite"
    summary = "Leaves and meets each anchor along its velocity, and so follows the bends."
    order = 4

    def _lift(self, intervals: Array) -> Array:
        """The formula's three vectors, as (interval, 3, size)."""
        start, end = self.points[intervals], self.points[intervals + 1]
        widths = (self.parameters[intervals + 1] - self.parameters[intervals])[:, None]
        leaving = self.space.dlog(end, start, self.velocities[intervals])
        return np.stack([self.space.log(end, start), widths * leaving, widths * self.velocities[intervals + 1]], axis=1)

    def _weights(self, shares: Array) -> list[Array]:
        """The polynomial that multiplies each of the lifted vectors."""
        rest = 1 - shares
        return [(1 + 2 * shares) * rest**2, shares * rest**2, -(shares**2) * rest]

    @cached_property
    def _all_lifted(self) -> Array:
        return self._lift(np.arange(len(self.points) - 1))

    def _evaluate(self, intervals: Array, shares: Array) -> Array:
        if self.points.size <= _KEPT_CELLS:
            lifted = self._all_lifted.take(intervals, axis=0)
        else:
            # Keeping them all would more than double the memory that long points take.
            used, rows = np.unique(intervals, return_inverse=True)
            lifted = self._lift(used)[rows]
        weights = np.concatenate(self._weights(shares), axis=1)[:, None]
        return self.space.exp(self.points.take(intervals + 1, axis=0), (weights @ lifted)[:, 0])
