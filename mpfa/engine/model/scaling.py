"""Scaled objectives, and the angle t that weights them."""

import math
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import ROUNDING, Array

QUARTER_TURN = math.pi / 2
"""The angle t at which only f2 counts. At 0 only f1 does."""


@dataclass(frozen=True)
class ObjectiveScaling:
    """Takes each objective's range along the front to [0, 1], and weights mu to angles t and back."""

    ideal: Array
    """Each objective's lowest value."""
    ranges: Array
    """How far each objective rises between its own minimiser and the other's."""

    def __call__(self, values: Array) -> Array:
        return (values - self.ideal) / self.ranges

    def rotated(self, values: Array) -> tuple[Array, Array]:
        """In scaled objectives, f1 - f2, which runs along the front, and f1 + f2, which runs across it."""
        scaled = self(values)
        return scaled[:, 0] - scaled[:, 1], scaled[:, 0] + scaled[:, 1]

    def weights(self, angles: Array) -> Array:
        """The weights on the unscaled objectives that are (cos t, sin t) on the scaled ones."""
        return np.array([np.cos(angles), np.sin(angles)]).T / self.ranges

    def mu(self, angles: Array) -> Array:
        """The weight in the unscaled f1 + mu * f2: exactly 0 or infinite within rounding of a limit."""
        finite = np.where(angles > ROUNDING, np.tan(angles), 0.0) * (self.ranges[0] / self.ranges[1])
        return np.where(angles < QUARTER_TURN - ROUNDING, finite, np.inf)

    def angles(self, mu: Array) -> Array:
        return np.arctan2(mu * self.ranges[1], self.ranges[0])

    def angle_rates(self, angles: Array) -> Array:
        """dt / dmu."""
        return np.cos(angles) ** 2 * self.ranges[1] / self.ranges[0]
