"""Which geometry serves which pymanopt manifold, and how a saved front names it."""

from typing import Any

import numpy as np
from pymanopt import manifolds
from pymanopt.manifolds.manifold import Manifold

from mpfa.errors import InputError
from mpfa.geometry.base import Geometry
from mpfa.geometry.circles import Circles
from mpfa.geometry.euclidean import Euclidean
from mpfa.geometry.frames import Grassmann, Stiefel
from mpfa.geometry.generic import Factors, Generic, Group, seeded_points
from mpfa.geometry.positive_definite import PositiveDefinite, UnitDeterminant
from mpfa.geometry.product import Product
from mpfa.geometry.quotient import Quotient, Symmetry
from mpfa.geometry.sphere import Sphere

_KINDS: dict[type, type[Geometry]] = {
    manifolds.Sphere: Sphere,
    manifolds.Euclidean: Euclidean,
    manifolds.Stiefel: Stiefel,
    manifolds.Grassmann: Grassmann,
    manifolds.SymmetricPositiveDefinite: PositiveDefinite,
    manifolds.Oblique: Generic,
    manifolds.SpecialOrthogonalGroup: Group,
    manifolds.PSDFixedRank: Factors,
    manifolds.ComplexCircle: Circles,
    manifolds.ComplexEuclidean: Euclidean,
    manifolds.ComplexGrassmann: Grassmann,
    manifolds.HermitianPositiveDefinite: PositiveDefinite,
    manifolds.SpecialHermitianPositiveDefinite: UnitDeterminant,
    manifolds.UnitaryGroup: Group,
    manifolds.PSDFixedRankComplex: Factors,
}
"""Each of these is determined by the shape of its points, so a saved front can rebuild it."""


def _of_factor(manifold: Manifold) -> Geometry:
    point = seeded_points(manifold, seed=0, count=1)[0]
    kind = _KINDS.get(type(manifold), Generic)
    is_stack_of_frames = point.ndim > 2 and kind in (Stiefel, Grassmann)
    return (Generic if is_stack_of_frames else kind)(manifold, point.shape, np.iscomplexobj(point))


def geometry_of(manifold: Manifold) -> Geometry:
    """The batched geometry of a pymanopt manifold, or one that calls the manifold point by point."""
    if not isinstance(manifold, Manifold):
        raise InputError(f"{manifold!r} is not a pymanopt manifold. Pass one such as pymanopt.manifolds.Sphere(3).")
    if manifold.dim < 1:
        raise InputError(f"The {manifold} has no room to move in. Choose a manifold of dimension 1 or more.")
    if isinstance(manifold, manifolds.Product):
        return Product(manifold, [_of_factor(factor) for factor in manifold.manifolds])
    return _of_factor(manifold)


def described(geometry: Geometry) -> dict[str, Any]:
    """Plain values, from which `restored` gives the geometry back."""
    if isinstance(geometry, Quotient):
        total = described(geometry.total)
        return total | {"symmetries": [*total.get("symmetries", []), geometry.symmetry]}
    description = {"name": geometry.name, "shape": geometry.shape, "class": type(geometry.manifold).__name__}
    if isinstance(geometry, Product):
        description["factors"] = [described(factor) for factor in geometry.factors]
    return description


def _manifold(description: dict[str, Any]) -> Manifold:
    """The first format had no "class". There a name stands for the first manifold of its kind."""
    if "factors" in description:
        return manifolds.Product([_manifold(factor) for factor in description["factors"]])
    name, shape = description["name"], description["shape"]
    for manifold_type, kind in _KINDS.items():
        if manifold_type.__name__ == description.get("class") or (
            "class" not in description and kind.name == name != Generic.name
        ):
            stack = {"k": shape[0]} if len(shape) == 3 else {}
            if kind in (PositiveDefinite, UnitDeterminant, Group):
                return manifold_type(shape[-1], **stack)
            return manifold_type(*shape[-2:], **stack) if kind in (Stiefel, Grassmann) else manifold_type(*shape)
    raise InputError("This front's manifold cannot be rebuilt from the file. Pass the problem to Front.load.")


def restored(description: dict[str, Any], known: Geometry | None) -> Geometry:
    """The geometry that a front was traced on. `known` is that of its problem, if the problem is at hand."""
    geometry = known or geometry_of(_manifold(description))
    while isinstance(geometry, Quotient):
        geometry = geometry.total
    if description["name"] not in (geometry.name, Generic.name) or tuple(description["shape"]) != geometry.shape:
        raise InputError("This front was traced on another manifold. Pass its own problem, or none.")
    for symmetry in description.get("symmetries", []):
        geometry = Quotient(geometry, Symmetry(*symmetry))
    return geometry
