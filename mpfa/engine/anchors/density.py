"""Where anchors are needed.

A scheme of order p has an error of about (c h)^p on an interval of width h, where c varies along the curve. The
integral of c over an interval is its mass, and intervals of equal mass have equal errors.
"""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array, running_total
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.continuation.path import Path
from mpfa.interpolation import Hermite

_NEIGHBOURS_SAY = 0.4
"""A cell's c is at least this times the sum of its neighbours', so four fifths of their mean."""
_EVEN_SHARE, _LEAST_RATE = 0.05, 1e-6
"""This share of the mean c, and this much more, is added everywhere, so that a straight part gets anchors too."""
_ERROR_NOISE = 1e-15
"""Added to each measured error, so that one which is zero by chance does not empty its cell."""


class Density(NamedTuple):
    """The mass of each cell. The edges are distances from the start."""

    edges: Array
    masses: Array

    def equal_parts(self, count: int) -> Array:
        """The edges of `count` intervals of equal mass."""
        total = running_total(self.masses)
        return np.interp(np.linspace(0, total[-1], count + 1), total, self.edges)


def _smoothed(rates: Array) -> Array:
    """Where the error changes sign a cell looks better than its place deserves, so its neighbours have a say."""
    neighbours = np.append(rates[0], rates[:-1]) + np.append(rates[1:], rates[-1])
    return np.maximum(rates, _NEIGHBOURS_SAY * neighbours)


def surveyed_density(path: Path, start: float, end: float) -> Density:
    """Leave out every other node of a smooth path, and see by how much the cubic misses it. That needs no solve."""
    nodes = path.parameters
    widths, rates = np.diff(nodes), np.zeros(len(nodes))
    for first in range(min(2, len(nodes) - 2)):
        kept, left_out = slice(first, None, 2), slice(first + 1, -1, 2)
        errors = Segment(path.nodes(kept), path.nodes(left_out)).errors()
        # Between nodes that are a and b away, the error is in proportion to (a b)^2.
        rates[left_out] = errors ** (1 / Hermite.order) / np.sqrt(widths[1:] * widths[:-1])[kept]
    rates[[0, -1]] = rates[[1, -2]]
    masses = widths * _smoothed((rates[1:] + rates[:-1]) / 2)
    total = running_total(masses + widths * (_EVEN_SHARE * masses.sum() / widths.sum() + _LEAST_RATE))
    inner = nodes[(nodes > min(start, end)) & (nodes < max(start, end))]
    edges = np.concatenate([[start], inner if start < end else inner[::-1], [end]])
    return Density(np.abs(edges - start), np.abs(np.diff(np.interp(edges, nodes, total))))


def measured_density(edges: Array, errors: Array, order: int) -> Density:
    """From a scheme's errors at checks that cut each interval between the `edges` into equal parts."""
    widths = np.diff(edges)
    worst = errors[:-1].reshape(len(widths), -1).max(axis=1)
    return Density(edges, widths * _smoothed((worst + _ERROR_NOISE) ** (1 / order) / widths))
