"""Flat space between bounds."""

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry import Geometry
from mpfa.geometry.euclidean import Euclidean

_NUDGE_FROM_ZERO, _NUDGE_PLACES = 1e-60, 2
"""Just inside a bound: too close to change a value, and far enough for the slope of a root to be finite."""
_NEAR_ORIGIN = 0.4
"""The share of random coordinates that are drawn as without bounds, since a wide box often stands for "no limit"."""
_LARGE = 30
"""A variable that grows larger would drown the others, and the angle t, in the length of a step."""


def nudge(bounds: Array | float) -> Array:
    """The distance from a bound at which its derivatives are taken."""
    return np.maximum(_NUDGE_FROM_ZERO, _NUDGE_PLACES * np.spacing(np.abs(bounds)))


class Box(Euclidean):
    """The bounds do not stop `exp`: a step may cross one, so that the crossing can be located.

    Lengths count each coordinate in its own unit, which is 1 unless the variable is very small or very large.
    """

    def __init__(self, flat: Geometry, lower: Array, upper: Array, units: Array | None = None) -> None:
        super().__init__(flat.manifold, flat.shape)
        self.lower, self.upper = lower, upper
        self.bounds = np.array([lower, upper])
        self.widths = upper - lower
        self.units = np.ones(self.size) if units is None else units
        self._metric = self.units**-2.0
        self._nudges = np.minimum(nudge(np.where(np.isfinite(self.bounds), self.bounds, 0)), self.widths / 2)
        self.hair = 2 * self._nudges.max(axis=0)
        """More than `inside` moves a point that is on a bound."""
        self._clear = self.lower + self._nudges[0], self.upper - self._nudges[1]

    def fitted(self, points: Array) -> "Box":
        """The same box, with units that suit a curve through these points."""
        sizes = np.minimum(self.widths, np.abs(points).max(axis=0))
        small = np.where(self.widths > 0, np.minimum(self.widths, 1), 1)
        return Box(self, self.lower, self.upper, np.where(sizes > _LARGE, sizes / _LARGE, small))

    def clip(self, points: Array) -> Array:
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def inside(self, points: Array, insets: Array | None = None) -> Array:
        """The nearest points that are clear of the bounds: by `insets`, or by next to nothing."""
        lowest, highest = self._clear
        if insets is not None:
            insets = np.minimum(insets, self.widths / 2)
            lowest, highest = np.maximum(lowest, self.lower + insets), np.minimum(highest, self.upper - insets)
        return np.minimum(np.maximum(points, lowest), highest)

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        return np.vecdot(left * self._metric, right)

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        return (left * self._metric) @ right.mT

    def reach(self, points: Array) -> Array:
        return super().reach(np.minimum(np.abs(points), self.widths) / self.units)

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        """Evenly between two bounds, and mirrored in a lone one."""
        is_closed = np.isfinite(self.widths)
        points = generator.random((count, self.size))
        points *= np.where(is_closed, self.widths, 0)
        points += np.where(is_closed, self.lower, 0)
        is_near = generator.random(count) < _NEAR_ORIGIN
        rows, nearest = np.flatnonzero(is_near | ~is_closed.all()), self.clip(np.zeros(self.size))
        near = nearest + super().random_points(generator, len(rows)) * np.maximum(1, np.abs(nearest) / 2)
        near = 2 * self.clip(near) - near
        is_taken = ~is_closed | (is_near[rows, None] & (near >= self.lower) & (near <= self.upper))
        points[rows] = np.where(is_taken, near, points[rows])
        return points


def largest_unit(geometry: Geometry) -> float:
    """The factor that makes a distance in this geometry a bound on the plain one."""
    return max(1.0, float(geometry.units.max())) if isinstance(geometry, Box) else 1.0
