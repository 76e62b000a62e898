"""A search in progress: what it knows, and how a seed becomes a branch."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from mpfa.arrays import TINY, Array, Progress
from mpfa.engine.continuation.branch import trace_branch
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import Event
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.engine.search.cloud import Cloud
from mpfa.engine.search.descent import descend
from mpfa.engine.search.envelope import Envelope
from mpfa.engine.search.extremes import Extremes
from mpfa.engine.search.scalarization import SmoothChebyshev
from mpfa.geometry.extended import join

_ZERO = 1e-6
"""In scaled units, a slope, an angle or a difference this small is what a descent leaves of zero."""
_INSIDE = 1e-9
"""A seed that was corrected to within Newton's tolerance of a weight limit has slid onto it."""
_SEED_RADIUS = 0.3
"""A seed that needs a longer Newton step was not near a curve."""
_PROBE_TOLERANCE, _PROBE_ITERATIONS = 1e-3, 40
"""A probe need only come close enough for the corrector."""
_FIRST_SHARE, _STEPS_SHARE, _HALFWAY_STEPS = 0.1, 0.85, 150
"""The number of steps is not known ahead, so the share that is reported only nears its end."""

EventMaker: TypeAlias = Callable[["Search", Corrector, Corrected], list[Event]]
"""Gives events for one smooth piece, from its corrector and its first state."""


class Search:
    """Seeds are points near the curve. Each that no known branch passes through starts a new one."""

    def __init__(
        self,
        corrector: Corrector,
        cloud: Cloud,
        extremes: Extremes,
        event_makers: Sequence[EventMaker],
        generator: np.random.Generator,
        progress: Progress,
    ) -> None:
        self.corrector = corrector
        self.problem = corrector.problem
        self.scaling = corrector.scaling
        self.cloud = cloud
        self.extremes = extremes
        self.generator = generator
        self.progress = progress
        self.envelope = Envelope(self.problem, self.scaling)
        self.attained = extremes.ends.joined(cloud)
        """Points that the front must match. One that is still ahead of it at the end makes it incomplete."""
        self.notes: list[str] = []
        self._event_makers = event_makers
        self._steps = 0

    @property
    def has_room(self) -> bool:
        """Whether the budget allows another branch."""
        return len(self.envelope.branches) < self.problem.budget.branches

    def events(self, corrector: Corrector, start: Corrected) -> list[Event]:
        return [event for make in self._event_makers for event in make(self, corrector, start)]

    def stepped(self) -> None:
        self._steps += 1
        share = _FIRST_SHARE + _STEPS_SHARE * self._steps / (self._steps + _HALFWAY_STEPS)
        self.progress(share, f"Following the curve, step {self._steps}")

    def add_branch(self, corrector: Corrector, start: Corrected) -> None:
        """Follow the curve both ways from one state that `corrector` has solved."""
        if branch := trace_branch(self.problem, corrector, start, self):
            self.envelope.add(branch)

    def _correct_seeds(self, points: Array, angles: Array) -> Corrected:
        """Correct at a fixed t on a weight limit, else across the direction that trades f1 for f2. Drop failures."""
        local = self.problem.linearize(points)
        trade = (np.array([1, -1]) / self.scaling.ranges) @ local.gradients
        size = np.linalg.norm(trade, axis=1, keepdims=True)
        inside = (angles > 0) & (angles < QUARTER_TURN)
        # Where neither objective has a slope there is nothing to trade, and the branch runs along t alone.
        trades = inside & (size[:, 0] > _ZERO)
        unit_trade = local.vectors((trade / (size + TINY))[:, None])[:, 0]
        directions = join(unit_trade * trades[:, None], 1.0 - trades)
        tolerance = self.problem.tolerances.newton
        seeds = self.corrector.correct(join(points, angles), directions, tolerance, radius=_SEED_RADIUS)
        seeds.states[~inside, -1] = angles[~inside]
        stays_inside = (seeds.states[:, -1] > _INSIDE) & (seeds.states[:, -1] < QUARTER_TURN - _INSIDE)
        # On a limit, a tangent that does not lead inward belongs to a set of tied minima.
        leads_inward = (seeds.orientations != 0) & (np.abs(seeds.tangents[:, -1]) > _ZERO)
        return seeds.take(seeds.converged & np.where(inside, stays_inside, leads_inward))

    def grow(self, seeds: Cloud, angles: Array, lag: float) -> None:
        """Trace a branch from each new seed that is less than `lag` behind the front, the most promising first."""
        envelope = self.envelope
        fresh = ~envelope.holds(seeds.values)
        if fresh.any():
            fresh &= envelope.lag(seeds.values) < lag
        if not fresh.any():
            return
        starts = self._correct_seeds(seeds.points[fresh], angles[fresh])
        scaled, waiting = self.scaling(starts.values), np.ones(len(starts.states), bool)
        while self.has_room and waiting.any():
            lags = envelope.lag(starts.values)
            waiting &= ~envelope.holds(starts.values) & (lags < lag)
            if waiting.any():
                best = np.flatnonzero(waiting)[np.argmin(lags[waiting])]
                waiting &= np.abs(scaled - scaled[best]).max(axis=1) > _ZERO
                self.add_branch(self.corrector, starts.take(slice(best, best + 1)))

    def probe(self, starts: Array, targets: Array, sharpness: float) -> Cloud:
        """Descend from each start towards its target among the objectives, and grow branches from the results."""
        ranges, tally = self.scaling.ranges, self.corrector.tally
        aim = SmoothChebyshev(targets, ranges, sharpness)
        found = descend(self.problem, aim, starts, tally, tolerance=_PROBE_TOLERANCE, iterations=_PROBE_ITERATIONS)
        # At a minimum, the scalarisation's gradient is the weights for which the point is stationary.
        _, weights, _ = aim(found.values, np.arange(len(starts)))
        angles = np.arctan2(weights[:, 1] * ranges[1], weights[:, 0] * ranges[0])
        angles[angles < _ZERO] = 0
        angles[angles > QUARTER_TURN - _ZERO] = QUARTER_TURN
        probes = Cloud(found.points, found.values)
        self.grow(probes, angles, self.problem.budget.seed_lag)
        return probes
