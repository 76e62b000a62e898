"""Exactly solved states joined by a scheme, and the objectives along them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from mpfa.arrays import Array, batches, running_total, subdivide
from mpfa.engine.continuation.arclength import arc_lengths
from mpfa.engine.model.box import Box
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.standstill import Standstill
from mpfa.geometry.extended import Extended
from mpfa.interpolation import SCHEMES, Hermite, Interpolant
from mpfa.interpolation.base import locate


class ObjectiveTable(NamedTuple):
    """The objectives and the angle t along a path, at parameters that cut each interval into equal parts."""

    parameters: Array
    objectives: Array
    angles: Array


@dataclass(frozen=True)
class Path:
    """Nodes (x, t) with their derivatives by the parameter, which is arclength, or mu in the paper's method.

    A corner is a node that stands twice at one parameter: first with the tangent that arrives, then with the one that
    leaves. The smooth pieces between corners are interpolated apart, so every scheme keeps its order.
    """

    space: Extended
    parameters: Array
    states: Array
    tangents: Array
    scheme: str = Hermite.name
    accelerations: Array | None = None
    """Second derivatives, once a scheme has needed them."""
    models: tuple[Problem, ...] = ()
    """For each piece, the smooth problem whose stationary points it follows. Empty if that is the problem itself."""
    table: ObjectiveTable | None = None

    @classmethod
    def by_arclength(cls, space: Extended, states: Array, tangents: Array) -> Self:
        return cls(space, running_total(arc_lengths(space, states, tangents)), states, tangents)

    @staticmethod
    def chain(pieces: Sequence["Path"]) -> "Path":
        """Paths that each start where the last one ends, as one path with a corner at each meeting."""
        if len(pieces) == 1:
            return pieces[0]
        parameters = [pieces[0].parameters]
        for piece in pieces[1:]:
            parameters.append(parameters[-1][-1] + (piece.parameters - piece.parameters[0]))
        accelerations = [piece.accelerations for piece in pieces if piece.accelerations is not None]
        return replace(
            pieces[0],
            parameters=np.concatenate(parameters),
            states=np.concatenate([piece.states for piece in pieces]),
            tangents=np.concatenate([piece.tangents for piece in pieces]),
            accelerations=np.concatenate(accelerations) if accelerations else None,
            models=tuple(model for piece in pieces for model in piece.models),
            table=None,
        )

    @cached_property
    def corners(self) -> Array:
        """The parameters that stand twice."""
        return self.parameters[1:][self.parameters[1:] == self.parameters[:-1]]

    def pieces(self) -> list["Path"]:
        """The smooth parts between the corners, with the parameters that they have here."""
        if not self.corners.size:
            return [self]
        starts = np.searchsorted(self.parameters, self.corners) + 1
        return [
            replace(self.nodes(slice(start, end)), models=self.models[index : index + 1])
            for index, (start, end) in enumerate(pairwise([0, *starts, None]))
        ]

    def nodes(self, rows: slice) -> "Path":
        """The path through some of the nodes."""
        accelerations = None if self.accelerations is None else self.accelerations[rows]
        return Path(
            self.space, self.parameters[rows], self.states[rows], self.tangents[rows], self.scheme, accelerations
        )

    def model(self, problem: Problem) -> Problem:
        """The smooth problem that this piece of `problem`'s curve follows.

        Under limits or kinks, the only piece without a model of its own is a front that is a single point.
        """
        if self.models:
            return self.models[0]
        return Standstill(problem) if problem.is_piecewise else problem

    @cached_property
    def _interpolants(self) -> list[Interpolant]:
        scheme = SCHEMES[self.scheme]
        return [
            scheme(self.space, piece.parameters, piece.states, piece.tangents, piece.accelerations)
            for piece in self.pieces()
        ]

    def _interpolate(self, parameters: Array) -> Array:
        if not self.corners.size:
            return self._interpolants[0](parameters)
        states = np.empty((len(parameters), self.states.shape[1]))
        owners = np.searchsorted(self.corners, parameters, side="right")
        for owner in np.unique(owners):
            states[owners == owner] = self._interpolants[owner](parameters[owners == owner])
        return states

    def _settled(self, parameters: Array) -> Array:
        states = self._interpolate(parameters)
        if isinstance(self.space.geometry, Box) and not self.models:
            states[:, :-1] = self.space.geometry.clip(states[:, :-1])
        if self.models and self.models[0].is_piecewise:
            owners = np.searchsorted(self.corners, parameters, side="right")
            for owner in np.unique(owners):
                states[owners == owner, :-1] = self.models[owner].settle(states[owners == owner, :-1])
        return states

    def at(self, parameters: Array, *, settled: bool = True) -> Array:
        """The interpolated states. Unless they are `settled` onto the limits, they miss those by the scheme's error."""
        states = np.empty((len(parameters), self.states.shape[1]))
        for batch in batches(*states.shape):
            states[batch] = (self._settled if settled else self._interpolate)(parameters[batch])
        return states

    def directions_at(self, parameters: Array) -> Array:
        """Rough tangents, good enough to steer a Newton correction."""
        intervals, shares = locate(self.parameters, parameters)
        return (1 - shares) * self.tangents[intervals] + shares * self.tangents[intervals + 1]

    def tabulated(self, problem: Problem, parts: int) -> Self:
        """With a table of `parts` rows in each interval."""
        parameters = subdivide(self.parameters, parts)
        return replace(self, table=ObjectiveTable(parameters, *self.evaluate(problem, parameters)))

    @property
    def rows(self) -> ObjectiveTable:
        """The table of a path that has been tabulated."""
        assert self.table is not None
        return self.table

    def evaluate(self, problem: Problem | None, parameters: Array) -> tuple[Array, Array]:
        """The objectives and the angle t at each parameter. With no problem to ask, they are read from the table."""
        if problem is None:
            return self._look_up(parameters)
        objectives, angles = np.empty((len(parameters), 2)), np.empty(len(parameters))
        for batch in batches(len(parameters), self.states.shape[1]):
            states = self._settled(parameters[batch])
            objectives[batch], angles[batch] = problem.values(states[:, :-1]), states[:, -1]
        return objectives, angles

    def _look_up(self, parameters: Array) -> tuple[Array, Array]:
        """The cubic through four rows of one interval, or through all if it has fewer. A scheme may bend at a node."""
        table, intervals = self.rows, len(self.parameters) - 1
        parts = (len(table.parameters) - 1) // intervals
        place = np.interp(parameters, table.parameters, np.arange(len(table.parameters)))
        start = np.minimum(place // parts, intervals - 1) * parts
        count = min(parts + 1, 4)
        first = np.clip(place // 1 - 1, start, start + parts + 1 - count).astype(int)
        weights = np.vander(place - first, count) @ np.linalg.inv(np.vander(np.arange(count, dtype=float)))
        rows = first[:, None] + np.arange(count)
        return (weights[:, None] @ table.objectives[rows])[:, 0], np.vecdot(weights, table.angles[rows])
