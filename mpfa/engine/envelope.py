"""Which stretches of the branches no other stretch dominates.

In scaled objectives, let u = f1 - f2 run along the front and v = f1 + f2 across it. Between cusps, a branch is a graph
v(u) whose slope is tan(t - pi/4), so between -1 and 1. What it dominates lies above that graph continued by rays of
slope -1 and 1. The front is the lower envelope of these, and has a gap wherever a ray is lowest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.branch import Branch
from mpfa.engine.curve import QUARTER_TURN, Curve, Scaling

_STILL = 1e-9
_SLIVER = 1e-6


def rotate(scaling: Scaling, values: Array) -> tuple[Array, Array]:
    scaled = scaling(values)
    return scaled[:, 0] - scaled[:, 1], scaled[:, 0] + scaled[:, 1]


class Stretch(NamedTuple):
    """Part of a branch between two of its parameters, in the direction of rising f1."""

    branch: int
    start: float
    end: float


@dataclass(frozen=True)
class _Graph:
    branch: int
    parameters: Array
    along: Array
    across: Array
    slopes: Array

    def __call__(self, along: Array) -> Array:
        """The cubic through the table's values and slopes, continued by the rays."""
        inside = np.clip(along, self.along[0], self.along[-1])
        if len(self.along) == 1:
            return self.across[0] + np.abs(along - inside)
        left = np.searchsorted(self.along[1:-1], inside)
        width, rise = self.along[left + 1] - self.along[left], self.across[left + 1] - self.across[left]
        share = (inside - self.along[left]) / width
        bow = (1 - share) * (width * self.slopes[left] - rise) - share * (width * self.slopes[left + 1] - rise)
        return self.across[left] + share * (rise + (1 - share) * bow) + np.abs(along - inside)


def _graphs(index: int, branch: Branch, scaling: Scaling) -> list[_Graph]:
    track = branch.track
    along, across = rotate(scaling, track.objectives)
    slopes = np.tan(np.clip(track.angles, 0, QUARTER_TURN) - QUARTER_TURN / 2)
    if np.ptp(along) < _STILL:
        return [_Graph(index, track.parameters[[0, -1]], along[:1], across[:1], slopes[:1])]
    rows = np.flatnonzero(np.diff(along, prepend=np.inf))
    signs = np.sign(np.diff(along[rows]))
    turns = [0, *(np.flatnonzero(np.diff(signs)) + 1), len(signs)]
    parameters = track.parameters.copy()
    for turn in turns[1:-1]:
        # A cusp lies between rows. Move the nearest row onto it, by the parabola through that row and its neighbours.
        row, near = rows[turn], rows[turn - 1 : turn + 2]
        bend, rate, _ = np.polyfit(parameters[near] - parameters[row], along[near] - along[row], 2)
        shift = -rate / (2 * bend)
        parameters[row] += shift
        along[row] += shift * rate / 2
        across[row] += shift * rate / 2 * slopes[row]
    runs = [rows[first : last + 1][:: int(signs[first])] for first, last in zip(turns[:-1], turns[1:], strict=True)]
    return [
        _Graph(index, parameters[run], along[run], across[run], slopes[run])
        for run in runs
        if along[run[-1]] - along[run[0]] >= _STILL / len(runs)
    ]


class Envelope:
    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.branches: list[Branch] = []
        self._graphs: list[_Graph] = []
        scaling = curve.scaling
        self.tie = curve.problem.effort.tie + 1e-14 * float(np.abs(scaling.origin / scaling.scales).max())

    def add(self, branch: Branch) -> None:
        self._graphs += _graphs(len(self.branches), branch, self.curve.scaling)
        self.branches.append(branch)

    def lag(self, values: Array) -> Array:
        """How far behind the front each pair of objective values is. Negative for one that the front lacks."""
        along, across = rotate(self.curve.scaling, values)
        lowest = np.full(len(values), np.inf)
        for graph in self._graphs:
            np.minimum(lowest, graph(along), out=lowest)
        return (across - lowest) / 2

    def holds(self, values: Array) -> Array:
        """Whether a branch passes through these values. A mirror copy of a branch counts as that branch."""
        along, across = rotate(self.curve.scaling, values)
        held = np.zeros(len(values), bool)
        for graph in self._graphs:
            within = np.abs(along - np.clip(along, graph.along[0], graph.along[-1])) < 100 * self.tie
            held |= within & (np.abs(graph(along) - across) < 10 * self.tie)
        return held

    def _owners(self, grid: Array) -> Array:
        """The lowest graph at each grid point. A shorter graph takes over only where its lead is more than a tie."""
        owners, lowest = np.zeros(len(grid), int), np.full(len(grid), np.inf)
        for index in np.argsort([round(graph.along[0] - graph.along[-1], 4) for graph in self._graphs], kind="stable"):
            heights = self._graphs[index](grid)
            lead = lowest - heights
            ahead = lead > self.tie / 100
            runs = np.cumsum(~ahead)
            wins = ahead & np.isin(runs, runs[lead > self.tie])
            owners[wins], lowest[wins] = index, heights[wins]
        # A run that only ties with its neighbour's graph, such as the tip of a tied but worse minimum, goes to it.
        for run in np.split(np.arange(len(grid)), np.flatnonzero(np.diff(owners)) + 1):
            for beside in {max(run[0] - 1, 0), min(run[-1] + 1, len(grid) - 1)} - {run[0], run[-1]}:
                if (self._graphs[owners[beside]](grid[run]) - lowest[run]).max() < self.tie:
                    owners[run] = owners[beside]
        return owners

    def _parameter(self, graph: _Graph, along: float) -> float:
        """Where the branch's interpolant reaches `along`, by false position within one row of the table."""
        if not graph.along[0] < along < graph.along[-1]:
            return float(graph.parameters[0 if along <= graph.along[0] else -1])
        right = np.searchsorted(graph.along, along)
        bracket, reached = graph.parameters[right - 1 : right + 1].copy(), graph.along[right - 1 : right + 1].copy()
        path = self.branches[graph.branch].track.path
        for _ in range(3):
            guess = np.interp([along], reached, bracket)
            found = rotate(self.curve.scaling, path.evaluate(self.curve.problem, guess)[0])[0][0]
            bracket[int(found > along)], reached[int(found > along)] = guess[0], found
        return float(np.interp(along, reached, bracket))

    def stretches(self) -> list[Stretch]:
        """The front, from the lowest f1 to the lowest f2."""
        grid = np.unique(np.concatenate([graph.along for graph in self._graphs]))
        owners = self._owners(grid)
        changes = np.flatnonzero(np.diff(owners))
        graphs = [self._graphs[owner] for owner in owners[[*changes, -1]]]
        cuts = [-np.inf]
        for change, before, after in zip(changes, graphs, graphs[1:], strict=False):
            fine = np.linspace(grid[change], grid[change + 1], 65)
            cuts.append(np.interp(0, np.maximum.accumulate(before(fine) - after(fine)), fine))
        cuts.append(np.inf)
        stretches = []
        for graph, low, high in zip(graphs, cuts, cuts[1:], strict=False):
            width = min(high, graph.along[-1]) - max(low, graph.along[0])
            if len(graph.along) == 1 and width >= 0:
                stretches.append(Stretch(graph.branch, *map(float, graph.parameters)))
            elif width > _SLIVER:
                stretches.append(Stretch(graph.branch, self._parameter(graph, low), self._parameter(graph, high)))
        return stretches
