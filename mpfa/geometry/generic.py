"""Any other pymanopt manifold, called one point at a time."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.geometry.base import IDENTITY, Geometry, Isometry
from mpfa.geometry.matrices import adjoint, hermitian
from mpfa.numerics import NUMERICAL_FAILURES

_LIFT_ITERATIONS, _LIFT_ROUNDING = 60, 1e-15
"""Between neighbouring anchors each iteration gains a digit or so."""
_SAME_METRIC = 1e-10
"""Two ways to work out one inner product differ by less than this share."""


def seeded_points(manifold: Manifold, seed: int, count: int) -> Array:
    """pymanopt draws from NumPy's global state, so borrow that state and put it back."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(seed)  # noqa: NPY002
    try:
        points = [manifold.random_point() for _ in range(count)]
    finally:
        np.random.set_state(state)  # noqa: NPY002
    if not isinstance(points[0], np.ndarray):
        raise InputError(f"Points of the {manifold} are not arrays. Use a product of manifolds for their parts.")
    return np.array(points)


class Generic(Geometry):
    """Moves by the manifold's `exp`, or its retraction where it has none. `log` inverts that move by iteration."""

    name = "other"
    compact = False

    def _each(self, function: Callable[..., Any], *arguments: Array, width: int | None = None) -> Array:
        """A row for each point: of its size, or `width` real numbers. It is nan where the manifold's code fails."""
        rows = np.broadcast_arrays(*arguments)
        results = np.full((*rows[0].shape[:-1], width or self.size), np.nan)
        shaped = [self.unflatten(row) for row in rows]
        for index in np.ndindex(results.shape[:-1]):
            try:
                result = function(*(each[index] for each in shaped))
            except NUMERICAL_FAILURES:
                continue
            results[index] = np.real(result) if width else self.flatten(result)
        return results

    def _projection(self, point: Array, vector: Array) -> Array:
        return self.manifold.projection(point, vector)

    def _move(self, point: Array, tangent_vector: Array) -> Array:
        tangent_vector = self.manifold.to_tangent_space(point, tangent_vector)
        try:
            moved = self.manifold.exp(point, tangent_vector)
        except NotImplementedError:
            return self.manifold.retraction(point, tangent_vector)
        return moved

    def _lift(self, point: Array, other: Array) -> Array:
        lifted = self.manifold.zero_vector(point)
        for _ in range(_LIFT_ITERATIONS):
            change = self._projection(point, other - self._move(point, lifted))
            lifted = lifted + change
            if not np.abs(change).max() >= _LIFT_ROUNDING * (1 + np.abs(point).max()):
                break
        return lifted

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self._each(self._move, point, tangent_vector)

    def log(self, point: Array, other: Array) -> Array:
        return self._each(self._lift, point, other)

    def nearest(self, points: Array) -> Array:
        return self._each(self.manifold.retraction, points, np.zeros_like(points))

    def _agrees(self, weigh: Callable[[Array], Array | float]) -> bool:
        """Whether the metric is the dot product with these weights, at a random point."""
        generator = np.random.default_rng(0)
        point = self.random_points(generator, 1)[0]
        vector = self.project(point, generator.standard_normal(self.size))
        square = self._each(self.manifold.inner_product, point, vector, vector, width=1)[0]
        return bool(abs(vector @ (weigh(point) * vector) - square) < _SAME_METRIC * square)

    @cached_property
    def _has_flat_metric(self) -> bool:
        return self._agrees(lambda point: 1.0)

    @cached_property
    def _has_diagonal_metric(self) -> bool:
        try:
            return self._agrees(self._diagonal_metric)
        except NotImplementedError:
            return False

    def _diagonal_metric(self, point: Array) -> Array:
        """The gradient is the Euclidean one divided by the metric."""
        return 1 / self.gradient(point, np.ones(self.size))

    def isometry(self, point: Array) -> Isometry | None:
        if self._has_flat_metric:
            return IDENTITY
        if not self._has_diagonal_metric:
            return None
        roots = np.sqrt(self._diagonal_metric(point))
        return Isometry(lambda vector: vector * roots, lambda row: row / roots)

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        if isometry := self.isometry(point):
            return np.vecdot(isometry.coordinates(left), isometry.coordinates(right))
        return self._each(self.manifold.inner_product, point, left, right, width=1)[..., 0]

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        if isometry := self.isometry(points[:, None]):
            return isometry.coordinates(left) @ isometry.coordinates(right).mT
        return self.inner(points[:, None, None], left[:, :, None], right[:, None, :])

    def project(self, point: Array, vector: Array) -> Array:
        return self._each(self._projection, point, vector)

    def gradient(self, point: Array, euclidean_gradient: Array) -> Array:
        return self._each(self.manifold.euclidean_to_riemannian_gradient, point, euclidean_gradient)

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return self.flatten(seeded_points(self.manifold, int(generator.integers(2**32)), count))


class Factors(Generic):
    """Matrices Y that stand for Y Y'. `log` must first turn one factor to face the other, as pymanopt's does."""

    def _lift(self, point: Array, other: Array) -> Array:
        return self.manifold.log(point, other)


class Group(Generic):
    """Rotations or unitary matrices X. As in pymanopt, the tangent vector X A is held as the skew matrix A."""

    def _projection(self, point: Array, vector: Array) -> Array:
        """pymanopt's own drops the symmetric imaginary part, which a unitary matrix needs."""
        turned = adjoint(point) @ vector
        return turned - hermitian(turned)

    def project(self, point: Array, vector: Array) -> Array:
        matrix = self.unflatten(vector + np.zeros_like(point))
        return self.flatten(matrix - hermitian(matrix))

    def embed(self, point: Array, tangent_vector: Array) -> Array:
        return self.flatten(self.unflatten(point) @ self.unflatten(tangent_vector))

    def gradient(self, point: Array, euclidean_gradient: Array) -> Array:
        return self.flatten(self._projection(self.unflatten(point), self.unflatten(euclidean_gradient)))
