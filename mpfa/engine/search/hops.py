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
"""A hop's share of the way to its partner is log-uniform from this to 1, since the basins' size is not known."""
_FEW_COORDINATES = 1.5
"""Half of the hops change about this many coordinates, which finds the neighbours in a nearly separable problem."""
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
    """Feasible points, or nan, that these ambient vectors lead to, at most the manifold's reach away."""
    geometry = search.problem.geometry
    tangents = geometry.project(points, vectors)
    lengths = np.sqrt(geometry.pair(points, tangents[:, None], tangents[:, None])[:, 0, 0])
    shares = np.minimum(1, geometry.reach(points) / (lengths + TINY))
    return search.solvers.feasible(geometry.exp(points, shares[:, None] * tangents))


def hops(search: Search, parents: Array, count: int) -> tuple[Array, Array]:
    """Basin hopping: move some coordinates of a good point towards those of another, or of a random point."""
    generator, size = search.generator, parents.shape[1]
    points = parents[generator.integers(len(parents), size=count)]
    strangers = search.solvers.random_points(generator, count)
    partners = np.concatenate([strangers, generator.permutation(points)[: count // 2]])
    ways = partners[generator.integers(len(partners), size=count)] - points
    is_local = np.arange(count) % 2 == 0
    changes = generator.random((count, size)) < np.where(is_local, (_FEW_COORDINATES - 1) / size, 1)[:, None]
    changes[np.arange(count), generator.integers(size, size=count)] = True
    shares = np.minimum(1, 2 * _SHORTEST_HOP ** generator.random(count)) * np.where(
        is_local, generator.choice([-1, 1, 1], count), 1
    )
    along, _ = search.scaling.rotated(search.problem.values(points))
    targets = _targets(search, along + _DRIFT * generator.standard_normal(count))
    return moved(search, points, shares[:, None] * changes * ways), targets
