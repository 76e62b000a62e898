"""A branch among the objectives, as graphs of functions.

In scaled objectives, let u = f1 - f2 run along the front and v = f1 + f2 across it. Between cusps, a branch is a graph
v(u) whose slope is tan(t - pi/4), so between -1 and 1. What it dominates lies above that graph continued by rays of
slope -1 and 1.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mpfa.arrays import Array, running_total
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.scaling import QUARTER_TURN, ObjectiveScaling

STILL = 1e-9
"""Scaled objectives that move by less than this stand still: it is the tolerance of Newton's method."""
_HAIR = 1e-14
"""A width in u that survives rounding."""


@dataclass(frozen=True)
class Graph:
    """A table of u (`along`), v (`across`) and dv/du, by rising u, with the branch's parameter at each row."""

    branch: int
    parameters: Array
    along: Array
    across: Array
    slopes: Array

    @cached_property
    def _intervals(self) -> Array:
        """A column for each: u and its change, v and its change, and the bow that each end's slope adds."""
        widths, rises = self.along[1:] - self.along[:-1], self.across[1:] - self.across[:-1]
        bows = widths * self.slopes[:-1] - rises, widths * self.slopes[1:] - rises
        return np.array([self.along[:-1], widths, self.across[:-1], rises, *bows])

    def nearest(self, along: Array) -> Array:
        """The nearest u within the table."""
        return np.minimum(np.maximum(along, self.along[0]), self.along[-1])

    def __call__(self, along: Array) -> Array:
        """The cubic through the table's values and slopes, continued by the rays."""
        inside = self.nearest(along)
        if len(self.along) == 1:
            return self.across[0] + np.abs(along - inside)
        left = self.along[1:-1].searchsorted(inside)
        start, width, height, rise, first_bow, last_bow = self._intervals.take(left, axis=1)
        share = (inside - start) / width
        rest = 1 - share
        return height + share * (rise + rest * (rest * first_bow - share * last_bow)) + np.abs(along - inside)


def _with_still_rows_apart(along: Array) -> Array:
    """At a corner or a vertex u stands still while the slope turns. Such rows are given a hair's width, so that the
    intervals on either side keep their own slopes, and rounding makes no cusps."""
    moves = np.diff(along)
    moving = np.flatnonzero(np.abs(moves) > _HAIR * len(along))
    nearest = moving[np.maximum(np.searchsorted(moving, np.arange(len(moves)), side="right") - 1, 0)]
    return along[0] + running_total(np.where(nearest == np.arange(len(moves)), moves, _HAIR * np.sign(moves[nearest])))


def graphs_of(branch: int, path: Path, scaling: ObjectiveScaling) -> list[Graph]:
    """Cut a tabulated path at its cusps, where u turns back."""
    table = path.rows
    along, across = scaling.rotated(table.objectives)
    slopes = np.tan(np.clip(table.angles, 0, QUARTER_TURN) - QUARTER_TURN / 2)
    if np.ptp(along) < STILL:
        return [Graph(branch, table.parameters[[0, -1]], along[:1], across[:1], slopes[:1])]
    if path.corners.size:
        along = _with_still_rows_apart(along)
    rows = np.flatnonzero(np.diff(along, prepend=np.inf))
    signs = np.sign(np.diff(along[rows]))
    turns = [0, *(np.flatnonzero(np.diff(signs)) + 1), len(signs)]
    parameters = table.parameters.copy()
    for turn in turns[1:-1]:
        row, near = rows[turn], rows[turn - 1 : turn + 2]
        if parameters[row] in path.corners or np.abs(np.diff(along[near])).min() < STILL * path.corners.size:
            continue
        # Any other cusp lies between rows. Move the nearest row onto it, by the parabola through it and its neighbours.
        bend, rate, _ = np.polyfit(parameters[near] - parameters[row], along[near] - along[row], 2)
        shift = -rate / (2 * bend)
        parameters[row] += shift
        along[row] += shift * rate / 2
        across[row] += shift * rate / 2 * slopes[row]
    runs = [rows[first : last + 1][:: int(signs[first])] for first, last in pairwise(turns)]
    return [
        Graph(branch, parameters[run], along[run], across[run], slopes[run])
        for run in runs
        if along[run[-1]] - along[run[0]] >= STILL / len(runs)
    ]
