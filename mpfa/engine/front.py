"""The result of a trace."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import IO, TYPE_CHECKING

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.branch import Branch
from mpfa.engine.curve import Scaling
from mpfa.engine.effort import THOROUGH
from mpfa.engine.envelope import Stretch
from mpfa.engine.hull import Jump
from mpfa.engine.path import Track, running_total
from mpfa.engine.placement import share_out
from mpfa.engine.problem import Problem
from mpfa.engine.results import Anchors, Cost, Fold, Gap, Samples
from mpfa.engine.segment import Segment
from mpfa.engine.settings import check_choice
from mpfa.errors import InputError, check_count
from mpfa.geometry import Geometry
from mpfa.interpolation import SCHEMES

if TYPE_CHECKING:
    import plotly.graph_objects as go

MAX_SAMPLES = 10_000_000
_GAP = 1e-5


@dataclass(frozen=True, repr=False, eq=False)
class Front:
    """A Pareto front as continuous segments, ordered from the lowest f1 to the lowest f2."""

    problem: Problem | None
    """None for a front that was loaded without its problem."""
    method: str
    mu_range: tuple[float, float] | None
    """The weights that the paper's method swept."""
    notes: tuple[str, ...]
    cost: Cost
    branches: tuple[Branch, ...]
    jumps: tuple[Jump, ...]
    _scaling: Scaling
    _stretches: tuple[Stretch, ...]
    _segments: tuple[Segment, ...]
    _stored_tracks: tuple[Track, ...] = ()
    _stored_anchor_objectives: Array = field(default_factory=lambda: np.empty((0, 2)))

    def __repr__(self) -> str:
        return (
            f"<Front: {len(self._segments)} segment(s), {len(self.anchors)} anchors, {self.scheme}, "
            f"estimated error {self.estimated_error:.1e}>"
        )

    @property
    def scheme(self) -> str:
        return self._segments[0].path.scheme

    @property
    def geometry(self) -> Geometry:
        return self._segments[0].path.space.geometry

    @cached_property
    def estimated_error(self) -> float:
        """The largest distance to the true curve: in (x, t), or for the paper's method in x at the same weight."""
        return max(float(segment.errors(self.method).max()) for segment in self._segments)

    @cached_property
    def _tracks(self) -> tuple[Track, ...]:
        if self.problem is None:
            return self._stored_tracks
        rows, least = (1024, 8) if self.problem.effort == THOROUGH else (256, 4)
        parts = max(least, rows // sum(len(segment.path.parameters) for segment in self._segments))
        return tuple(Track.tabulate(self.problem, segment.path, parts) for segment in self._segments)

    def with_scheme(self, scheme: str) -> Front:
        """The same anchors joined by another scheme. Nothing is solved again."""
        check_choice("scheme", scheme, tuple(SCHEMES))
        if scheme == self.scheme:
            return self
        if self.problem is None:
            raise InputError("Another scheme needs the objectives. Load the front with Front.load(path, problem=...).")
        segments = (replace(segment, path=replace(segment.path, scheme=scheme)) for segment in self._segments)
        return replace(self, _segments=tuple(segments))

    def _samples(
        self, tracks: Sequence[Track], parameters: Sequence[Array], problem: Problem | None, *, by_weight: bool = False
    ) -> Samples:
        places = list(zip(tracks, parameters, strict=True))
        evaluated = [track.evaluate(problem, at) for track, at in places]
        objectives, angles = map(np.concatenate, zip(*evaluated, strict=True))
        mu = np.concatenate(parameters) if by_weight else self._scaling.mu(angles)
        segment = np.repeat(np.arange(len(places)), list(map(len, parameters)))
        return Samples(objectives, mu, segment, [(track.path, at) for track, at in places])

    def _by_length(self, tables: Sequence[tuple[Array, Array]], count: int) -> list[Array]:
        """`count` parameters over tables of parameters and objectives, evenly by length, with every table's ends."""
        moves = (np.linalg.norm(np.diff(self._scaling(objectives), axis=0), axis=1) for _, objectives in tables)
        totals = list(map(running_total, moves))
        lengths = np.array([total[-1] for total in totals])
        least = np.where(lengths > 1e-9, 2, 1)
        counts = share_out(count, lengths * (least > 1), least * (least.sum() <= count))
        return [
            np.interp(np.linspace(0, length, share), total, parameters)
            if length > 1e-9
            else np.linspace(parameters[0], parameters[-1], share)
            for (parameters, _), total, length, share in zip(tables, totals, lengths, counts, strict=True)
        ]

    def sample(self, count: int = 200) -> Samples:
        """`count` points, evenly by length in scaled objectives, or evenly in mu for the paper's method."""
        check_count("The number of samples", count, 1, MAX_SAMPLES)
        if self.mu_range:
            mu = np.linspace(*self.mu_range, count)
            parameters = np.split(mu, np.searchsorted(mu, [track.parameters[0] for track in self._tracks[1:]]))
        else:
            parameters = self._by_length([(track.parameters, track.objectives) for track in self._tracks], count)
        return self._samples(self._tracks, parameters, self.problem, by_weight=bool(self.mu_range))

    @cached_property
    def anchors(self) -> Anchors:
        paths = [segment.path for segment in self._segments]
        parameters = [path.parameters for path in paths]
        states, tangents = np.concatenate([p.states for p in paths]), np.concatenate([p.tangents for p in paths])
        return Anchors(
            points=self.geometry.unflatten(states[:, :-1]),
            velocities=self.geometry.unflatten(tangents[:, :-1]),
            objectives=self._stored_anchor_objectives if self.problem is None else self.problem.values(states[:, :-1]),
            mu=np.concatenate(parameters) if self.mu_range else self._scaling.mu(states[:, -1]),
            segment=np.repeat(np.arange(len(paths)), list(map(len, parameters))),
        )

    def reference(self, count: int = 200) -> Samples:
        """The whole front as the search traced it, whatever the anchors, scheme and method."""
        check_count("The number of samples", count, 1, MAX_SAMPLES)
        tracks = [self.branches[stretch.branch].track for stretch in self._stretches]
        grids = [np.linspace(start, end, 1024) for _, start, end in self._stretches]
        tables = [(grid, track.evaluate(None, grid)[0]) for track, grid in zip(tracks, grids, strict=True)]
        return self._samples(tracks, self._by_length(tables, count), self.problem)

    def dominated(self, count: int = 60) -> list[Samples]:
        """The stretches of the branches that are not on the front, with `count` points on each."""
        found = []
        for index, branch in enumerate(self.branches):
            track = branch.track
            kept = sorted(end for stretch in self._stretches if stretch.branch == index for end in stretch[1:])
            for start, end in np.reshape([0, *kept, track.parameters[-1]], (-1, 2)):
                if end - start > 1e-6:
                    found.append(self._samples([track], [np.linspace(start, end, count)], None))
        return found

    @cached_property
    def folds(self) -> tuple[Fold, ...]:
        folds = []
        for index, branch in enumerate(self.branches):
            parameters = branch.fold_parameters()
            if parameters.size:
                at = self._samples([branch.track], [parameters], self.problem)
                spans = [sorted(stretch[1:]) for stretch in self._stretches if stretch.branch == index]
                for parameter, point, objectives, mu in zip(parameters, at.points, at.objectives, at.mu, strict=True):
                    folds.append(Fold(point, objectives, float(mu), any(a <= parameter <= b for a, b in spans)))
        return tuple(folds)

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Where the true front breaks off. Two segments can also meet without a gap, where branches cross."""
        ends = [
            self.branches[branch].track.evaluate(self.problem, np.array([start, end]))[0]
            for branch, start, end in self._stretches
        ]
        gaps = (Gap(before[1], after[0]) for before, after in zip(ends[:-1], ends[1:], strict=True))
        return tuple(gap for gap in gaps if np.abs((gap.end - gap.start) / self._scaling.scales).max() > _GAP)

    def save(self, file: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write the front as a versioned NumPy archive that holds no code."""
        from mpfa.engine.storage import save

        save(self, file)

    @staticmethod
    def load(file: str | os.PathLike[str] | IO[bytes], problem: Problem | None = None) -> Front:
        """Read a saved front. Without `problem`, objective values come from a fine table in the file."""
        from mpfa.engine.storage import load

        return load(file, problem)

    def plot(self) -> go.Figure:
        """The front as a plotly figure."""
        from mpfa.figures.front import front_figure

        return front_figure(self)
