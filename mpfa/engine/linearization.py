"""Both objectives to second order at a batch of points, and the linear solves that the engine asks of them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry import Geometry

_SINGULAR = 1e-10


class Linearization(Protocol):
    """Tangent vectors are in orthonormal coordinates of the implementation's choice. H is the weighted Hessian."""

    @property
    def values(self) -> Array:
        """(batch, 2)"""

    @property
    def gradients(self) -> Array:
        """(batch, 2, coordinates)"""

    def coordinates(self, vectors: Array) -> Array:
        """The coordinates of the tangent part of one vector at each point."""

    def vectors(self, coordinates: Array) -> Array:
        """(batch, k, coordinates) to (batch, k, size)."""

    def curvatures(self, directions: Array) -> Array:
        """Each objective's second derivative along one direction at each point, as (batch, 2)."""

    def downhill(self, weights: Array) -> Array:
        """Lower and upper bounds on how many eigenvalues of H are negative, as (batch, 2)."""

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        """Solve [[H, column], [row]] z = right, for right of shape (batch, coordinates + 1, k).

        Also returns the sign of the determinant. Where that is 0, z is the shortest solution.
        """

    def solve_definite(self, weights: Array, spring: Array, floor: Array, right: Array) -> Array:
        """Solve (H + spring spring') z = right, with the matrix changed so that no eigenvalue is below `floor`."""


@dataclass
class Dense:
    """Hessians as full matrices in a basis of each tangent space."""

    geometry: Geometry
    points: Array
    basis: Array
    values: Array
    gradients: Array
    hessians: Array

    def coordinates(self, vectors: Array) -> Array:
        return self.geometry.pair(self.points, self.basis, vectors[:, None])[..., 0]

    def vectors(self, coordinates: Array) -> Array:
        return coordinates @ self.basis

    def curvatures(self, directions: Array) -> Array:
        return np.einsum("bi,bkij,bj->bk", directions, self.hessians, directions)

    def _weighted(self, weights: Array) -> Array:
        return np.einsum("bk,bkij->bij", weights, self.hessians)

    def downhill(self, weights: Array) -> Array:
        curvatures = np.linalg.eigvalsh(self._weighted(weights))
        doubt = 1e-3 * np.abs(curvatures).max(axis=1, keepdims=True) + 1e-12
        return np.array([(curvatures < -doubt).sum(axis=1), (curvatures < doubt).sum(axis=1)]).T

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        matrix = np.empty((len(row), row.shape[1], row.shape[1]))
        matrix[:, :-1, :-1] = self._weighted(weights)
        matrix[:, :-1, -1] = column
        size = np.abs(matrix[:, :-1]).max(axis=(1, 2), keepdims=True) + 1e-300
        matrix[:, -1] = row * size[:, 0]
        matrix /= size
        right = np.concatenate([right[:, :-1] / size, right[:, -1:]], axis=1)
        sign, log_determinant = np.linalg.slogdet(matrix)
        doubtful = ~(log_determinant > -16)
        if not doubtful.any():
            return np.linalg.solve(matrix, right), sign
        # A symmetry or a bifurcation makes the matrix singular. Step across such directions, never along them.
        broken = ~np.isfinite(matrix).all(axis=(1, 2))
        matrix[broken] = 0
        left, singular, back = np.linalg.svd(matrix)
        kept = singular > _SINGULAR * singular[:, :1]
        solution = back.mT @ ((kept / (singular + 1e-300))[:, :, None] * (left.mT @ right))
        solution[broken] = np.nan
        return solution, np.where(kept[:, -1], sign, 0.0)

    def solve_definite(self, weights: Array, spring: Array, floor: Array, right: Array) -> Array:
        """Negative eigenvalues are mirrored, so that a step leads away from a saddle."""
        matrix = self._weighted(weights) + spring[:, :, None] * spring[:, None, :]
        broken = ~np.isfinite(matrix).all(axis=(1, 2))
        matrix[broken] = 0
        curvatures, directions = np.linalg.eigh(matrix)
        curvatures = np.abs(curvatures)
        floor = np.maximum(floor, 1e-12 * curvatures.max(axis=1))
        solution = directions @ (
            (directions.mT @ right[:, :, None]) / np.maximum(curvatures, floor[:, None])[..., None]
        )
        solution[broken] = np.nan
        return solution[..., 0]
