"""A system's derivatives from a call of each function, where they cannot all be put into one program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.constraints.kinks import Kinks
from mpfa.engine.model.box import Box
from mpfa.engine.model.objective import Pointwise
from mpfa.geometry import Geometry

_Derivatives = tuple[Array, Array, Array]


@dataclass(frozen=True)
class OneByOne:
    geometry: Geometry
    functions: Sequence[Any]
    kinks: Kinks
    difference_steps: Callable[[Array], Array]
    """For points in a box, the length in each coordinate over which a gradient may be differenced."""

    def _differenced(self, function: Pointwise, points: Array, box: Box) -> Array:
        """Hessians from gradients within the box."""
        moves = self.difference_steps(points)[:, None] * np.eye(box.size)
        ahead, behind = (box.inside(points[:, None] + side * moves) for side in (1, -1))
        change = function.gradients(np.concatenate(ahead)) - function.gradients(np.concatenate(behind))
        hessians = change.reshape(ahead.shape) / ((ahead - behind).sum(axis=2, keepdims=True) + TINY)
        return (hessians + hessians.mT) / 2

    def _pointwise(self, function: Pointwise, points: Array, basis: Array, needs_hessians: bool) -> _Derivatives:
        geometry, hessians = self.geometry, np.empty((len(points), 0, 0))
        if needs_hessians:
            if function.has_hessian or not isinstance(geometry, Box):
                return function.in_basis(points, basis)
            hessians = self._differenced(function, points, geometry)
        gradients = geometry.pair(points, basis, function.gradients(points)[:, None])[..., 0]
        return function.value(points), gradients, hessians

    def values(self, points: Array, first: int) -> Array:
        """Those of the functions from `first` on, and then of the switches."""
        return np.column_stack([*(each.value(points) for each in self.functions[first:]), self.kinks.values(points)])

    def derivatives(self, points: Array, signs: Array, basis: Array, among: Array | None, first: int) -> _Derivatives:
        """Of the same, in this basis. The Hessians are only those `among` some coordinates, if any are named."""
        geometry, size, switches = self.geometry, self.geometry.dimension, len(self.functions)
        shape, kept = (len(points), switches + len(self.kinks)), size if among is None else len(among)
        values, gradients, hessians = np.empty(shape), np.empty((*shape, size)), np.empty((*shape, kept, kept))
        for index, function in enumerate(self.functions):
            rows: list[int] | int = index
            if index in self.kinks and (index >= first or self.kinks.is_first_with_any(index)):
                surfaces, parts = self.kinks.pieces(index, points, signs)
                rows = [index, *(switches + each for each in surfaces)]
                parts = parts[0], *geometry.to_riemannian(points, basis, *parts[1:])
            elif index < first:
                continue
            elif isinstance(function, Pointwise):
                parts = self._pointwise(function, points, basis, kept > 0)
            else:
                parts = function.derivatives(points)
                slopes, bends = geometry.to_riemannian(points, basis, parts[1][:, None], parts[2][:, None])
                parts = parts[0], slopes[:, 0], bends[:, 0]
            values[:, rows], gradients[:, rows] = parts[:2]
            if kept:
                hessians[:, rows] = parts[2] if among is None else parts[2][..., among[:, None], among]
        return values[:, first:], gradients[:, first:], hessians[:, first:]
