"""The covariance matrix S behind one interface, stored whole or, for wide data, as a factor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse

from mpfa.arrays import Array

_EIGENPAIRS = 8
_SPENT = 1e-10  # A variable left with less of its variance than this holds only rounding error.


@dataclass(frozen=True)
class Spectrum:
    """The largest eigenvalues in falling order, with their eigenvectors as rows."""

    values: Array
    vectors: Array


def leading_eigenpairs(matrix: Array, count: int) -> Spectrum:
    """The `count` largest eigenpairs of a symmetric matrix."""
    order = len(matrix)
    count = min(count, order)
    try:
        values, vectors = linalg.eigh(matrix, subset_by_index=(order - count, order - 1), check_finite=False)
    except linalg.LinAlgError:
        values = np.empty(0)
    if len(values) < count:  # LAPACK's partial solver can lose members of a cluster of equal eigenvalues.
        values, vectors = np.linalg.eigh(matrix)
    return Spectrum(values[::-1][:count], vectors.T[::-1][:count])


@dataclass(frozen=True, eq=False)
class DenseCovariance:
    """S itself. `deficit` is how far its smallest eigenvalue lies below zero, as rounding in a file can cause."""

    matrix: Array
    deficit: float = 0.0

    @cached_property
    def diagonal(self) -> Array:
        return self.matrix.diagonal().copy()

    @cached_property
    def spectrum(self) -> Spectrum:
        return leading_eigenpairs(self.matrix, _EIGENPAIRS)

    @property
    def factor(self) -> Array:
        """F with S = F'F, less any negative part of S."""
        values, vectors = np.linalg.eigh(self.matrix)
        kept = _above_rounding(values)
        return (vectors[:, kept] * np.sqrt(values[kept])).T

    @property
    def square_factor(self) -> Array:
        """C with C C' = S S, with a row for each variable and as few columns as come cheaply."""
        return self.matrix

    @cached_property
    def semidefinite(self) -> "DenseCovariance":
        """S less its negative part, without which a regression could explain more than everything."""
        if self.deficit <= _SPENT * self.diagonal.max():
            return self
        factor = self.factor
        return DenseCovariance(factor.T @ factor)

    @property
    def entry_cost(self) -> int:
        """Multiplications needed for one entry of S."""
        return 1

    @property
    def is_implicit(self) -> bool:
        """Whether entries of S are worked out from several samples, as for a wide table, and not looked up."""
        return False

    def eigenvalues(self) -> Array:
        """In falling order. Zeros may be left out."""
        return np.linalg.eigvalsh(self.matrix)[::-1]

    def rows(self, indices: Array) -> Array:
        return self.matrix[indices]

    def block(self, indices: Array) -> Array:
        return self.matrix[indices[:, None], indices]

    def quadratic_form(self, loadings: Array) -> Array:
        """U S U' for the rows U: the covariance of their scores."""
        return loadings @ self.matrix @ loadings.T

    def reduce(self, samples: Array) -> Array:
        """X B for samples X, where B has orthonormal columns and S B is `square_factor`."""
        return samples

    def products(self, supports: Array, loadings: Array) -> Array:
        """S x for a batch of sparse vectors, as rows."""
        return _combine(supports, loadings, self.matrix)

    def on_supports(self, supports: Array) -> Callable[[Array], Array]:
        """Multiplication of a batch of loadings by the block of S on each one's support."""
        blocks = self.matrix.take(supports[:, :, None] * len(self.matrix) + supports[:, None, :])
        return lambda loadings: (blocks @ loadings[:, :, None])[:, :, 0]

    def component(self, support: Array) -> tuple[float, Array]:
        """The largest eigenvalue of the block of S on one support, and its eigenvector."""
        top = leading_eigenpairs(self.block(support), 1)
        return float(top.values[0]), top.vectors[0]

    def subset(self, indices: Array) -> "DenseCovariance":
        return DenseCovariance(self.block(indices), self.deficit)

    def divided(self, unit: float, dtype: type = np.float64) -> "DenseCovariance":
        return DenseCovariance(_cast(self.matrix / unit, dtype), self.deficit / unit)

    def rescaled(self, factors: Array) -> "DenseCovariance":
        """The covariance of the variables times their factors. S must be semidefinite."""
        return DenseCovariance(self.matrix * factors * factors[:, None])

    def regressed(self, members: Array, whitening: Array) -> "DenseCovariance":
        """What is left once every variable is regressed on `members`, which `whitening` makes orthonormal."""
        shared = whitening @ self.matrix[members]
        return DenseCovariance(self.matrix - shared.T @ shared)

    def deflated(self, loadings: Array) -> "DenseCovariance":
        """S - S x x'S / x'Sx: what is left once every variable is regressed on the scores of x."""
        product = self.matrix @ loadings
        direction = product / np.sqrt(loadings @ product)
        matrix = self.matrix - np.outer(direction, direction)
        spent = matrix.diagonal() <= _SPENT * self.diagonal
        matrix[spent] = matrix[:, spent] = 0.0
        return DenseCovariance(matrix, eigenvalue_deficit(matrix) if self.deficit else 0.0)


@dataclass(frozen=True, eq=False)
class FactoredCovariance:
    """S = V V', where `vectors` V has one row for each variable. No method forms S."""

    vectors: Array
    deficit = 0.0

    @cached_property
    def diagonal(self) -> Array:
        return np.einsum("ij,ij->i", self.vectors, self.vectors)

    @cached_property
    def spectrum(self) -> Spectrum:
        return _factored_eigenpairs(self.vectors, _EIGENPAIRS)

    @cached_property
    def factor(self) -> Array:
        """F with S = F'F."""
        return np.ascontiguousarray(self.vectors.T)

    @cached_property
    def square_factor(self) -> Array:
        values, vectors = self._gram_eigenpairs
        return self.vectors @ (vectors * np.sqrt(values))

    @property
    def semidefinite(self) -> "FactoredCovariance":
        return self

    @property
    def entry_cost(self) -> int:
        return self.vectors.shape[1]

    @property
    def is_implicit(self) -> bool:
        return self.entry_cost > 1

    def eigenvalues(self) -> Array:
        return self._gram_eigenpairs[0][::-1]

    def rows(self, indices: Array) -> Array:
        return self.vectors[indices] @ self.factor

    def block(self, indices: Array) -> Array:
        members = self.vectors[indices]
        return members @ members.T

    def quadratic_form(self, loadings: Array) -> Array:
        scores = loadings @ self.vectors
        return scores @ scores.T

    def reduce(self, samples: Array) -> Array:
        values, vectors = self._gram_eigenpairs
        return samples @ self.vectors @ (vectors / np.sqrt(values))

    def products(self, supports: Array, loadings: Array) -> Array:
        return _combine(supports, loadings, self.vectors) @ self.factor

    def on_supports(self, supports: Array) -> Callable[[Array], Array]:
        members = self.vectors.take(supports, axis=0)
        return lambda loadings: ((loadings[:, None, :] @ members) @ members.transpose(0, 2, 1))[:, 0, :]

    def component(self, support: Array) -> tuple[float, Array]:
        top = _factored_eigenpairs(self.vectors[support], 1)
        return float(top.values[0]), top.vectors[0]

    def subset(self, indices: Array) -> "FactoredCovariance":
        return FactoredCovariance(self.vectors[indices])

    def divided(self, unit: float, dtype: type = np.float64) -> "FactoredCovariance":
        return FactoredCovariance(_cast(self.vectors / unit**0.5, dtype))

    def rescaled(self, factors: Array) -> "FactoredCovariance":
        return FactoredCovariance(self.vectors * factors[:, None])

    def regressed(self, members: Array, whitening: Array) -> "FactoredCovariance":
        directions = whitening @ self.vectors[members]
        return FactoredCovariance(self.vectors - self.vectors @ directions.T @ directions)

    def deflated(self, loadings: Array) -> "FactoredCovariance":
        scores = loadings @ self.vectors
        scores /= np.linalg.norm(scores)
        vectors = self.vectors - np.outer(self.vectors @ scores, scores)
        vectors[np.vecdot(vectors, vectors) <= _SPENT * self.diagonal] = 0.0
        return FactoredCovariance(vectors)

    @cached_property
    def _gram_eigenpairs(self) -> tuple[Array, Array]:
        """The eigenvalues of V'V that are above rounding, which are those of S, with their eigenvectors."""
        values, vectors = np.linalg.eigh(self.vectors.T @ self.vectors)
        kept = _above_rounding(values)
        return values[kept], vectors[:, kept]


Covariance: TypeAlias = DenseCovariance | FactoredCovariance


def sample_covariance(samples: Array) -> Covariance:
    """X'X / (m - 1) for m prepared samples, in whichever form is smaller."""
    count, variables = samples.shape
    if variables <= count:
        return DenseCovariance(samples.T @ samples / (count - 1))
    return FactoredCovariance(np.ascontiguousarray(samples.T) / np.sqrt(count - 1))


def eigenvalue_deficit(matrix: Array) -> float:
    """How far the smallest eigenvalue of a symmetric matrix lies below zero."""
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return max(0.0, -float(np.linalg.eigvalsh(matrix)[0]))
    return 0.0


def _above_rounding(eigenvalues: Array) -> Array:
    return eigenvalues > eigenvalues.max() * len(eigenvalues) * np.finfo(float).eps


def _factored_eigenpairs(vectors: Array, count: int) -> Spectrum:
    if len(vectors) > vectors.shape[1]:
        small = leading_eigenpairs(vectors.T @ vectors, count)
        if small.values[0] > 0:
            lifted = small.vectors[small.values > 1e-12 * small.values[0]] @ vectors.T
            return Spectrum(small.values[: len(lifted)], lifted / np.linalg.norm(lifted, axis=1, keepdims=True))
        return Spectrum(np.zeros(1), np.eye(1, len(vectors)))
    return leading_eigenpairs(vectors @ vectors.T, count)


def _combine(supports: Array, loadings: Array, rows: Array) -> Array:
    """For each support, the sum of its rows weighted by its loadings."""
    count, size = supports.shape
    if supports.size * rows.shape[1] < 200_000:
        return (loadings[:, None, :] @ rows.take(supports, axis=0))[:, 0, :]
    starts = np.arange(0, supports.size + 1, size)
    return sparse.csr_array((loadings.ravel(), supports.ravel(), starts), shape=(count, len(rows))) @ rows


def _cast(values: Array, dtype: type) -> Array:
    """Change precision, dropping entries whose products would be subnormal, which processors handle slowly."""
    values[np.abs(values) < np.finfo(dtype).tiny ** 0.25] = 0.0
    return values.astype(dtype, copy=False)
