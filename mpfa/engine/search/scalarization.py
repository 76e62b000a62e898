"""Scalarisations: single numbers m(f1, f2) whose minima lie on the curve of stationary points."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.scaling import QUARTER_TURN

_ON_LIMIT = 1e-6
"""An angle this close to a weight limit is what the smoothing leaves of it."""
_OPPOSED = np.array([1.0, -1.0])


class Scalarization(Protocol):
    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        """For the starts `rows`: m, its gradient by (f1, f2), and the r for which its Hessian is r r'."""


@dataclass(frozen=True)
class WeightedSum:
    """`weights` has a row for each start, scaled so that the sum varies by about 1."""

    weights: Array

    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        weights = self.weights[rows]
        return np.vecdot(weights, values), weights, np.zeros_like(weights)


@dataclass(frozen=True)
class SmoothChebyshev:
    """The larger of the scaled objectives, measured from a target for each start, smoothed by log-sum-exp.

    Its minima are stationary points of some weighted sum, and unlike that sum's minima they also lie on the parts of
    the front that are not convex.
    """

    targets: Array
    ranges: Array
    sharpness: float | Array
    """One for all, or a column with a row for each start."""

    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        sharpness = self.sharpness[rows] if isinstance(self.sharpness, np.ndarray) else self.sharpness
        raised = sharpness * (values - self.targets[rows]) / self.ranges
        total = np.logaddexp(raised[:, :1], raised[:, 1:])
        shares = np.exp(raised - total)
        rank_one = np.sqrt(sharpness * (shares[:, :1] * shares[:, 1:])) * _OPPOSED
        return (total / sharpness)[:, 0], shares / self.ranges, rank_one / self.ranges

    def angles(self, values: Array) -> Array:
        """The angle t at which each start's minimum is stationary: there, this function's gradient is the weights."""
        _, weights, _ = self(values, np.arange(len(values)))
        angles = np.arctan2(*(weights * self.ranges).T[::-1])
        return np.where(angles < _ON_LIMIT, 0, np.where(angles > QUARTER_TURN - _ON_LIMIT, QUARTER_TURN, angles))
