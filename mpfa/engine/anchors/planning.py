"""The best places for anchors that are fewer than the surveyed nodes, found on the surveyed curve with no solve.

A density supposes that the error falls as the scheme's order says. Across a bend that is shorter than an interval it
does not, and the error then depends on just where the anchors fall. So every interval between the points of a fine grid
is tried, and dynamic programming picks the chain whose worst error is least.

The curve is taken as one in flat space, which suits a manifold that bends far less than the curve does.
"""

from typing import NamedTuple

import numpy as np
from pymanopt import manifolds

from mpfa.arrays import TINY, Array
from mpfa.engine.anchors.density import Density
from mpfa.engine.continuation.path import Path
from mpfa.geometry import geometry_of
from mpfa.geometry.base import DIFFERENCE_STEP
from mpfa.geometry.extended import Extended

_GRID = 6
"""Grid points to an interval of the density's own placement. The work grows with about its square."""
_WIDTHS = np.arange(2, 2 * _GRID + 3)
"""In cells of the grid. A narrower interval has no point at which to be checked, and a wider one is seldom the best."""
_TANGENT_EFFECT = 4 / 27
"""A change in one end's tangent moves a cubic by at most this, for each unit of its length."""


def flattened(path: Path, start: float, end: float) -> Path:
    """The nodes from one parameter to another, in flat coordinates that are no more than twice their number."""
    first, last = path.parameters[1:-1].searchsorted(sorted((start, end)))
    nodes = slice(first, last + 2)
    states, tangents = path.states[nodes], path.tangents[nodes]
    if 2 * len(states) < states.shape[1]:
        mixed = states @ tangents.T
        squares, mixtures = np.linalg.eigh(np.block([[states @ states.T, mixed], [mixed.T, tangents @ tangents.T]]))
        states, tangents = np.split(mixtures * np.sqrt(np.maximum(squares, 0)), 2)
    return Path(
        Extended(geometry_of(manifolds.Euclidean(states.shape[1] - 1))), path.parameters[nodes], states, tangents
    )


def _unit(rows: Array) -> Array:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _interval_errors(places: Array, width: int, products: Array) -> Array:
    """For each interval of so many cells, how far the grid's points within it are from its cubic at most.

    `products` are the inner products of the states at the `places`, and then of the tangents.
    """
    starts = np.arange(len(places) - width)[:, None]
    ends, checks = starts + width, starts + np.arange(1, width)
    lengths = places[ends] - places[starts]
    u = (places[checks] - places[starts]) / lengths
    # The cubic less the check, and the cubic's derivative, as mixtures of the ends, their tangents and the check.
    rise, rest = u**2 * (3 - 2 * u), 1 - u
    offsets = np.stack([1 - rise, rise, lengths * u * rest**2, -lengths * u**2 * rest, -np.ones_like(u)], axis=-1)
    slopes = [-6 * u * rest, 6 * u * rest, lengths * rest * (1 - 3 * u), lengths * u * (3 * u - 2), 0 * u]
    rows = np.stack(np.broadcast_arrays(starts, ends, starts + len(places), ends + len(places), checks), axis=-1)
    both = np.stack([offsets, np.stack(slopes, axis=-1)], axis=-2)
    gram = both @ products[rows[..., None], rows[..., None, :]] @ both.mT
    return np.sqrt(np.abs(gram[..., 0, 0] - gram[..., 0, 1] ** 2 / (gram[..., 1, 1] + TINY))).max(axis=1)


class Chains(NamedTuple):
    """For each number of intervals from 0, the best chain of them along one smooth part."""

    distances: Array
    """The grid."""
    errors: Array
    """That of each chain, which is infinite where there is none."""
    last_widths: Array
    """(intervals, grid): the width of the last interval in the best chain up to each point."""

    @classmethod
    def along(cls, path: Path, start: float, end: float, density: Density, intervals: int) -> "Chains":
        """On a `flattened` path, with up to three times the `intervals` that its density asks for."""
        distances = density.equal_parts(_GRID * intervals)
        places = start + np.sign(end - start) * distances
        states, ahead, behind = (path.at(places + side * DIFFERENCE_STEP) for side in (0, 1, -1))
        tangents, rough = _unit(ahead - behind), _unit(path.directions_at(places))
        # Where the interpolant's tangent is out of line with its nodes', a bend is hidden, and no anchor should stand.
        doubts, rows = np.linalg.norm(tangents - rough, axis=1), np.concatenate([states, tangents])
        products, arriving = rows @ rows.T, np.full((len(_WIDTHS), len(places)), np.inf)
        for index, width in enumerate(_WIDTHS[len(places) > _WIDTHS].tolist()):
            risks = _TANGENT_EFFECT * (doubts[width:] + doubts[:-width]) * (distances[width:] - distances[:-width])
            arriving[index, width:] = np.hypot(_interval_errors(places, width, products), risks)
        origins = np.maximum(np.arange(len(places)) - _WIDTHS[:, None], 0)
        worst, widths = [np.where(distances == 0, 0, np.inf)], [np.zeros(len(places), int)]
        for _ in range((len(places) - 1) // _WIDTHS[0]):
            options = np.maximum(worst[-1][origins], arriving)
            worst.append(options.min(axis=0))
            widths.append(_WIDTHS[options.argmin(axis=0)])
        return cls(distances, np.array(worst)[:, -1], np.array(widths))

    def density(self, intervals: int) -> Density:
        """One whose equal parts are the best chain of so many intervals."""
        points = [len(self.distances) - 1]
        for widths in self.last_widths[intervals:0:-1]:
            points.append(points[-1] - widths[points[-1]])
        return Density(self.distances[points[::-1]], np.ones(intervals))


def best_densities(chains: list[Chains], least: Array, total: int) -> list[Density]:
    """Share the intervals out among the parts: each in turn goes to the part that is worst, and that has room."""
    counts = [max(int(np.isfinite(each.errors).argmax()), fewest) for each, fewest in zip(chains, least, strict=True)]
    for _ in range(total - sum(counts)):
        pairs = zip(chains, counts, strict=True)
        errors = [each.errors[count] if count + 1 < len(each.errors) else -1 for each, count in pairs]
        counts[int(np.argmax(errors))] += 1
    return [each.density(count) for each, count in zip(chains, counts, strict=True)]
