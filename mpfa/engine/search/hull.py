"""What a weighted sum can reach: the convex hull of the front."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import QUARTER_TURN, ObjectiveScaling
from mpfa.engine.search.envelope import Stretch

_STRAIGHT = 1e-13
"""A point that is this little below a chord is on it, but for rounding."""
_NARROWEST_JUMP = 1e-4
"""In scaled objectives. Stretches that cross meet about this closely, and that is no jump."""
_FLAT_JUMP = 0.1
"""A straight part of the front that is this long is skipped by the weighted sum, though it has no depth."""


@dataclass(frozen=True)
class Jump:
    """At weight `mu` the minimiser of f1 + mu * f2 leaps from objectives `start` to `end`, past all between."""

    mu: float
    start: Array
    end: Array


class _Rows(NamedTuple):
    """The whole front as one table, by rising f1."""

    stretches: Array
    parameters: Array
    objectives: Array
    angles: Array
    along: Array
    across: Array


class _Arc(NamedTuple):
    """A convex part of the front, on which the angle rises."""

    path: Path
    parameters: Array
    angles: Array


def _tabulate(problem: Problem, scaling: ObjectiveScaling, paths: list[Path], stretches: Sequence[Stretch]) -> _Rows:
    """Each stretch's exact ends, and the rows of its branch's table between them."""
    parts = []
    for index, (path, stretch) in enumerate(zip(paths, stretches, strict=True)):
        ends = np.array(stretch.span)
        is_inner = (path.rows.parameters > ends[0]) & (path.rows.parameters < ends[1])
        order = 1 if stretch.start < stretch.end else -1
        columns = [
            np.concatenate([at_ends[:1], column[is_inner], at_ends[1:]])[::order]
            for column, at_ends in zip(path.rows, (ends, *path.evaluate(problem, ends)), strict=True)
        ]
        parts.append((np.full(len(columns[0]), index), *columns))
    owners, parameters, objectives, angles = map(np.concatenate, zip(*parts, strict=True))
    return _Rows(owners, parameters, objectives, angles, *scaling.rotated(objectives))


def _is_below_chord(along: Any, across: Any, first: Any, middle: Any, last: Any) -> Any:
    """Whether the middle row lies below the chord of the other two. It takes lists and rows, or arrays and slices."""
    run, rise = along[last] - along[first], across[last] - across[first]
    return (along[middle] - along[first]) * rise - (across[middle] - across[first]) * run > _STRAIGHT * run


def _lower_hull(along: Array, across: Array) -> Array:
    """The rows that are vertices of the lower convex hull, by Andrew's monotone chain."""
    is_convex = _is_below_chord(along, across, slice(None, -2), slice(1, -1), slice(2, None)).tolist()
    us, vs, kept = along.tolist(), across.tolist(), [0, 1]
    for new in range(2, len(us)):
        # While the chain holds the last two rows, the test has been made already.
        if not (is_convex[new - 2] and kept[-2] == new - 2):
            while len(kept) > 1 and not _is_below_chord(us, vs, kept[-2], kept[-1], new):
                kept.pop()
        kept.append(new)
    return np.array(kept)


def _jump_angle(rows: _Rows, first: int, last: int, tie: float) -> float | None:
    """The angle at which the weighted sum jumps along the hull's edge between two rows. None if it skips nothing."""
    along, across = rows.along[first : last + 1], rows.across[first : last + 1]
    width = along[-1] - along[0]
    slope = (across[-1] - across[0]) / max(width, TINY)
    depth = (across - across[0] - slope * (along - along[0])).max()
    breaks = np.diff(along)[np.diff(rows.stretches[first : last + 1]) > 0]
    if width > _NARROWEST_JUMP and ((breaks > _NARROWEST_JUMP).any() or width > _FLAT_JUMP or depth > tie):
        return float(np.clip(QUARTER_TURN / 2 + np.arctan(slope), 0, QUARTER_TURN))
    return None


class Hull:
    """The front's convex arcs, and the jumps between them."""

    def __init__(
        self, problem: Problem, scaling: ObjectiveScaling, branches: Sequence[Branch], stretches: Sequence[Stretch]
    ) -> None:
        paths = [branches[stretch.branch].path for stretch in stretches]
        rows = _tabulate(problem, scaling, paths, stretches)
        vertices = _lower_hull(rows.along, rows.across)
        self.jumps: list[Jump] = []
        borders, cuts = [], []
        # An arc can end only at an edge that passes over rows, or that leads to another stretch.
        changes_stretch = np.diff(rows.stretches[vertices]) > 0
        for edge in np.flatnonzero((np.diff(vertices) > 1) | changes_stretch):
            first, last = vertices[edge : edge + 2]
            angle = _jump_angle(rows, first, last, problem.tolerances.tie)
            if angle is not None:
                self.jumps.append(Jump(float(scaling.mu(np.array(angle))), *rows.objectives[[first, last]]))
            if angle is not None or changes_stretch[edge]:
                borders.append(rows.angles[first] if angle is None else angle)
                cuts.append(edge + 1)
        self._borders = np.maximum.accumulate(borders)
        self._arcs = [
            _Arc(paths[rows.stretches[arc[0]]], rows.parameters[arc], np.maximum.accumulate(rows.angles[arc]))
            for arc in np.split(vertices, cuts)
        ]

    def arcs_at(self, angles: Array) -> Array:
        """Which arc holds the minimiser at each angle."""
        return np.searchsorted(self._borders, angles)

    def minimisers(self, angles: Array) -> Array:
        """A point close to the weighted sum's global minimiser at each angle."""
        points = np.empty((len(angles), self._arcs[0].path.space.geometry.size))
        owners = self.arcs_at(angles)
        for owner in np.unique(owners):
            arc = self._arcs[owner]
            parameters = np.interp(angles[owners == owner], arc.angles, arc.parameters)
            points[owners == owner] = arc.path.at(parameters)[:, :-1]
        return points
