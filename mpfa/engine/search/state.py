"""A search in progress: what it knows, and how a seed becomes a branch."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import Event
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search.cloud import Cloud
from mpfa.engine.search.envelope import Envelope
from mpfa.engine.search.extremes import Extremes
from mpfa.engine.search.scalarization import SmoothChebyshev
from mpfa.engine.search.solvers import ZERO, Solvers, Start

_PROBE_TOLERANCE, _PROBE_ITERATIONS = 1e-3, 40
"""A probe need only come close enough for the corrector."""
_CLOSE_PROBE = 1e-7
"""Beside a sharp bend, the corrector converges only from close by."""
_FIRST_SHARE, _STEPS_SHARE, _HALFWAY_STEPS = 0.1, 0.85, 150
"""The number of steps is not known ahead, so the share that is reported only nears its end."""

EventMaker: TypeAlias = Callable[["Search", Corrector, Corrected], list[Event]]
"""Gives events for one smooth piece, from its corrector and its first state."""


class Search:
    """Seeds are points near the curve. Each that no known branch passes through starts a new one."""

    def __init__(
        self,
        solvers: Solvers,
        scaling: ObjectiveScaling,
        cloud: Cloud,
        extremes: Extremes,
        event_makers: Sequence[EventMaker],
        generator: np.random.Generator,
        progress: Progress,
    ) -> None:
        self.solvers = solvers
        self.problem = solvers.problem
        self.scaling = scaling
        self.corrector = Corrector(self.problem, scaling, solvers.tally)
        self.cloud = cloud
        self.extremes = extremes
        self.generator = generator
        self.progress = progress
        self.envelope = Envelope(self.problem, scaling)
        self.attained = extremes.ends.joined(cloud)
        """Points that the front must match. One that is still ahead of it at the end makes it incomplete."""
        self.hints = np.empty((0, self.problem.geometry.size))
        """Points that the caller asked this search to start from."""
        self.notes: list[str] = []
        self.most_branches = self.problem.budget.branches
        self.branch_lag = self.problem.budget.branch_lag
        self.steps = 0
        self._event_makers = event_makers

    @property
    def has_room(self) -> bool:
        """Whether the budget allows another branch."""
        return len(self.envelope.branches) < self.most_branches

    def make_room(self) -> None:
        """Give a stage a budget of branches of its own."""
        self.most_branches = max(self.most_branches, len(self.envelope.branches) + self.problem.budget.branches)

    def events(self, corrector: Corrector, start: Corrected) -> list[Event]:
        return [event for make in self._event_makers for event in make(self, corrector, start)]

    def run_from(self, corrector: Corrector, start: Corrected) -> None:
        return None

    def lag(self, values: Array) -> Array:
        return self.envelope.lag(values)

    def report(self, text: str) -> None:
        self.progress(_FIRST_SHARE + _STEPS_SHARE * self.steps / (self.steps + _HALFWAY_STEPS), text)

    def stepped(self) -> None:
        self.steps += 1
        self.report(f"Following the curve, step {self.steps}")

    def add_branch(self, corrector: Corrector, start: Corrected) -> None:
        """Follow the curve both ways from one state that `corrector` has solved."""
        if branch := self.solvers.follow(Start(corrector, start), self):
            self.envelope.add(branch)

    def grow(self, seeds: Cloud, angles: Array, lag: float) -> None:
        """Trace a branch from each new seed that is less than `lag` behind the front, the most promising first."""
        envelope = self.envelope
        fresh = ~envelope.holds(seeds.values)
        if fresh.any():
            fresh &= envelope.lag(seeds.values) < lag
        if not (fresh.any() and self.has_room):
            return
        starts = self.solvers.starts(self.corrector, seeds.points[fresh], angles[fresh])
        values = np.array([start.state.values[0] for start in starts]).reshape(-1, 2)
        scaled, waiting = self.scaling(values), np.ones(len(starts), bool)
        compared = 0
        while self.has_room and waiting.any():
            lags = envelope.lag(values)
            waiting &= ~envelope.holds(values, compared) & (lags < lag)
            compared = len(envelope.branches)
            if waiting.any():
                best = np.flatnonzero(waiting)[np.argmin(lags[waiting])]
                waiting &= np.abs(scaled - scaled[best]).max(axis=1) > ZERO
                self.add_branch(*starts[best])

    def land(
        self, starts: Array, targets: Array, sharpness: float | Array, tolerance: float = _PROBE_TOLERANCE
    ) -> tuple[Cloud, Array]:
        """Descend from each start towards its target among the objectives. Gives the seeds, and the angle of each."""
        aim = SmoothChebyshev(targets, self.scaling.ranges, sharpness)
        found = self.solvers.descend(aim, starts, tolerance=tolerance, iterations=_PROBE_ITERATIONS)
        return Cloud(found.points, found.values), aim.angles(found.values)

    def probe(self, starts: Array, targets: Array, sharpness: float) -> Cloud:
        """Land from each start, and grow branches from the results."""
        probes, angles = self.land(starts, targets, sharpness)
        self.grow(probes, angles, self.problem.budget.seed_lag)
        return probes

    def pursue(self, start: Array, target: Array, sharpness: float) -> None:
        """Probe from one start. If it lands ahead of the front and yet starts no branch, it was not close enough."""
        probe = self.probe(start[None], target[None], sharpness)
        if self.has_room and self.envelope.lag(probe.values)[0] < -self.envelope.tie:
            self.grow(*self.land(probe.points, target[None], sharpness, _CLOSE_PROBE), self.problem.budget.seed_lag)

    def on_front(self, shares: Sequence[float]) -> Array:
        """The states (x, t) at these shares of each stretch, from the lowest f1 to the lowest f2."""
        branches = self.envelope.branches
        spans = self.envelope.stretches()
        return np.concatenate([branches[index].path.at(np.interp(shares, [0, 1], span)) for index, *span in spans])
