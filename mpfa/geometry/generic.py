"""Any other pymanopt manifold, called one point at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.geometry.base import Geometry


def seeded_points(manifold: Manifold, seed: int, count: int) -> Array:
    """pymanopt draws from NumPy's global state, so borrow that state and put it back."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(seed)  # noqa: NPY002
    try:
        points = [manifold.random_point() for _ in range(count)]
    finally:
        np.random.set_state(state)  # noqa: NPY002
    if not isinstance(points[0], np.ndarray) or np.iscomplexobj(points[0]):
        raise InputError(f"Points of the {manifold} are not single real arrays. Use a manifold whose points are.")
    return np.array(points)


class Generic(Geometry):
    """Moves by the manifold's `exp`, or its retraction where it has none. `log` inverts that move by iteration."""

    name = "other"
    compact = False

    def _each(self, function: Callable[..., Any], *arguments: Array) -> Array:
        rows = np.broadcast_arrays(*arguments)
        batch = rows[0].shape[:-1]
        results = np.array([function(*(self.unflatten(row[index]) for row in rows)) for index in np.ndindex(batch)])
        return results.reshape(*batch, -1)

    def _move(self, point: Array, tangent_vector: Array) -> Array:
        tangent_vector = self.manifold.to_tangent_space(point, tangent_vector)
        try:
            moved = self.manifold.exp(point, tangent_vector)
        except NotImplementedError:
            return self.manifold.retraction(point, tangent_vector)
        return moved

    def _lift(self, point: Array, other: Array) -> Array:
        lifted = self.manifold.zero_vector(point)
        for _ in range(60):
            change = self.manifold.projection(point, other - self._move(point, lifted))
            lifted = lifted + change
            if np.abs(change).max() < 1e-15 * (1 + np.abs(point).max()):
                break
        return lifted

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self._each(self._move, point, tangent_vector)

    def log(self, point: Array, other: Array) -> Array:
        return self._each(self._lift, point, other)

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        return self._each(self.manifold.inner_product, point, left, right)[..., 0]

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        return self.inner(points[:, None, None], left[:, :, None], right[:, None, :])

    def project(self, point: Array, vector: Array) -> Array:
        return self._each(self.manifold.projection, point, vector)

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return self.flatten(seeded_points(self.manifold, int(generator.integers(2**32)), count))
