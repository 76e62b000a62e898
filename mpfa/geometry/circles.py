"""Vectors of complex numbers of modulus 1."""

import math

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import Geometry


class Circles(Geometry):
    """A flat torus: the tangent vector i z a turns each entry of z by its angle in a."""

    name = "circles"
    injectivity_radius = math.pi

    def _angles(self, point: Array, vector: Array) -> Array:
        return (self.unflatten(point).conj() * self.unflatten(vector)).imag

    def _turning(self, point: Array, angles: Array) -> Array:
        return self.flatten(1j * self.unflatten(point) * angles)

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self.flatten(np.exp(1j * (np.angle(self.unflatten(point)) + self._angles(point, tangent_vector))))

    def log(self, point: Array, other: Array) -> Array:
        return self._turning(point, np.angle(self.unflatten(point).conj() * self.unflatten(other)))

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        return self._turning(point, self._angles(other, tangent_vector))

    def project(self, point: Array, vector: Array) -> Array:
        return self._turning(point, self._angles(point, vector))

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        radial = (self.unflatten(point).conj() * self.unflatten(euclidean_gradient)).real
        return self.project(point, images - self.flatten(radial * self.unflatten(vectors)))

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return self.flatten(np.exp(1j * generator.uniform(-math.pi, math.pi, (count, *self.shape))))
