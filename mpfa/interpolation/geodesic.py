"""Piecewise geodesic interpolation."""

from mpfa.arrays import Array
from mpfa.interpolation.base import Interpolant


class Geodesic(Interpolant):
    """The shortest path from each anchor to the next. Velocities are not used."""

    name = "geodesic"
    title = "Geodesic"
    summary = "Takes the shortest way from anchor to anchor, and so cuts every corner."
    order = 2

    def _evaluate(self, intervals: Array, shares: Array) -> Array:
        start = self.points[intervals]
        return self.space.exp(start, shares * self.space.log(start, self.points[intervals + 1]))
