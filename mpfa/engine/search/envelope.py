"""Which stretches of the branches no other stretch dominates.

The front is the lower envelope of the branches' graphs, each continued by its rays. It has a gap wherever a ray is
lowest.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search.graphs import Graph, graphs_of

_SLIVER = 1e-6
"""A narrower stretch is within the error to which branches are refined, and is dropped."""
_OUT_OF_CONTENTION = 1e-2
"""Rows are closer together than this, so a graph whose rows are all this far behind is behind between them too."""
_MANY_GRAPHS = 4
"""With fewer, calling them all is quicker than choosing which to call."""
_ALONE = 1e-4
"""A graph whose two rays are both on the envelope for this long is no error of a table, however narrow it is."""
_HELD_ALONG, _HELD_ACROSS = 100, 10
"""In ties: how far past a graph's end, and how far off it, a loosely solved point of that same branch can be."""
_ANY_LEAD = 100
"""A graph that wins by a tie somewhere takes over for as long as its lead is a tie divided by this."""
_WIDTH_DECIMALS = 4
"""Graphs whose widths agree to this many places, such as mirror copies, rank in the order that they were found."""
_CROSSING_GRID, _FALSE_POSITIONS = 65, 3
"""Both start within one row of a table, and so reach well below a tie."""


class Stretch(NamedTuple):
    """Part of a branch between two of its parameters, in the direction of rising f1."""

    branch: int
    start: float
    end: float

    @property
    def span(self) -> tuple[float, float]:
        """The lower and the higher parameter."""
        return min(self.start, self.end), max(self.start, self.end)

    def smooth_parts(self, path: Path) -> list[tuple[Path, float, float]]:
        """Cut at the corners of its branch's path: each smooth piece that it meets, with its start and end on that."""
        (low, high), order = self.span, 1 if self.start < self.end else -1
        parts = []
        for piece in path.pieces()[::order]:
            first, last = max(low, float(piece.parameters[0])), min(high, float(piece.parameters[-1]))
            if first < last:
                parts.append((piece, first, last) if order > 0 else (piece, last, first))
        return parts


class _Contender(NamedTuple):
    """A graph that is on the envelope or close to it, and how far each of its rows is above the other graphs."""

    graph: Graph
    heights: Array


class Envelope:
    """The front of the branches that have been added so far."""

    def __init__(self, problem: Problem, scaling: ObjectiveScaling) -> None:
        self.problem = problem
        self.scaling = scaling
        self.branches: list[Branch] = []
        self._graphs: list[Graph] = []
        self._contenders: list[_Contender] = []
        self._tips = np.empty((4, 0, 1))
        """For each contender: u and v at its first row, then at its last."""
        self._stretches: list[Stretch] | None = None
        self.tie = problem.tolerances.tie + ROUNDING * float(np.abs(scaling.ideal / scaling.ranges).max())

    def add(self, branch: Branch) -> None:
        for graph in graphs_of(len(self.branches), branch.path, self.scaling):
            self._graphs.append(graph)
            self._enter(graph)
        self.branches.append(branch)
        self._stretches = None

    def _enter(self, graph: Graph) -> None:
        """The envelope only ever falls, so a graph that is wholly behind it need never be compared again."""
        heights = graph.across - self._lowest(graph.along)
        if heights.min() > _OUT_OF_CONTENTION:
            return
        for other, other_heights in self._contenders:
            np.maximum(other_heights, other.across - graph(other.along), out=other_heights)
        self._contenders = [each for each in self._contenders if not each.heights.min() > _OUT_OF_CONTENTION]
        self._contenders.append(_Contender(graph, heights))
        tips = [(each.along[0], each.across[0], each.along[-1], each.across[-1]) for each, _ in self._contenders]
        self._tips = np.array(tips).T[:, :, None]

    @property
    def extent(self) -> tuple[float, float]:
        """u at the lowest f1 and at the lowest f2, of tied minima the inner one."""
        first_along, first_across, last_along, last_across = self._tips[:, :, 0]
        first, second = first_across + first_along, last_across - last_along
        return first_along[first < first.min() + self.tie].max(), last_along[second < second.min() + self.tie].min()

    def _lowest(self, along: Array) -> Array:
        """The envelope's v. Of many graphs, all rays are taken at once, and only those that span some u are called."""
        if len(self._contenders) < _MANY_GRAPHS:
            return reduce(np.minimum, (graph(along) for graph, _ in self._contenders), np.full(len(along), np.inf))
        first_along, first_across, last_along, last_across = self._tips
        rays = np.where(along < first_along, first_across + (first_along - along), last_across + (along - last_along))
        spanned = (along >= first_along) & (along <= last_along)
        lowest = np.where(spanned, np.inf, rays).min(axis=0)
        for index in np.flatnonzero(spanned.any(axis=1)):
            rows = np.nonzero(spanned[index])[0]
            lowest[rows] = np.minimum(lowest[rows], self._contenders[index].graph(along[rows]))
        return lowest

    def lag(self, values: Array) -> Array:
        """How far behind the front each pair of objective values is. Negative for one that the front lacks."""
        along, across = self.scaling.rotated(values)
        return (across - self._lowest(along)) / 2

    def holds(self, values: Array, first_branch: int = 0) -> Array:
        """Whether a branch passes through these values. A mirror copy of a branch counts as that branch."""
        along, across = self.scaling.rotated(values)
        held = np.zeros(len(values), bool)
        for graph in (graph for graph in self._graphs if graph.branch >= first_branch):
            within = np.abs(along - graph.nearest(along)) < _HELD_ALONG * self.tie
            if within.any():
                held |= within & (np.abs(graph(along) - across) < _HELD_ACROSS * self.tie)
        return held

    def _owners(self, graphs: list[Graph], grid: Array) -> Array:
        """The lowest graph at each grid point. A shorter graph takes over only where its lead is more than a tie."""
        owners, lowest = np.zeros(len(grid), int), np.full(len(grid), np.inf)
        widths = np.array([round(graph.along[-1] - graph.along[0], _WIDTH_DECIMALS) for graph in graphs])
        for index in np.argsort(-widths, kind="stable"):
            heights = graphs[index](grid)
            lead = lowest - heights
            ahead = lead > self.tie / _ANY_LEAD
            runs = np.cumsum(~ahead)
            has_clear_lead = np.bincount(runs, lead > self.tie) > 0
            wins = ahead & has_clear_lead[runs]
            owners[wins], lowest[wins] = index, heights[wins]
        # A run that only ties with its neighbour's graph, such as the tip of a tied but worse minimum, goes to it.
        for run in np.split(np.arange(len(grid)), np.flatnonzero(np.diff(owners)) + 1):
            for beside in {max(run[0] - 1, 0), min(run[-1] + 1, len(grid) - 1)} - {run[0], run[-1]}:
                if (graphs[owners[beside]](grid[run]) - lowest[run]).max() < self.tie:
                    owners[run] = owners[beside]
        return owners

    def _parameter(self, graph: Graph, along: float) -> float:
        """Where the branch's interpolant reaches `along`, by false position within one row of the table."""
        if not graph.along[0] < along < graph.along[-1]:
            return float(graph.parameters[0 if along <= graph.along[0] else -1])
        right = np.searchsorted(graph.along, along)
        bracket, reached = graph.parameters[right - 1 : right + 1].copy(), graph.along[right - 1 : right + 1].copy()
        path = self.branches[graph.branch].path
        for _round in range(_FALSE_POSITIONS):
            guess = np.interp([along], reached, bracket)
            objectives, _ = path.evaluate(self.problem, guess)
            (found,), _ = self.scaling.rotated(objectives)
            bracket[int(found > along)], reached[int(found > along)] = guess[0], found
        return float(np.interp(along, reached, bracket))

    def stretches(self) -> list[Stretch]:
        """The front, from the lowest f1 to the lowest f2."""
        if self._stretches is None:
            self._stretches = self._cut([each.graph for each in self._contenders])
        return self._stretches

    def _cut(self, contenders: list[Graph]) -> list[Stretch]:
        grid = np.unique(np.concatenate([graph.along for graph in contenders]))
        owners = self._owners(contenders, grid)
        changes = np.flatnonzero(np.diff(owners))
        graphs = [contenders[owner] for owner in owners[[*changes, -1]]]
        cuts = [-np.inf]
        for change, before, after in zip(changes, graphs, graphs[1:], strict=False):
            fine = np.linspace(grid[change], grid[change + 1], _CROSSING_GRID)
            cuts.append(np.interp(0, np.maximum.accumulate(before(fine) - after(fine)), fine))
        cuts.append(np.inf)
        stretches = []
        for graph, low, high in zip(graphs, cuts, cuts[1:], strict=False):
            width = min(high, graph.along[-1]) - max(low, graph.along[0])
            # The bottom of a narrow well is a branch of next to no width, which yet dominates much on either side.
            stands_alone = min(graph.along[0] - low, high - graph.along[-1]) > _ALONE
            if stands_alone or (len(graph.along) == 1 and width >= 0):
                stretches.append(Stretch(graph.branch, *map(float, graph.parameters[[0, -1]])))
            elif width > _SLIVER:
                stretches.append(Stretch(graph.branch, self._parameter(graph, low), self._parameter(graph, high)))
        return stretches
