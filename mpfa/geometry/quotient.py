"""Manifolds on which whole orbits of points tie in both objectives, and finding out that they do."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from mpfa.arrays import ROUNDING, Array
from mpfa.geometry.base import IDENTITY, Geometry, viewed
from mpfa.geometry.matrices import adjoint, eigh, hermitian, svd
from mpfa.geometry.product import Product

_TRIALS = 6
"""Random points at which a symmetry is tried. For analytic objectives one would do."""
_TIED = 1e-11
"""A share of an objective's size. A turn that changes it by less has changed only its rounding."""
_VARIED = 1e-7
"""A share of an objective's size. One that varies less from point to point says nothing about ties."""


class Symmetry(NamedTuple):
    """X -> X R for every rotation or unitary R of this `order`, where X is a part of the row, read as a matrix.

    A complex phase is the order 1. With `from_left`, it is X -> R X.
    """

    start: int
    stop: int
    order: int
    is_complex: bool
    from_left: bool

    @property
    def dimension(self) -> int:
        return self.order**2 if self.is_complex else self.order * (self.order - 1) // 2

    def matrices(self, rows: Array) -> Array:
        """The X that is turned from the right."""
        part = viewed(rows[..., self.start : self.stop], complex if self.is_complex else float)
        batch, length = part.shape[:-1], part.shape[-1] // self.order
        if self.from_left:
            return part.reshape(*batch, self.order, length).mT
        return part.reshape(*batch, length, self.order)

    def replaced(self, rows: Array, matrices: Array) -> Array:
        """The rows, with these matrices for X."""
        result = np.array(np.broadcast_to(rows, (*matrices.shape[:-2], rows.shape[-1])), order="C")
        self.matrices(result)[...] = matrices
        return result


class Quotient(Geometry):
    """The orbits of a symmetry, each held as any one of its points.

    Along an orbit the Hessian is singular, so Newton's method could move there at random. Tangent vectors are
    therefore horizontal: at right angles to the orbit. `log` first turns its target to face the point.
    """

    def __init__(self, total: Geometry, symmetry: Symmetry) -> None:
        super().__init__(total.manifold, total.shape, total.is_complex)
        self.total = total
        self.symmetry = symmetry
        self.name, self.compact = total.name, total.compact
        self.dimension = total.dimension - symmetry.dimension
        self.injectivity_radius = total.injectivity_radius / 2

    def _facing(self, point: Array, other: Array) -> Array:
        """The point of the other's orbit that is nearest (Procrustes)."""
        target = self.symmetry.matrices(other)
        left, _, right = svd(adjoint(target) @ self.symmetry.matrices(point))
        if not self.symmetry.is_complex:
            left[..., -1] *= np.sign(np.linalg.det(left @ right))[..., None]
        return self.symmetry.replaced(other, target @ left @ right)

    def _horizontal(self, point: Array, vector: Array) -> Array:
        """V less the X A with A skew that is nearest to it, for which X'X A + A X'X = X'V - V'X."""
        matrix, move = self.symmetry.matrices(point), self.symmetry.matrices(vector)
        squares, axes = eigh(adjoint(matrix) @ matrix)
        turned = matrix @ axes
        overlap = adjoint(turned) @ move @ axes
        sums = squares[..., :, None] + squares[..., None, :]
        skew = np.where(sums > ROUNDING * sums[..., -1:, -1:], (overlap - adjoint(overlap)) / sums, 0)
        return self.symmetry.replaced(vector, move - turned @ skew @ adjoint(axes))

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        return self.total.exp(point, tangent_vector)

    def log(self, point: Array, other: Array) -> Array:
        return self.total.log(point, self._facing(point, other))

    def project(self, point: Array, vector: Array) -> Array:
        return self._horizontal(point, self.total.project(point, vector))

    def gradient(self, point: Array, euclidean_gradient: Array) -> Array:
        return self.total.gradient(point, euclidean_gradient)

    def hessian(self, point: Array, euclidean_gradient: Array, images: Array, vectors: Array) -> Array:
        return self._horizontal(point, self.total.hessian(point, euclidean_gradient, images, vectors))

    def reach(self, points: Array) -> Array:
        return self.total.reach(points)

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return self.total.random_points(generator, count)

    def unflatten(self, rows: Array) -> Array:
        return self.total.unflatten(rows)

    def flatten(self, arrays: Any) -> Array:
        return self.total.flatten(arrays)

    def rows(self, points: Any) -> Array:
        return self.total.rows(points)

    def shape_of(self, point: Any) -> object:
        return self.total.shape_of(point)


def _candidates(geometry: Geometry) -> Iterator[Symmetry]:
    """Turns of each factor from either side, and its phase; then of all factors together. The largest come first."""
    factors, places = (
        (geometry.factors, geometry.places)
        if isinstance(geometry, Product)
        else ([geometry], [slice(0, geometry.size)])
    )
    for factor, place in zip(factors, places, strict=True):
        if len(factor.shape) == 2:
            height, width = factor.shape
            yield Symmetry(place.start, place.stop, min(height, width), factor.is_complex, from_left=height < width)
        if factor.is_complex:
            yield Symmetry(place.start, place.stop, 1, is_complex=True, from_left=False)
    kinds = {(factor.shape[-1] if len(factor.shape) == 2 else 1, factor.is_complex) for factor in factors}
    if len(factors) > 1 and len(kinds) == 1:
        yield Symmetry(0, geometry.size, *kinds.pop(), from_left=False)


def _holds(geometry: Geometry, symmetry: Symmetry, values: Callable[[Array], Array]) -> bool:
    """Whether the symmetry moves points along the manifold, and leaves the values as they are."""
    generator = np.random.default_rng(0)
    points = geometry.random_points(generator, _TRIALS)
    real, imaginary = generator.standard_normal((2, _TRIALS, symmetry.order, symmetry.order))
    noise = real + 1j * imaginary if symmetry.is_complex else real
    matrices, skew = symmetry.matrices(points), noise - hermitian(noise)
    moves = symmetry.replaced(np.zeros_like(points), matrices @ skew)
    is_tangent = (
        np.abs(geometry.embed(points, geometry.project(points, moves)) - moves).max() < _TIED * np.abs(moves).max()
    )
    if not is_tangent or geometry.isometry(points[0]) is not IDENTITY:
        return False
    before, after = values(points), values(symmetry.replaced(points, matrices @ expm(skew)))
    size = np.abs(before) + np.median(np.abs(before), axis=0)
    return bool((np.abs(after - before) <= _TIED * size).all() and (np.ptp(before, axis=0) > _VARIED * size).all())


def without_symmetries(geometry: Geometry, values: Callable[[Array], Array]) -> Geometry:
    """The quotient by each of the usual symmetries that both objectives have. `values` gives them at rows."""
    reduced = geometry
    with np.errstate(all="ignore"):
        for symmetry in _candidates(geometry):
            if 0 < symmetry.dimension < reduced.dimension and _holds(reduced, symmetry, values):
                reduced = Quotient(reduced, symmetry)
    return reduced
