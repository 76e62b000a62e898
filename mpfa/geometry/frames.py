"""Manifolds whose points are matrices with orthonormal columns."""

import math

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import Geometry
from mpfa.geometry.matrices import adjoint, hermitian, polar, svd


class _Frames(Geometry):
    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return self.flatten(polar(self.gaussian(generator, count)))


class Stiefel(_Frames):
    """The Stiefel manifold has no closed-form logarithm, so the ambient space stands in for the tangent space.

    `log` is the plain difference and `exp` is the polar projection of the sum. They invert each other, which is all
    that interpolation needs: Hermite becomes the ambient cubic, projected, and keeps its order 4. `dist` is the chord.
    """

    name = "stiefel"
    injectivity_radius = 2.0

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self.flatten(polar(self.unflatten(point + tangent_vector)))

    def log(self, point: Array, other: Array) -> Array:
        return other - point

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        return tangent_vector

    def project(self, point: Array, vector: Array) -> Array:
        frame, matrix = self.unflatten(point), self.unflatten(vector)
        return self.flatten(matrix - frame @ hermitian(frame.mT @ matrix))

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        """The tangent part of the image less V sym(X' G)."""
        overlap = hermitian(self.unflatten(point).mT @ self.unflatten(euclidean_gradient))
        return self.project(point, images - self.flatten(self.unflatten(vectors) @ overlap))


class Grassmann(_Frames):
    """Real or complex subspaces. `exp` carries the frame along unturned, so tangent vectors stay comparable."""

    name = "grassmann"
    injectivity_radius = math.pi / 2

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        left, angles, right = svd(self.unflatten(tangent_vector))
        angles = angles[..., None, :]
        moved = (self.unflatten(point) @ adjoint(right)) * np.cos(angles) + left * np.sin(angles)
        return self.flatten(polar(moved @ right))

    def log(self, point: Array, other: Array) -> Array:
        """With the frames aligned, the columns of the normal part have the sines of the principal angles as lengths."""
        frame, target = self.unflatten(point), self.unflatten(other)
        left, cosines, right = svd(adjoint(target) @ frame)
        aligned = target @ left
        normal = aligned - frame @ (adjoint(frame) @ aligned)
        sines = np.linalg.norm(normal, axis=-2) + 1e-150
        return self.flatten((normal * (np.arctan2(sines, cosines) / sines)[..., None, :]) @ right)

    def project(self, point: Array, vector: Array) -> Array:
        frame, matrix = self.unflatten(point), self.unflatten(vector)
        return self.flatten(matrix - frame @ (adjoint(frame) @ matrix))

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        """The tangent part of the image less V X' G."""
        overlap = adjoint(self.unflatten(point)) @ self.unflatten(euclidean_gradient)
        return self.project(point, images - self.flatten(self.unflatten(vectors) @ overlap))
