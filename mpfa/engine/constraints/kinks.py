"""The kinks of abs, max and min. Each lies where a switch is zero, and a sign for each switch names a smooth piece."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mpfa.arrays import Array

_PROPORTIONAL = 1e-12
"""Switches whose values at random points agree to this, once each is scaled to length 1, are one surface."""


class Kinks:
    """The switches of several functions, each surface once: |x| in f1 and max(0, -2x) in f2 have the same kink."""

    def __init__(self, functions: Sequence[Any], points: Array) -> None:
        self._functions = functions
        self._owned: dict[int, tuple[list[int], list[int]]] = {}
        """For a function that is the first to have some surfaces: their numbers among its switches, and among all."""
        self._places: dict[int, tuple[Array, Array]] = {}
        """For each function with kinks, the surface of each of its switches, and whether their signs agree."""
        known: list[Array] = []
        for index, function in enumerate(functions):
            if not getattr(function, "switch_count", 0):
                continue
            places, senses = [], []
            for number, column in enumerate(np.nan_to_num(function.switch_values(points)).T):
                column = column / (np.linalg.norm(column) or 1)
                twins = (
                    (place, sense)
                    for place, other in enumerate(known)
                    for sense in (1, -1)
                    if np.abs(column - sense * other).max() < _PROPORTIONAL and column.any()
                )
                place, sense = next(twins, (len(known), 1))
                if place == len(known):
                    known.append(column)
                    numbers, surfaces = self._owned.setdefault(index, ([], []))
                    numbers.append(number)
                    surfaces.append(place)
                places.append(place)
                senses.append(sense)
            self._places[index] = np.array(places), np.array(senses)
        self._count = len(known)

    def __len__(self) -> int:
        return self._count

    def values(self, points: Array) -> Array:
        values = np.empty((len(points), len(self)))
        for index, (numbers, surfaces) in self._owned.items():
            values[:, surfaces] = self._functions[index].switch_values(points)[:, numbers]
        return values

    def signs(self, points: Array) -> Array:
        """The piece that each point lies on."""
        return np.where(self.values(points) < 0, -1.0, 1.0)

    def pieces(self, index: int, points: Array, signs: Array) -> tuple[list[int], tuple[Array, Array, Array]]:
        """A function's values, gradients and Hessians on the piece with these signs, then those of the switches that it
        was the first to have. Also gives the surface of each of those."""
        (places, senses), (numbers, surfaces) = self._places[index], self._owned.get(index, ([], []))
        own = np.broadcast_to(signs[..., places] * senses, (len(points), len(places)))
        values, gradients, hessians = self._functions[index].pieces(points, own)
        rows = [0, *(1 + number for number in numbers)]
        return surfaces, (values[:, rows], gradients[:, rows], hessians[:, rows])

    def __contains__(self, index: int) -> bool:
        """Whether this function has kinks."""
        return index in self._places
