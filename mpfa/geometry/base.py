"""What the interpolation schemes and the engine need of a manifold."""

import math
from abc import ABC, abstractmethod

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array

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

    def inner(self, point: Array, left: Array, right: Array) -> Array:
        return np.vecdot(left, right)

    def norm(self, point: Array, tangent_vector: Array) -> Array:
        return np.sqrt(np.abs(self.inner(point, tangent_vector, tangent_vector)))

    def dist(self, point: Array, other: Array) -> Array:
        return self.norm(point, self.log(point, other))


class Geometry(Space):
    """A pymanopt manifold whose points of shape `shape` are handled as flat rows, many at a time."""

    name: str
    compact = True
    injectivity_radius = math.inf

    def __init__(self, manifold: Manifold, shape: tuple[int, ...]) -> None:
        self.manifold = manifold
        self.shape = shape
        self.size = math.prod(shape)
        self.dimension = int(manifold.dim)

    @abstractmethod
    def random_points(self, generator: np.random.Generator, count: int) -> Array: ...

    @abstractmethod
    def project(self, point: Array, vector: Array) -> Array:
        """The tangent part of an ambient vector."""

    def pair(self, points: Array, left: Array, right: Array) -> Array:
        """All inner products of (batch, k, size) with (batch, l, size) vectors, as (batch, k, l)."""
        return left @ right.mT

    def basis(self, points: Array) -> Array:
        """An orthonormal basis of each tangent space, as (batch, dimension, size)."""
        spanning = self.project(points[:, None], np.eye(self.size)[None])
        lengths, mixtures = np.linalg.eigh(self.pair(points, spanning, spanning))
        kept = slice(self.size - self.dimension, None)
        return (mixtures[:, :, kept] / np.sqrt(lengths[:, None, kept])).mT @ spanning

    def to_riemannian(self, points: Array, basis: Array, gradients: Array, hessians: Array) -> tuple[Array, Array]:
        """Euclidean gradients (batch, k, size) and Hessians (batch, k, size, size) as Riemannian ones in `basis`."""
        convert, shaped = self.manifold.euclidean_to_riemannian_hessian, self.unflatten
        in_basis = np.empty((*gradients.shape[:2], self.dimension, self.dimension))
        for row, index in np.ndindex(gradients.shape[:2]):
            point, gradient = shaped(points[row]), shaped(gradients[row, index])
            pairs = zip(shaped(basis[row] @ hessians[row, index]), shaped(basis[row]), strict=True)
            images = self.flatten(np.array([convert(point, gradient, product, vector) for product, vector in pairs]))
            in_basis[row, index] = self.pair(points[[row]], basis[[row]], images[None])[0]
        return gradients @ basis.mT, in_basis

    def reach(self, points: Array) -> Array:
        """The longest step that a solver should take from each point."""
        return np.ones(len(points))

    def unflatten(self, rows: Array) -> Array:
        return rows.reshape(*rows.shape[:-1], *self.shape)

    def flatten(self, arrays: Array) -> Array:
        return arrays.reshape(*arrays.shape[: arrays.ndim - len(self.shape)], self.size)
