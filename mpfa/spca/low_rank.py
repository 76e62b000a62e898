"""The engine's linear solves for sparse PCA, with no n x n matrix."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import dot


def _off_zero(diagonal: Array) -> Array:
    """The diagonal crosses zero along a branch. Keeping it this far off costs a solve about six digits at worst."""
    return np.copysign(np.maximum(np.abs(diagonal), 1e-10 * np.abs(diagonal).max() + 1e-300), diagonal)


class WeightedGram:
    """A D^-1 A', which is nearly all the work of a solve.

    It only steers Newton's method, whose residuals are exact, so for a large A single precision will do. Columns
    with a small or negative diagonal entry would swamp the rest, and are added in double precision.
    """

    def __init__(self, factor: Array) -> None:
        self.factor = factor
        self._size = np.abs(factor).max() or 1.0
        precision = np.float32 if factor.size > 50_000 else np.float64
        # Blocks that stay in the processor's cache between being scaled and being multiplied.
        width = max(512, 200_000 // len(factor))
        self._columns = [slice(start, start + width) for start in range(0, factor.shape[1], width)]
        self._blocks = [(factor[:, columns] / self._size).astype(precision) for columns in self._columns]

    def __call__(self, diagonal: Array) -> Array:
        typical = np.abs(diagonal).mean()
        delicate = diagonal < typical / 100
        roots = np.sqrt(typical / np.where(delicate, np.inf, diagonal)).astype(self._blocks[0].dtype)
        gram = np.zeros((len(self.factor), len(self.factor)))
        for columns, block in zip(self._columns, self._blocks, strict=True):
            scaled = block * roots[columns]
            gram += scaled @ scaled.T
        apart = self.factor[:, np.flatnonzero(delicate)]
        return gram * (self._size**2 / typical) + (apart / diagonal[delicate]) @ apart.T


@dataclass
class LowRank:
    """Coordinates are the ambient ones. The weighted Hessian is the tangent part of D - 2 w1 A'A, with D diagonal.

    Taking y = Av and the sphere's multiplier as further unknowns leaves D alone in the large block. Eliminating that
    block (Woodbury) leaves a system with as many unknowns as A has rows, and two more.
    """

    factor: Array
    gram: WeightedGram
    points: Array
    values: Array
    gradients: Array
    norm_diagonals: Array
    radial_slopes: Array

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

    def _products(self, diagonal: Array, left: Array, right: Array) -> Array:
        """[A; left] D^-1 [A; right]'."""
        rank = len(self.factor)
        products = np.empty((rank + len(left), rank + len(right)))
        products[:rank, :rank] = self.gram(diagonal)
        sides = np.concatenate([left, right]) / diagonal
        crossed = (self.factor @ sides.T).T
        products[rank:, :rank], products[:rank, rank:] = crossed[: len(left)], crossed[len(left) :].T
        products[rank:, rank:] = sides[: len(left)] @ right.T
        return products

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        rank = len(self.factor)
        solutions, signs = np.full(right.shape, np.nan), np.zeros(len(right))
        for index, point in enumerate(self.points):
            diagonal, pull = _off_zero(self._diagonal(index, weights[index])), -2 * weights[index, 0]
            borders, loads = np.array([point, column[index]]), right[index, :-1].T
            products = self._products(diagonal, np.array([point, row[index, :-1]]), np.concatenate([borders, loads]))
            matrix, reduced = products[:, : rank + 2], products[:, rank + 2 :]
            matrix[:, :rank] *= pull
            matrix[np.diag_indices(rank)] += 1
            matrix[-1, -1] -= row[index, -1]
            reduced[-1] -= right[index, -1]
            signs[index] = np.linalg.slogdet(matrix)[0] * (-1) ** np.count_nonzero(diagonal < 0)
            if abs(signs[index]) == 1:
                small = np.linalg.solve(matrix, reduced).T
                # One vector at a time: for so few, a matrix product spends longer on copying A than on multiplying.
                pulled = np.array([pull * scores @ self.factor for scores in small[:, :rank]])
                solutions[index, :-1] = ((loads - pulled - small[:, rank:] @ borders) / diagonal).T
                solutions[index, -1] = small[:, -1]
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
                products = sizes[:, None] * self._products(diagonal, borders, np.vstack([borders, right[index]]))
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
