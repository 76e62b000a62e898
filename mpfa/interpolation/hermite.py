"""Cubic Hermite interpolation on a manifold."""

import numpy as np

from mpfa.arrays import Array
from mpfa.interpolation.base import Interpolant


class Hermite(Interpolant):
    """Algorithm 4 of Liu, Absil and Chen, after Zimmermann (2020).

    On an interval of width h from p to q, with velocities v_p and v_q, the curve at share u is

        Exp_q( (1 + 2u)(1 - u)^2 Log_q(p)  +  h u (1 - u)^2 dLog_q(p)[v_p]  -  h u^2 (1 - u) v_q ).

    The lifted vectors are worked out for the intervals asked for and not kept, as points can be very long.
    """

    order = 4

    def _evaluate(self, intervals: Array, shares: Array) -> Array:
        used, rows = np.unique(intervals, return_inverse=True)
        start, end = self.points[used], self.points[used + 1]
        widths = (self.parameters[used + 1] - self.parameters[used])[:, None]
        rest = 1 - shares
        lifted = (1 + 2 * shares) * rest**2 * self.space.log(end, start)[rows]
        lifted += shares * rest**2 * (widths * self.space.dlog(end, start, self.velocities[used]))[rows]
        lifted -= shares**2 * rest * (widths * self.velocities[used + 1])[rows]
        return self.space.exp(end[rows], lifted)
