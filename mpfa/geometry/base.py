"""What the interpolation schemes and the engine need of a manifold."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.geometry.matrices import eigh

DIFFERENCE_STEP = 1e-5
"""Near the cube root of the machine precision, where a central difference is most accurate."""


def dot(left: Array, right: Array) -> Array:
    """Row-wise dot products, with the last axis kept so that they broadcast against the rows."""
    return np.vecdot(left, right)[..., None]


class Space(ABC):
    """A space to interpolate in. Points and tangent vectors are flat rows; leading axes are a batch."""

    @abstractmethod
    def exp(self, point: Array, tangent_vector: Array) -> Array: ...

    @abstractmethod
    def log(self, point: Array, other: Array) -> Array:
        """The vector at `point` that `exp` takes to `other`."""

    def dlog(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        """The derivative of `log(point, .)` at `other` along `tangent_vector`, by central differences."""
        step = DIFFERENCE_STEP / np.maximum(self.norm(other, tangent_vector), 1e-100)[..., None]
        ahead = self.log(point, self.exp(other, step * tangent_vector))
        behind = self.log(point, self.exp(other, -step * tangent_vector))
        return (ahead - behind) / (2 * step)

    def carried(self, point: Array, other: Array, tangent_vector: Array) -> Array:
        """A vector at `point`, for comparison with those at a nearby `other`. A constant metric needs no change."""
        return tangent_vector

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        return np.vecdot(left, right)

    def norm(self, point: Array, tangent_vector: Array) -> Array:
        return np.sqrt(np.abs(self.inner(point, tangent_vector, tangent_vector)))

    def dist(self, point: Array, other: Array) -> Array:
        return self.norm(point, self.log(point, other))


class Isometry(NamedTuple):
    """Linear maps between the vectors at one point and rows whose plain dot product is the metric."""

    coordinates: Callable[[Array], Array]
    vectors: Callable[[Array], Array]


def _unchanged(rows: Array) -> Array:
    return rows


IDENTITY = Isometry(_unchanged, _unchanged)


def viewed(rows: Array, dtype: Any) -> Array:
    """The same bytes, read along the last axis as another type."""
    return (rows if rows.strides[-1] == rows.itemsize else np.ascontiguousarray(rows)).view(dtype)


class Geometry(Space):
    """A pymanopt manifold whose points of shape `shape` are handled as flat real rows, many at a time.

    A complex number takes two places in a row, so that the dot product of rows is the real part of the Hermitian one.
    """

    name: str
    compact = True
    injectivity_radius = math.inf

    def __init__(self, manifold: Manifold, shape: tuple[int, ...], is_complex: bool = False) -> None:
        self.manifold = manifold
        self.shape = shape
        self.is_complex = is_complex
        self.size = math.prod(shape) * (2 if is_complex else 1)
        self.dimension = int(manifold.dim)

    @abstractmethod
    def random_points(self, generator: np.random.Generator, count: int) -> Array: ...

    @abstractmethod
    def project(self, point: Array, vector: Array) -> Array:
        """The tangent part of a vector."""

    def nearest(self, points: Array) -> Array:
        """Points of the manifold, from rows that are on it or close to it."""
        return self.exp(points, np.zeros_like(points))

    def embed(self, point: Array, tangent_vector: Array) -> Array:
        """The rate at which the point's entries change along a tangent vector."""
        return tangent_vector

    def isometry(self, point: Array) -> Isometry | None:
        """None if the metric is known only through inner products."""
        return IDENTITY

    def gradient(self, point: Array, euclidean_gradient: Array) -> Array:
        """The Riemannian gradient at one point."""
        return self.project(point, euclidean_gradient)

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        """The Riemannian Hessian's products with tangent `vectors` at one point, from the Euclidean one's `images`."""
        shaped, gradient = self.unflatten(point), self.unflatten(euclidean_gradient)
        pairs = zip(*(self.unflatten(rows.reshape(-1, self.size)) for rows in (images, vectors)), strict=True)
        products = [self.manifold.euclidean_to_riemannian_hessian(shaped, gradient, *pair) for pair in pairs]
        return self.flatten(np.array(products)).reshape(vectors.shape)

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        """All inner products of (batch, k, size) with (batch, l, size) vectors, as (batch, k, l)."""
        return left @ right.mT

    def basis(self, points: Array) -> Array:
        """An orthonormal basis of each tangent space, as (batch, dimension, size)."""
        spanning = self.project(points[:, None], np.eye(self.size)[None])
        lengths, mixtures = eigh(self.pair(points, spanning, spanning))
        kept = slice(self.size - self.dimension, None)
        return (mixtures[:, :, kept] / np.sqrt(lengths[:, None, kept])).mT @ spanning

    def to_riemannian(self, points: Array, basis: Array, gradients: Array, hessians: Array) -> tuple[Array, Array]:
        """Euclidean gradients (batch, k, size) and Hessians (batch, k, size, size) as Riemannian ones in `basis`."""
        moves = self.embed(points[:, None], basis)
        in_basis = np.empty((*gradients.shape[:2], self.dimension, self.dimension))
        for row, index in np.ndindex(gradients.shape[:2]):
            images = self.hessian(points[row], gradients[row, index], moves[row] @ hessians[row, index], basis[row])
            in_basis[row, index] = self.pair(points[[row]], basis[[row]], images[None])[0]
        return gradients @ moves.mT, in_basis

    def reach(self, points: Array) -> Array:
        """The longest step that a solver should take from each point."""
        return np.ones(len(points))

    def unflatten(self, rows: Array) -> Array:
        """Points or vectors as pymanopt has them."""
        return (viewed(rows, complex) if self.is_complex else rows).reshape(*rows.shape[:-1], *self.shape)

    def flatten(self, arrays: Any) -> Array:
        arrays = np.asarray(arrays, complex if self.is_complex else float)
        rows = arrays.reshape(*arrays.shape[: arrays.ndim - len(self.shape)], math.prod(self.shape))
        return viewed(rows, float) if self.is_complex else rows

    def rows(self, points: Any) -> Array:
        """(batch, size), from one point or many, which may be rows already."""
        is_flat = not (self.is_complex and np.iscomplexobj(points))
        return (np.asarray(points, float) if is_flat else self.flatten(points)).reshape(-1, self.size)

    def shape_of(self, point: Any) -> object:
        """For comparing what a user gives with a point of this manifold."""
        try:
            return np.shape(point)
        except ValueError:
            return "ragged"

    def gaussian(self, generator: np.random.Generator, count: int) -> Array:
        """Arrays of a point's shape and type, with standard normal entries."""
        return self.unflatten(generator.standard_normal((count, self.size)))
