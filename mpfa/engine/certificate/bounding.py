"""How far ahead of the front any feasible point of a box can be."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.certificate.region import Region
from mpfa.engine.certificate.relaxation import Affine, affine_forms, lower_bound, multipliers
from mpfa.engine.certificate.staircase import Staircase
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.intervals import Enclosure, Interval, Mask, Rates, exactly

_MOST_MULTIPLIERS = 6
"""For each box, only the constraints that are nearest to failing enter its bound."""


class Boxes(NamedTuple):
    lower: Array
    upper: Array
    leads: Array
    """No feasible point of the box is further ahead of the front than this."""
    priorities: Array
    """(B, n): how much a cut across each coordinate promises."""

    def take(self, rows: Array | Mask) -> "Boxes":
        return Boxes(*(part[rows] for part in self))

    @staticmethod
    def joined(parts: "list[Boxes]") -> "Boxes":
        return Boxes(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def centres(self) -> Array:
        return Interval(self.lower, self.upper).centre


def _rows(interval: Interval, rows: Array) -> Interval:
    return Interval(interval.lower[rows], interval.upper[rows])


def _shares(amounts: Array) -> Array:
    """Each row as shares of its total. Where some amounts are infinite, those share it."""
    is_infinite = np.isinf(amounts)
    amounts = np.where(is_infinite.any(axis=1, keepdims=True), is_infinite, np.nan_to_num(amounts))
    return amounts / (amounts.sum(axis=1, keepdims=True) + TINY)


class Bounder:
    """Bounds boxes against one staircase. A box whose lead is at most `tolerance` is settled, and is dropped."""

    def __init__(self, region: Region, scaling: ObjectiveScaling, staircase: Staircase, tolerance: float) -> None:
        self.region = region
        self.staircase = staircase
        self.tolerance = tolerance
        self.functions = [*region.problem.objectives, *region.functions]
        self._ideal = [exactly(value) for value in scaling.ideal]
        self._factors = 1 / scaling.ranges

    def _enclose(self, boxes: Interval, rates: Rates) -> list[Enclosure]:
        """The two scaled objectives, and then the constraints."""
        found = [function.enclose(boxes, rates) for function in self.functions]
        for index, (ideal, factor) in enumerate(zip(self._ideal, self._factors, strict=True)):
            values, slopes, *rest = found[index]
            found[index] = Enclosure((values - ideal).scaled(factor), slopes.scaled(factor), *rest)
        return found

    def __call__(self, boxes: Interval) -> Boxes:
        boxes = self.region.contracted(boxes)
        # No step along one coordinate stays on a sphere, so there the tighter slopes lose nothing.
        enclosures = self._enclose(boxes, "slopes" if self.region.on_sphere else "gradients")
        corners = np.column_stack([each.values.lower for each in enclosures[:2]])
        is_empty = self.region.misses(enclosures[2:]) | enclosures[0].nowhere | enclosures[1].nowhere
        rows = np.flatnonzero(~is_empty & (self.staircase.lead(corners) > self.tolerance))
        boxes, corners = _rows(boxes, rows), corners[rows]
        enclosures = [
            Enclosure(_rows(values, rows), _rows(gradients, rows), everywhere[rows], nowhere[rows])
            for values, gradients, everywhere, nowhere in enclosures
        ]
        # A constraint that holds throughout a box has no say in it.
        counts = np.ones((len(rows), len(enclosures)), bool)
        for index in np.flatnonzero(~self.region.is_equality) + 2:
            counts[:, index] = (enclosures[index].values.upper > 0) | ~enclosures[index].everywhere
        if not self.region.on_sphere:
            boxes = self._best_faces(boxes, enclosures, counts)
        centres = boxes.centre
        radii = np.maximum(boxes.upper - centres, centres - boxes.lower)
        at_centres = [each.values for each in self._enclose(Interval(centres, centres), "none")]
        leads = self._leads(affine_forms(enclosures, at_centres, radii), corners, counts)
        found = Boxes(boxes.lower, boxes.upper, leads, self._priorities(enclosures, counts, radii))
        return found.take(leads > self.tolerance)

    def _best_faces(self, boxes: Interval, enclosures: list[Enclosure], counts: Mask) -> Interval:
        """Where a step one way along a coordinate harms no objective and no constraint, keep only that face."""
        falls, rises = np.ones((2, *boxes.lower.shape), bool)
        for each, count, is_equality in zip(
            enclosures, counts.T, [False, False, *self.region.is_equality], strict=True
        ):
            up, down = each.gradients.lower >= 0, each.gradients.upper <= 0
            is_idle, is_sure = ~count[:, None], each.everywhere[:, None]
            rises &= is_idle | is_sure & (up & down if is_equality else up)
            falls &= is_idle | is_sure & (up & down if is_equality else down)
        return Interval(np.where(falls & ~rises, boxes.upper, boxes.lower), np.where(rises, boxes.lower, boxes.upper))

    def _nearest_constraints(self, forms: Affine, counts: Mask) -> tuple[Affine, Array, Array]:
        """The objectives with a few constraints for each box, and the limits on those constraints' multipliers."""
        counts = (counts & forms.is_usable)[:, 2:]
        depths = forms.middles[:, 2:] / (np.abs(forms.slopes[:, 2:]).sum(axis=2) + forms.errors[:, 2:])
        urgency = np.where(counts, np.where(self.region.is_equality, np.inf, depths), -np.inf)
        chosen = np.argsort(-urgency, axis=1)[:, : min(_MOST_MULTIPLIERS, counts.sum(axis=1).max(initial=0))]
        rows = np.arange(len(chosen))[:, None]
        most = np.where(counts[rows, chosen], np.inf, 0.0)
        functions = np.hstack([np.broadcast_to([0, 1], (len(chosen), 2)), chosen + 2])
        return forms.take(rows, functions), np.where(self.region.is_equality[chosen], -most, 0.0), most

    def _leads(self, forms: Affine, corners: Array, counts: Mask) -> Array:
        """A box's values lie above a corner, and above a line whose slope is the box's own rate of exchange."""
        forms, least, most = self._nearest_constraints(forms, counts)
        middles, slopes, errors = forms
        gains = middles[:, 2:] - errors[:, 2:] * (least == 0)
        for index in (0, 1):
            weights = np.zeros_like(middles)
            weights[:, index] = 1
            corners[:, index] = np.maximum(corners[:, index], lower_bound(forms, weights))
            if gains.size:
                weights[:, 2:] = multipliers(slopes[:, index], slopes[:, 2:], gains, least, most)
                corners[:, index] = np.maximum(corners[:, index], lower_bound(forms, weights))
        leads = self.staircase.lead(corners)
        rows = np.flatnonzero((leads > self.tolerance) & forms.is_usable[:, :2].all(axis=1))
        # The weights are (1/2 - s, 1/2 + s), and s is found as one more multiplier.
        forms, half = forms.take(rows), np.full((len(rows), 1), 0.5)
        middles, slopes, _ = forms
        behind = np.nan_to_num(middles[:, :2] - self.staircase.nearest(middles[:, :2]), neginf=0)
        found = multipliers(
            slopes[:, :2].mean(axis=1),
            np.concatenate([slopes[:, 1:2] - slopes[:, :1], slopes[:, 2:]], axis=1),
            np.hstack([np.diff(behind), gains[rows]]),
            np.hstack([-half, least[rows]]),
            np.hstack([half, most[rows]]),
        )
        shift = found[:, :1].clip(-0.5, 0.5)
        weights = np.hstack([half - shift, half + shift, found[:, 1:]])
        highest = self.staircase.highest(corners[rows] + self.tolerance, weights[:, :2])
        leads[rows] = np.fmin(leads[rows], highest - lower_bound(forms, weights))
        return leads

    def _priorities(self, enclosures: list[Enclosure], counts: Mask, radii: Array) -> Array:
        """Each coordinate's share in how much the functions and their slopes vary, and in the box's width."""
        priorities = _shares(radii / (self.region.upper - self.region.lower + TINY))
        for each, count in zip(enclosures, counts.T, strict=True):
            lower, upper = each.gradients.lower, each.gradients.upper
            shares = _shares(np.maximum(upper, -lower) * radii) / 2 + _shares((upper - lower) * radii)
            priorities += count[:, None] * shares
        return priorities.astype(np.float32)
