"""The engine's linear solves for sparse PCA, with no matrix that is much larger than the data."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import dot
from mpfa.spca.bordered import SINGLE_PRECISION_CELLS, Direct, Eliminating, System
from mpfa.spca.refining import Refining

_NEARLY_SQUARE = 1.5
"""With at most this many variables to a row of A, eliminating them costs more than factoring the whole system."""
_COSTLY_GRAM = 5e7
"""Multiplications. A larger A D^-1 A' costs more than refining a solution from an earlier one."""


def solver_for(factor: Array) -> Eliminating:
    """The cheapest for data of this shape."""
    rank, count = factor.shape
    if factor.size <= SINGLE_PRECISION_CELLS:
        return Eliminating(factor)
    if count <= _NEARLY_SQUARE * rank:
        return Direct(factor)
    return (Refining if rank**2 * count > _COSTLY_GRAM else Eliminating)(factor)


def _off_zero(diagonal: Array) -> Array:
    """The diagonal crosses zero along a branch. Keeping it this far off costs a solve about six digits at worst."""
    return np.copysign(np.maximum(np.abs(diagonal), 1e-10 * np.abs(diagonal).max() + 1e-300), diagonal)


@dataclass
class LowRank:
    """Coordinates are the ambient ones. The weighted Hessian is the tangent part of D - 2 w1 A'A, with D diagonal."""

    factor: Array
    solver: Eliminating
    points: Array
    values: Array
    gradients: Array
    norm_diagonals: Array
    radial_slopes: Array

    def some_gradients(self, wanted: Array) -> Array:
        return self.gradients

    def coordinates(self, vectors: Array) -> Array:
        return vectors - dot(self.points, vectors) * self.points

    def vectors(self, coordinates: Array) -> Array:
        return coordinates

    def curvatures(self, directions: Array) -> Array:
        scores = directions @ self.factor.T
        ambient = np.column_stack([-2 * np.vecdot(scores, scores), np.vecdot(self.norm_diagonals, directions**2)])
        return ambient - self.radial_slopes * dot(directions, directions)

    def _diagonal(self, index: int, weights: Array) -> Array:
        return weights[1] * self.norm_diagonals[index] - weights @ self.radial_slopes[index]

    def morse_index(self, weights: Array) -> Array:
        """What interlacing gives with no factorization: the sphere can take one away, and A can add its rank."""
        negative = np.array([np.count_nonzero(self._diagonal(*each) < 0) for each in enumerate(weights)])
        return np.column_stack([negative - 1, negative + len(self.factor)])

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        solutions, signs = np.full(right.shape, np.nan), np.zeros(len(right))
        for index, point in enumerate(self.points):
            diagonal, pull = _off_zero(self._diagonal(index, weights[index])), -2 * weights[index, 0]
            system = System(diagonal, pull, point, column[index], row[index, :-1], row[index, -1], right[index])
            solution, sign = self.solver.solve(system)
            if abs(sign) == 1:
                solutions[index], signs[index] = solution, sign
        return solutions, signs

    def solve_definite(self, weights: Array, rank_one: Array, floor: Array, right: Array) -> Array:
        """The diagonal is raised until the reduced system's inertia shows that the whole is positive definite."""
        rank = len(self.factor)
        solutions = np.full(right.shape, np.nan)
        corner = np.diag([*np.ones(rank), -1.0, 0.0])
        for index, point in enumerate(self.points):
            unshifted, borders = self._diagonal(index, weights[index]), np.array([rank_one[index], point])
            sizes = np.append(np.full(rank, np.sqrt(2 * weights[index, 0])), [1, 1])
            shift = floor[index] + 1.1 * max(0, -np.partition(unshifted, 2)[2])
            for _ in range(40):
                diagonal = _off_zero(unshifted + shift)
                products = sizes[:, None] * self.solver.products(diagonal, borders, np.vstack([borders, right[index]]))
                matrix = corner - products[:, :-1] * sizes
                if not np.isfinite(matrix).all():
                    break
                balance = 1 / np.sqrt(np.abs(matrix).max(axis=1) + 1e-300)
                curvatures, directions = np.linalg.eigh(matrix * balance * balance[:, None])
                # One negative direction belongs to the rank-one term and one to the sphere's multiplier.
                if np.count_nonzero(curvatures < 0) + np.count_nonzero(diagonal < 0) == 2:
                    small = sizes * balance * (directions @ ((balance * products[:, -1]) @ directions / curvatures))
                    solutions[index] = (right[index] + small[:rank] @ self.factor + small[rank:] @ borders) / diagonal
                    break
                shift = 3 * shift + 1e-3 * np.abs(unshifted).mean()
        return solutions
