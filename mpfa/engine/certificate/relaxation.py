"""Lower bounds on a weighted sum of the objectives over the feasible part of a box.

By the mean value theorem, a function on a box with centre c and radii r is within e of the affine m + a . u, where
x = c + r u and |u| <= 1. The error e is of second order in r. Constraints join by weak duality: for any multipliers z
of the right sign, f + z . g is at most f wherever g is feasible. So with weights w on all the functions,

    w . m - |w . a|_1 - |w| . e

is a lower bound. The best multipliers cancel the slope a, and leave a bound of second order. Any others are as sound,
so they are found roughly, by reweighted least squares.
"""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.intervals import ULP, Enclosure, Interval

_REWEIGHTINGS = 4
_LEAST_RESIDUAL = 1e-3
"""As a share of a box's slopes. A smaller residual gets no more weight, which keeps the equations well conditioned."""
_FIXED = 1e12
"""A ridge that holds a multiplier at the limit that it has passed."""
_HUGE = 1e100
"""Stands for an infinite error, which would be nan under a weight of zero. A form that reaches it is never used."""


class Affine(NamedTuple):
    """K functions on each of B boxes."""

    middles: Array
    slopes: Array
    """(B, K, n), by the coordinates u."""
    errors: Array

    def take(self, rows: Array | slice, functions: Array | slice = slice(None)) -> "Affine":
        return Affine(*(part[rows, functions] for part in self))

    @property
    def is_usable(self) -> Array:
        return self.errors < _HUGE


def affine_forms(enclosures: list[Enclosure], at_centres: list[Interval], radii: Array) -> Affine:
    """The errors also cover all the rounding here and in `lower_bound`: sums of at most n + K + 4 terms."""
    lower = np.stack([each.gradients.lower for each in enclosures], axis=1)
    upper = np.stack([each.gradients.upper for each in enclosures], axis=1)
    low, high = (
        np.column_stack([each.lower for each in at_centres]),
        np.column_stack([each.upper for each in at_centres]),
    )
    has_width = radii[:, None] > 0
    slopes = np.where(has_width, (lower + upper) / 2 * radii[:, None], 0.0)
    errors = np.where(has_width, (upper - lower) / 2 * radii[:, None], 0.0).sum(axis=2) + (high - low) / 2
    middles = (low + high) / 2
    sizes = np.abs(middles) + np.abs(slopes).sum(axis=2) + errors
    errors += 4 * (sum(slopes.shape[1:]) + 4) * ULP * sizes + 1 / _HUGE
    usable = (sizes < _HUGE) & np.column_stack([each.everywhere for each in enclosures])
    return Affine(np.where(usable, middles, 0), np.where(usable[..., None], slopes, 0), np.where(usable, errors, _HUGE))


def lower_bound(forms: Affine, weights: Array) -> Array:
    slopes = (weights[:, None] @ forms.slopes)[:, 0]
    bounds = np.vecdot(weights, forms.middles) - np.abs(slopes).sum(axis=1) - np.vecdot(np.abs(weights), forms.errors)
    return np.where(((weights == 0) | forms.is_usable).all(axis=1) & np.isfinite(bounds), bounds, -np.inf)


def multipliers(base: Array, slopes: Array, gains: Array, least: Array, most: Array) -> Array:
    """Roughly the z (B, K) from `least` to `most` that maximises gains . z - |base + z . slopes|_1."""
    lengths = np.linalg.norm(slopes, axis=2)
    size = np.abs(base).sum(axis=1, keepdims=True) + 1 / _HUGE
    # In these units the base and each row of slopes have length 1.
    units = np.where((lengths > 0) & (least < most), 1 / lengths, 0.0)
    base, slopes, gains = base / size, slopes * units[..., None], gains * units
    least, most = (np.where(units > 0, limit / (units * size), 0.0) for limit in (least, most))
    diagonal = np.arange(gains.shape[1])
    found, ridges, residuals = np.zeros_like(gains), np.full_like(gains, 1e-9), np.ones_like(base)
    for step in range(_REWEIGHTINGS):
        weighted = slopes / np.maximum(np.abs(residuals), _LEAST_RESIDUAL)[:, None]
        matrices = weighted @ slopes.mT
        matrices[:, diagonal, diagonal] += ridges
        # The first pass has no residuals to weigh the gains against, and only cancels the slope.
        right = gains * (step > 0) - np.vecdot(weighted, base[:, None]) + ridges * found
        free = right / matrices[..., 0] if len(diagonal) == 1 else np.linalg.solve(matrices, right[..., None])[..., 0]
        found = np.clip(np.nan_to_num(free), least, most)
        ridges = np.where(found == free, ridges, _FIXED)
        residuals = base + (found[:, None] @ slopes)[:, 0]
    return found * units * size
