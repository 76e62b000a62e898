"""Attained points with their objective values, and the random ones that a search begins with."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.search.solvers import Solvers
from mpfa.errors import InputError

VALUE_NOISE = 1e-13
"""Values that differ by this share of their size or spread differ by rounding."""

_HUGE = 1e150
"""The square of a larger value overflows."""
_NEAR_REACH = 6
"""Within five units of the origin a formula must be defined. Further out a sound one can overflow."""
_BETTER_SHARE = 0.25
"""The spread is that of the best quarter, since far-off points would swamp it."""
_SHOWN_COORDINATES, _SHOWN_AS_ZERO = 6, 1e-9


class Cloud(NamedTuple):
    points: Array
    values: Array

    def take(self, rows: Array | list[int] | slice) -> "Cloud":
        return Cloud(self.points[rows], self.values[rows])

    def finite(self) -> "Cloud":
        return self.take(np.flatnonzero(np.isfinite(self.values).all(axis=1)))

    def joined(self, other: "Cloud") -> "Cloud":
        return Cloud(np.concatenate([self.points, other.points]), np.concatenate([self.values, other.values]))

    def spreads(self) -> Array:
        """How much each objective varies among its better values; its size, or 1, if it is constant."""
        lowest = self.values.min(axis=0)
        lower, whole = np.quantile(self.values, [_BETTER_SHARE, 1], axis=0) - lowest
        noise, size = VALUE_NOISE * np.abs(lowest), np.where(lowest, np.abs(lowest), 1.0)
        return np.where(lower > noise, lower, np.where(whole > noise, whole, size))


def describe(point: Array) -> str:
    """A point, for a message."""
    shown = ", ".join(f"{value if abs(value) > _SHOWN_AS_ZERO else 0:.3g}" for value in point[:_SHOWN_COORDINATES])
    return f"x = ({shown}{', ...' if len(point) > _SHOWN_COORDINATES else ''})"


def unbounded(index: int, point: Array) -> InputError:
    return InputError(
        f"f{index + 1} is unbounded below: it falls without limit towards {describe(point)}. "
        "Give the variables limits, such as -5 <= x <= 5, or check the objective's sign."
    )


def no_minimum(index: int, point: Array) -> InputError:
    return InputError(
        f"f{index + 1} has no minimum: it keeps falling towards {describe(point)} and beyond. "
        "Give the variables limits, such as -5 <= x <= 5."
    )


def draw_cloud(solvers: Solvers, generator: np.random.Generator, hints: Array) -> Cloud:
    """The hints, then random points. Those far out in flat space at which an objective overflows are left out."""
    problem = solvers.problem
    points = np.concatenate([hints, solvers.random_points(generator, problem.budget.cloud)])
    values = problem.values(points)
    is_near = problem.geometry.reach(points) <= _NEAR_REACH
    for index, column in enumerate(values.T):
        overflows = (column > _HUGE) & (problem.geometry.compact or (column > _HUGE).all())
        undefined = np.flatnonzero((np.isnan(column) & is_near) | overflows)
        if undefined.size:
            raise InputError(
                f"f{index + 1} is not finite (or is beyond 1e150) at {describe(points[undefined[0]])}. "
                "Look for a logarithm or root of a negative number, a division by zero or an overflow."
            )
        if np.isneginf(column).any():
            raise unbounded(index, points[np.nanargmin(column)])
    finite = (np.abs(values) < _HUGE).all(axis=1)
    if finite.sum() < min(len(points), 2):
        raise InputError("The objectives' values exceed 1e150. Divide them by a constant.")
    return Cloud(points[finite], values[finite])
