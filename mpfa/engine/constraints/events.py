"""The events that end a piece of the curve on a face."""

import math

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.constraints.face import Face
from mpfa.engine.constraints.pivoting import TIED, corner_on, margins_and_rates, tangent_on, turn
from mpfa.engine.constraints.system import STEEP_INSET
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import WEIGHT_LIMITS, Event, Landing, Stop, WeightLimit
from mpfa.engine.continuation.step import Step
from mpfa.geometry.extended import join

_SHARES = np.linspace(0, 1, 49)[1:]
"""A step can pass right through a small forbidden region, so the limits are looked at all along it."""
_PARABOLA = np.vander(_SHARES, 3) @ np.linalg.inv(np.vander([0, 0.5, 1]))
_LARGE = 1e6
"""A larger margin, which may be infinite, is cut to this."""
_CONFIRMED = 6
"""About so many of the suspect places are solved exactly."""
_EXACT = 1e-11
"""Newton's tolerance at a corner. Its error goes into two pieces, and into their velocities."""
_AT_ZERO = 1e-13
"""A margin this small, or a distance to its zero, is rounding."""
_ROOT_ITERATIONS = 25
"""Three are usual. Where the curve grazes a limit, each only halves the distance."""
_HEAD_START = 0.1
"""A share of the step. The cubic cannot tell which of two close events is the earlier, and this one finds out."""


def _weight_limit(state: Array, tangent: Array) -> WeightLimit | None:
    """The limit of t that a state has reached, unless it is on its way in."""
    reached = (each for each in WEIGHT_LIMITS if each.margin(state)[0] < TIED and each.side * tangent[0, -1] > -TIED)
    return next(reached, None)


class LeavesFace(Event):
    """A margin falls to zero: an inactive limit is reached, or an active one's multiplier vanishes."""

    def __init__(self, corrector: Corrector, face: Face) -> None:
        self.corrector = corrector
        self.face = face
        self._beyond: Corrected | None = None
        """The first solved state of the last step that is past a margin."""
        self._earliest = 0.0

    def _margins(self, states: Array) -> Array:
        self.corrector.tally.evaluations += len(states)
        return self.face.margins(states[:, :-1], self.corrector.scaling.weights(states[:, -1]))

    def margin(self, states: Array) -> Array:
        return self._margins(states).min(axis=1)

    def _least_margins(self, step: Step) -> Array:
        """At each of the shares: every margin by its parabola through the step's ends and middle, and rows by value."""
        least = (_PARABOLA @ self._margins(step.ends_and_middle()).clip(-_LARGE, _LARGE)).min(axis=1)
        if self.face.held.all():
            return least
        return np.minimum(least, self.face.slack(step.path.at(step.length * _SHARES, settled=False)[:, :-1]))

    def clear_steps(self, run: Corrected) -> Array:
        """As closely as `occurs` looks, with each step's parabola for its interpolant."""
        threes = np.arange(0, len(run.states) - 1, 2)[:, None] + np.arange(3)
        margins = self._margins(run.states).clip(-_LARGE, _LARGE)
        # A parabola stays within a quarter of its three values' range of them, so most margins need no closer look.
        near = ~(margins.min(axis=0) > TIED + np.ptp(margins, axis=0) / 4)
        least = (_PARABOLA @ margins[:, near][threes]).min(axis=(1, 2), initial=np.inf)
        if not self.face.held.all():
            points = np.concatenate(_PARABOLA @ run.states[threes, :-1])
            least = np.minimum(least, self.face.slack(points).reshape(len(threes), -1).min(axis=1))
        return least > TIED

    def occurs(self, step: Step) -> bool:
        """The step's cubic raises a suspicion, and exact states confirm it."""
        margins = self._least_margins(step)
        suspects = np.flatnonzero(~(margins >= -_AT_ZERO))
        if not suspects.size:
            return False
        chosen = np.union1d(suspects[:: 1 + len(suspects) // _CONFIRMED], [np.argmin(margins), suspects[-1]])
        parameters = step.length * _SHARES[chosen]
        states, directions = step.path.at(parameters, settled=False), step.path.directions_at(parameters)
        exact = self.corrector.correct(states, directions, self.face.tolerances.branch, radius=step.size)
        for row in np.flatnonzero(exact.converged & (self.margin(exact.states) < -TIED))[:1]:
            self._beyond = exact.take(slice(row, row + 1))
            self._earliest = step.length * (_SHARES[suspects[0]] - _HEAD_START)
            return True
        return False

    def locate(self, step: Step) -> float:
        return self._earliest

    def _first_zero(self, step: Step, here: Corrected) -> tuple[Corrected, Array, Array] | None:
        """Newton's method along the curve, back to the first zero of a margin or of the distance to a weight limit."""
        corrector, space = self.corrector, self.corrector.space
        for iteration in range(_ROOT_ITERATIONS):
            state, tangent = here.states, here.tangents
            margins, rates = margins_and_rates(corrector, self.face, state, tangent)
            heights = np.append(margins, [limit.margin(state)[0] for limit in WEIGHT_LIMITS])
            slopes = np.append(rates, [-limit.side * tangent[0, -1] for limit in WEIGHT_LIMITS])
            distances = np.where(slopes < -TIED, heights / -slopes, np.inf)
            first = int(np.argmin(distances))
            if iteration and min(abs(distances[first]), abs(heights[first])) < _AT_ZERO * (1 + np.abs(state).max()):
                return (here, margins, rates) if heights.min() > -TIED else None
            # Past the bottom of a dip, a margin does not lead back to where it fell through zero.
            if not abs(distances[first]) < 2 * step.length or ((heights < -TIED) & (slopes >= 0)).any():
                return None
            here = corrector.correct(space.exp(state, distances[first] * tangent), tangent, _EXACT, radius=step.size)
            if not here.converged[0]:
                return None
        return None

    def land(self, step: Step, parameter: float) -> Landing:
        assert self._beyond
        beyond, space = self._beyond, self.corrector.space
        failure = Landing(beyond.states, beyond.tangents, Stop.STALLED, is_confirmed=False)
        found = self._first_zero(step, beyond)
        if found is None:
            return failure
        (state, tangent, *_), margins, rates = found
        if space.inner(state, space.log(state, step.start.states), tangent)[0] > self.face.tolerances.branch:
            return failure
        if limit := _weight_limit(state, tangent):
            return Landing(join(self.face.settle(state[:, :-1]), np.array([limit.angle])), tangent, limit.stop)
        corner = turn(self.corrector, state, tangent, margins, rates)
        return (
            Landing(state, tangent, Stop.STALLED) if corner is None else Landing(corner.start.states, tangent, corner)
        )


class ReachesSteepBound(Event):
    """A free variable reaches a bound at which a slope is infinite, as the first of a ZDT problem does at 0.

    The curve cannot cross such a bound. It arrives as the steep objective's weight vanishes, the distance falling as
    a power of that weight, so it is approached in shrinking steps and its last sliver is extrapolated. If the distance
    falls faster than any such power, as under x log x, the curve goes on with the variable pinned to the bound.
    """

    _APPROACH = 0.75
    """The share of the way to the weight limit that one step may go."""
    _LOWEST_POWER, _HIGHEST_POWER = 0.7, 12
    """x^p has the power 1 / (1 - p), which is above 1. These cover p up to 0.9."""

    def __init__(self, corrector: Corrector, face: Face) -> None:
        self.corrector = corrector
        self.face = face
        self.slots = np.flatnonzero(face.steep)

    def _rooms(self, states: Array) -> Array:
        system = self.face.system
        return (system.rooms(states[:, :-1]) / system.units).reshape(len(states), -1)[:, self.slots]

    def _approach(self, at: Corrected) -> tuple[Array, float, WeightLimit]:
        """The power at which each distance falls, and the arclength that is left to the weight limit ahead."""
        limit, tangent = WEIGHT_LIMITS[int(at.tangents[0, -1] > 0)], at.tangents[0]
        left = float(limit.margin(at.states)[0] / np.abs(tangent[-1]))
        speeds = np.outer([-1, 1], tangent[:-1] / self.face.system.units).ravel()[self.slots]
        return left * speeds / self._rooms(at.states)[0], left, limit

    def margin(self, states: Array) -> Array:
        return self._rooms(states).min(axis=1) - STEEP_INSET

    def longest_step(self, start: Corrected) -> float:
        powers, left, _ = self._approach(start)
        return self._APPROACH * left if powers.max() > self._LOWEST_POWER else math.inf

    def _arrivals(self, step: Step) -> Array:
        before, after = self._rooms(np.concatenate([step.start.states, step.end.states]))
        return (after < STEEP_INSET) & (after < before)

    def occurs(self, step: Step) -> bool:
        return bool(self._arrivals(step).any())

    def locate(self, step: Step) -> float:
        return step.length

    def land(self, step: Step, parameter: float) -> Landing:
        corrector, face, space = self.corrector, self.face, self.corrector.space
        exact = corrector.correct(step.end.states, step.end.tangents, _AT_ZERO, radius=step.size)
        end, arrivals = exact if exact.converged[0] else step.end, self._arrivals(step)
        powers, left, limit = self._approach(end)
        slots = frozenset(self.slots[arrivals].tolist())
        beyond = face.with_active(
            face.active._replace(limits=face.active.limits | slots, pinned=face.active.pinned | slots)
        )
        if not powers[arrivals].max() < self._HIGHEST_POWER:
            state = join(beyond.snap(end.states[:, :-1]), end.states[:, -1])
            corner = corner_on(corrector, beyond, state, tangent_on(corrector.on(beyond), state, end.tangents))
            return Landing(state, end.tangents, corner or Stop.STALLED)
        # The tangents' own difference, since so short a step's chord is too rough for a second derivative.
        turning = (end.tangents - step.start.tangents) / step.length
        point = space.exp(end.states, left * end.tangents + left**2 / 2 * turning)[:, :-1]
        state, tangent = join(beyond.settle(beyond.snap(point)), np.array([limit.angle])), end.tangents + left * turning
        return Landing(state, tangent / space.norm(state, tangent), limit.stop)


class GoesRound(Event):
    """A piece starts where an earlier one of the same branch did: a loop whose origin was a corner."""

    def margin(self, states: Array) -> Array:
        return np.full(len(states), -1.0)

    def locate(self, step: Step) -> float:
        return -math.inf

    def land(self, step: Step, parameter: float) -> Landing:
        return Landing(step.start.states, step.start.tangents, Stop.BEHIND)
