"""The kinks of abs, max and min. Each lies where a switch is zero, and a sign for each switch names a smooth piece."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from mpfa.arrays import Array

_PROPORTIONAL = 1e-12
"""Switches whose values at random points agree to this, once each is scaled to length 1, are one surface."""
_SAME_SLOPE, _ROOT_DECIMALS = 1e-8, 14
"""What rounding leaves of a linear switch's slope and root."""


class Plane(NamedTuple):
    """A switch that is zero where one coordinate has one value. Its `sense` is +1 if it rises with that coordinate."""

    switch: int
    coordinate: int
    root: float
    sense: float


def _plane(switch: int, values: Array, points: Array) -> Plane | None:
    slopes = (values[1:] - values[0])[:, None] / (points[1:] - points[0])
    for coordinate in np.flatnonzero(np.ptp(slopes, axis=0) < _SAME_SLOPE * np.abs(slopes[0])).tolist():
        slope = np.median(slopes[:, coordinate])
        root = np.median(points[:, coordinate] - values / slope)
        return Plane(switch, coordinate, round(float(root), _ROOT_DECIMALS), float(np.sign(slope)))
    return None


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
        self.planes = [plane for plane in map(_plane, range(len(self)), self.values(points).T, repeat(points)) if plane]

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

    def surfaces(self, index: int) -> list[tuple[int, float]]:
        """For each of a function's switches: the number of its surface, and whether their signs agree, as 1 or -1."""
        places, senses = self._places.get(index, ((), ()))
        return list(zip(map(int, places), map(float, senses), strict=True))

    def pieces(self, index: int, points: Array, signs: Array) -> tuple[list[int], tuple[Array, Array, Array]]:
        """A function's values, gradients and Hessians on the piece with these signs, then those of the switches that it
        was the first to have. Also gives the surface of each of those."""
        (places, senses), (numbers, surfaces) = self._places[index], self._owned.get(index, ([], []))
        own = np.empty((len(points), len(places)))
        own[:] = signs[..., places] * senses
        values, gradients, hessians = self._functions[index].pieces(points, own)
        is_all = numbers == list(range(len(numbers)))
        rows = slice(1 + len(numbers)) if is_all else [0, *(1 + number for number in numbers)]
        return surfaces, (values[:, rows], gradients[:, rows], hessians[:, rows])

    def is_first_with_any(self, index: int) -> bool:
        """Whether some surface's switch is read from this function's pieces."""
        return index in self._owned

    def __contains__(self, index: int) -> bool:
        """Whether this function has kinks."""
        return index in self._places
