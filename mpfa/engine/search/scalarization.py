"""Scalarisations: single numbers m(f1, f2) whose minima lie on the curve of stationary points."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mpfa.arrays import Array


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
    sharpness: float

    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        raised = self.sharpness * (values - self.targets[rows]) / self.ranges
        total = np.logaddexp(raised[:, 0], raised[:, 1])
        shares = np.exp(raised - total[:, None])
        rank_one = np.sqrt(self.sharpness * shares.prod(axis=1, keepdims=True)) * [1, -1]
        return total / self.sharpness, shares / self.ranges, rank_one / self.ranges
