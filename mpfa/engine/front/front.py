"""The result of a trace."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.certificate.drawn import as_drawn
from mpfa.engine.certificate.record import Certificate
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.path import Path
from mpfa.engine.front import storage
from mpfa.engine.front.picks import Picks
from mpfa.engine.front.records import Anchors, Corner, Fold, Gap, Samples
from mpfa.engine.front.sampling import evenly_by_length, samples_at
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.hull import Jump
from mpfa.errors import InputError, check_choice, check_count
from mpfa.geometry import Geometry
from mpfa.interpolation import SCHEMES
from mpfa.numerics import numerical_work

if TYPE_CHECKING:
    import plotly.graph_objects as go

MAX_SAMPLES = 10_000_000

_PLOTTER = "mpfa.figures.front:front_figure"
"""The figures are built on the engine, so the engine knows the one that `plot` returns by name only."""
_NARROWEST_GAP = 1e-5
"""In scaled objectives. Where branches cross, their cuts agree to about this."""
_SHORTEST_DOMINATED = 1e-6
"""In arclength. A shorter remnant of a branch is the error of its cut."""
_REFERENCE_ROWS = 1024
"""For each stretch, the objective values by which the reference's samples are spaced."""


class Front(Picks):
    """A Pareto front as continuous segments, ordered from the best f1 to the best f2.

    `trace` and `Front.load` make one. It never changes. Objective values have the sign in which they were stated.
    To choose a point, see `knee`, `best_f1`, `best_f2` and `for_weight`.

    Attributes
    ----------
    anchors : Anchors
        The exactly solved ``points``, with their ``velocities``, ``objectives``, ``mu`` and ``segment``.
    estimated_error : float
        The largest distance from the curve that was followed. It says nothing of pieces that the search missed.
    certificate : Certificate or None
        From ``trace(certify=...)``: whether the front is ``proven`` complete to ``epsilon``, also as a ``sentence``.
    notes : tuple of str
        Sentences on anything unusual: a single point, a jump, an incomplete search.
    gaps : tuple of Gap
        Breaks in the front: the objectives at ``start`` and ``end``.
    jumps : tuple of Jump
        What a weighted sum skips: at weight ``mu`` it leaps from objectives ``start`` to ``end``.
    folds : tuple of Fold
        Where the weight turns back: ``point``, ``objectives``, ``mu`` and ``on_front``.
    corners : tuple of Corner
        Where the path meets or leaves a limit or a kink: ``point`` and ``objectives``.
    branches : tuple of Branch
        Every curve that was followed. Each of its two ``ends`` has a ``sentence`` on why it stops.
    cost : Cost
        ``solves``, ``evaluations`` and ``seconds``, the search and error checks included.
    problem, variables, objective_names, maximize, method, scheme, mu_range
        What was traced, and how.

    Examples
    --------
    >>> import mpfa
    >>> front = mpfa.trace(mpfa.get_problem("problem6"))
    >>> len(front.anchors), len(front.gaps), round(front.jumps[0].mu, 3)
    (50, 1, 0.125)
    >>> front.sample(100).points.shape
    (100, 2)
    >>> front.save("front.npz")
    >>> mpfa.Front.load("front.npz")
    <Front: 2 segment(s), 50 anchors, hermite, estimated error 2.2e-07>
    """

    def __repr__(self) -> str:
        return (
            f"<Front: {len(self._segments)} segment(s), {len(self.anchors)} anchors, {self.scheme}, "
            f"estimated error {self.estimated_error:.1e}>"
        )

    @property
    def scheme(self) -> str:
        """The name of the scheme that joins the anchors."""
        return self._segments[0].path.scheme

    @property
    def geometry(self) -> Geometry:
        """The manifold, as the engine works on it."""
        return self._segments[0].path.space.geometry

    @property
    def maximize(self) -> tuple[bool, bool]:
        """For each objective, whether higher is better."""
        return self._labels.maximize

    @property
    def objective_names(self) -> tuple[str, str]:
        return self._labels.objective_names

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of a point's coordinates."""
        return self._labels.variables or tuple(f"x{index + 1}" for index in range(self.geometry.size))

    @cached_property
    def jumps(self) -> tuple[Jump, ...]:
        """What a weighted sum skips."""
        signed = self._labels.signed
        return tuple(Jump(jump.mu, signed(jump.start), signed(jump.end)) for jump in self._jumps)

    def _samples(self, problem: Problem | None, paths: Sequence[Path], parameters: Sequence[Array]) -> Samples:
        samples = samples_at(problem, self._scaling, paths, parameters)
        return replace(samples, objectives=self._labels.signed(samples.objectives))

    @cached_property
    def estimated_error(self) -> float:
        """How far the drawn curve is from the curve that it follows. It does not say that no other piece exists.

        The distance is in (x, t), or for the paper's method in x at the same weight.
        """
        return max(float(segment.errors().max()) for segment in self._segments)

    @cached_property
    @numerical_work
    def certificate(self) -> Certificate | None:
        """Whether it is proven that no feasible point beats this curve, as it is drawn. None if that was not asked."""
        if self._proof is None:
            return None
        surveyed = [(self.branches[branch].path, start, end) for branch, start, end in self._stretches]
        drawn = [(path, path.parameters[0], path.parameters[-1]) for path in self._paths]
        remedy = "Use the arclength method." if self.method == "paper" else "Use more anchors."
        return as_drawn(self._proof, surveyed, drawn, self.problem, self._scaling, remedy)

    @cached_property
    def _paths(self) -> list[Path]:
        """The segments' paths, tabulated."""
        paths = [segment.path for segment in self._segments]
        if self.problem is None:
            return paths
        budget = self.problem.budget
        parts = max(budget.table_parts, budget.table_rows // len(self._anchor_objectives))
        return [path.tabulated(self.problem, parts) for path in paths]

    @numerical_work
    def with_scheme(self, scheme: str) -> Front:
        """The same anchors joined by another scheme. No point is solved again.

        "quintic" evaluates derivatives beside the anchors, for their accelerations. ``trace(scheme="quintic")`` is
        more accurate still, as it places the anchors for that scheme.

        Parameters
        ----------
        scheme : str
            As in `trace`.

        Returns
        -------
        Front

        Raises
        ------
        InputError
            If there is no such scheme, or the front was loaded without its problem.
        """
        check_choice("scheme", scheme, tuple(SCHEMES))
        if scheme == self.scheme:
            return self
        if self.problem is None:
            raise InputError("Another scheme needs the objectives. Load the front with Front.load(path, problem=...).")
        corrector = Corrector(self.problem, self._scaling)
        segments = tuple(segment.with_scheme(scheme, corrector) for segment in self._segments)
        cost = self.cost + corrector.tally.cost() if corrector.tally.evaluations else self.cost
        return replace(self, cost=cost, _segments=segments)

    def sample(self, count: int = 200) -> Samples:
        """Points along the front, evenly by length in scaled objectives, or evenly in mu for the paper's method.

        Parameters
        ----------
        count : int, default 200
            How many, over all segments.

        Returns
        -------
        Samples
            ``points``, ``objectives``, ``mu`` and ``segment``, a row for each sample. Draw no line between rows of
            different ``segment``.

        Raises
        ------
        InputError
            If `count` is not a whole number from 1 to 10,000,000.
        """
        check_count("The number of samples", count, 1, MAX_SAMPLES)
        paths = self._paths
        if self.mu_range:
            mu = np.linspace(*self.mu_range, count)
            parameters = np.split(mu, np.searchsorted(mu, [path.parameters[0] for path in paths[1:]]))
            return replace(self._samples(self.problem, paths, parameters), mu=mu)
        tables = [(path.rows.parameters, path.rows.objectives) for path in paths]
        return self._samples(self.problem, paths, evenly_by_length(self._scaling, tables, count))

    @cached_property
    def anchors(self) -> Anchors:
        """The exactly solved points."""
        paths = [segment.path for segment in self._segments]
        parameters = [path.parameters for path in paths]
        states = np.concatenate([path.states for path in paths])
        tangents = np.concatenate([path.tangents for path in paths])
        return Anchors(
            points=self.geometry.unflatten(states[:, :-1]),
            velocities=self.geometry.unflatten(tangents[:, :-1]),
            objectives=self._labels.signed(self._anchor_objectives),
            mu=np.concatenate(parameters) if self.mu_range else self._scaling.mu(states[:, -1]),
            segment=np.repeat(np.arange(len(paths)), list(map(len, parameters))),
        )

    def reference(self, count: int = 200) -> Samples:
        """The whole front as the search traced it, whatever the anchors, scheme and method.

        Parameters
        ----------
        count : int, default 200
            How many points, as in `sample`.

        Returns
        -------
        Samples
        """
        check_count("The number of samples", count, 1, MAX_SAMPLES)
        paths = [self.branches[stretch.branch].path for stretch in self._stretches]
        return self._samples(self.problem, paths, evenly_by_length(self._scaling, self._reference_tables, count))

    @cached_property
    def _reference_tables(self) -> list[tuple[Array, Array]]:
        """Parameters along each stretch of the front, with their objectives."""
        grids = [(branch, np.linspace(start, end, _REFERENCE_ROWS)) for branch, start, end in self._stretches]
        return [(grid, self.branches[branch].path.evaluate(None, grid)[0]) for branch, grid in grids]

    def _spans(self, branch: int) -> list[tuple[float, float]]:
        """The parameters between which a branch is on the front."""
        return sorted(stretch.span for stretch in self._stretches if stretch.branch == branch)

    def dominated(self, count: int = 60) -> list[Samples]:
        """The stretches of the branches that are not on the front.

        Parameters
        ----------
        count : int, default 60
            How many points on each.

        Returns
        -------
        list of Samples
        """
        found = []
        for index, branch in enumerate(self.branches):
            cuts = [0, *np.ravel(self._spans(index)), branch.path.parameters[-1]]
            for start, end in zip(cuts[::2], cuts[1::2], strict=True):
                if end - start > _SHORTEST_DOMINATED:
                    found.append(self._samples(None, [branch.path], [np.linspace(start, end, count)]))
        return found

    @cached_property
    def folds(self) -> tuple[Fold, ...]:
        """Where the weight turns back, on any branch."""
        folds = []
        for index, branch in enumerate(self.branches):
            parameters = branch.fold_parameters()
            if parameters.size:
                at = self._samples(self.problem, [branch.path], [parameters])
                for parameter, point, objectives, mu in zip(parameters, at.points, at.objectives, at.mu, strict=True):
                    on_front = any(low <= parameter <= high for low, high in self._spans(index))
                    folds.append(Fold(point, objectives, float(mu), on_front))
        return tuple(folds)

    @cached_property
    def corners(self) -> tuple[Corner, ...]:
        """Where one smooth part of the front runs on into the next. The weight's whole stay at a vertex is one."""
        moving = [part for part in self._parts if part.moves]
        spots = [
            before.ends[1]
            for before, after in pairwise(moving)
            if before.end in before.branch.corners and before.branch is after.branch
        ]
        return tuple(
            Corner(self.geometry.unflatten(spot.point), self._labels.signed(spot.objectives)) for spot in spots
        )

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Where the true front breaks off. Two segments can also meet without a gap, where branches cross."""
        ends = [
            self.branches[branch].path.evaluate(self.problem, np.array([start, end]))[0]
            for branch, start, end in self._stretches
        ]
        gaps = (Gap(before[1], after[0]) for before, after in pairwise(map(self._labels.signed, ends)))
        return tuple(gap for gap in gaps if np.abs((gap.end - gap.start) / self._scaling.ranges).max() > _NARROWEST_GAP)

    def save(self, file: storage.File) -> None:
        """Write the front as a versioned NumPy archive that holds no code.

        Parameters
        ----------
        file : str, path or binary file

        Raises
        ------
        InputError
            If the path cannot be written. An earlier file of that name is then left whole.
        """
        tabulated = (replace(segment, path=path) for segment, path in zip(self._segments, self._paths, strict=True))
        storage.save(replace(self, _segments=tuple(tabulated)), file)

    @staticmethod
    def load(file: storage.File, problem: Problem | None = None) -> Front:
        """Read a front that this or an earlier release saved.

        Parameters
        ----------
        file : str, path or binary file
        problem : Problem, optional
            The problem that was traced. Without it, objective values come from a fine table in the file.

        Returns
        -------
        Front

        Raises
        ------
        InputError
            If the file is no saved front, is from a newer release, or was traced for another problem.
        """
        return Front(**vars(storage.load(file, problem)))

    def plot(self) -> go.Figure:
        """The front among the objectives, with its anchors, gaps, folds and dominated stretches.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        return resolve_name(_PLOTTER)(self)
