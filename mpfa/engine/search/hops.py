"""Starts for further descents: fresh random points, and hops from the front. Each has a target among the objectives."""

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.search.stages import FAR_BEYOND
from mpfa.engine.search.state import Search

_BEYOND_ENDS = 0.15
"""Targets overshoot each end of the front by this share of it. Those then aim at one objective alone."""
_TOURNAMENT = 16
"""Every other fresh start is the best of this many random points. The rest reach basins whose slopes look poor."""
_SHORTEST_HOP = 0.05
"""The basins' size is not known, so hops go a log-uniform share of the way: from twice this, to all of it."""
_LOCAL_SHARES = (1.0, 1.0, 1.0, 0.3, -0.3, -1.0)
"""Local hops mostly take their partner's coordinates over. Some go the other way, to basins further out."""
_FEW_COORDINATES = 1.5
"""Half of the hops change about this many coordinates, which finds the neighbours in a nearly separable problem."""
_LONGEST = 2.0
"""Times the manifold's reach. A longer hop is no better than a fresh start, and may overflow."""
_DRIFT = 0.1
"""A hop aims about this far along the front from where it set out."""


def _targets(search: Search, along: Array) -> Array:
    """Objective values with these f1 - f2, scaled. A probe's result depends on nothing else of its target."""
    first, last = search.envelope.extent
    along = along + FAR_BEYOND * ((along > last).astype(float) - (along < first))
    return search.scaling.ideal + np.column_stack([along, np.zeros_like(along)]) * search.scaling.ranges


def fresh_starts(search: Search, count: int) -> tuple[Array, Array]:
    """Random points, with targets spread evenly along the front and past its ends."""
    generator, (first, last) = search.generator, search.envelope.extent
    margin = _BEYOND_ENDS * (last - first) + TINY
    shares = (generator.permutation(count) + generator.random(count)) / count
    targets = _targets(search, first - margin + shares * (last - first + 2 * margin))
    pool = search.solvers.random_points(generator, count * _TOURNAMENT // 2)
    if not len(pool):
        return pool, targets[:0]
    rivals = generator.integers(len(pool), size=(count, _TOURNAMENT))
    merits = ((search.problem.values(pool)[rivals] - targets[:, None]) / search.scaling.ranges).max(axis=2)
    winners = np.nan_to_num(merits, nan=np.inf).argmin(axis=1) * (np.arange(count) % 2)
    return pool[rivals[np.arange(count), winners]], targets


def moved(search: Search, points: Array, vectors: Array) -> Array:
    """Feasible points, or nan, that these ambient vectors lead to, or lead towards if they are very long."""
    geometry = search.problem.geometry
    tangents = geometry.project(points, vectors)
    lengths = np.sqrt(geometry.pair(points, tangents[:, None], tangents[:, None])[:, 0, 0])
    shares = np.minimum(1, _LONGEST * geometry.reach(points) / (lengths + TINY))
    return search.solvers.feasible(geometry.exp(points, shares[:, None] * tangents))


def hops(search: Search, parents: Array, count: int) -> tuple[Array, Array]:
    """Basin hopping: move a good point, or a few of its coordinates, towards or away from another or a random one."""
    generator, size = search.generator, parents.shape[1]
    points = parents[generator.integers(len(parents), size=count)]
    partners = np.concatenate([search.solvers.random_points(generator, count), generator.permutation(points)])
    ways = partners[generator.integers(len(partners), size=count)] - points
    shares = np.minimum(1, 2 * _SHORTEST_HOP ** generator.random(count))
    # The local hops change one coordinate, and by chance others. One that differs more is likelier.
    local = np.flatnonzero(np.arange(count) % 2 == 0)
    changes = generator.random((len(local), size)) < (_FEW_COORDINATES - 1) / size
    certain = (np.abs(ways[local]) * generator.exponential(size=changes.shape)).argmax(axis=1)
    changes[np.arange(len(local)), certain] = True
    ways[local] *= changes
    shares[local] = generator.choice(_LOCAL_SHARES, len(local))
    along, _ = search.scaling.rotated(search.problem.values(points))
    targets = _targets(search, along + _DRIFT * generator.standard_normal(count))
    return moved(search, points, shares[:, None] * ways), targets
