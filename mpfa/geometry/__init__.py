"""Accurate, batched exp, log and dist over pymanopt manifolds."""

from pymanopt import manifolds
from pymanopt.manifolds.manifold import Manifold

from mpfa.errors import InputError
from mpfa.geometry.base import Geometry
from mpfa.geometry.euclidean import Euclidean
from mpfa.geometry.frames import Grassmann, Stiefel
from mpfa.geometry.generic import Generic, seeded_points
from mpfa.geometry.positive_definite import PositiveDefinite
from mpfa.geometry.sphere import Sphere

_BATCHED: dict[type, type[Geometry]] = {
    manifolds.Sphere: Sphere,
    manifolds.Euclidean: Euclidean,
    manifolds.Stiefel: Stiefel,
    manifolds.Grassmann: Grassmann,
    manifolds.SymmetricPositiveDefinite: PositiveDefinite,
}


def geometry_of(manifold: Manifold) -> Geometry:
    """The batched geometry of a pymanopt manifold, or one that calls the manifold point by point."""
    if not isinstance(manifold, Manifold):
        raise InputError(f"{manifold!r} is not a pymanopt manifold. Pass one such as pymanopt.manifolds.Sphere(3).")
    if manifold.dim < 1:
        raise InputError(f"The {manifold} has no room to move in. Choose a manifold of dimension 1 or more.")
    shape = seeded_points(manifold, seed=0, count=1).shape[1:]
    kind = _BATCHED.get(type(manifold), Generic)
    is_stack = len(shape) > 2 and kind not in (Sphere, Euclidean)
    return (Generic if is_stack else kind)(manifold, shape)


def named_geometry(name: str, shape: tuple[int, ...]) -> Geometry | None:
    """Rebuild a geometry from its name and point shape. None for a manifold that these two do not determine."""
    for manifold_type, kind in _BATCHED.items():
        if kind.name == name:
            return kind(manifold_type(*(shape[:1] if kind is PositiveDefinite else shape)), shape)
    return None
