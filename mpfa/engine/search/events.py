"""Events that leave a branch once it can add nothing more to the front."""

from abc import abstractmethod

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation.corrector import Corrected
from mpfa.engine.continuation.events import Event, Landing, Stop, in_each_step
from mpfa.engine.continuation.step import Step
from mpfa.engine.search.envelope import Envelope

_ESCAPE = 100.0
"""In scaled objectives. A branch that climbs this high in an unbounded space is on its way to infinity."""


class _Behind(Event):
    """An event that depends on the objective values alone."""

    def __init__(self, envelope: Envelope) -> None:
        self.envelope = envelope

    @abstractmethod
    def _margin_of(self, values: Array) -> Array: ...

    def margin(self, states: Array) -> Array:
        return self._margin_of(self.envelope.problem.values(states[:, :-1]))

    def occurs(self, step: Step) -> bool:
        return bool(self._margin_of(step.end.values)[0] < 0)

    def clear_steps(self, run: Corrected) -> Array:
        return in_each_step(self._margin_of(run.values) > 0)

    def locate(self, step: Step) -> float:
        """A branch that is beyond the event from its seed has no crossing, and gets its one step."""
        return super().locate(step) if self._margin_of(step.start.values)[0] > 0 else step.length

    def land(self, step: Step, parameter: float) -> Landing:
        end = step.end
        if parameter < step.length:
            at, tolerance = np.array([parameter]), step.corrector.problem.tolerances.branch
            found = step.corrector.correct(step.path.at(at), step.path.directions_at(at), tolerance, radius=step.size)
            end = found if found.converged[0] else end
        return Landing(end.states, end.tangents, Stop.BEHIND)


class Escapes(_Behind):
    """An objective grows to many times its range."""

    def _margin_of(self, values: Array) -> Array:
        return _ESCAPE - self.envelope.scaling(values).max(axis=1)


class FallsBehind(_Behind):
    """The branch lags the known front by more than `lag`."""

    def __init__(self, envelope: Envelope, lag: float) -> None:
        super().__init__(envelope)
        self.lag = lag

    def _margin_of(self, values: Array) -> Array:
        return self.lag - self.envelope.lag(values)


class Rejoins(FallsBehind):
    """The branch's lead over the known front shrinks to `lead`."""

    def __init__(self, envelope: Envelope, lead: float) -> None:
        super().__init__(envelope, -lead)

    def _margin_of(self, values: Array) -> Array:
        """A branch that ties with an end goes on to it. Left short, it would keep its place, and the end be lost."""
        to_end = self.envelope.scaling(values).min(axis=1)
        return np.maximum(super()._margin_of(values), self.envelope.tie - to_end)

    def locate(self, step: Step) -> float:
        """The whole step is kept. The branches must overlap, or the front would have a gap where they meet."""
        return step.length


class TurnsBack(_Behind):
    """The branch passes a cusp, and goes back along the front by `distance`."""

    def __init__(self, envelope: Envelope, start: Corrected, distance: float) -> None:
        super().__init__(envelope)
        self.distance = distance
        self._origin = envelope.scaling.rotated(start.values)[0][0]
        self._furthest = 0.0

    def _progress(self, values: Array) -> Array:
        return np.abs(self.envelope.scaling.rotated(values)[0] - self._origin)

    def _margin_of(self, values: Array) -> Array:
        return self._progress(values) - (self._furthest - self.distance)

    def occurs(self, step: Step) -> bool:
        self._furthest = max(self._furthest, self._progress(step.start.values)[0])
        return super().occurs(step)

    def locate(self, step: Step) -> float:
        """The whole step is kept. It is solved already, and the cut at the cusp decides where the front ends."""
        return step.length
