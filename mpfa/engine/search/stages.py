"""The stages of a search. Each is a function that looks for seeds in one way, and grows branches from them."""

import numpy as np

from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.engine.search.cloud import Cloud
from mpfa.engine.search.scalarization import WeightedSum
from mpfa.engine.search.state import Search

CLEAR_LEAD = 100
"""In ties. A point that leads the front by less is within the error of the branches' tables."""

FAR_BEYOND = 100.0
"""In scaled objectives. For a target this far past an end of the front, one objective alone counts."""

_INWARD, _INWARD_TOLERANCE = 0.01, 1e-7
"""At this angle from a limit the other objective breaks the tie between minima. The corrector finishes the descent."""
BROAD, _SHARP = 30, 200
"""Sharpness, of probes from afar, which need a wide valley, and of those that must stay beside their start."""
_GAP_SHARPNESS = 8
"""Over a gap's width, which keeps a probe's valley inside the gap."""
_THINNINGS = (1, 4, 16, 64)
"""Probes take turns to start from the best of every point of the cloud, of every fourth, and so on, for variety."""
_WIDTH_DECIMALS = 6
"""A gap whose width agrees to this many places with one that was probed is that same gap."""


def from_ends(search: Search) -> None:
    """Start at the two minima. One that is not isolated leaves the curve ambiguous, so there start a little inside."""
    solvers, scaling, ends = search.solvers, search.scaling, search.extremes.ends
    limits, inside = np.array([0, QUARTER_TURN]), np.array([_INWARD, QUARTER_TURN - _INWARD])
    is_strict = solvers.are_strict_minima(ends.points, scaling.weights(limits))
    for end in ([0], [1]):
        if is_strict[end]:
            search.grow(ends.take(end), limits[end], np.inf)
        if not search.envelope.holds(ends.values[end]):
            weighted = WeightedSum(scaling.weights(inside[end]))
            inward = solvers.descend(weighted, ends.points[end], tolerance=_INWARD_TOLERANCE)
            search.grow(Cloud(inward.points, inward.values), inside[end], np.inf)
    search.grow(ends, limits, np.inf)


def across_front(search: Search) -> None:
    """Aim probes evenly along the front, each from the best point for its aim in a share of the cloud."""
    scaling, cloud, count = search.scaling, search.cloud, search.problem.budget.probes
    offsets = (np.arange(count) + 0.5) / count
    first, second = np.ascontiguousarray(scaling(cloud.values).T)
    starts, kinds = [], len(_THINNINGS)
    for index, offset in enumerate(offsets.tolist()):
        stride = min(_THINNINGS[index % kinds], max(1, len(first) // kinds))
        rows = slice(index // kinds % stride, None, stride)
        starts.append(rows.start + stride * np.maximum(first[rows], second[rows] + (2 * offset - 1)).argmin())
    targets = scaling.ideal + np.column_stack([offsets, 1 - offsets]) * scaling.ranges
    search.attained = search.attained.joined(search.probe(cloud.points[starts], targets, BROAD))


def from_hints(search: Search) -> None:
    """Descend from each hint to a minimum of either objective, and straight towards the front."""
    values = search.problem.values(search.hints) if len(search.hints) else np.empty((0, 2))
    usable = np.isfinite(values).all(axis=1)
    if usable.any():
        ideal, ranges = search.scaling.ideal, search.scaling.ranges
        extremes = np.repeat(ideal + FAR_BEYOND * ranges * (1 - np.eye(2)), usable.sum(), axis=0)
        probes = search.probe(np.tile(search.hints[usable], (3, 1)), np.vstack([extremes, values[usable]]), BROAD)
        search.attained = search.attained.joined(probes)


def into_gaps(search: Search, narrowest: float) -> None:
    """Probe the middle of each gap in the front that is wider than `narrowest`, the widest first."""
    envelope, tried = search.envelope, set[float]()
    search.make_room()
    while envelope.branches and search.has_room:
        edges = search.on_front([0, 1])[1:-1, :-1]
        sides = search.problem.values(edges).reshape(-1, 2, 2)
        widths = np.ptp(sides / search.scaling.ranges, axis=1).sum(axis=1).round(_WIDTH_DECIMALS).tolist()
        widest = max(set(widths) - tried, default=0)
        if widest < narrowest:
            return
        tried.add(widest)
        gap = widths.index(widest)
        search.pursue(edges[2 * gap], sides[gap].mean(axis=0), _GAP_SHARPNESS / widest)


def from_points_ahead(search: Search) -> None:
    """Probe from each attained point that is ahead of the front, the furthest ahead first."""
    attained = search.attained
    untried = np.ones(len(attained.points), bool)
    for _ in range(search.problem.budget.branches):
        leads = np.where(untried, -search.envelope.lag(attained.values), 0)
        best = int(np.argmax(leads))
        if leads[best] < CLEAR_LEAD * search.envelope.tie or not search.has_room:
            return
        untried[best] = False
        search.pursue(attained.points[best], attained.values[best], _SHARP)


def from_local_minima(search: Search) -> None:
    """Start at each objective's other minima. Do this last, since tied ones can use up the budget of branches."""
    for minima, angle in zip(search.extremes.local, (0.0, QUARTER_TURN), strict=True):
        search.grow(minima, np.full(len(minima.points), angle), search.problem.budget.seed_lag)
