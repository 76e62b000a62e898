"""Anchors for the arclength method, placed so that every interval has about the same error."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mpfa.arrays import ROUNDING, Array, batches, running_total, share_out, subdivide
from mpfa.engine.anchors.density import Density, measured_density, surveyed_density
from mpfa.engine.anchors.planning import Chains, best_densities, flattened
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.continuation.arclength import arc_lengths, mend_ends
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.budget import Budget
from mpfa.engine.model.demand import demand, demanding
from mpfa.engine.search.survey import Survey
from mpfa.engine.settings import DEFAULT_ANCHORS
from mpfa.interpolation import SCHEMES, Hermite

_ANCHORS_PER_PART = 4
"""Two go to the corners of each smooth part, which leaves as many to be placed where it bends."""
_FEWEST_CHECKS = 24
"""Over the whole front. A few long intervals have errors of any shape, and need more checks each."""
_EVEN_ENOUGH = 1.25
"""A part is not placed again once its error is within this factor of the worst that a new placement would leave."""
_SAME_DIRECTION = 0.9
"""The cosine of 0.45 radians. A solved tangent that is further from the surveyed one is that of another branch."""
_CHECK_SLACK = 1e-2
"""A check's tangent only says which way is across the curve."""
_CHECK_TOLERANCE = 3
"""Times that of an anchor. A check only measures the scheme's error, of which a digit or two is wanted."""
_NODES_PER_ANCHOR = 1.5
"""With fewer, the surveyed curve is too little closer than the anchors' to stand in for the true one."""
_MOST_PLANNED = 150
"""Anchors. A plan's memory grows with the square of their number, and is 30 MB here."""
_SAME_LENGTH = 1e-4
"""The share by which a surveyed length can be wrong."""
_NEARLY_OPPOSITE = 0.97
"""The share of the injectivity radius beyond which the shortest path between two points is ill-determined."""


class _Part(NamedTuple):
    """The part of a stretch that lies on one smooth piece of its branch, from parameter `start` to `end`."""

    stretch: int
    piece: Path
    start: float
    end: float


class _Placed(NamedTuple):
    """A part's anchors, and their largest error."""

    segment: Segment
    intervals: int
    error: float


def _smooth_parts(survey: Survey) -> list[_Part]:
    """The front, cut at its corners, so that each corner becomes an anchor of the part on either side."""
    return [
        _Part(index, *part)
        for index, stretch in enumerate(survey.stretches)
        for part in stretch.smooth_parts(survey.branches[stretch.branch].path)
    ]


def default_count(survey: Survey) -> int:
    """The usual number of anchors, or more if corners would use them up."""
    return max(DEFAULT_ANCHORS, _ANCHORS_PER_PART * len(_smooth_parts(survey)) * survey.problem.is_piecewise)


def _least_intervals(part: _Part) -> int:
    """Two anchors that are nearly opposite have no shortest path between them, so a third is needed."""
    geometry = part.piece.space.geometry
    start, end = part.piece.at(np.array([part.start, part.end]), settled=False)[:, :-1]
    return 2 if geometry.dist(start, end) > _NEARLY_OPPOSITE * geometry.injectivity_radius else 1


def _in_turn(corrector: Corrector, rows: Array, cuts: int, tolerance: float) -> Iterator[tuple[Array, float, float]]:
    """Batches of rows, with their tolerance and their tangents' slack. Where exactness is costly, checks go apart."""
    kinds = [(rows, tolerance, demand().tangent_slack)]
    if corrector.problem.tolerances.is_sparing:
        is_check = rows % cuts > 0
        is_check[:2] = is_check[-2:] = False  # `mend_ends` reads their tangents.
        kinds = [(rows[~is_check], *kinds[0][1:]), (rows[is_check][::-1], _CHECK_TOLERANCE * tolerance, _CHECK_SLACK)]
    for chosen, newton, slack in kinds:
        for batch in batches(len(chosen), corrector.problem.geometry.size + 1):
            yield chosen[batch], newton, slack


def _exact_states(
    corrector: Corrector, part: _Part, distances: Array, cuts: int, tolerance: float
) -> tuple[Array, Array]:
    """The states and unit tangents at these distances from the part's start. Every `cuts`th is an anchor."""
    space, piece, sign = corrector.space, part.piece, np.sign(part.end - part.start)
    places = part.start + sign * distances
    places[-1] = part.end
    states, tangents = piece.at(places, settled=False), sign * piece.directions_at(places)
    # A piece's own ends are exact already, and sit on their events, from which a correction would move them.
    inner = np.flatnonzero((places > piece.parameters[0]) & (places < piece.parameters[-1]))
    for rows, newton, slack in _in_turn(corrector, inner, cuts, tolerance):
        with demanding(step_slack=demand().step_slack * newton / tolerance, tangent_slack=slack):
            found = corrector.correct(states[rows], tangents[rows], newton)
        # At a bifurcation Newton's method may turn onto the other branch. The surveyed state stands there.
        sound = found.converged & (space.inner(found.states, found.tangents, tangents[rows]) > _SAME_DIRECTION)
        states[rows[sound]], tangents[rows[sound]] = found.states[sound], found.tangents[sound]
    tangents /= space.norm(states, tangents)[:, None]
    mend_ends(space, states, tangents)
    return states, tangents


def _solve(corrector: Corrector, part: _Part, edges: Array, cuts: int, tolerance: float) -> Segment:
    """Exact anchors at `edges` along the part, with checks that cut each interval into `cuts`."""
    space, model = part.piece.space, part.piece.model(corrector.problem)
    states, tangents = _exact_states(corrector.on(model), part, subdivide(edges, cuts), cuts, tolerance)
    anchors, velocities = states[::cuts], tangents[::cuts]
    # The local formula is the more exact while an interval is nearly straight, and wrong once it winds.
    surveyed, local = np.diff(edges), arc_lengths(space, anchors, velocities)
    parameters = running_total(np.where(np.abs(local - surveyed) < _SAME_LENGTH * surveyed, local, surveyed))
    path = Path(space, parameters, anchors, velocities, models=(model,))
    return Segment(path, replace(path, parameters=subdivide(parameters, cuts), states=states, tangents=tangents))


def _first_densities(budget: Budget, parts: list[_Part], least: Array, count: int) -> tuple[list[Density], int]:
    """Those of the cubic, which need no solve, and how many placements are worth making from there."""
    if not budget.plans_anchors:
        return [surveyed_density(part.piece, part.start, part.end) for part in parts], budget.placements
    spans = [(flattened(part.piece, part.start, part.end), part.start, part.end) for part in parts]
    densities, total = [surveyed_density(*span) for span in spans], count - len(parts)
    if sum(len(path.states) for path, _, _ in spans) < _NODES_PER_ANCHOR * count or count > _MOST_PLANNED:
        return densities, budget.placements
    intervals = share_out(total, np.array([density.masses.sum() for density in densities]), least)
    chains = [Chains.along(*span, density, own) for span, density, own in zip(spans, densities, intervals, strict=True)]
    return best_densities(chains, least, total), 1


def place_anchors(survey: Survey, corrector: Corrector, count: int, scheme: str, tolerance: float) -> list[Segment]:
    """`count` anchors that equalise this scheme's error, or the fewest that give each smooth part its two ends."""
    budget, order, parts = survey.problem.budget, SCHEMES[scheme].order, _smooth_parts(survey)
    least = np.array([_least_intervals(part) for part in parts])
    densities, placements = _first_densities(budget, parts, least, count)
    placed: dict[int, _Placed] = {}
    best: list[Segment] = []
    lowest = worst = np.inf
    # The first density is the cubic's, so another scheme has one placement more.
    for _ in range(placements + (scheme != Hermite.name)):
        masses = np.array([density.masses.sum() for density in densities])
        intervals = share_out(count - len(parts), masses, least)
        # Between many corners, whole numbers of anchors leave the parts' errors unequal however they are placed.
        is_cornered = survey.problem.is_piecewise
        mass = (masses / intervals).max() if is_cornered else masses.sum() / intervals.sum()
        good_enough = ROUNDING + _EVEN_ENOUGH * mass**order
        if worst < good_enough:
            break
        cuts = 1 + max(budget.checks, _FEWEST_CHECKS // intervals.sum())
        for index, part in enumerate(parts):
            last = placed.get(index)
            if is_cornered and last and last.intervals == intervals[index] and last.error < good_enough:
                continue
            edges = densities[index].equal_parts(intervals[index])
            segment = _solve(corrector, part, edges, cuts, tolerance).with_scheme(scheme, corrector)
            errors = segment.errors()
            densities[index] = measured_density(edges, errors, order)
            placed[index] = _Placed(segment, intervals[index], errors.max())
        worst = max(each.error for each in placed.values())
        if not best or worst < lowest:
            best, lowest = [each.segment for each in placed.values()], worst
    by_stretch = groupby(zip(parts, best, strict=True), lambda pair: pair[0].stretch)
    return [Segment.chain([segment for _, segment in pairs]) for _, pairs in by_stretch]
