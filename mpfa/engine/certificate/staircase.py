"""The points that a front does not dominate, as seen from many attained points along it.

Sorted by f1, the points are the steps of a staircase. Between each two is a notch, with the later one's f1 and the
earlier one's f2. A value y is more than epsilon ahead of the front exactly if y + epsilon is below some notch in both
objectives. All values here are scaled.
"""

from collections.abc import Iterable

import numpy as np

from mpfa.arrays import TINY, Array, running_total
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling

_FIRST_POINTS = 8
"""For each node of a path, before any spacing is known."""
_REFINEMENTS = 6
"""Each spaces the points by the last one's values. Several are needed where an objective has an infinite slope."""

Span = tuple[Path, float, float]


def values_along(spans: Iterable[Span], problem: Problem | None, scaling: ObjectiveScaling, step: float) -> list[Array]:
    """Scaled objectives along each span, about `step` apart in the sum of their changes."""
    found = []
    for path, start, end in spans:
        nodes = np.unique(np.clip(path.parameters, min(start, end), max(start, end)))
        parameters = np.interp(np.arange(_FIRST_POINTS * len(nodes)) / _FIRST_POINTS, np.arange(len(nodes)), nodes)
        values = scaling(path.evaluate(problem, parameters)[0])
        for _ in range(_REFINEMENTS):
            changes = np.nan_to_num(np.abs(np.diff(values, axis=0)).sum(axis=1)).clip(max=2)
            if changes.max() <= 2 * step:
                break
            counts = running_total(np.ceil(changes / step).clip(min=1))
            parameters = np.interp(np.arange(counts[-1] + 1), counts, parameters)
            values = scaling(path.evaluate(problem, parameters)[0])
        found.append(values[np.isfinite(values).all(axis=1)])
    return found


def nondominated(values: Array) -> Array:
    """In order of rising f1."""
    values = values[np.lexsort(values.T[::-1])]
    return values[values[:, 1] < np.minimum.accumulate(np.append(np.inf, values[:-1, 1]))]


class Staircase:
    def __init__(self, values: Array) -> None:
        steps = nondominated(values)
        self.notches = np.column_stack([np.append(steps[:, 0], np.inf), np.append(np.inf, steps[:, 1])])
        self._along = self.notches[:, 0] - self.notches[:, 1]
        self._bulges = self._tabulate_bulges()

    def _tabulate_bulges(self) -> Array:
        """Row l, column k bounds how far notches k to k + 2^l rise above the chord between those two, diagonally.

        A run's bulge is at most that of the worse half, plus the height of its middle notch.
        """
        count, along, heights = len(self.notches), self._along, self.notches.mean(axis=1)
        bulges = np.zeros((count.bit_length(), count))
        for level in range(1, len(bulges)):
            half = 2 ** (level - 1)
            first, middle, last = slice(0, count - 2 * half), slice(half, count - half), slice(2 * half, count)
            share = (along[middle] - along[first]) / (along[last] - along[first] + TINY)
            rise = heights[middle] - (1 - share) * heights[first] - share * heights[last]
            bulges[level, first] = np.maximum(bulges[level - 1, first], bulges[level - 1, middle]) + rise.clip(min=0)
        return bulges

    def _beside(self, values: Array) -> tuple[Array, Array]:
        """The notches on either side of the diagonal through each value."""
        after = np.searchsorted(self._along, values[:, 0] - values[:, 1]).clip(1, len(self._along) - 1)
        return self.notches[after - 1], self.notches[after]

    def lead(self, values: Array) -> Array:
        """How far each value is ahead of the front in both objectives. Negative for one that is dominated."""
        before, after = self._beside(values)
        leads = np.maximum((before - values).min(axis=1), (after - values).min(axis=1))
        return np.where(np.isnan(leads) | np.isneginf(values).any(axis=1), np.inf, leads)

    def nearest(self, values: Array) -> Array:
        """The notch that each value is furthest below."""
        before, after = self._beside(values)
        return np.where(((before - values).min(axis=1) > (after - values).min(axis=1))[:, None], before, after)

    def highest(self, corners: Array, weights: Array) -> Array:
        """An upper bound on weights . notch, over the notches above each corner. A row of weights adds up to 1."""
        last_notch = len(self.notches) - 1
        first = np.searchsorted(self.notches[:, 0], corners[:, 0]).clip(max=last_notch)
        last = np.maximum(np.searchsorted(-self.notches[:, 1], -corners[:, 1], side="right") - 1, first)
        # Two runs of one length, which may overlap, cover the notches from the first to the last.
        levels = np.frexp(np.maximum(last - first, 1))[1] - 1
        lengths = np.minimum(1 << levels, last - first)
        highest = np.full(len(corners), -np.inf)
        for start in (first, last - lengths):
            ends = np.maximum(
                np.vecdot(weights, self.notches[start]), np.vecdot(weights, self.notches[start + lengths])
            )
            highest = np.maximum(highest, ends + self._bulges[levels, start])
        return np.where((first == 0) | (last == last_notch), np.inf, highest)
