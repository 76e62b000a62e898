"""What earlier solves have learnt of the Hessian, kept as a preconditioner for later ones.

The solutions along a curve lie close to a small subspace, and are rich in the directions of least curvature, which are
what makes a Krylov method slow. So the span of past solutions is kept, with each objective's image of it. At a new
point the system is solved within that span from the old images, at no product's cost, and the Krylov method is left
with the well-conditioned rest (deflation). Old images only steer: every residual comes from fresh products.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from mpfa.arrays import TINY, Array
from mpfa.engine.model.matrix_free.hessian import Hessian

Preconditioner = Callable[[Array], Array]

CAPACITY = 160
"""Vectors that are kept. The cost of each point grows with its square, and the products that are saved level off."""

_KEPT_SHARE = 0.75
"""Of a full span. The rest makes room for many more solutions before it must be thinned again."""
_FADING = 0.8
"""Each solution counts this much less than the next, when the most used directions are chosen."""
_NEW = 1e-8
"""A solution that leaves the span by a smaller share adds only noise."""
_EASY_IF_QUADRATIC, _EASY = 4, 16
"""A solve of so few products has nothing to teach. Images that go stale must save more, to pay for their upkeep."""
_PATIENCE = 3
"""Stale images are all taken again once solves have spent this many times the products that this costs."""
_PENALTY = 1e7
"""Times the Hessian's size, on leaving the tangent space. Its inverse and its rounding error are both negligible."""
_LEAST_SHIFT = 1e-7
"""Of the Hessian's size. Without it, directions in which the objectives are flat would swamp the rest."""
_FIRST_SHIFT, _SHIFT_GROWTH, _SHIFTS = 1e-3, 4, 12
"""Shifts that are tried in turn to make the matrix positive definite. The last is far beyond the Hessian's size."""
_INVERSE_ITERATIONS = 6
"""With a shift within a factor of 4 of the lowest eigenvalue, these mostly reach a direction of negative curvature."""


class Inverse(NamedTuple):
    """Roughly that of a Hessian, and a direction in which the Hessian seems to curve down, if one is known."""

    solve: Preconditioner = lambda residual: residual
    downward: Array | None = None


def orthogonalized(vector: Array, basis: Array) -> tuple[Array, Array]:
    """The part at right angles to orthonormal rows, and the coefficients of the rest. Twice is enough."""
    first = basis @ vector
    vector = vector - first @ basis
    second = basis @ vector
    return vector - second @ basis, first + second


class Recycled:
    """Orthonormal rows that span past solutions, their images, and how much each direction has been used."""

    def __init__(self, size: int) -> None:
        capacity = min(size, CAPACITY)
        self._basis, self._images = np.empty((capacity, size)), np.empty((2, capacity, size))
        self._usage = np.zeros((capacity, capacity))
        self._count = 0
        self._latest = np.zeros(capacity)
        self._products_since_fresh = 0
        self.size = 0.0
        """The Hessian's usual curvature, when it was last worked out."""
        self.softest: Array | None = None
        """The direction of least curvature at the last point of a curve."""

    def _drift(self, hessian: Hessian) -> float:
        """How far the old images are out on the latest solution, as a curvature. They are renewed when that pays."""
        changing = [index for index, objective in enumerate(hessian.objectives) if not objective.is_quadratic]
        if not hessian.weights[changing].any():
            return 0.0
        basis, images = self._basis[: self._count], self._images[:, : self._count]
        if self._products_since_fresh > _PATIENCE * self._count:
            self._products_since_fresh = 0
            fresh = np.array([hessian.images(vector, changing)[changing] for vector in basis])
            if np.isfinite(fresh).all():
                images[changing] = fresh.swapaxes(0, 1)
                return 0.0
        mixture = self._latest[: self._count]
        vector = mixture @ basis
        error = hessian.images(vector, changing)
        error[changing] -= (mixture @ images)[changing]
        length = np.linalg.norm(hessian.isometry.coordinates(vector))
        return float(np.linalg.norm(hessian.converted(error, np.zeros_like(vector))) / (length + TINY))

    def inverse(self, hessian: Hessian, rank_one: Array | None = None) -> Inverse:
        """Roughly the inverse of the Hessian; or, given r = `rank_one`, of H + r r' made positive definite.

        It solves within the tangent part of the span, and takes the Hessian for a multiple of the identity on what is
        left of the residual. Stale images are shifted by their drift, so that they do no harm.
        """
        if not self._count:
            return Inverse()
        drift, basis = self._drift(hessian), self._basis[: self._count]
        tangent = hessian.geometry.project(hessian.point, basis)
        images = hessian.converted(self._images[:, : self._count], tangent)
        rows, tangent = hessian.isometry.coordinates(basis), hessian.isometry.coordinates(tangent)
        self.size = size = np.linalg.norm(images) / (np.linalg.norm(tangent) + TINY)
        if not 0 < size + drift < np.inf:
            return Inverse()
        if rank_one is not None and rank_one.any():
            images = images + np.outer(tangent @ rank_one, rank_one)
        penalized = rows - tangent
        penalized *= _PENALTY * size
        penalized += images
        matrix = rows @ penalized.T
        matrix = (matrix + matrix.T) / 2
        metric = np.eye(self._count) if rows is basis else rows @ rows.T
        shift = least_shift = drift + _LEAST_SHIFT * size
        if rank_one is None:
            factors, pivots, failed = lapack.dgetrf(matrix + shift * metric)
        else:
            for _ in range(_SHIFTS):
                factors, failed = lapack.dpotrf(matrix + shift * metric)
                if not failed:
                    break
                shift = max(_SHIFT_GROWTH * shift, _FIRST_SHIFT * size)
        if failed:
            return Inverse()

        def solve(residual: Array) -> Array:
            load = tangent @ residual
            mixture, _ = lapack.dgetrs(factors, pivots, load) if rank_one is None else lapack.dpotrs(factors, load)
            within = mixture @ tangent
            return within + (residual - mixture @ images - shift * within) / (size + shift)

        if shift == least_shift:
            return Inverse(solve)
        mixture = np.ones(self._count)
        for _ in range(_INVERSE_ITERATIONS):
            mixture, _ = lapack.dpotrs(factors, metric @ mixture / np.linalg.norm(mixture))
        return Inverse(solve, mixture @ tangent)

    def _thin(self) -> None:
        """Keep the directions that were used most."""
        self._count = int(_KEPT_SHARE * len(self._basis))
        amounts, directions = np.linalg.eigh(self._usage)
        kept = directions[:, -self._count :].T
        self._basis[: self._count] = kept @ self._basis
        self._images[:, : self._count] = kept @ self._images
        self._usage[:] = 0
        np.fill_diagonal(self._usage[: self._count, : self._count], amounts[-self._count :])

    def learn(self, hessian: Hessian, solutions: Array, products: int) -> None:
        """Take in solutions, as vectors, that cost this many products."""
        self._products_since_fresh += products
        is_quadratic = all(objective.is_quadratic for objective in hessian.objectives)
        if products <= (_EASY_IF_QUADRATIC if is_quadratic else _EASY):
            return
        for vector in solutions:
            length = np.linalg.norm(vector)
            if not 0 < length < np.inf:
                continue
            if self._count == len(self._basis) < len(vector):
                self._thin()
            count = self._count
            new, mixture = orthogonalized(vector / length, self._basis[:count])
            self._latest[:count], self._latest[count:] = mixture, 0
            share = np.linalg.norm(new)
            if share > _NEW and count < len(self._basis):
                self._basis[count] = new / share
                self._images[:, count] = hessian.images(self._basis[count], (0, 1))
                if np.isfinite(self._images[:, count]).all():
                    self._latest[count], self._count = share, count + 1
            self._usage *= _FADING
            self._usage += np.outer(self._latest, self._latest)
