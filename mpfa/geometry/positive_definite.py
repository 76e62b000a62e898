"""Symmetric or Hermitian positive definite matrices, and stacks of them."""

import math
from collections.abc import Callable

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.geometry.base import Geometry, Isometry
from mpfa.geometry.matrices import adjoint, eigh, hermitian

_LEAST_EIGENVALUE = 1e-150
"""Rounding can leave a smaller one negative. The square of this is still a number."""
_REACH = 2.0
"""No geodesic here turns back, and one of this length changes no eigenvalue by more than a factor of e^2."""


def _apply(function: Callable[[Array], Array], matrices: Array) -> Array:
    values, vectors = eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ adjoint(vectors)


class PositiveDefinite(Geometry):
    """The affine-invariant metric <U, V> = trace(X^-1 U X^-1 V), worked in the frame where X is the identity."""

    name = "positive-definite"
    compact = False

    def __init__(self, manifold: Manifold, shape: tuple[int, ...], is_complex: bool = False) -> None:
        super().__init__(manifold, shape, is_complex)
        if is_complex:
            # pymanopt counts an imaginary part for each diagonal entry.
            self.dimension -= math.prod(shape[:-1])

    def _roots(self, point: Array) -> tuple[Array, Array]:
        """X^1/2 and X^-1/2."""
        values, vectors = eigh(self.unflatten(point))
        roots = np.sqrt(np.maximum(values, _LEAST_EIGENVALUE))[..., None, :]
        return (vectors * roots) @ adjoint(vectors), (vectors / roots) @ adjoint(vectors)

    def _between(self, sides: Array, vector: Array) -> Array:
        return self.flatten(sides @ self.unflatten(vector) @ sides)

    def _through(self, function: Callable[[Array], Array], point: Array, vector: Array) -> Array:
        root, inverse = self._roots(point)
        return self.flatten(hermitian(root @ _apply(function, inverse @ self.unflatten(vector) @ inverse) @ root))

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self._through(np.exp, point, tangent_vector)

    def log(self, point: Array, other: Array) -> Array:
        return self._through(np.log, point, other)

    def carried(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        """Parallel transport from X to Y: E V E', with E = X^1/2 (X^-1/2 Y X^-1/2)^1/2 X^-1/2."""
        root, inverse = self._roots(point)
        mover = root @ _apply(np.sqrt, inverse @ self.unflatten(other) @ inverse) @ inverse
        return self.flatten(mover @ self.unflatten(tangent_vector) @ adjoint(mover))

    def isometry(self, point: Array) -> Isometry:
        root, inverse = self._roots(point)
        return Isometry(lambda vector: self._between(inverse, vector), lambda row: self._between(root, row))

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        coordinates = self.isometry(point).coordinates
        return np.vecdot(coordinates(left), coordinates(right))

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        coordinates = self.isometry(points[:, None]).coordinates
        return coordinates(left) @ coordinates(right).mT

    def project(self, point: Array, vector: Array) -> Array:
        return self.flatten(hermitian(self.unflatten(vector + np.zeros_like(point))))

    def gradient(self, point: Array, euclidean_gradient: Array) -> Array:
        return self.project(point, self._between(self.unflatten(point), euclidean_gradient))

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        """The tangent part of X image X + V sym(G) X."""
        matrix, gradient = self.unflatten(point), hermitian(self.unflatten(euclidean_gradient))
        products = (matrix @ self.unflatten(images) + self.unflatten(vectors) @ gradient) @ matrix
        return self.project(point, self.flatten(products))

    def reach(self, points: Array) -> Array:
        return np.full(len(points), _REACH)

    def basis(self, points: Array) -> Array:
        identity = self.flatten(np.broadcast_to(np.eye(self.shape[-1]), self.shape))
        return self.isometry(points[:, None]).vectors(super().basis(identity[None]))

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        noise = self.gaussian(generator, count) / np.sqrt(self.shape[-1])
        return self.flatten(hermitian(_apply(np.exp, hermitian(noise))))


class UnitDeterminant(PositiveDefinite):
    """Those of determinant 1. Geodesics stay among them, so only the tangent space differs: trace(X^-1 V) = 0."""

    name = "other"

    def _rescaled(self, points: Array) -> Array:
        matrices = self.unflatten(points)
        return self.flatten(matrices / np.exp(np.linalg.slogdet(matrices)[1] / self.shape[-1])[..., None, None])

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self._rescaled(super().exp(point, tangent_vector))

    def project(self, point: Array, vector: Array) -> Array:
        matrix, part = self.unflatten(vector), self.unflatten(point)
        _, inverse = self._roots(point)
        growth = np.trace(inverse @ matrix @ inverse, axis1=-2, axis2=-1).real / self.shape[-1]
        return super().project(point, self.flatten(matrix - growth[..., None, None] * part))

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return self._rescaled(super().random_points(generator, count))
