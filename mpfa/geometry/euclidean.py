"""Flat space."""

from functools import lru_cache

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import Geometry


@lru_cache(maxsize=256)
def _axes(count: int, size: int) -> Array:
    return np.broadcast_to(_identity(size), (count, size, size))


_identity = lru_cache(maxsize=8)(np.eye)


class Euclidean(Geometry):
    name = "euclidean"
    compact = False

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return point + tangent_vector

    def log(self, point: Array, other: Array) -> Array:
        return other - point

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        return tangent_vector

    def project(self, point: Array, vector: Array) -> Array:
        return vector + np.zeros_like(point)

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        return images

    def basis(self, points: Array) -> Array:
        return _axes(len(points), self.size)

    def to_riemannian(self, points: Array, basis: Array, gradients: Array, hessians: Array) -> tuple[Array, Array]:
        return gradients, hessians

    def reach(self, points: Array) -> Array:
        return 1 + np.sqrt((points * points).sum(axis=-1))

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        """Mostly within a few units of the origin, with a share ten and a hundred times further out."""
        radii = generator.choice([1.0, 3.0, 10.0, 100.0], size=(count, 1), p=[0.45, 0.35, 0.15, 0.05])
        return radii * generator.standard_normal((count, self.size))
