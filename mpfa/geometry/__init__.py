"""Accurate, batched exp, log and dist over pymanopt manifolds."""

from mpfa.geometry.base import Geometry
from mpfa.geometry.catalogue import described, geometry_of, restored

__all__ = ["Geometry", "described", "geometry_of", "restored"]
