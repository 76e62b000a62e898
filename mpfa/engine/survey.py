"""Find the branches that make up the front. This is the slow part, and no setting of a trace changes it."""

import time
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array, Progress, silent
from mpfa.engine.branch import Branch, trace_branch
from mpfa.engine.continuation import Stop
from mpfa.engine.curve import QUARTER_TURN, Corrected, Curve, Scaling
from mpfa.engine.descent import SoftMaximum, Tally, WeightedSum, descend
from mpfa.engine.envelope import Envelope, Stretch, rotate
from mpfa.engine.extremes import Cloud, Extremes, describe, draw_cloud, find_extremes
from mpfa.engine.hull import Hull
from mpfa.engine.path import Path, Track
from mpfa.engine.problem import Problem
from mpfa.engine.results import Cost
from mpfa.errors import InputError
from mpfa.geometry.extended import join
from mpfa.numerics import numerical_work

SINGLE_POINT = "The objectives do not conflict: one point is best for both, so the front is that single point."
_INWARD = 0.01
_ESCAPE = 100.0


@dataclass(frozen=True)
class Survey:
    problem: Problem
    scaling: Scaling
    branches: tuple[Branch, ...]
    stretches: tuple[Stretch, ...]
    hull: Hull
    notes: tuple[str, ...]
    cost: Cost

    def curve(self) -> Curve:
        """The curve to solve on, with a fresh tally."""
        return Curve(self.problem, self.scaling)


class _Search:
    """Seeds are points of the curve. Each that no known branch passes through starts a new one."""

    def __init__(self, curve: Curve, progress: Progress) -> None:
        self.curve = curve
        self.effort = curve.problem.effort
        self.envelope = Envelope(curve)
        self.progress = progress
        self.steps = 0

    def _is_lost(self, trail: Array) -> bool:
        self.steps += 1
        self.progress(0.1 + 0.85 * self.steps / (self.steps + 150), f"Following the curve, step {self.steps}")
        effort, values = self.effort, trail[-1:]
        if not self.curve.problem.geometry.compact and self.curve.scaling(values).max() > _ESCAPE:
            return True
        if np.isfinite(effort.retreat):
            covered = np.abs(np.diff(rotate(self.curve.scaling, trail)[0]).cumsum())
            if covered[-1] < covered.max() - effort.retreat:
                return True
        return np.isfinite(effort.patience) and self.envelope.lag(values)[0] > effort.patience

    def _settle(self, points: Array, angles: Array) -> Corrected:
        """Correct rough seeds: at a fixed t on the boundary, else across the direction that trades f1 for f2."""
        local = self.curve.problem.linearize(points)
        trade = (np.array([1, -1]) / self.curve.scaling.scales) @ local.gradients
        size = np.linalg.norm(trade, axis=1, keepdims=True)
        inside = (angles > 0) & (angles < QUARTER_TURN)
        # Where neither objective has a slope there is nothing to trade, and the branch runs along t alone.
        trades = inside & (size[:, 0] > 1e-6)
        directions = join(local.vectors((trade / (size + 1e-300))[:, None])[:, 0] * trades[:, None], 1.0 - trades)
        seeds = self.curve.correct(join(points, angles), directions, self.effort.newton, radius=0.3)
        seeds.states[~inside, -1] = angles[~inside]
        found = seeds.states[:, -1]
        # On the boundary, a tangent that does not lead inward belongs to a set of tied minima.
        leads_in = (seeds.orientations != 0) & (np.abs(seeds.tangents[:, -1]) > 1e-6)
        usable = seeds.converged & np.where(inside, (found > 1e-9) & (found < QUARTER_TURN - 1e-9), leads_in)
        return Corrected(*(column[usable] for column in seeds))

    def grow(self, points: Array, values: Array, angles: Array, margin: float) -> None:
        """Trace a branch from each new seed that is within `margin` of the front, the most promising first."""
        envelope = self.envelope
        fresh = ~envelope.holds(values) & (envelope.lag(values) < margin)
        if not fresh.any():
            return
        seeds = self._settle(points[fresh], angles[fresh])
        waiting = np.ones(len(seeds.states), bool)
        while len(envelope.branches) < self.effort.branches:
            lags = envelope.lag(seeds.values)
            waiting &= ~envelope.holds(seeds.values) & (lags < margin)
            if not waiting.any():
                return
            best = np.flatnonzero(waiting)[np.argmin(lags[waiting])]
            waiting &= (
                np.abs(self.curve.scaling(seeds.values) - self.curve.scaling(seeds.values[best])).max(axis=1) > 1e-6
            )
            branch = trace_branch(self.curve, Corrected(*(column[best : best + 1] for column in seeds)), self._is_lost)
            if branch:
                envelope.add(branch)

    def from_ends(self, extremes: Extremes) -> None:
        """A minimum that is not isolated leaves the curve ambiguous, so there the start is a little way inside."""
        curve, ends = self.curve, extremes.ends
        bounds, inside = np.array([0, QUARTER_TURN]), np.array([_INWARD, QUARTER_TURN - _INWARD])
        is_strict = curve.problem.linearize(ends.points).downhill(curve.scaling.weights(bounds))[:, 1] == 0
        for end in ([0], [1]):
            if is_strict[end]:
                self.grow(ends.points[end], ends.values[end], bounds[end], np.inf)
            if not self.envelope.holds(ends.values[end]):
                merit = WeightedSum(curve.scaling.weights(inside[end]))
                inward = descend(curve.problem, merit, ends.points[end], curve.tally, tolerance=1e-7)
                self.grow(inward.points, inward.values, inside[end], np.inf)
        self.grow(*ends, bounds, np.inf)

    def from_local_minima(self, extremes: Extremes) -> None:
        for minima, angle in zip(extremes.local, (0, QUARTER_TURN), strict=True):
            self.grow(*minima, np.full(len(minima.points), float(angle)), self.effort.margin)

    def probe(self, starts: Array, targets: Array, sharpness: float) -> Cloud:
        curve = self.curve
        merit = SoftMaximum(targets, curve.scaling.scales, sharpness)
        found = descend(curve.problem, merit, starts, curve.tally, tolerance=1e-3, iterations=40)
        shares = merit(found.values, np.arange(len(starts)))[1] * curve.scaling.scales
        angles = np.arctan2(shares[:, 1], shares[:, 0])
        angles = np.where(angles < 1e-6, 0, np.where(angles > QUARTER_TURN - 1e-6, QUARTER_TURN, angles))
        self.grow(found.points, found.values, angles, self.effort.margin)
        return Cloud(found.points, found.values)

    def probe_across(self, cloud: Cloud) -> Cloud:
        """Aim probes evenly along the front, each from the best of a large or a small share of the cloud."""
        scaling, count = self.curve.scaling, self.effort.probes
        offsets = (np.arange(count) + 0.5) / count
        aims = np.column_stack([offsets, 1 - offsets])
        first, second = np.ascontiguousarray(scaling(cloud.values).T)
        starts = []
        for index, offset in enumerate(offsets.tolist()):
            stride = min(4 ** (index % 4), max(1, len(first) // 4))
            rows = slice(index // 4 % stride, None, stride)
            starts.append(rows.start + stride * np.maximum(first[rows], second[rows] + (2 * offset - 1)).argmin())
        return self.probe(cloud.points[starts], scaling.origin + aims * scaling.scales, sharpness=30)

    def bridge(self) -> None:
        """Probe the middle of each gap that a branch was left in, the widest first."""
        envelope, tried = self.envelope, set[float]()
        while 0 < len(envelope.branches) < self.effort.branches:
            paths = [(envelope.branches[branch].track.path, ends) for branch, *ends in envelope.stretches()]
            edges = np.concatenate([path.at(np.array(ends))[:, :-1] for path, ends in paths])[1:-1]
            sides = self.curve.problem.values(edges).reshape(-1, 2, 2)
            widths = np.ptp(sides / self.curve.scaling.scales, axis=1).sum(axis=1).round(6).tolist()
            widest = max(set(widths) - tried, default=0)
            if widest < 2 * self.effort.retreat:
                return
            tried.add(widest)
            gap = widths.index(widest)
            self.probe(edges[[2 * gap]], sides[[gap]].mean(axis=1), sharpness=8 / widest)

    def answer(self, witnesses: Cloud) -> None:
        """Probe from known points that are ahead of the front."""
        untried = np.ones(len(witnesses.points), bool)
        for _ in range(self.effort.branches):
            leads = -self.envelope.lag(witnesses.values) * untried
            best = int(np.argmax(leads))
            if leads[best] < 100 * self.envelope.tie or len(self.envelope.branches) >= self.effort.branches:
                break
            untried[best] = False
            self.probe(witnesses.points[[best]], witnesses.values[[best]], sharpness=200)


def _single_point(curve: Curve, point: Array) -> Branch:
    states = join(np.array([point, point]), np.array([0, QUARTER_TURN]))
    path = Path.by_arclength(curve.space, states, join(np.zeros((2, len(point))), np.ones(2)))
    return Branch(Track.tabulate(curve.problem, path, 4), (Stop.F1_END, Stop.F2_END))


def _search(curve: Curve, cloud: Cloud, extremes: Extremes, progress: Progress) -> tuple[Envelope, list[str]]:
    search = _Search(curve, progress)
    search.from_ends(extremes)
    if np.isfinite(search.effort.retreat):
        search.bridge()
    seen = [extremes.ends, cloud, *([search.probe_across(cloud)] if search.effort.probes else [])]
    witnesses = Cloud(*map(np.concatenate, zip(*seen, strict=True)))
    search.answer(witnesses)
    # These come last, since tied minima can be many enough to use up the branches.
    search.from_local_minima(extremes)
    lead = -search.envelope.lag(witnesses.values).min()
    if not search.envelope.branches:
        raise InputError(
            f"No curve of trade-offs could be followed from the minimum at {describe(extremes.ends.points[0])}. "
            "Check that both objectives are smooth there, and that their derivatives are right."
        )
    notes = []
    if lead > max(1e-4, 100 * search.envelope.tie):
        notes.append(f"The front is incomplete: a point was seen that is ahead of it by {lead:.2%} of its range.")
    stops = {
        stop
        for branch in search.envelope.branches
        for stop, lag in zip(branch.ends, search.envelope.lag(branch.track.objectives[[0, -1]]), strict=True)
        if lag < search.envelope.tie and stop in (Stop.STALLED, Stop.STEP_LIMIT)
    }
    notes += sorted(f"A branch ends early, on the front. {stop.sentence}" for stop in stops)
    return search.envelope, notes


@numerical_work
def survey(problem: Problem, progress: Progress | None = None, *, seed: int = 0) -> Survey:
    """Trace the branches from both single-objective minima and from probes, and cut them where they are dominated."""
    started, tally = time.perf_counter(), Tally()
    progress = progress or silent
    progress(0.0, "Finding the two ends")
    cloud = draw_cloud(problem, np.random.default_rng(seed))
    extremes = find_extremes(problem, cloud, tally)
    ends = extremes.ends
    origin = ends.values.diagonal()
    ranges = ends.values[::-1].diagonal() - origin
    agree = ranges <= 1e-12 * extremes.spreads + 1e-14 * np.abs(origin)
    curve = Curve(problem, Scaling(origin, extremes.spreads if agree.any() else ranges), tally)
    if agree.any():
        branches, notes = [_single_point(curve, ends.points[int(agree[0])])], [SINGLE_POINT]
        stretches = [Stretch(0, 0.0, float(branches[0].track.parameters[-1]))]
    else:
        envelope, notes = _search(curve, cloud, extremes, progress)
        branches, stretches = envelope.branches, envelope.stretches()
    hull = Hull(curve, branches, stretches)
    cost = Cost(tally.solves, tally.evaluations, time.perf_counter() - started)
    return Survey(problem, curve.scaling, tuple(branches), tuple(stretches), hull, tuple(notes), cost)
