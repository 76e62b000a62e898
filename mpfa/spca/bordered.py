"""Ways to solve sparse PCA's bordered system at one point, for data of different shapes. `refining.py` has a third.

With x the point, D diagonal and l the sphere's multiplier, the unknowns (v, l, t) solve

    (D + pull A'A) v + l x + t column = load,    x . v = 0,    row . v + corner t = last.

Taking y = Av as a further unknown leaves D alone in the large block. Eliminating that block (Woodbury) leaves a reduced
system in (y, l, t), whose matrix holds A D^-1 A'. The solves only steer Newton's method, whose residuals are exact, so
for a large A single precision will do.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from mpfa.arrays import TINY, Array

SINGLE_PRECISION_CELLS = 50_000
"""With a smaller A, the calls' overhead outweighs the arithmetic that single precision would save."""
_BLOCK_CELLS, _LEAST_BLOCK = 200_000, 512
"""A block stays in the processor's cache between being scaled and being multiplied, and is long enough for BLAS."""
_SMALL_DIAGONAL = 100
"""An entry that is this many times below the mean would swamp the rest in single precision."""


class System(NamedTuple):
    diagonal: Array
    pull: float
    point: Array
    column: Array
    row: Array
    corner: float
    right: Array
    """(variables + 1, k): the loads, then the last entries."""


Solved = tuple[Array, float]
"""The solutions (v, t), shaped as `right`, and the sign of the determinant."""


def _sign(factors: Array, pivots: Array) -> float:
    """That of a determinant, from the LU factors."""
    return float(np.sign(factors.diagonal()).prod()) * (-1) ** int(np.count_nonzero(pivots != np.arange(len(pivots))))


def reduced_factors(products: Array, system: System) -> tuple[Array, Array, float]:
    """The reduced system's LU factors and the whole system's sign, from [A; x; row] D^-1 [A; x; column]'."""
    rank = len(products) - 2
    products[:, :rank] *= system.pull
    products[np.diag_indices(rank)] += 1
    products[-1, -1] -= system.corner
    factors, pivots, _ = lapack.dgetrf(products)
    return factors, pivots, _sign(factors, pivots) * (-1) ** np.count_nonzero(system.diagonal < 0)


class Eliminating:
    """Forms the reduced system at each point."""

    def __init__(self, factor: Array) -> None:
        self.factor = factor
        self._size = np.abs(factor).max() or 1.0
        self._precision = np.float32 if factor.size > SINGLE_PRECISION_CELLS else np.float64
        width = max(_LEAST_BLOCK, _BLOCK_CELLS // len(factor))
        self._columns = [slice(start, start + width) for start in range(0, factor.shape[1], width)]
        self._rough: Array = (factor / self._size).astype(self._precision)

    def covariances(self, points: Array) -> tuple[Array, Array]:
        """The scores A x of each point, and the variables' covariances with them, A'A x."""
        scores = points @ self.factor.T
        return scores, scores @ self.factor

    def _gram(self, weights: Array) -> Array:
        """A W A', for weights that are not negative."""
        scale = weights.max() + TINY
        roots, gram = np.sqrt(weights / scale).astype(self._precision), np.zeros((len(self.factor), len(self.factor)))
        for columns in self._columns:
            scaled = self._rough[:, columns] * roots[columns]
            gram += scaled @ scaled.T
        return gram * (self._size**2 * scale)

    def _scores(self, vectors: Array, delicate: Array, apart: Array) -> Array:
        """A v for each row v. `apart` holds the columns of the `delicate` variables, which must be exact."""
        return (self.factor @ vectors.T).T

    def products(self, diagonal: Array, left: Array, right: Array) -> Array:
        """[A; left] D^-1 [A; right]'. Variables with a small or negative entry are taken in double precision."""
        rank, delicate = len(self.factor), diagonal < np.abs(diagonal).mean() / _SMALL_DIAGONAL
        apart, products = self.factor[:, np.flatnonzero(delicate)], np.empty((rank + len(left), rank + len(right)))
        products[:rank, :rank] = self._gram(~delicate / diagonal) + (apart / diagonal[delicate]) @ apart.T
        sides = np.concatenate([left, right]) / diagonal
        crossed = self._scores(sides, delicate, apart)
        products[rank:, :rank], products[:rank, rank:] = crossed[: len(left)], crossed[len(left) :].T
        products[rank:, rank:] = sides[: len(left)] @ right.T
        return products

    def solve(self, system: System) -> Solved:
        rank, loads = len(self.factor), system.right[:-1].T
        borders, rows = np.array([system.point, system.column]), np.array([system.point, system.row])
        products = self.products(system.diagonal, rows, np.concatenate([borders, loads]))
        factors, pivots, sign = reduced_factors(products[:, : rank + 2], system)
        products[-1, rank + 2 :] -= system.right[-1]
        small = lapack.dgetrs(factors, pivots, products[:, rank + 2 :])[0].T
        # One vector at a time: for so few, a matrix product spends longer on copying A than on multiplying.
        pulled = np.array([system.pull * scores @ self.factor for scores in small[:, :rank]])
        return np.vstack([((loads - pulled - small[:, rank:] @ borders) / system.diagonal).T, small[:, -1]]), sign


class Direct(Eliminating):
    """Factors the whole system in single precision, and wins the digits back by one step of iterative refinement."""

    @cached_property
    def _covariance(self) -> Array:
        return np.asfortranarray(self._rough.T @ self._rough)

    def solve(self, system: System) -> Solved:
        diagonal, pull, point, column, row, corner, right = system
        count, data = len(diagonal), self.factor
        size = np.abs(diagonal).max() + abs(pull) * self._size**2 * float(self._covariance.diagonal().max())
        rows, columns = np.array([point, row]), np.column_stack([point, column / size])
        matrix = np.zeros((count + 2, count + 2), np.float32, order="F")
        np.multiply(self._covariance, float(pull * self._size**2 / size), out=matrix[:count, :count])
        matrix[np.diag_indices(count)] += diagonal / size
        matrix[count:, :count], matrix[:count, count:], matrix[-1, -1] = rows, columns, corner
        factors, pivots, _ = lapack.sgetrf(matrix, overwrite_a=True)
        wanted = np.vstack([right[:-1] / size, np.zeros(right.shape[1]), right[-1]])
        solution = lapack.sgetrs(factors, pivots, wanted)[0].astype(float)
        moves = solution[:count]
        pulled = np.array([pull * (data @ move) @ data for move in moves.T]).T
        reached = np.vstack([(diagonal[:, None] * moves + pulled) / size + columns @ solution[count:], rows @ moves])
        reached[-1] += corner * solution[-1]
        solution += lapack.sgetrs(factors, pivots, wanted - reached)[0]
        return np.delete(solution, count, axis=0), _sign(factors, pivots)
