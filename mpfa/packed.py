"""Derivatives that are kept as their distinct entries, since most of a large Hessian's are zero or repeat others."""

from typing import NamedTuple, Self

import numpy as np

from mpfa.arrays import Array


class Layout(NamedTuple):
    """Where each value, and each entry of a gradient and of a Hessian, stands among the distinct ones."""

    values: Array
    """(functions,)"""
    gradients: Array
    """(functions, n)"""
    hessians: Array
    """(functions, n, n), or (functions, 0, 0) if they were not asked for."""


class PackedJets(NamedTuple):
    """Several functions to second order at a batch of points. Only the entries that are read are ever copied."""

    entries: Array
    """(batch, distinct)"""
    layout: Layout

    @classmethod
    def of(cls, values: Array, gradients: Array, hessians: Array) -> Self:
        """From full arrays, each with an axis for the points and one for the functions."""
        places, start = [], 0
        for part in (values[0], gradients[0], hessians[0]):
            places.append(np.arange(start, start + part.size).reshape(part.shape))
            start += part.size
        rows = [part.reshape(len(part), -1) for part in (values, gradients, hessians)]
        return cls(np.concatenate(rows, axis=1), Layout(*places))

    def _read(self, places: Array) -> Array:
        return self.entries.take(places, axis=1)

    def gradients(self) -> Array:
        return self._read(self.layout.gradients)

    def diagonals(self) -> Array:
        """Those of the Hessians, as (batch, functions, n)."""
        return self._read(self.layout.hessians.diagonal(axis1=1, axis2=2))

    def blocks(self, rows: Array, coordinates: Array) -> Array:
        """The Hessians at some points, each among its own row of coordinates, as (functions, rows, k, k)."""
        return self.entries[rows[:, None, None], self.layout.hessians[:, coordinates[:, :, None], coordinates[:, None]]]

    def unpacked(self, among: Array | None = None) -> tuple[Array, Array, Array]:
        """Values, gradients and Hessians. Those are only `among` some coordinates, if any are named."""
        places = self.layout.hessians
        if among is not None and places.size:
            places = places.take(among, axis=1).take(among, axis=2)
        return self._read(self.layout.values), self.gradients(), self._read(places)
