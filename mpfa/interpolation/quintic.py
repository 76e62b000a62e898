"""Quintic Hermite interpolation on a manifold."""

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.interpolation.hermite import Hermite

_OFFSETS, _SECOND_DIFFERENCE = np.array([-2, -1, 1, 2]), np.array([-1, 16, 16, -1]) / 12
"""The central second difference of order 4, for values less the one at offset 0."""
_STEP_SHARE = 1 / 16
"""A step in proportion to the interval keeps the difference's error far below the scheme's, at any scale."""


class Quintic(Hermite):
    """The curve with both anchors' positions, velocities and accelerations, in the second anchor's tangent space.

    On an interval of width h from p to q, let c(u) be the cubic that `Hermite` maps by Exp_q. The quintic is

        c(u)  +  u^2 (1 - u)^2 ((1 - u) d_p + u d_q) / 2,

    where d_p and d_q are what c'' lacks, at either end, of h^2 times the acceleration in that tangent space.

    An acceleration is nan where it is undefined, as at a bifurcation. That end then takes the other end's d, which
    gives the quartic; with neither, the cubic stands.
    """

    name = "quintic"
    title = "Quintic"
    summary = "Also matches how sharply the path turns at each anchor, and is the most accurate."
    order = 6
    needs_accelerations = True

    def _carried(self, intervals: Array, lifted_start: Array, accelerations: Array) -> Array:
        """The second derivative of Log_q(Exp_p(s v + s^2 a / 2)) at s = 0: p's acceleration, in q's tangent space."""
        space, velocities = self.space, self.velocities[intervals]
        start, end = self.points[intervals], self.points[intervals + 1]
        chords = space.norm(end, lifted_start)
        # With far too few anchors, v and a would carry a point much further than the interval is long.
        rates = np.maximum(space.norm(start, velocities), np.sqrt(chords * space.norm(start, accelerations)))
        steps = _STEP_SHARE * np.minimum(np.diff(self.parameters)[intervals], chords / (rates + TINY))[:, None]
        total = np.zeros_like(start)
        for offset, weight in zip(_OFFSETS, _SECOND_DIFFERENCE, strict=True):
            moved = space.exp(start, offset * steps * velocities + (offset * steps) ** 2 / 2 * accelerations)
            total += weight * (space.log(end, moved) - lifted_start)
        return total / (steps**2 + TINY)

    def _lift(self, intervals: Array) -> Array:
        """The cubic's three vectors, then d_p and d_q."""
        assert self.accelerations is not None
        cubic = super()._lift(intervals)
        start, leaving, arriving = cubic.swapaxes(0, 1)
        at_ends = self.accelerations[[intervals, intervals + 1]]
        is_known = np.isfinite(at_ends).all(axis=-1, keepdims=True)
        first, last = np.where(is_known, at_ends, 0)
        squared_widths = np.diff(self.parameters)[intervals, None] ** 2
        wanted = squared_widths * np.array([self._carried(intervals, start, first), last])
        of_cubic = np.array([-6 * start - 4 * leaving - 2 * arriving, 6 * start + 2 * leaving + 4 * arriving])
        lacking = np.where(is_known, wanted - of_cubic, 0)
        lacking = np.where(is_known, lacking, lacking[::-1])
        return np.concatenate([cubic, lacking.swapaxes(0, 1)], axis=1)

    def _weights(self, shares: Array) -> list[Array]:
        bump = (shares * (1 - shares)) ** 2 / 2
        return [*super()._weights(shares), bump * (1 - shares), bump * shares]
