"""The two single-objective minima, found by a seeded multi-start."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.descent import RUNAWAY, Descent, Tally, WeightedSum, descend
from mpfa.engine.problem import Problem
from mpfa.errors import InputError


class Cloud(NamedTuple):
    """Attainable points with their objective values."""

    points: Array
    values: Array

    def spreads(self) -> Array:
        """How much each objective varies among its better values; its size, or 1, if it is constant."""
        lowest = self.values.min(axis=0)
        lower, whole = np.quantile(self.values, [0.25, 1], axis=0) - lowest
        noise = 1e-13 * np.abs(lowest)
        return np.where(lower > noise, lower, np.where(whole > noise, whole, np.where(lowest, np.abs(lowest), 1.0)))


class Extremes(NamedTuple):
    ends: Cloud
    """The minimum of f1 and that of f2. Of tied minima, the one that is best in the other objective."""
    local: tuple[Cloud, Cloud]
    """Every minimum that was found, for each objective."""
    spreads: Array


def describe(point: Array) -> str:
    shown = ", ".join(f"{value if abs(value) > 1e-9 else 0:.3g}" for value in point[:6])
    return f"x = ({shown}{', ...' if len(point) > 6 else ''})"


def draw_cloud(problem: Problem, generator: np.random.Generator) -> Cloud:
    points = np.concatenate([problem.hints, problem.geometry.random_points(generator, problem.effort.cloud)])
    values = problem.values(points)
    # Far out in flat space a sound formula can overflow, to +inf or by way of inf / inf. Those points are left out.
    far = problem.geometry.reach(points)[:, None] > 6
    for index in range(2):
        column = values[:, index]
        overflows = (column > 1e150) & (problem.geometry.compact or (column > 1e150).all())
        undefined = np.flatnonzero((np.isnan(column) & ~far[:, 0]) | overflows)
        if undefined.size:
            raise InputError(
                f"f{index + 1} is not finite (or is beyond 1e150) at {describe(points[undefined[0]])}. "
                "Look for a logarithm or root of a negative number, a division by zero or an overflow."
            )
        if np.isneginf(column).any():
            raise _unbounded(index, points[np.nanargmin(column)])
    finite = (np.abs(values) < 1e150).all(axis=1)
    if finite.sum() < min(len(points), 2):
        raise InputError("The objectives' values exceed 1e150. Divide them by a constant.")
    return Cloud(points[finite], values[finite])


def _unbounded(index: int, point: Array) -> InputError:
    return InputError(
        f"f{index + 1} is unbounded below: it falls without limit towards {describe(point)}. "
        "Add a term that holds it up there, such as a square."
    )


def _check_minimum(problem: Problem, index: int, found: Descent, best: int, floor: float) -> None:
    point = found.points[best]
    has_run_off = np.abs(point).max() >= RUNAWAY
    is_level = found.slopes[best] < 1e-5
    if found.values[best, index] < floor and (has_run_off or not is_level):
        raise _unbounded(index, point)
    is_flat = found.slopes[best] == 0 or problem.geometry.compact
    if has_run_off or (
        is_level and not is_flat and found.remaining[best] > 0.05 * problem.geometry.reach(point[None])[0] ** 0.5
    ):
        raise InputError(
            f"f{index + 1} has no minimum: it keeps falling towards {describe(point)} and beyond. "
            "Add a term that grows there, such as a square."
        )
    if not is_level:
        raise InputError(
            f"f{index + 1} has no smooth minimum near {describe(point)}: it has a corner there, is unbounded below, "
            "or has a wrong gradient. Use a smooth function with a lowest value."
        )


def _check_ends(problem: Problem, ends: Cloud, spreads: Array) -> None:
    """A front has no end if one objective has a pole at the other's minimum."""
    slopes = np.linalg.norm(problem.linearize(ends.points).gradients, axis=-1)
    for index in range(2):
        rise = ends.values[1 - index, index] - ends.values[index, index]
        if not slopes[1 - index, index] < 1e7 * (rise + spreads[index]):
            raise InputError(
                f"f{index + 1} is not finite at {describe(ends.points[1 - index])}, where f{2 - index} is lowest. "
                "Look for a division by zero, and add a small constant to the divisor."
            )


def _break_tie(problem: Problem, index: int, tied: Cloud, spreads: Array, tally: Tally) -> Cloud:
    """Slide along the set of minima, by giving the other objective a weight that fades to nothing."""
    points = tied.points[np.argsort(tied.values[:, 1 - index])[:4]]
    for share in (1e-2, 1e-4, 0):
        weights = np.where(np.arange(2) == index, 1, share) / spreads
        points, values, *_ = descend(problem, WeightedSum(np.tile(weights, (len(points), 1))), points, tally)
    return Cloud(np.concatenate([tied.points, points]), np.concatenate([tied.values, values]))


def _lowest(cloud: Cloud, index: int, spreads: Array) -> Cloud:
    lowest = cloud.values[:, index].min()
    tied = cloud.values[:, index] <= lowest + 1e-13 * spreads[index] + 1e-14 * abs(lowest)
    return Cloud(cloud.points[tied], cloud.values[tied])


def find_extremes(problem: Problem, cloud: Cloud, tally: Tally) -> Extremes:
    spreads, count = cloud.spreads(), min(problem.effort.starts, len(cloud.points))
    ranks = np.round((cloud.values - cloud.values.min(axis=0)) / spreads, 10)
    wild = np.arange(len(cloud.points))[::-1][: count // 2]
    starts = [np.append(np.lexsort(ranks.T[[1 - index, index]])[: count - len(wild)], wild) for index in range(2)]
    weights = np.repeat(np.eye(2) / spreads, count, axis=0)
    both = descend(problem, WeightedSum(weights), cloud.points[np.concatenate(starts)], tally)
    ends, local = [], []
    for index in range(2):
        found = Descent(*(column[index * count : (index + 1) * count] for column in both))
        heights = found.values[:, index]
        settled = (found.slopes < 1e-5) & (np.abs(found.points).max(axis=1) < RUNAWAY)
        best = int(np.argmin(heights - 1e-9 * spreads[index] * settled))
        _check_minimum(problem, index, found, best, cloud.values[:, index].min() - 1e3 * spreads[index])
        minima = Cloud(found.points[settled], found.values[settled])
        tied = _lowest(minima, index, spreads)
        if np.ptp(tied.values[:, 1 - index]) > 1e-6 * spreads[1 - index]:
            tied = _lowest(_break_tie(problem, index, tied, spreads, tally), index, spreads)
        winner = np.argmin(tied.values[:, 1 - index])
        ends.append((tied.points[winner], tied.values[winner]))
        local.append(minima)
    best_points = Cloud(*map(np.array, zip(*ends, strict=True)))
    _check_ends(problem, best_points, spreads)
    return Extremes(best_points, (local[0], local[1]), spreads)
