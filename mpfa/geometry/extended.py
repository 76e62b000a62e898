"""A manifold times a line."""

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import Geometry, Space
from mpfa.geometry.euclidean import Euclidean


def join(head: Array, last: Array) -> Array:
    return np.concatenate([head, last[..., None]], axis=-1)


class Extended(Space):
    """States (x, t): a point of the manifold with one more number at the end of its row."""

    _is_flat = False
    """Then so is the product, and the rows need not be taken apart."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._is_flat = isinstance(geometry, Euclidean)

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        if self._is_flat:
            return point + tangent_vector
        moved = self.geometry.exp(point[..., :-1], tangent_vector[..., :-1])
        return join(moved, point[..., -1] + tangent_vector[..., -1])

    def log(self, point: Array, other: Array) -> Array:
        if self._is_flat:
            return other - point
        return join(self.geometry.log(point[..., :-1], other[..., :-1]), other[..., -1] - point[..., -1])

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        if self._is_flat:
            return tangent_vector
        lifted = self.geometry.dlog(point[..., :-1], other[..., :-1], tangent_vector[..., :-1])
        return join(lifted, tangent_vector[..., -1])

    def carried(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        if self._is_flat:
            return tangent_vector
        moved = self.geometry.carried(point[..., :-1], other[..., :-1], tangent_vector[..., :-1])
        return join(moved, tangent_vector[..., -1])

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        return self.geometry.inner(point[..., :-1], left[..., :-1], right[..., :-1]) + left[..., -1] * right[..., -1]

    def dist(self, point: Array, other: Array) -> Array:
        return np.hypot(self.geometry.dist(point[..., :-1], other[..., :-1]), other[..., -1] - point[..., -1])
