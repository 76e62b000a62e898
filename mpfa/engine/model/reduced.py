"""The linearisation along active constraints."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.engine.model.dense import Dense

_BALANCED, _VANISHED = 0.2, 1e-8
"""The share of its two terms that the weighted gradient may keep at a solved point, and at a singular one."""
_SHARE_OF_ROOM = 0.03
"""Newton's method leaves about the square of this, as a share of that distance."""
_REGULAR = 1e-6
"""A bordered matrix whose rows are further from parallel than this needs no care."""


@dataclass
class Reduced(Dense):
    """The basis spans the moves that keep the constraints, and each Hessian is that of the objective's Lagrangian.

    At a vertex the basis is empty, and only the angle t can move.
    """

    restoration: Array | None
    """The shortest move back onto the constraints, which completes Newton's step. None if only bounds hold."""
    steep_rooms: Array | None
    """Each coordinate's distance to a bound with an infinite slope, if there is any."""

    def is_solved(self, weights: Array, steps: Array, is_singular: Array) -> Array:
        """Beside an infinite slope Newton's step is short however far off the curve is. So the gradient must be small
        too, and the step short beside the distance to that slope. A singular system can have a short step and no
        solution, as on a wide face with linear objectives, and there the gradient must vanish."""
        terms = weights[:, :, None] * self.gradients
        is_balanced = np.abs(terms.sum(axis=1)) <= np.where(is_singular, _VANISHED, _BALANCED)[:, None] * (
            1 + np.abs(terms).sum(axis=1)
        )
        if self.steep_rooms is None:
            return is_balanced.all(axis=1)
        return is_balanced.all(axis=1) & (np.abs(steps) <= _SHARE_OF_ROOM * self.steep_rooms + ROUNDING).all(axis=1)

    def morse_index(self, weights: Array) -> Array:
        return super().morse_index(weights) if self.basis.shape[1] else np.zeros((len(weights), 2))

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        """On a vertex or an edge, where most pieces of a constrained curve lie, the solution has a closed form."""
        if not self.basis.shape[1]:
            return right / row[:, :, None], np.sign(row[:, 0])
        if self.basis.shape[1] == 1:
            curvature = np.vecdot(weights, self.hessians[:, :, 0, 0])[:, None]
            determinant = curvature * row[:, 1:] - column * row[:, :1]
            if (np.abs(determinant) > _REGULAR * np.hypot(curvature, column)).all():
                upper, lower = right[:, 0] / determinant, right[:, 1] / determinant
                solution = np.array([row[:, 1:] * upper - column * lower, curvature * lower - row[:, :1] * upper])
                return solution.swapaxes(0, 1), np.sign(determinant[:, 0])
        return super().solve_bordered(weights, column, row, right)
