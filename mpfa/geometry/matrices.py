"""Functions of stacks of real or complex matrices. One that is not finite gives nan, where LAPACK would raise."""

from collections.abc import Callable

import numpy as np

from mpfa.arrays import Array


def adjoint(matrices: Array) -> Array:
    return matrices.mT.conj()


def hermitian(matrices: Array) -> Array:
    """The symmetric or Hermitian part."""
    return (matrices + adjoint(matrices)) / 2


def _decomposed(decompose: Callable[[Array], tuple[Array, ...]], matrices: Array) -> tuple[Array, ...]:
    finite = np.isfinite(matrices)
    if finite.all():
        return decompose(matrices)
    factors = decompose(np.where(finite, matrices, 0))
    for factor in factors:
        factor[~finite.all(axis=(-2, -1))] = np.nan
    return factors


def svd(matrices: Array) -> tuple[Array, ...]:
    """The thin singular value decomposition."""
    return _decomposed(lambda finite: np.linalg.svd(finite, full_matrices=False), matrices)


def eigh(matrices: Array) -> tuple[Array, ...]:
    return _decomposed(np.linalg.eigh, matrices)


def polar(matrices: Array) -> Array:
    """The nearest matrices with orthonormal columns."""
    left, _, right = svd(matrices)
    return left @ right
