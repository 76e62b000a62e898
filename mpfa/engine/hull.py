"""What a weighted sum can reach: the convex hull of the front."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.branch import Branch
from mpfa.engine.curve import QUARTER_TURN, Curve
from mpfa.engine.envelope import Stretch, rotate


@dataclass(frozen=True)
class Jump:
    """At weight `mu` the minimiser of f1 + mu * f2 leaps from objectives `start` to `end`, past all between."""

    mu: float
    start: Array
    end: Array


class _Arc(NamedTuple):
    branch: int
    parameters: Array
    angles: Array


def _lower_hull(along: list[float], across: list[float]) -> list[int]:
    kept: list[int] = []
    for new, (u, v) in enumerate(zip(along, across, strict=True)):
        while len(kept) > 1:
            first, last = kept[-2:]
            turn = (along[last] - along[first]) * (v - across[first]) - (across[last] - across[first]) * (
                u - along[first]
            )
            if turn > 1e-13 * (u - along[first]):
                break
            kept.pop()
        kept.append(new)
    return kept


class Hull:
    """The front's convex arcs, and the jumps between them."""

    def __init__(self, curve: Curve, branches: list[Branch], stretches: list[Stretch]) -> None:
        self._branches = branches
        tables = []
        for index, stretch in enumerate(stretches):
            track = branches[stretch.branch].track
            low, high = sorted(stretch[1:])
            inner = (track.parameters > low) & (track.parameters < high)
            table = np.column_stack([track.parameters, track.objectives, track.angles])[inner]
            ends = np.column_stack([[low, high], *track.path.evaluate(curve.problem, np.array([low, high]))])
            table = np.vstack([ends[0], table, ends[1]])[:: 1 if stretch.start < stretch.end else -1]
            tables.append(np.column_stack([np.full(len(table), index), table]))
        table = np.concatenate(tables)
        owner, parameters, values, angles = table[:, 0].astype(int), table[:, 1], table[:, 2:4], table[:, 4]
        along, across = rotate(curve.scaling, values)
        kept = np.array(_lower_hull(along.tolist(), across.tolist()))
        self.jumps: list[Jump] = []
        self._borders: list[float] = []
        splits = []
        for edge in np.flatnonzero((np.diff(kept) > 1) | (np.diff(owner[kept]) > 0)):
            first, last = kept[edge : edge + 2]
            width = along[last] - along[first]
            slope = (across[last] - across[first]) / max(width, 1e-300)
            depth = (across[first:last] - across[first] - slope * (along[first:last] - along[first])).max()
            is_gap = (
                owner[first] != owner[last]
                and (np.diff(along[first : last + 1])[np.diff(owner[first : last + 1]) > 0] > 1e-4).any()
            )
            is_jump = width > 1e-4 and (is_gap or width > 0.1 or depth > curve.problem.effort.tie)
            if is_jump or owner[first] != owner[last]:
                angle = np.clip(QUARTER_TURN / 2 + np.arctan(slope), 0, QUARTER_TURN) if is_jump else angles[first]
                self._borders.append(max([float(angle), *self._borders[-1:]]))
                splits.append(edge + 1)
            if is_jump:
                self.jumps.append(Jump(float(curve.scaling.mu(angle)), values[first], values[last]))
        self._arcs = [
            _Arc(stretches[owner[rows[0]]].branch, parameters[rows], np.maximum.accumulate(angles[rows]))
            for rows in np.split(kept, splits)
        ]

    def arcs_at(self, angles: Array) -> Array:
        """Which arc holds the minimiser at each angle."""
        return np.searchsorted(self._borders, angles)

    def minimisers(self, angles: Array) -> Array:
        """A point close to the weighted sum's global minimiser at each angle."""
        points = np.empty((len(angles), self._branches[0].track.path.states.shape[1] - 1))
        sides = self.arcs_at(angles)
        for side in np.unique(sides):
            arc = self._arcs[side]
            parameters = np.interp(angles[sides == side], arc.angles, arc.parameters)
            points[sides == side] = self._branches[arc.branch].track.path.at(parameters)[:, :-1]
        return points
