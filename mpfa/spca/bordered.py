"""Three ways to solve sparse PCA's bordered system at one point, for data of different shapes.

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
from mpfa.numerics import workspace

_SINGLE_PRECISION_CELLS = 50_000
"""With a smaller A, the calls' overhead outweighs the arithmetic that single precision would save."""
_BLOCK_CELLS, _LEAST_BLOCK = 200_000, 512
"""A block stays in the processor's cache between being scaled and being multiplied, and is long enough for BLAS."""
_SMALL_DIAGONAL = 100
"""An entry that is this many times below the mean would swamp the rest in single precision."""
_NEARLY_SQUARE = 1.5
"""With at most this many variables to a row of A, eliminating them costs more than factoring the whole system."""
_COSTLY_GRAM = 5e7
"""Multiplications. A larger A D^-1 A' costs more than refining a solution from an earlier one."""
_DELICATE = 32
"""Variables with the smallest diagonal entries, which a refined solve takes apart. Few pass near zero at once."""
_OUTLYING = 4
"""A variable whose weight has changed by this many times the usual amount is brought up to date."""
_SLOW = 0.1
"""A refinement that leaves more than this share of the error calls for a new Gram matrix."""
_ERRORS = (1e-6, 1e-3)
"""A solution's relative error may be as large as Newton's step, within these: single precision, and a safe turn."""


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
    return float(np.prod(np.sign(factors.diagonal()))) * (-1) ** np.count_nonzero(pivots != np.arange(len(pivots)))


def _reduced_factors(products: Array, system: System) -> tuple[Array, Array, float]:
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
        self._precision = np.float32 if factor.size > _SINGLE_PRECISION_CELLS else np.float64
        width = max(_LEAST_BLOCK, _BLOCK_CELLS // len(factor))
        self._columns = [slice(start, start + width) for start in range(0, factor.shape[1], width)]
        self._rough: Array = (factor / self._size).astype(self._precision)

    def _gram(self, weights: Array) -> Array:
        """A W A', for weights that are not negative."""
        scale = weights.max() + TINY
        roots, gram = np.sqrt(weights / scale).astype(self._precision), np.zeros((len(self.factor), len(self.factor)))
        for columns in self._columns:
            scaled = self._rough[:, columns] * roots[columns]
            gram += scaled @ scaled.T
        return gram * (self._size**2 * scale)

    def products(self, diagonal: Array, left: Array, right: Array) -> Array:
        """[A; left] D^-1 [A; right]'. Variables with a small or negative entry are taken in double precision."""
        rank, delicate = len(self.factor), diagonal < np.abs(diagonal).mean() / _SMALL_DIAGONAL
        apart, products = self.factor[:, np.flatnonzero(delicate)], np.empty((rank + len(left), rank + len(right)))
        products[:rank, :rank] = self._gram(~delicate / diagonal) + (apart / diagonal[delicate]) @ apart.T
        sides = np.concatenate([left, right]) / diagonal
        crossed = (self.factor @ sides.T).T
        products[rank:, :rank], products[:rank, rank:] = crossed[: len(left)], crossed[len(left) :].T
        products[rank:, rank:] = sides[: len(left)] @ right.T
        return products

    def solve(self, system: System) -> Solved:
        rank, loads = len(self.factor), system.right[:-1].T
        borders, rows = np.array([system.point, system.column]), np.array([system.point, system.row])
        products = self.products(system.diagonal, rows, np.concatenate([borders, loads]))
        factors, pivots, sign = _reduced_factors(products[:, : rank + 2], system)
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


class Refining(Eliminating):
    """Patches the last point's A D^-1 A', and makes up for its error by iterative refinement of the reduced system.

    A product with A costs a fortieth of that matrix. Between nearby points most of D changes by one common factor.
    """

    def __init__(self, factor: Array) -> None:
        super().__init__(factor)
        # Single variables are picked out often, so each lies in one piece.
        self._rough = np.asfortranarray(self._rough)

    def _patched_gram(self, weights: Array, old_weights: Array, old_gram: Array) -> tuple[Array, Array]:
        """Weights that are close to those given, and their A W A'."""
        growth = np.minimum(weights, 2 * weights.mean()).sum() / np.minimum(old_weights, 2 * old_weights.mean()).sum()
        patched = growth * old_weights
        changes = np.abs(weights - patched)
        changed = np.flatnonzero(changes > _OUTLYING * np.minimum(changes, patched).mean())
        rows, scale = self._rough.T[changed], changes.max() + TINY
        update = (rows * ((weights[changed] - patched[changed]) / scale).astype(rows.dtype)[:, None]).T @ rows
        patched[changed] = weights[changed]
        return patched, growth * old_gram + update * (self._size**2 * scale)

    def _refined(self, system: System, gram: Array, delicate: Array) -> Solved | None:
        """`gram` is roughly A W A' over all but the `delicate` variables. None if it is too rough to refine."""
        rank, apart, inverse = len(self.factor), self.factor[:, delicate], 1 / system.diagonal
        rows, borders = np.array([system.point, system.row]), np.array([system.point, system.column])

        def scores(vector: Array) -> Array:
            size = np.abs(vector).max() + TINY
            rough = (vector / size).astype(np.float32)
            rough[delicate] = 0
            return (self._rough @ rough) * (size * self._size) + apart @ vector[delicate]

        def move(load: Array, small: Array) -> Array:
            mixture = system.pull * small[:rank]
            size = np.abs(mixture).max() + TINY
            pulled = ((mixture / size).astype(np.float32) @ self._rough) * (size * self._size)
            pulled[delicate] = mixture @ apart
            return (load - pulled - small[rank:] @ borders) * inverse

        products, along_point = np.empty((rank + 2, rank + 2)), scores(system.point * inverse)
        products[:rank, :rank] = gram + (apart * inverse[delicate]) @ apart.T
        products[rank:, :rank] = along_point, scores(system.row * inverse)
        products[:rank, rank], products[:rank, -1] = along_point, scores(system.column * inverse)
        products[rank:, rank:] = (rows * inverse) @ borders.T
        factors, pivots, sign = _reduced_factors(products, system)

        def improved(right: Array, small: Array, solution: Array) -> Array:
            """Changes the reduced unknowns `small` in place."""
            vector = solution[:-1]
            residual = np.append(scores(vector) - small[:rank] if vector.any() else small[:rank], rows @ vector)
            residual[-1] += system.corner * small[-1] - right[-1]
            small += lapack.dgetrs(factors, pivots, residual)[0]
            return np.append(move(right[:-1], small), small[-1])

        rights, smalls = np.ascontiguousarray(system.right.T), np.zeros((system.right.shape[1], rank + 2))
        solutions = np.array(list(map(improved, rights, smalls, rights * np.append(inverse, 0))))
        allowed = np.clip(np.linalg.norm(solutions[:-1]), *_ERRORS)
        for right, small, solution in zip(rights, smalls, solutions, strict=True):
            change = error = 1.0
            while not error <= allowed:
                better = improved(right, small, solution)
                last_change, change = change, float(np.linalg.norm(better - solution) / (np.linalg.norm(better) + TINY))
                if not change <= _SLOW * last_change:
                    return None
                # What is left is the last change times the rate at which the changes fall.
                solution[:], error = better, change**2 / last_change
        return solutions.T, sign

    def solve(self, system: System) -> Solved:
        weights, room = 1 / system.diagonal, workspace()
        delicate = np.flatnonzero(system.diagonal < max(np.partition(system.diagonal, _DELICATE)[_DELICATE], 0))
        weights[delicate] = 0
        if self in room:
            room[self] = _, gram = self._patched_gram(weights, *room[self])
            if solved := self._refined(system, gram, delicate):
                return solved
        room[self] = _, gram = weights, self._gram(weights)
        return self._refined(system, gram, delicate) or super().solve(system)


def solver_for(factor: Array) -> Eliminating:
    """The cheapest for data of this shape."""
    rank, count = factor.shape
    if factor.size <= _SINGLE_PRECISION_CELLS:
        return Eliminating(factor)
    if count <= _NEARLY_SQUARE * rank:
        return Direct(factor)
    return (Refining if rank**2 * count > _COSTLY_GRAM else Eliminating)(factor)
