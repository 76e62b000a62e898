"""Symmetric positive definite matrices."""

from collections.abc import Callable

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import Geometry


def _symmetric(matrices: Array) -> Array:
    return (matrices + matrices.mT) / 2


def _apply(function: Callable[[Array], Array], matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


class PositiveDefinite(Geometry):
    """The affine-invariant metric <U, V> = trace(X^-1 U X^-1 V), worked in the frame where X is the identity."""

    name = "positive-definite"
    compact = False

    def _root(self, point: Array) -> Array:
        return _apply(lambda values: np.sqrt(np.maximum(values, 1e-150)), self.unflatten(point))

    def _whiten(self, root: Array, vector: Array) -> Array:
        inverse = np.linalg.inv(root)
        return inverse @ self.unflatten(vector) @ inverse

    def _through(self, function: Callable[[Array], Array], point: Array, vector: Array) -> Array:
        root = self._root(point)
        return self.flatten(_symmetric(root @ _apply(function, self._whiten(root, vector)) @ root))

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self._through(np.exp, point, tangent_vector)

    def log(self, point: Array, other: Array) -> Array:
        return self._through(np.log, point, other)

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        root = self._root(point)
        return (self._whiten(root, left) * self._whiten(root, right)).sum(axis=(-2, -1))

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        root = self._root(points)[:, None]
        return self.flatten(self._whiten(root, left)) @ self.flatten(self._whiten(root, right)).mT

    def project(self, point: Array, vector: Array) -> Array:
        return self.flatten(_symmetric(self.unflatten(vector + np.zeros_like(point))))

    def basis(self, points: Array) -> Array:
        at_identity = super().basis(np.eye(self.shape[0]).reshape(1, -1))
        root = self._root(points)[:, None]
        return self.flatten(root @ self.unflatten(at_identity) @ root)

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        noise = generator.standard_normal((count, *self.shape)) / np.sqrt(self.shape[0])
        return self.flatten(_symmetric(_apply(np.exp, _symmetric(noise))))
