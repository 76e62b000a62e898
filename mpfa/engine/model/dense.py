"""The linearisation that holds each Hessian as a full matrix."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.geometry import Geometry

_DOUBTFUL_LOG_DETERMINANT = -16
"""With entries of at most 1, a matrix whose determinant is larger than e^-16 is safe for Gaussian elimination."""
_SINGULAR = 1e-10
"""A singular value below this share of the largest is taken for zero."""
DOUBTFUL_SIGN = 1e-3
"""Steps are solved loosely, so an eigenvalue below this share of the largest could have either sign."""
_NO_CURVATURE = 1e-12
"""An eigenvalue this small is rounding: by itself in scaled objectives, or as a share of the largest."""


@dataclass
class Dense:
    """Hessians as full matrices in a basis of each tangent space."""

    geometry: Geometry
    points: Array
    basis: Array
    values: Array
    gradients: Array
    hessians: Array

    def some_gradients(self, wanted: Array) -> Array:
        return self.gradients

    def coordinates(self, vectors: Array) -> Array:
        return self.geometry.pair(self.points, self.basis, vectors[:, None])[..., 0]

    def vectors(self, coordinates: Array) -> Array:
        return coordinates @ self.basis

    def curvatures(self, directions: Array) -> Array:
        return np.einsum("bi,bkij,bj->bk", directions, self.hessians, directions)

    def _weighted(self, weights: Array) -> Array:
        return np.einsum("bk,bkij->bij", weights, self.hessians)

    def morse_index(self, weights: Array) -> Array:
        curvatures = np.linalg.eigvalsh(self._weighted(weights))
        doubt = DOUBTFUL_SIGN * np.abs(curvatures).max(axis=1, keepdims=True) + _NO_CURVATURE
        return np.array([(curvatures < -doubt).sum(axis=1), (curvatures < doubt).sum(axis=1)]).T

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        matrix = np.empty((len(row), row.shape[1], row.shape[1]))
        matrix[:, :-1, :-1] = self._weighted(weights)
        matrix[:, :-1, -1] = column
        size = np.abs(matrix[:, :-1]).max(axis=(1, 2), keepdims=True) + TINY
        matrix[:, -1] = row * size[:, 0]
        matrix /= size
        right = np.concatenate([right[:, :-1] / size, right[:, -1:]], axis=1)
        sign, log_determinant = np.linalg.slogdet(matrix)
        doubtful = ~(log_determinant > _DOUBTFUL_LOG_DETERMINANT)
        if not doubtful.any():
            return np.linalg.solve(matrix, right), sign
        # A symmetry or a bifurcation makes the matrix singular. Step across such directions, never along them.
        broken = ~np.isfinite(matrix).all(axis=(1, 2))
        matrix[broken] = 0
        left, singular, back = np.linalg.svd(matrix)
        kept = singular > _SINGULAR * singular[:, :1]
        solution = back.mT @ ((kept / (singular + TINY))[:, :, None] * (left.mT @ right))
        solution[broken] = np.nan
        return solution, np.where(kept[:, -1], sign, 0.0)

    def solve_definite(self, weights: Array, rank_one: Array, floor: Array, right: Array) -> Array:
        """Negative eigenvalues are mirrored, so that a step leads away from a saddle."""
        matrix = self._weighted(weights) + rank_one[:, :, None] * rank_one[:, None, :]
        broken = ~np.isfinite(matrix).all(axis=(1, 2))
        matrix[broken] = 0
        curvatures, directions = np.linalg.eigh(matrix)
        curvatures = np.abs(curvatures)
        floor = np.maximum(floor, _NO_CURVATURE * curvatures.max(axis=1))
        solution = directions @ (
            (directions.mT @ right[:, :, None]) / np.maximum(curvatures, floor[:, None])[..., None]
        )
        solution[broken] = np.nan
        return solution[..., 0]
