"""Cover the feasible set with boxes, and split those that may hold a point ahead of the front, the worst first."""

import math
from dataclasses import replace

import numpy as np

from mpfa.arrays import Array, Progress, silent
from mpfa.engine.certificate.bounding import Bounder, Boxes
from mpfa.engine.certificate.record import DEFAULT_EPSILON, DRAWING_SHARE, Certificate, percent, rounded_up
from mpfa.engine.certificate.region import Region, obstacle
from mpfa.engine.certificate.staircase import Staircase, values_along
from mpfa.engine.search.cloud import describe
from mpfa.engine.search.survey import Survey, grown
from mpfa.errors import InputError
from mpfa.intervals import Interval
from mpfa.numerics import numerical_work

QUICK_WORK, DEFAULT_WORK = 5e7, 5e8
"""In interval operations, which take about 20 ns each. A count, unlike a clock, gives the same answer every time."""

FINEST_EPSILON = 2e-5
"""The staircase has about 8 / epsilon points, and its tables for this one take 100 MB."""
_STEP_SHARE = 0.25
"""Of epsilon: the spacing of the staircase, whose notches are then about an eighth of epsilon deep."""
_SEED_SHARE = 0.5
"""Of epsilon: a feasible point that is further ahead than this starts a branch."""
_SEEDS = 24
"""Centres that are tried in each round, of the worst boxes, and as many of those that are furthest ahead."""
_GROWTHS, _FAILED_GROWTHS = 12, 3
_FEWEST_BOXES = 512
"""NumPy's cost per call makes a smaller batch no quicker, so fewer boxes are cut several times over."""
_MOST_BOXES, _LIVE_NUMBERS = 2048, 8_000_000
"""A batch should fit the processor's cache, and every node of a formula keeps its arrays until the end."""
_ROUND_SHARE = 4
"""At least one in this many open boxes is split in each round, so that sorting them costs little."""
_BOX_COST, _VARIABLE_COST = 100, 12
"""In interval operations: the bounding of a box, and of each variable in each function, beside the formulas' own."""
_NARROWEST = 2.0**-70
"""Of a variable's range. Floats are dense enough near zero for a box there to be halved a thousand times."""


def _split(boxes: Boxes, narrowest: Array) -> tuple[Interval, Boxes]:
    """Halves of the boxes, cut until they fill a batch; and the boxes that are too narrow to cut."""
    centres = boxes.centres
    can_cut = (boxes.lower < centres) & (centres < boxes.upper) & (boxes.upper - boxes.lower > narrowest)
    is_whole = np.count_nonzero(can_cut, axis=1) == 0
    parts = boxes._replace(priorities=np.where(can_cut, boxes.priorities, -1.0)).take(~is_whole)
    while len(parts.leads):
        count = len(parts.leads)
        rows, axes = np.arange(count), parts.priorities.argmax(axis=1)
        middles = parts.centres[rows, axes]
        parts.priorities[rows, axes] /= 2
        parts = Boxes.joined([parts, parts])
        parts.upper[rows, axes] = parts.lower[rows + count, axes] = middles
        if 4 * count > _FEWEST_BOXES:
            break
    return Interval(parts.lower, parts.upper), boxes.take(is_whole)


class _Proof:
    def __init__(self, found: Survey, epsilon: float, work: float, progress: Progress) -> None:
        self.found, self.epsilon, self.progress = found, epsilon, progress
        self.region = region = Region(found.problem)
        functions = [*found.problem.objectives, *region.functions]
        cost = _BOX_COST + sum(each.enclosure_cost + _VARIABLE_COST * len(region.lower) for each in functions)
        self.batch = min(_MOST_BOXES, max(1, _LIVE_NUMBERS // cost))
        self.allowed, self.charged, self.boxes = work / cost, 0, 0
        self.growths = self.failures = 0
        self.start()

    def start(self) -> None:
        """Begin again from the whole region, since a new front can have a new scaling."""
        found, region = self.found, self.region
        spans = [(found.branches[branch].path, start, end) for branch, start, end in found.stretches]
        values = values_along(spans, found.problem, found.scaling, _STEP_SHARE * self.epsilon)
        self.staircase = Staircase(np.concatenate(values))
        self.bounder = Bounder(region, found.scaling, self.staircase, (1 - DRAWING_SHARE) * self.epsilon)
        self.seed_lead = _SEED_SHARE * self.epsilon
        self.open = self.bound(Interval(region.lower[None], region.upper[None]))
        self.reason = ""

    def bound(self, boxes: Interval) -> Boxes:
        count = len(boxes.lower)
        self.boxes += count
        self.charged += max(count, _FEWEST_BOXES)
        batches = (slice(start, start + self.batch) for start in range(0, max(count, 1), self.batch))
        return Boxes.joined([self.bounder(Interval(boxes.lower[rows], boxes.upper[rows])) for rows in batches])

    @property
    def lead(self) -> float:
        """No feasible point is further ahead of the staircase than this."""
        return float(self.open.leads.max(initial=self.bounder.tolerance))

    def run(self) -> None:
        narrowest = _NARROWEST * (self.region.upper - self.region.lower)
        while len(self.open.leads) and self.failures < _FAILED_GROWTHS:
            if self.charged >= self.allowed:
                spent = f"the budget ran out after {self.boxes:,} boxes, with {len(self.open.leads):,} still open."
                self.reason = self.reason or spent
                return
            self.progress(self.charged / self.allowed, f"Proving, {self.boxes:,} boxes")
            order = np.argsort(-self.open.leads, kind="stable")
            count = max(self.batch // 2, len(order) // _ROUND_SHARE)
            count = min(count, math.ceil((self.allowed - self.charged) / 2))
            worst = self.open.take(order[:count])
            if self.grow(worst):
                continue
            halves, stuck = _split(worst, narrowest)
            if len(stuck.leads):
                self.reason = f"the formulas cannot be bounded closely enough near {describe(stuck.centres[0])}."
                self.bounder.tolerance = max(self.bounder.tolerance, float(stuck.leads[0]))
            rest = self.open.take(order[count:])
            self.open = Boxes.joined([rest.take(rest.leads > self.bounder.tolerance), self.bound(halves)])

    def leads_at(self, points: Array) -> Array:
        values = self.found.scaling(self.found.problem.values(points))
        return np.where(np.isfinite(values).all(axis=1), self.staircase.lead(values), -np.inf)

    def grow(self, boxes: Boxes) -> bool:
        """Follow a branch from any centre that is ahead of the front. Returns whether the front has changed."""
        centres = boxes.centres
        tried = np.union1d(np.argsort(-self.leads_at(centres))[:_SEEDS], np.arange(min(_SEEDS, len(centres))))
        points = self.region.feasible_near(centres[tried])
        points = points[self.leads_at(points) > self.seed_lead]
        if not len(points):
            return False
        self.growths += 1
        try:
            self.found = grown(self.found, points)
        except InputError as error:
            note = f"The front is incomplete: a point was seen that is ahead of it. From there: {error}"
            self.found, self.failures = replace(self.found, notes=(*self.found.notes, note)), _FAILED_GROWTHS
        else:
            self.start()
        points = np.vstack([points, self.found.unmatched.points])
        self.give_way(points, self.leads_at(points))
        if self.growths >= _GROWTHS:
            self.failures = _FAILED_GROWTHS
        return True

    def give_way(self, points: Array, leads: Array) -> None:
        """Where no branch was found, only a point that is clearly better is worth another try."""
        lead = float(leads.max())
        if lead <= self.seed_lead:
            return
        self.failures += 1
        if lead > self.bounder.tolerance:
            self.bounder.tolerance = 2 * lead
            share = percent(float(f"{lead:.2g}"))
            self.reason = f"the point {describe(points[leads.argmax()])} is {share} ahead of it, and starts no branch."
        self.seed_lead = self.bounder.tolerance


@numerical_work
def certified(
    found: Survey, epsilon: float = DEFAULT_EPSILON, *, work: float = DEFAULT_WORK, progress: Progress | None = None
) -> Survey:
    """The survey with its certificate, and with a branch for whatever the proof found ahead of its front."""
    if reason := obstacle(found.problem):
        return replace(found, certificate=Certificate(False, epsilon, reason=reason))
    proof = _Proof(found, max(epsilon, FINEST_EPSILON), work, progress or silent)
    proof.run()
    found, lead = proof.found, proof.lead
    if lead <= (1 - DRAWING_SHARE) * epsilon:
        # These notes only doubt that the random search had found everything.
        notes = tuple(note for note in found.notes if note not in found.stage_notes)
        return replace(found, notes=notes, stage_notes=(), certificate=Certificate(True, epsilon, epsilon, proof.boxes))
    reason = proof.reason or (
        "new pieces of the front kept turning up."
        if len(proof.open.leads)
        else f"no proof is finer than {percent(FINEST_EPSILON)}."
    )
    reached = max(rounded_up(lead + DRAWING_SHARE * proof.epsilon), proof.epsilon) if math.isfinite(lead) else None
    return replace(found, certificate=Certificate(False, epsilon, reached, proof.boxes, reason))
