"""Products of manifolds."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.geometry.base import IDENTITY, Geometry, Isometry, viewed


class Product(Geometry):
    """A row is the factors' rows, end to end. Unflattened, it is a NumPy record with a field for each factor.

    A record unpacks as pymanopt's list does, and an array of records holds a batch of points as any other array does.
    """

    name = "product"

    def __init__(self, manifold: Manifold, factors: Sequence[Geometry]) -> None:
        edges = [0, *accumulate(factor.size for factor in factors)]
        super().__init__(manifold, (edges[-1],))
        self.factors = tuple(factors)
        self.places = [slice(*pair) for pair in pairwise(edges)]
        self.dimension = sum(factor.dimension for factor in factors)
        self.compact = all(factor.compact for factor in factors)
        self.injectivity_radius = min(factor.injectivity_radius for factor in factors)
        self._record = np.dtype([("", complex if factor.is_complex else float, factor.shape) for factor in factors])

    def _by_factor(self, method: str, *rows: Array) -> list[Any]:
        pairs = zip(self.factors, self.places, strict=True)
        return [getattr(factor, method)(*(row[..., place] for row in rows)) for factor, place in pairs]

    def _joined(self, method: str, *rows: Array) -> Array:
        return np.concatenate(self._by_factor(method, *rows), axis=-1)

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self._joined("exp", point, tangent_vector)

    def log(self, point: Array, other: Array) -> Array:
        return self._joined("log", point, other)

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        return self._joined("dlog", point, other, tangent_vector)

    def carried(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        return self._joined("carried", point, other, tangent_vector)

    def project(self, point: Array, vector: Array) -> Array:
        return self._joined("project", point, vector)

    def nearest(self, points: Array) -> Array:
        return self._joined("nearest", points)

    def embed(self, point: Array, tangent_vector: Array) -> Array:
        return self._joined("embed", point, tangent_vector)

    def gradient(self, point: Array, euclidean_gradient: Array) -> Array:
        return self._joined("gradient", point, euclidean_gradient)

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        return self._joined("hessian", point, euclidean_gradient, images, vectors)

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        return np.sum(self._by_factor("inner", point, left, right), axis=0)

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        return np.sum(self._by_factor("pair", points, left, right), axis=0)

    def isometry(self, point: Array) -> Isometry | None:
        parts = self._by_factor("isometry", point)
        if None in parts:
            return None
        if all(part is IDENTITY for part in parts):
            return IDENTITY

        def joined(maps: Sequence[Callable[[Array], Array]]) -> Callable[[Array], Array]:
            pairs = list(zip(maps, self.places, strict=True))
            return lambda rows: np.concatenate([each(rows[..., place]) for each, place in pairs], axis=-1)

        return Isometry(*map(joined, zip(*parts, strict=True)))

    def reach(self, points: Array) -> Array:
        """That of the factor with the most room, since a far minimum in a flat factor must be reached."""
        return np.max(self._by_factor("reach", points), axis=0)

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return np.concatenate([factor.random_points(generator, count) for factor in self.factors], axis=-1)

    def unflatten(self, rows: Array) -> Array:
        return viewed(rows, self._record)[..., 0][()]

    def flatten(self, arrays: Any) -> Array:
        """From records, or from a list with an array for each factor."""
        if getattr(arrays, "dtype", None) == self._record:
            return viewed(np.asarray(arrays)[..., None], float)
        pairs = zip(self.factors, arrays, strict=True)
        return np.concatenate([factor.flatten(part) for factor, part in pairs], axis=-1)

    def rows(self, points: Any) -> Array:
        is_flat = isinstance(points, np.ndarray) and points.dtype == float
        return (points if is_flat else self.flatten(points)).reshape(-1, self.size)

    def shape_of(self, point: Any) -> object:
        shape_of = super().shape_of
        parts: Any = point
        return list(map(shape_of, parts)) if isinstance(point, list | tuple | np.void) else shape_of(point)
