"""The linearisation along active constraints."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.dense import Dense

_BALANCED = 0.05
"""The share of its two terms that the weighted gradient may keep at a solved point."""


@dataclass
class Reduced(Dense):
    """The basis spans the moves that keep the constraints, and each Hessian is that of the objective's Lagrangian.

    At a vertex the basis is empty, and only the angle t can move.
    """

    restoration: Array
    """The shortest move back onto the constraints, which completes Newton's step."""

    def is_balanced(self, weights: Array) -> Array:
        """Beside an infinite slope Newton's step is short however far off the curve is, so ask the gradient too."""
        terms = np.abs(weights[:, :, None] * self.gradients).sum(axis=1)
        return (np.abs(weights[:, None] @ self.gradients)[:, 0] <= _BALANCED * (1 + terms)).all(axis=1)

    def morse_index(self, weights: Array) -> Array:
        return super().morse_index(weights) if self.basis.shape[1] else np.zeros((len(weights), 2))

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        if self.basis.shape[1]:
            return super().solve_bordered(weights, column, row, right)
        return right / row[:, :, None], np.sign(row[:, 0])
