"""How a search draws, moves and follows points under limits and kinks."""

from dataclasses import dataclass, field

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.constraints.clearance import system_of
from mpfa.engine.constraints.edge import run_along_edge
from mpfa.engine.constraints.events import GoesRound, LeavesFace, ReachesSteepBound
from mpfa.engine.constraints.face import Face
from mpfa.engine.constraints.restoration import restore
from mpfa.engine.constraints.system import STEEP_INSET
from mpfa.engine.continuation.branch import Branch, trace_branch
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import Event
from mpfa.engine.continuation.follow import Observer
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.cost import Tally
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.cloud import Cloud, unbounded
from mpfa.engine.search.descent import ITERATIONS, TOLERANCE, Descent
from mpfa.engine.search.extremes import Extremes, find_extremes
from mpfa.engine.search.piecewise.descent import descend_within
from mpfa.engine.search.piecewise.feasibility import feasible_points
from mpfa.engine.search.piecewise.seeds import starts_on_faces
from mpfa.engine.search.scalarization import Scalarization
from mpfa.engine.search.solvers import Solvers, Start
from mpfa.geometry import Geometry

_SAME_CORNER = 1e-8
"""Corners are solved far more closely than this."""
_OUTSIDE = 1e-6
"""A share of a constraint's usual size, well above the error of a refined node."""
_TRESPASS = (
    "The front may be incomplete: a curve passed through a forbidden region too small to be followed around. "
    "Its samples are moved to that region's edge."
)


def _trespasses(piece: Path) -> bool:
    """Whether a solved node breaks a constraint. Refinement can find a region that the steps passed through."""
    face = piece.models[0]
    assert isinstance(face, Face)
    system = face.system
    levels = system.levels(piece.states[:, :-1], face.signs)
    return bool((levels > _OUTSIDE * system.row_sizes)[:, ~system.is_switch].any())


def _clearance_notes(path: Path) -> list[str]:
    """A sentence for each limit with a clearance that the path runs along."""
    texts = {
        constraint.text: None
        for face in path.models
        if isinstance(face, Face)
        for constraint, clearance, is_held in zip(face.system.general, face.system.clearances, face.held, strict=False)
        if clearance and is_held
    }
    return [
        f"An objective is not defined beyond '{text}', so the curve keeps a hair inside that limit. "
        "Under a square root, this changes the objective by about 0.02% there."
        for text in texts
    ]


@dataclass
class _OnFaces:
    """Adds the events of each face to those of the search."""

    search: Observer
    origin: Corrected
    corners: list[Corrected] = field(default_factory=list)

    def events(self, corrector: Corrector, start: Corrected) -> list[Event]:
        face = corrector.problem
        assert isinstance(face, Face)
        if start.states is self.origin.states:
            self.corners.clear()
        here = np.append(start.states, start.tangents)
        if any(np.abs(np.append(each.states, each.tangents) - here).max() < _SAME_CORNER for each in self.corners):
            return [GoesRound()]
        self.corners.append(start)
        events = [LeavesFace(corrector, face), *self.search.events(corrector, start)]
        steep = ReachesSteepBound(corrector, face)
        return [*events, steep] if steep.slots.size else events

    def run_from(self, corrector: Corrector, start: Corrected) -> Corrected | None:
        assert isinstance(corrector.problem, Face)
        return run_along_edge(corrector, corrector.problem, start)

    def lag(self, values: Array) -> Array:
        return self.search.lag(values)

    def stepped(self) -> None:
        self.search.stepped()


class PiecewiseSolvers(Solvers):
    def __init__(self, problem: Problem, tally: Tally) -> None:
        super().__init__(problem, tally)
        self.system = system_of(problem)
        self._geometry: Geometry | None = None

    def fit_units(self, points: Array) -> Geometry:
        """The faces' geometry, with units that suit the first points that it was asked for with."""
        if self._geometry is None:
            self._geometry = self.system.box.fitted(points) if self.system.box else self.problem.geometry
        return self._geometry

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        return feasible_points(self.system, generator, count)

    def feasible(self, points: Array) -> Array:
        moved, arrived = restore(self.system, points)
        return np.where(arrived[:, None], moved, np.nan)

    def descend(
        self, scalarization: Scalarization, starts: Array, *, tolerance: float = TOLERANCE, iterations: int = ITERATIONS
    ) -> Descent:
        return descend_within(self.system, scalarization, starts, self.tally, tolerance, iterations)

    def values_at_bounds(self, points: Array) -> Array:
        """The objectives, with each variable that is all but on a bound put onto it."""
        system, box = self.system, self.system.box
        if box:
            near = system.rooms(points) <= STEEP_INSET * system.units
            points = np.where(near[:, 0], box.lower, np.where(near[:, 1], box.upper, points))
        return self.problem.values(points)

    def slopes(self, points: Array) -> Array:
        """How steeply each objective falls away from each point. An infinite slope at a bound or a cusp is no pole."""
        system, axes = self.system, np.eye(self.system.geometry.dimension)
        steps = STEEP_INSET * system.units * np.concatenate([axes, -axes])
        falls = []
        for point, values in zip(points[:, None], self.values_at_bounds(points), strict=True):
            around = self.problem.values(system.move(point, system.geometry.basis(point), steps))
            falls.append(np.where(np.isfinite(values), np.fmax.reduce(values - around, initial=0), np.inf))
        return np.array(falls) / STEEP_INSET

    def are_strict_minima(self, points: Array, weights: Array) -> Array:
        """Limits with zero multipliers are common at an end, and leave its face open. A little inside they do not."""
        return np.zeros(len(points), bool)

    def starts(self, corrector: Corrector, points: Array, angles: Array) -> list[Start]:
        return starts_on_faces(self.system, self.fit_units(points), corrector, points, angles)

    def follow(self, start: Start, observer: Observer) -> Branch | None:
        branch = trace_branch(self.problem, *start, _OnFaces(observer, start.state))
        if branch and _TRESPASS not in self.notes and any(map(_trespasses, branch.path.pieces())):
            self.notes.append(_TRESPASS)
        if branch and self.system.clearances.any():
            self.notes += [note for note in _clearance_notes(branch.path) if note not in self.notes]
        return branch


def find_ends(solvers: Solvers, cloud: Cloud) -> Extremes:
    """The two minima, which also say how large the variables get."""
    assert isinstance(solvers, PiecewiseSolvers)
    extremes = find_extremes(solvers, cloud)
    for index in np.flatnonzero(np.isneginf(solvers.values_at_bounds(extremes.ends.points).diagonal())).tolist():
        raise unbounded(index, extremes.ends.points[index])
    solvers.fit_units(extremes.ends.points)
    return extremes
