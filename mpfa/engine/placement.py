"""Anchors for the arclength method, placed so that every interval has about the same error."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.curve import Curve, batches
from mpfa.engine.envelope import Stretch
from mpfa.engine.path import Path, arc_lengths, mend_ends, running_total, subdivide
from mpfa.engine.segment import Segment
from mpfa.engine.survey import Survey

_FEWEST_CHECKS = 24
_EVEN_ENOUGH = 1.25
"""Anchors are not placed again once the worst error is within this factor of what equal errors would be."""


class _Density(NamedTuple):
    """How many anchors each cell deserves. The edges are distances from the stretch's start."""

    edges: Array
    masses: Array


def share_out(total: int, weights: Array, least: Array) -> Array:
    """Whole numbers near the proportions of `weights`, none below `least`, that sum to `total` if they can."""
    ideal = weights / weights.sum() * total if weights.sum() > 0 else np.full(len(weights), total / len(weights))
    counts = np.maximum(np.floor(ideal).astype(int), least)
    while counts.sum() < total:
        counts[np.argmax(ideal - counts)] += 1
    while counts.sum() > max(total, least.sum()):
        counts[np.argmax(np.where(counts > least, counts / (ideal + 1e-300), 0))] -= 1
    return counts


def _smoothed(rates: Array) -> Array:
    """Where the error changes sign a cell looks better than its place deserves, so its neighbours have a say."""
    return np.maximum(rates, 0.4 * (np.append(rates[0], rates[:-1]) + np.append(rates[1:], rates[-1])))


def _first_density(branch: Path, stretch: Stretch) -> _Density:
    """Leave out every other node of the branch, and see by how much Hermite misses it. That needs no solve."""
    nodes = branch.parameters
    widths, rates = np.diff(nodes), np.zeros(len(nodes))
    for first in range(min(2, len(nodes) - 2)):
        kept, left_out = slice(first, None, 2), slice(first + 1, -1, 2)
        coarse, checks = (Path(branch.space, nodes[s], branch.states[s], branch.tangents[s]) for s in (kept, left_out))
        # Between nodes that are a and b away, the error is in proportion to (a b)^2.
        rates[left_out] = Segment(coarse, checks).errors("arclength") ** 0.25 / np.sqrt(widths[1:] * widths[:-1])[kept]
    rates[[0, -1]] = rates[[1, -2]]
    masses = widths * _smoothed((rates[1:] + rates[:-1]) / 2)
    total = running_total(masses + widths * (0.05 * masses.sum() / widths.sum() + 1e-6))
    low, high = sorted(stretch[1:])
    edges = np.concatenate([[low], branch.parameters[(branch.parameters > low) & (branch.parameters < high)], [high]])
    edges = edges if stretch.start < stretch.end else edges[::-1]
    return _Density(np.abs(edges - stretch.start), np.abs(np.diff(np.interp(edges, branch.parameters, total))))


def _measured_density(edges: Array, errors: Array) -> _Density:
    widths = np.diff(edges)
    worst = errors[:-1].reshape(len(widths), -1).max(axis=1)
    return _Density(edges, widths * _smoothed((worst + 1e-15) ** 0.25 / widths))


def _solve(curve: Curve, branch: Path, stretch: Stretch, edges: Array, parts: int, tolerance: float) -> Segment:
    """Exact anchors at `edges` along the stretch, with checks that cut each interval into `parts`."""
    space, sign = curve.space, np.sign(stretch.end - stretch.start)
    distances = subdivide(edges, parts)
    places = stretch.start + sign * distances
    places[-1] = stretch.end
    states, tangents = branch.at(places), sign * branch.directions_at(places)
    # A branch's own ends are exact already, and sit on t = 0 or pi/2, where a correction would move them.
    inner = np.flatnonzero((places > 0) & (places < branch.parameters[-1]))
    for batch in batches(len(inner), states.shape[1]):
        rows = inner[batch]
        found = curve.correct(states[rows], tangents[rows], tolerance)
        # At a bifurcation Newton's method may turn onto the other branch. The surveyed state stands there.
        sound = found.converged & (space.inner(found.states, found.tangents, tangents[rows]) > 0.9)
        states[rows[sound]], tangents[rows[sound]] = found.states[sound], found.tangents[sound]
    tangents /= space.norm(states, tangents)[:, None]
    mend_ends(space, states, tangents)
    anchors, velocities = states[::parts], tangents[::parts]
    # The local formula is the more exact while an interval is nearly straight, and wrong once it winds.
    surveyed, local = np.diff(edges), arc_lengths(space, anchors, velocities)
    parameters = running_total(np.where(np.abs(local - surveyed) < 1e-4 * surveyed, local, surveyed))
    checks = Path(space, subdivide(parameters, parts), states, tangents)
    return Segment(Path(space, parameters, anchors, velocities), checks)


def _least_intervals(branch: Path, stretch: Stretch) -> int:
    """Two anchors that are nearly opposite have no shortest path between them, so a third is needed."""
    geometry = branch.space.geometry
    start, end = branch.at(np.array(stretch[1:]))[:, :-1]
    return 2 if geometry.dist(start, end) > 0.97 * geometry.injectivity_radius else 1


def place_anchors(survey: Survey, curve: Curve, count: int, tolerance: float) -> list[Segment]:
    """`count` anchors over the front's stretches, or the fewest that give each stretch its two ends.

    The placement follows Hermite's error whatever the scheme, so that all schemes share their anchors.
    """
    effort, stretches = survey.problem.effort, survey.stretches
    branches = [survey.branches[stretch.branch].track.path for stretch in stretches]
    densities = list(map(_first_density, branches, stretches))
    least = np.array(list(map(_least_intervals, branches, stretches)))
    best: list[Segment] = []
    lowest = np.inf
    for _ in range(effort.rounds):
        intervals = share_out(count - len(stretches), np.array([density.masses.sum() for density in densities]), least)
        parts = 1 + max(effort.checks, _FEWEST_CHECKS // intervals.sum())
        segments, worst = [], 0.0
        for index, (cells, masses) in enumerate(densities):
            total = running_total(masses)
            edges = np.interp(np.linspace(0, total[-1], intervals[index] + 1), total, cells)
            segments.append(_solve(curve, branches[index], stretches[index], edges, parts, tolerance))
            errors = segments[-1].errors("arclength")
            densities[index], worst = _measured_density(edges, errors), max(worst, errors.max())
        if not best or worst < lowest:
            best, lowest = segments, worst
        if worst < 1e-14 + _EVEN_ENOUGH * (sum(masses.sum() for _, masses in densities) / intervals.sum()) ** 4:
            break
    return best
