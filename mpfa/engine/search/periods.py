"""A periodic problem has endless copies of each branch. Those of the front are moved to the ones nearest the origin."""

from dataclasses import replace

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.search.state import Search

_NEAR = 3.0
"""A variable that stays within about pi of zero is near enough."""
_SHORTEST, _GRID_RATIO = 0.1, 1.01
"""Periods are sought on a geometric grid from this length. Its steps resolve twenty ripples to a period."""
_CANDIDATES, _DIP = 6, 0.3
"""The shortest shifts are tried at which the objectives' mismatch dips below this share of its median."""
_SECANT_STEPS, _DIFFERENCE = 8, 1e-6
_SAME_VALUES = 1e-10
"""In scaled objectives. A shift that changes them by less is a period."""


def _mismatches(search: Search, points: Array, axis: int, shifts: Array) -> Array:
    """What each shift of one variable does to the scaled objectives at the points, a row for each shift."""
    shifted = np.repeat(points[None], len(shifts) + 1, axis=0)
    shifted[1:, :, axis] += shifts[:, None]
    values = search.scaling(search.problem.values(shifted)).reshape(len(shifted), -1)
    return values[1:] - values[0]


def _period(search: Search, points: Array, axis: int, longest: float) -> float:
    """The shortest period of one variable, by Gauss-Newton from the dips of a grid. Infinite if there is none."""
    grid = _SHORTEST * _GRID_RATIO ** np.arange(np.log(longest / _SHORTEST) / np.log(_GRID_RATIO) + 2)
    sizes = np.linalg.norm(_mismatches(search, points, axis, grid), axis=1)
    is_dip = (sizes[1:-1] < np.minimum(sizes[:-2], sizes[2:])) & (sizes[1:-1] < _DIP * np.median(sizes))
    shifts = grid[1:-1][is_dip][:_CANDIDATES]
    if not shifts.size:
        return np.inf
    for _ in range(_SECANT_STEPS):
        here, beside = np.split(_mismatches(search, points, axis, np.append(shifts, shifts + _DIFFERENCE)), 2)
        slopes = (beside - here) / _DIFFERENCE
        shifts = np.clip(shifts - np.vecdot(slopes, here) / (np.vecdot(slopes, slopes) + TINY), _SHORTEST, 2 * longest)
    is_period = np.abs(_mismatches(search, points, axis, shifts)).max(axis=1) < _SAME_VALUES
    return float(shifts[is_period].min(initial=np.inf))


def _shifted(search: Search, branch: Branch, shift: Array) -> Branch:
    """The branch at another place, if it has the same values there all along."""
    points, values = branch.path.states[:, :-1], search.problem.values
    if not np.abs(search.scaling(values(points + shift)) - search.scaling(values(points))).max() < search.envelope.tie:
        return branch
    return replace(branch, path=replace(branch.path, states=branch.path.states + np.append(shift, 0)))


def towards_origin(search: Search) -> None:
    """Shift each branch of the front by whole periods of the variables. Its objectives, and so its cuts, stay."""
    problem, branches = search.problem, search.envelope.branches
    if problem.geometry.name != "euclidean" or problem.is_piecewise:
        return
    if not any(np.ptp(minima.points, axis=0).max() > _SHORTEST for minima in search.extremes.local):
        return
    middles = search.on_front([0.5])[:, :-1]
    furthest, periods = np.abs(middles).max(axis=0), np.full(middles.shape[1], np.inf)
    # Points of the front can be special, such as on a mirror line. Random ones beside it are not.
    points = middles[0] + search.generator.standard_normal((2, len(periods)))
    for axis in np.flatnonzero(furthest > _NEAR).tolist():
        periods[axis] = _period(search, points, axis, 2 * furthest[axis])
    by_branch = {stretch.branch: middle for stretch, middle in zip(search.envelope.stretches(), middles, strict=True)}
    for index, middle in by_branch.items():
        if (turns := np.round(middle / periods)).any():
            branches[index] = _shifted(search, branches[index], -turns * np.where(turns, periods, 0))
