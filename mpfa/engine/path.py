"""Exactly solved states joined by a scheme, and the objectives along them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.curve import batches
from mpfa.engine.problem import Problem
from mpfa.geometry.extended import Extended
from mpfa.interpolation import SCHEMES, Interpolant


def arc_lengths(space: Extended, states: Array, tangents: Array) -> Array:
    """The length of the curve between neighbouring states, to fifth order.

    With a and b the unit tangents less the chord's direction, it is chord * (1 + (2 a.a + 2 b.b - a.b) / 30).
    """
    lengths = np.empty(len(states) - 1)
    for batch in batches(len(lengths), states.shape[1]):
        start, end = states[:-1][batch], states[1:][batch]
        ahead = space.log(start, end)
        chord = space.norm(start, ahead)[:, None] + 1e-300
        first, last = tangents[:-1][batch] - ahead / chord, tangents[1:][batch] + space.log(end, start) / chord
        bend = space.inner(start, first, 2 * first - last) + 2 * space.inner(end, last, last)
        lengths[batch] = chord[:, 0] * (1 + bend / 30)
    return lengths


def mend_ends(space: Extended, states: Array, tangents: Array) -> None:
    """Replace an end's unit tangent, in place, where it is out of line with its neighbours.

    A path often ends at a bifurcation or a flat minimum, where the equations leave the tangent open. On a short
    interval the chord's direction is the mean of the tangents at its ends, which gives each from the other.
    """
    for rows, sign in (([0, 1, 2], 1), ([-1, -2, -3], -1)) if len(states) > 2 else ():
        near, given = states[rows], tangents[rows]
        chords = space.log(near[:2], near[1:])
        widths = space.norm(near[:2], chords)
        chords *= sign / widths[:, None]
        carried = space.dlog(near[:2], near[1:], given[1:])
        implied = 2 * chords - carried
        miss, usual_miss = space.norm(near[:2], implied - given[:2])
        turn, stretch = space.norm(near[1], carried[1] - given[1]), max(1, widths[0] / widths[1])
        if miss > 10 * usual_miss * stretch**2 + turn * stretch / 2 + 1e-7:
            tangents[rows[0]] = implied[0] / space.norm(near[0], implied[0])


def running_total(lengths: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(lengths)])


def subdivide(knots: Array, parts: int) -> Array:
    """The knots, with each interval between them cut into equal parts."""
    return np.append((knots[:-1, None] + np.diff(knots)[:, None] * np.arange(parts) / parts).ravel(), knots[-1])


@dataclass(frozen=True)
class Path:
    """States (x, t) with their derivatives by the parameter, which is arclength, or mu in the paper's method."""

    space: Extended
    parameters: Array
    states: Array
    tangents: Array
    scheme: str = "hermite"

    @classmethod
    def by_arclength(cls, space: Extended, states: Array, tangents: Array) -> Self:
        return cls(space, running_total(arc_lengths(space, states, tangents)), states, tangents)

    @cached_property
    def _interpolant(self) -> Interpolant:
        return SCHEMES[self.scheme](self.space, self.parameters, self.states, self.tangents)

    def at(self, parameters: Array) -> Array:
        states = np.empty((len(parameters), self.states.shape[1]))
        for batch in batches(*states.shape):
            states[batch] = self._interpolant(parameters[batch])
        return states

    def directions_at(self, parameters: Array) -> Array:
        """Rough tangents, good enough to steer a Newton correction."""
        intervals, shares = self._interpolant.locate(parameters)
        return (1 - shares) * self.tangents[intervals] + shares * self.tangents[intervals + 1]

    def angle_cubic(self, left: int, right: int) -> Array:
        """The Hermite cubic of t between two nodes, in the share of the way, with the highest power first."""
        start, rise = self.states[left, -1], self.states[right, -1] - self.states[left, -1]
        first, last = self.tangents[[left, right], -1] * (self.parameters[right] - self.parameters[left])
        return np.array([first + last - 2 * rise, 3 * rise - 2 * first - last, first, start])

    def evaluate(self, problem: Problem, parameters: Array) -> tuple[Array, Array]:
        """The objectives and the angle t at each parameter, without holding all the points at once."""
        objectives, angles = np.empty((len(parameters), 2)), np.empty(len(parameters))
        for batch in batches(len(parameters), self.states.shape[1]):
            states = self.at(parameters[batch])
            objectives[batch], angles[batch] = problem.values(states[:, :-1]), states[:, -1]
        return objectives, angles


@dataclass(frozen=True)
class Track:
    """A path with a fine table of its objectives and angles."""

    path: Path
    parameters: Array
    objectives: Array
    angles: Array

    @classmethod
    def tabulate(cls, problem: Problem, path: Path, parts: int) -> Self:
        parameters = subdivide(path.parameters, parts)
        return cls(path, parameters, *path.evaluate(problem, parameters))

    def evaluate(self, problem: Problem | None, parameters: Array) -> tuple[Array, Array]:
        """As `Path.evaluate`, but read from the table where there is no problem to ask."""
        if problem is not None:
            return self.path.evaluate(problem, parameters)
        # The cubic through four rows of one interval, since a scheme may have a corner at each anchor.
        parts = (len(self.parameters) - 1) // (len(self.path.parameters) - 1)
        place = np.interp(parameters, self.parameters, np.arange(len(self.parameters)))
        start = np.minimum(place // parts, len(self.path.parameters) - 2) * parts
        first = np.clip(place // 1 - 1, start, start + parts - 3).astype(int)
        weights = np.vander(place - first, 4) @ np.linalg.inv(np.vander(np.arange(4.0)))
        rows = first[:, None] + np.arange(4)
        return (weights[:, None] @ self.objectives[rows])[:, 0], np.vecdot(weights, self.angles[rows])
