"""The whole front as smooth parts of its branches, on which a point can be located and then solved exactly.

Objectives are in the engine's sign here: both are minimised, so f1 rises and f2 falls along every part.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpfa.arrays import ROUNDING, Array, subdivide
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.path import Path
from mpfa.engine.front.contents import Contents
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search.graphs import STILL

_NEWTON = 1e-10
"""A last step this short leaves only rounding."""
_FURTHEST_CORRECTION = 1 / 8
"""A share of the piece's longest interval. A longer correction has found another branch."""
_ROW_CUTS = 4
"""Rows in each interval of a branch, among which a root is bracketed."""
_AREA_CUTS = 32
"""Chords in each interval. After Richardson's step the area's error falls as the fourth power of their length."""


class Spot(NamedTuple):
    """A point of the front, with its weight's angle t."""

    point: Array
    objectives: Array
    angle: float
    is_exact: bool


Gauge = Callable[[Array, Array | float], Array]
"""A function of the objectives and the angle, for one point or for rows of them, whose root is wanted."""


@dataclass(frozen=True)
class Part:
    """One smooth piece of a branch, from parameter `start` to `end`, in the direction of rising f1."""

    problem: Problem | None
    scaling: ObjectiveScaling
    branch: Path
    piece: Path
    start: float
    end: float

    def _grid(self, start: float, end: float, cuts: int) -> Array:
        nodes = self.piece.parameters
        inner = nodes[(nodes > min(start, end)) & (nodes < max(start, end))]
        return subdivide(np.array([start, *inner[:: 1 if start < end else -1], end]), cuts)

    @cached_property
    def parameters(self) -> Array:
        return self._grid(self.start, self.end, _ROW_CUTS)

    @cached_property
    def rows(self) -> tuple[Array, Array]:
        """The interpolant's objectives and angles at `parameters`."""
        return self.branch.evaluate(self.problem, self.parameters)

    @cached_property
    def ends(self) -> tuple[Spot, Spot]:
        return self.solve(self.start), self.solve(self.end)

    @property
    def moves(self) -> bool:
        """False at a vertex of the limits, or a single point, where only the weight changes."""
        return bool(np.ptp(self.scaling(self.rows[0]), axis=0).max() > STILL)

    def solve(self, parameter: float) -> Spot:
        """The interpolated point, moved onto the true curve by Newton's method if the problem is at hand."""
        at, nodes = np.array([parameter]), self.piece.parameters
        states, is_exact = self.piece.at(at), parameter in (nodes[0], nodes[-1])
        if self.problem is None:
            return Spot(states[0, :-1], self.branch.evaluate(None, at)[0][0], float(states[0, -1]), is_exact)
        # A piece's own ends are exact already, and sit on their events, from which a correction would move them.
        if self.moves and not is_exact:
            corrector = Corrector(self.problem, self.scaling).on(self.piece.model(self.problem))
            found = corrector.correct(states, self.piece.directions_at(at), _NEWTON)
            reach = _FURTHEST_CORRECTION * np.diff(nodes).max()
            if found.converged[0] and corrector.space.dist(states, found.states)[0] < reach:
                states, is_exact = found.states, True
        objectives = self.problem.values(states[:, :-1])[0]
        return Spot(states[0, :-1], objectives, float(states[0, -1]), is_exact or not self.moves)

    def root(self, gauge: Gauge, row: int) -> float:
        """The parameter, between this row and the next, at which the gauge of the solved point rises through zero."""

        def reading(parameter: float) -> float:
            spot = self.solve(parameter)
            return float(gauge(spot.objectives, spot.angle))

        # The solved curve can cross a row or two away from where its interpolant does.
        grid, low, high = self.parameters, row, row + 1
        while (first := reading(grid[low])) > 0 and low > 0:
            low -= 1
        while (last := reading(grid[high])) < 0 and high < len(grid) - 1:
            high += 1
        if first >= 0 or last <= 0:
            return float(grid[low if first >= 0 else high])
        from scipy.optimize import brentq  # It takes longer to import than most fronts take to trace.

        return float(brentq(reading, grid[low], grid[high], xtol=ROUNDING, disp=False))

    def reach(self, gauge: Gauge) -> float:
        """Where a gauge that rises all along the part is zero, or else the end at which it is nearest to zero."""
        row = np.searchsorted(np.maximum.accumulate(gauge(*self.rows)), 0) - 1
        return self.root(gauge, int(np.clip(row, 0, len(self.parameters) - 2)))

    def area(self, start: float, end: float, top: float) -> float:
        """The integral of (top - f2) df1 between two parameters, by chords and Richardson's extrapolation."""
        objectives, _ = self.branch.evaluate(self.problem, self._grid(start, end, _AREA_CUTS))
        objectives[[0, -1]] = self.solve(start).objectives, self.solve(end).objectives
        fine, coarse = (np.trapezoid(top - rows[:, 1], rows[:, 0]) for rows in (objectives, objectives[::2]))
        return float(4 * fine - coarse) / 3


def parts_of(front: Contents) -> list[Part]:
    """From the lowest f1 to the lowest f2."""
    parts = []
    for stretch in front._stretches:
        branch = front.branches[stretch.branch].path
        parts += [Part(front.problem, front._scaling, branch, *part) for part in stretch.smooth_parts(branch)]
    return parts
