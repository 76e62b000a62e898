"""Events: what ends a smooth piece of a branch.

An event is a function of the state that is positive until it happens. After each step, those that have changed sign
are located on the step's interpolant. The earliest then says where the piece ends, and what follows it.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation.corrector import Corrected
from mpfa.engine.continuation.step import Step
from mpfa.engine.model.demand import allowing
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.geometry.extended import Extended

_GRID = np.linspace(0, 1, 17)
"""Two passes over this grid and a secant place an event to about 1e-6 of a step. Newton's method does the rest."""


class Stop(Enum):
    """Why a branch ends where it does."""

    F1_END = "It reaches weight 0, where only f1 counts."
    F2_END = "It reaches infinite weight, where only f2 counts."
    LOOP = "It closes on itself."
    BEHIND = "It adds nothing more to the front, and was not followed further."
    STALLED = (
        "Newton's method could not follow it, so the front may be incomplete. "
        "Check that both objectives are smooth there."
    )
    STEP_LIMIT = "It was still going at the step limit, so the front may be incomplete."

    @property
    def sentence(self) -> str:
        return self.value


class Corner(NamedTuple):
    """The branch goes on as the curve of another smooth problem, from `start` along its tangent."""

    model: Problem
    start: Corrected


class Landing(NamedTuple):
    """The last state of a piece, with the tangent that arrives there."""

    state: Array
    tangent: Array
    outcome: Stop | Corner
    is_confirmed: bool = True
    """If Newton's method does not confirm it, the step is tried again shorter, for as long as that can help.

    One that is not confirmed and says `STALLED` is no place to end at all.
    """


def in_each_step(flags: Array) -> Array:
    """From a flag for each row of a run, whether it is set at the middle and at the end of each step."""
    return flags[1::2] & flags[2::2]


class Event(ABC):
    @abstractmethod
    def margin(self, states: Array) -> Array:
        """Positive at states before the event, and negative beyond it."""

    @abstractmethod
    def land(self, step: Step, parameter: float) -> Landing:
        """End the piece at the place that `locate` gave."""

    def longest_step(self, start: Corrected) -> float:
        """For an event that no step can pass, and that must be approached instead."""
        return math.inf

    def occurs(self, step: Step) -> bool:
        """Asked once for each step that the controller allows."""
        return bool(self.margin(step.end.states)[0] < 0)

    def clear_steps(self, run: Corrected) -> Array:
        """Which steps of a run are sure to be free of the event. Its rows are a start, then each middle and end."""
        return in_each_step(self.margin(run.states) > 0)

    def locate(self, step: Step) -> float:
        """The first parameter of `step.path` at which the margin falls to zero."""
        bracket = np.array([0, step.length])
        for _ in range(2):
            grid = bracket[0] + (bracket[1] - bracket[0]) * _GRID
            margins = self.margin(step.path.at(grid))
            beyond = np.flatnonzero(margins[1:] <= 0)
            after = beyond[0] + 1 if beyond.size else len(grid) - 1
            bracket, margins = grid[after - 1 : after + 1], margins[after - 1 : after + 1]
        return float(np.interp(0, -margins, bracket))


def first_landing(events: list[Event], step: Step) -> Landing | None:
    """Where the earliest event of this step ends the piece. None if there is no event."""
    located = [(event.locate(step), event) for event in events if event.occurs(step)]
    if not located:
        return None
    parameter, event = min(located, key=lambda pair: pair[0])
    return event.land(step, parameter)


@dataclass(frozen=True)
class WeightLimit(Event):
    """t reaches an end of [0, pi/2], where only one objective counts. `side` is -1 for the lower end, else 1."""

    angle: float
    side: int
    stop: Stop

    _ROUNDING = 1e-13
    """A branch that runs along the limit, or ends a step exactly on it, has reached it."""
    _NEIGHBOURS = np.array([-1e-4, 0, 1e-4])
    """Shares of the step, over which the interpolant is differenced for its tangent."""
    _NEWTON, _ITERATIONS = 1e-9, 50
    """At a flat minimum Newton's method converges only linearly, so it is given long."""
    _FURTHEST_CORRECTION = 1 / 20
    """A share of the step. The cubic is far closer than this, so a longer correction has found another minimum."""
    _SAME_DIRECTION = 0.995
    """The cosine of about 0.1 radians, within which the solved tangent must agree with the interpolant's."""

    def margin(self, states: Array) -> Array:
        return self.side * (self.angle - states[:, -1])

    def occurs(self, step: Step) -> bool:
        return self.side * (self.angle - step.end.states[0, -1]) <= -self._ROUNDING

    def land(self, step: Step, parameter: float) -> Landing:
        """Solve for the minimum of the one objective, with t held at the limit."""
        space = step.corrector.space
        near = step.path.at(parameter + step.length * self._NEIGHBOURS, settled=False)
        state = near[1:2]
        tangent = np.diff(space.log(state, near[::2]), axis=0)
        tangent /= space.norm(state, tangent)
        state[0, -1] = self.angle
        along_t = np.zeros_like(state)
        along_t[0, -1] = self.side
        with allowing(self._NEWTON):
            exact = step.corrector.correct(
                state, along_t, self._NEWTON, iterations=self._ITERATIONS, radius=step.length
            )
        if not (exact.converged[0] and space.dist(state, exact.states)[0] < self._FURTHEST_CORRECTION * step.length):
            return Landing(state, tangent, self.stop, is_confirmed=False)
        exact.states[0, -1] = self.angle
        # At a minimum that is not isolated, the equations do not say how the branch comes in. The interpolant does.
        agreement = space.inner(exact.states, exact.tangents, tangent)[0]
        if exact.orientations[0] and abs(agreement) > self._SAME_DIRECTION:
            return Landing(exact.states, np.sign(agreement) * exact.tangents, self.stop)
        return Landing(exact.states, tangent, self.stop, is_confirmed=False)


WEIGHT_LIMITS = (WeightLimit(0.0, -1, Stop.F1_END), WeightLimit(QUARTER_TURN, 1, Stop.F2_END))


class ClosesLoop(Event):
    """The branch comes back through its origin."""

    _ON_PLANE = 1e-10
    """The origin's own margin is zero but for rounding, and leaving it is no crossing."""
    _NEWTON = 1e-4
    """Newton's last step is this short, so the error that it leaves is near its square."""
    _SAME_STATE = 1e-3
    """A share of the step. A strand that only passes close by misses the origin by more."""

    def __init__(self, space: Extended, origin: Corrected) -> None:
        self.space = space
        self.origin = origin

    def margin(self, states: Array) -> Array:
        """The distance that is left to the plane through the origin, at right angles to its tangent."""
        origin, tangent = self.origin.states, self.origin.tangents
        return -self.space.inner(origin, self.space.log(origin, states), tangent)

    def clear_steps(self, run: Corrected) -> Array:
        is_before = self.margin(run.states) > self._ON_PLANE
        return in_each_step(np.append(True, is_before[1:] | ~is_before[:-1]))

    def occurs(self, step: Step) -> bool:
        origin, before = self.origin.states, step.start.states
        # The plane is endless, and only a crossing at the origin counts. The test on t alone costs the least.
        reach = 2 * step.size
        if abs(before[0, -1] - origin[0, -1]) > reach or self.space.dist(before, origin)[0] > reach:
            return False
        margins = self.margin(np.concatenate([before, step.end.states]))
        if not margins[0] > self._ON_PLANE >= margins[1]:
            return False
        crossing = step.path.at(np.array([self.locate(step)]))
        there = step.corrector.correct(crossing, self.origin.tangents, self._NEWTON)
        return bool(self.space.dist(there.states, origin)[0] < self._SAME_STATE * step.size)

    def land(self, step: Step, parameter: float) -> Landing:
        return Landing(self.origin.states, self.origin.tangents, Stop.LOOP)
