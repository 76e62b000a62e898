"""The stage that spends by what it finds: rounds of descents, for as long as new basins turn up near the front.

A search has *settled* when a run of descents has found no new branch near the front. The run must be longer the more
basins have been seen, and the more dimensions they have to hide in. With one basin it is empty, and nothing is spent.
"""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.engine.search import quasi_newton
from mpfa.engine.search.cloud import Cloud
from mpfa.engine.search.hops import fresh_starts, hops
from mpfa.engine.search.scalarization import SmoothChebyshev
from mpfa.engine.search.stages import BROAD, CLEAR_LEAD, from_points_ahead
from mpfa.engine.search.state import Search

UNSETTLED = (
    "The front may be incomplete: the objectives have many local minima, and the search had to stop while new ones "
    "could still turn up. Another seed gives a second opinion."
)

_RUN_PER_BASIN = 4
"""Descents without news, for each basin and dimension."""
_RUN_SHARE = 1 / 3
"""The run is also at least this share of all descents: where news has been slow to dry up, more may follow."""
_MOST_BASINS, _MOST_DIMENSIONS = 30, 12
"""Beyond these the run grows no longer. It is then the news that keeps a search going."""
_ENDLESS = 2
"""No number of random points covers a space without bounds, so it counts as this many dimensions more."""
_BRANCHES_PER_BASIN = 3
"""One basin can hold several branches, which meet at bifurcations or corners."""
_SAME_MINIMUM = 1e-3
"""In scaled objectives. Probes are solved loosely, so minima that are closer than this count as one."""
_NEAR = 0.02
"""A new branch within this lag is news. There are more of these than on the front, so they dry up later."""
_PAST_AN_END = 0.1
"""A minimum that ties with an end has no lag, however poor its other objective. This share of that excess counts."""
_LEFT_BEHIND = 0.06
"""Among so many branches, each is followed only while it is this close to the front."""
_SMALLEST_ROUND, _LARGEST_ROUND = 16, 256
"""A batch must be large enough to repay its overhead, and small enough for hops to build on the last one's finds."""
_WITHOUT_HESSIANS = 4
"""This many descents that need no Hessian cost about as much as one of Newton's."""
_PARENTS = 256
"""Hops set out from the front, and from this many of the best landings."""
_OUT_OF_SCALE = 100.0
"""In ranges. With a point this far below a minimum, the ends must be found anew before anything else is of use."""


class _Rounds:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.minima = [search.scaling(found.values)[:, index] for index, found in enumerate(search.extremes.local)]
        self.best = search.extremes.local[0].joined(search.extremes.local[1])

    def run_needed(self) -> int:
        search = self.search
        further_minima = sum(int((np.diff(np.sort(values)) > _SAME_MINIMUM).sum()) for values in self.minima)
        basins = further_minima + (len(search.envelope.branches) - 1) / _BRANCHES_PER_BASIN
        geometry = search.problem.geometry
        dimensions = min(geometry.dimension + (0 if geometry.compact else _ENDLESS), _MOST_DIMENSIONS)
        return int(_RUN_PER_BASIN * min(basins, _MOST_BASINS) * dimensions)

    def _distances(self, values: Array) -> Array:
        """The lag, but for points past an end of the front, which are further off than their lag says."""
        envelope = self.search.envelope
        lags, (along, _) = envelope.lag(values), self.search.scaling.rotated(values)
        excess = np.abs(along - np.clip(along, *envelope.extent))
        return np.where(lags < -CLEAR_LEAD * envelope.tie, lags, lags + _PAST_AN_END * excess)

    def _parents(self) -> Array:
        """Points of each stretch, repeated to make up half, and distinct landings near the front."""
        _, distinct = np.unique((self.search.scaling(self.best.values) / _NEAR).round(), axis=0, return_index=True)
        self.best = self.best.take(distinct)
        self.best = self.best.take(np.argsort(self._distances(self.best.values))[:_PARENTS])
        near = self.best.points[self._distances(self.best.values) < _LEFT_BEHIND]
        front = self.search.on_front([0, 0.5, 1])[:, :-1]
        return np.concatenate([near, np.tile(front, (1 + len(near) // len(front), 1))])

    def _land(self, starts: Array, targets: Array) -> tuple[Cloud, Array]:
        search = self.search
        if not quasi_newton.suits(search.problem):
            return search.land(starts, targets, BROAD)
        aim = SmoothChebyshev(targets, search.scaling.ranges, BROAD)
        found = Cloud(*quasi_newton.quasi_newton(search.problem, aim, starts, search.solvers.tally))
        return found, aim.angles(found.values)

    def play(self, count: int) -> bool:
        """One round. Says whether it brought news: a new branch near the front."""
        search, envelope = self.search, self.search.envelope
        parts = fresh_starts(search, count // 2), hops(search, self._parents(), count - count // 2)
        starts, targets = map(np.concatenate, zip(*parts, strict=True))
        usable = np.isfinite(starts).all(axis=1)
        if not usable.any():
            return False
        seeds, angles = self._land(starts[usable], targets[usable])
        finite = np.flatnonzero(np.isfinite(seeds.values).all(axis=1))
        seeds, angles = seeds.take(finite), angles[finite]
        for index, at_limit in enumerate([angles == 0, angles == QUARTER_TURN]):
            self.minima[index] = np.append(self.minima[index], search.scaling(seeds.values[at_limit])[:, index])
        self.best = seeds.joined(self.best)
        is_near, known = self._distances(seeds.values) < _NEAR, len(envelope.branches)
        search.attained = search.attained.joined(seeds.take(envelope.lag(seeds.values) < 0))
        search.grow(seeds.take(is_near), angles[is_near], _NEAR)
        return len(envelope.branches) > known


def until_settled(search: Search) -> None:
    """Go on while new basins turn up near the front. If the budget ends first, say that the front may be incomplete."""
    budget, rounds = search.problem.budget, _Rounds(search)
    is_cheap = quasi_newton.suits(search.problem)
    # The first pass counts as a run, but for less where it is small and further descents cost little.
    first_run = budget.probes + (0 if is_cheap else 2 * budget.starts)
    if not search.envelope.branches or (search.has_room and rounds.run_needed() <= first_run):
        return
    search.most_branches += budget.further_branches
    search.branch_lag = min(search.branch_lag, _LEFT_BEHIND)
    allowed = budget.further_descents * (_WITHOUT_HESSIANS if is_cheap else 1)
    spent = run = 0
    while (lacking := max(rounds.run_needed(), int(_RUN_SHARE * spent)) - run) > 0:
        is_out_of_scale = search.scaling(search.attained.values).min() < -_OUT_OF_SCALE
        if spent >= allowed or not search.has_room or is_out_of_scale:
            search.notes.append(UNSETTLED)
            break
        search.report(f"Looking for further pieces of the front, {spent:,} tries")
        count = max(min(lacking, allowed - spent, _LARGEST_ROUND), _SMALLEST_ROUND)
        run = 0 if rounds.play(count) else run + count
        spent += count
    from_points_ahead(search)
