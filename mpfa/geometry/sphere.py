"""The unit sphere."""

import math
from functools import cached_property

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.geometry.base import Geometry, dot

_TINY = 1e-150


def _length(vector: Array) -> Array:
    return np.sqrt(np.vecdot(vector, vector))[..., None]


class Sphere(Geometry):
    """Distances are 2 atan2(|x - y|, |x + y|), which stays accurate below 1e-8, where arccos is blind."""

    name = "sphere"
    injectivity_radius = math.pi

    @cached_property
    def _identity(self) -> Array:
        return np.eye(self.size)

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        angle = _length(tangent_vector) + _TINY
        moved = np.cos(angle) * point + (np.sin(angle) / angle) * tangent_vector
        # Without this, rounding errors grow and Newton's method drifts off the sphere.
        moved /= _length(moved)
        return moved

    def dist(self, point: Array, other: Array) -> Array:
        return 2 * np.arctan2(_length(point - other), _length(point + other))[..., 0]

    def log(self, point: Array, other: Array) -> Array:
        """Between opposite points every direction is shortest, and a fixed one is taken."""
        difference, total = other - point, other + point
        angle = 2 * np.arctan2(_length(difference), _length(total))
        if angle.max(initial=0) < math.pi / 2:
            direction = self.project(point, difference)
        else:
            # The shorter of the two has the same tangent part, and loses fewer digits to the projection.
            direction = self.project(point, np.where(angle < math.pi / 2, difference, total))
            opposite = angle > math.pi - ROUNDING
            if opposite.any():
                axis = np.arange(self.size) == np.abs(point).argmin(axis=-1)[..., None]
                direction = np.where(opposite, self.project(point, axis * 1.0), direction)
        return direction * (angle / (_length(direction) + _TINY))

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        """The part along the geodesic keeps its length; the part across it grows by angle / sin(angle)."""
        lifted = self.log(point, other)
        angle = _length(lifted) + _TINY
        leaving = lifted / angle
        arriving = np.cos(angle) * leaving - np.sin(angle) * point
        along = dot(tangent_vector, arriving)
        return along * leaving + (angle / np.sin(angle)) * (tangent_vector - along * arriving)

    def project(self, point: Array, vector: Array) -> Array:
        return vector - dot(point, vector) * point

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        return self.project(point, images - (point @ euclidean_gradient) * vectors)

    def basis(self, points: Array) -> Array:
        """The other rows of the Householder reflection that swaps each point with the first axis."""
        normal = points.copy()
        normal[:, 0] += np.copysign(1.0, points[:, 0])
        return self._identity[1:] - (points[:, 1:] / np.abs(normal[:, :1]))[:, :, None] * normal[:, None, :]

    def to_riemannian(self, points: Array, basis: Array, gradients: Array, hessians: Array) -> tuple[Array, Array]:
        """The Riemannian Hessian is the tangent part of the Euclidean one, less (x . gradient) I."""
        hessians = basis[:, None] @ hessians @ basis.mT[:, None]
        hessians -= (gradients @ points[:, :, None])[..., None] * self._identity[1:, 1:]
        return gradients @ basis.mT, hessians

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        points = generator.standard_normal((count, self.size))
        return points / _length(points)
