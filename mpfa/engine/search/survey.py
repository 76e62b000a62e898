"""Find the branches that make up the front. This is the slow part, and no setting of a trace changes it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mpfa.arrays import ROUNDING, Array, Progress, silent
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.events import Stop
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.cost import Cost, Tally
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import QUARTER_TURN, ObjectiveScaling
from mpfa.engine.search.cloud import Cloud, describe, draw_cloud
from mpfa.engine.search.envelope import Stretch
from mpfa.engine.search.extremes import Extremes
from mpfa.engine.search.hull import Hull
from mpfa.engine.search.periods import towards_origin
from mpfa.engine.search.plan import Plan, plan_for
from mpfa.engine.search.rounds import until_settled
from mpfa.engine.search.solvers import Solvers
from mpfa.engine.search.stages import CLEAR_LEAD, from_ends, from_hints, from_points_ahead
from mpfa.engine.search.state import Search
from mpfa.errors import InputError
from mpfa.geometry.extended import join
from mpfa.numerics import numerical_work

if TYPE_CHECKING:
    from mpfa.engine.certificate import Certificate

SINGLE_POINT = "The objectives do not conflict: one point is best for both, so the front is that single point."

_NO_CONFLICT = 1e-12
"""A range along the front that is this share of the objective's spread is the error of the two descents."""
_NOTED_LEAD = 1e-4
"""A point that leads the front by a smaller share of its range changes no picture and no decision."""
_RESCALINGS = 3
"""Each follows the front's branches again, and may come upon a still lower minimum."""


@dataclass(frozen=True)
class Survey:
    """The branches that a search found, and the stretches of them that make up the front."""

    problem: Problem
    scaling: ObjectiveScaling
    branches: tuple[Branch, ...]
    stretches: tuple[Stretch, ...]
    hull: Hull
    notes: tuple[str, ...]
    cost: Cost
    extremes: Extremes
    unmatched: Cloud
    """Attained points that are ahead of the front."""
    stage_notes: tuple[str, ...]
    """Those of the notes that cannot be read off the branches."""
    certificate: "Certificate | None" = None
    """What has been proven of these branches."""

    def corrector(self) -> Corrector:
        """A corrector with a fresh tally."""
        return Corrector(self.problem, self.scaling)


def _single_point(corrector: Corrector, point: Array) -> Branch:
    """The branch on which x stands still while the weight goes through its range."""
    states = join(np.array([point, point]), np.array([0, QUARTER_TURN]))
    path = Path.by_arclength(corrector.space, states, join(np.zeros((2, len(point))), np.ones(2)))
    return Branch(path.tabulated(corrector.problem, 4), (Stop.F1_END, Stop.F2_END))


def _has_no_range(extremes: Extremes) -> Array:
    ideal = extremes.ends.values.diagonal()
    return extremes.ends.values[::-1].diagonal() - ideal <= _NO_CONFLICT * extremes.spreads + ROUNDING * np.abs(ideal)


def _begin(solvers: Solvers, plan: Plan, cloud: Cloud, generator: np.random.Generator, progress: Progress) -> Search:
    """A search that is scaled by the cloud's two minima. It has a branch already if one point is best for both."""
    extremes = plan.extremes(solvers, cloud)
    ideal, has_no_range = extremes.ends.values.diagonal(), _has_no_range(extremes)
    ranges = extremes.spreads if has_no_range.any() else extremes.ends.values[::-1].diagonal() - ideal
    search = Search(solvers, ObjectiveScaling(ideal, ranges), cloud, extremes, plan.events, generator, progress)
    if has_no_range.any():
        # If f1 is as low at f2's minimum as at its own, that point is best for both; and the other way round.
        search.envelope.add(_single_point(search.corrector, extremes.ends.points[1 if has_no_range[0] else 0]))
    return search


def _has_new_end(search: Search) -> bool:
    """Whether a point is known that is lower in one objective than the minimum by which the search is scaled."""
    known = [search.attained.values, *(branch.path.rows.objectives for branch in search.envelope.branches)]
    lowest = np.array([column.min() for column in np.concatenate(known).T])
    return bool(search.scaling(lowest).min() < -CLEAR_LEAD * search.envelope.tie)


def _rescaled(old: Search, plan: Plan) -> Search:
    """Find the ends again, and follow the front's branches again, since the angle t depends on the scaling."""
    states = old.on_front([0.5, 0, 1])
    front = Cloud(states[:, :-1], old.problem.values(states[:, :-1]))
    new = _begin(old.solvers, plan, front.joined(old.attained), old.generator, old.progress)
    new.notes, new.steps, new.branch_lag = old.notes, old.steps, old.branch_lag
    new.most_branches += len(states)
    if not new.envelope.branches:
        from_ends(new)
        angles = new.scaling.angles(old.scaling.mu(states[:, -1]))
        for rows in (slice(None, None, 3), slice(None)):
            new.grow(front.take(rows), angles[rows], CLEAR_LEAD * new.envelope.tie)
    from_points_ahead(new)
    return new


def _leaves_a_break(search: Search, values: Array) -> bool:
    """Whether a branch that stops at these values is on the front. A cone or a root stops one at its very end."""
    to_ends = np.abs(search.scaling(values) - search.scaling(search.extremes.ends.values)).max(axis=1)
    is_at_end = search.problem.is_piecewise and to_ends.min() < _NOTED_LEAD
    return bool(search.envelope.lag(values)[0] < search.envelope.tie and not is_at_end)


def _warnings(search: Search, lead: float) -> list[str]:
    """What the search knows that its front may lack."""
    envelope, notes = search.envelope, []
    if lead > max(_NOTED_LEAD, CLEAR_LEAD * envelope.tie):
        notes.append(f"The front is incomplete: a point was seen that is ahead of it by {lead:.2%} of its range.")
    early_stops = {
        stop
        for branch in envelope.branches
        for stop, row in zip(branch.ends, ([0], [-1]), strict=True)
        if stop in (Stop.STALLED, Stop.STEP_LIMIT) and _leaves_a_break(search, branch.path.rows.objectives[row])
    }
    return notes + sorted(f"A branch ends early, on the front. {stop.sentence}" for stop in early_stops)


def _check_followed(search: Search) -> None:
    if not search.envelope.branches:
        raise InputError(
            f"No curve of trade-offs could be followed from the minimum at {describe(search.extremes.ends.points[0])}. "
            "Check that both objectives are smooth there, and that their derivatives are right."
        )


def _conclude(search: Search, plan: Plan) -> Survey:
    _check_followed(search)
    for _ in range(_RESCALINGS):
        if not _has_new_end(search):
            break
        search = _rescaled(search, plan)
        _check_followed(search)
    towards_origin(search)
    branches, stretches = search.envelope.branches, search.envelope.stretches()
    leads = -search.envelope.lag(search.attained.values)
    is_point = bool(_has_no_range(search.extremes).any()) and len(stretches) == 1
    return Survey(
        problem=search.problem,
        scaling=search.scaling,
        branches=tuple(branches),
        stretches=tuple(stretches),
        hull=Hull(search.problem, search.scaling, branches, stretches),
        notes=(*[SINGLE_POINT] * is_point, *search.notes, *search.solvers.notes, *_warnings(search, leads.max())),
        cost=search.solvers.tally.cost(),
        extremes=search.extremes,
        unmatched=search.attained.take(leads > search.envelope.tie),
        stage_notes=(*search.notes, *search.solvers.notes),
    )


@numerical_work
def survey(
    problem: Problem,
    progress: Progress | None = None,
    *,
    seed: int = 0,
    hints: Iterable[Array] = (),
    plan: Plan | None = None,
) -> Survey:
    """Trace the branches that the plan's stages find, and cut them where they are dominated.

    `hints` are points to look at in this search alone. Where they tie with the problem's own hints, they are preferred.
    """
    plan, progress, generator = plan or plan_for(problem), progress or silent, np.random.default_rng(seed)
    solvers = plan.solvers(problem, Tally())
    progress(0.0, "Finding the two ends")
    given = np.vstack([*map(np.ravel, hints), problem.hints[:0]])
    cloud = draw_cloud(solvers, generator, np.vstack([given, problem.hints]))
    search = _begin(solvers, plan, cloud, generator, progress)
    search.hints = given
    is_point = bool(search.envelope.branches)
    for stage in plan.stages:
        # A single point has no curve to follow, but lower minima may yet be found.
        if stage in (from_hints, until_settled) or not is_point:
            stage(search)
    return _conclude(search, plan)


@numerical_work
def grown(found: Survey, points: Array, progress: Progress | None = None, *, plan: Plan | None = None) -> Survey:
    """The survey with the branches that descents from these feasible points lead to, where they are ahead of its front.

    A point that is still ahead afterwards is among the `unmatched`, and a note says so. If one leads to a lower minimum
    of either objective, the result has a new `scaling`. Each call may add the budget's number of branches.
    """
    problem, plan = found.problem, plan or plan_for(found.problem)
    points = np.reshape(points, (-1, problem.geometry.size))
    seeds = Cloud(points, problem.values(points))
    cloud = seeds.finite().joined(found.unmatched)
    solvers, generator = plan.solvers(problem, Tally()), np.random.default_rng(0)
    search = Search(solvers, found.scaling, cloud, found.extremes, plan.events, generator, progress or silent)
    search.notes += found.stage_notes
    search.most_branches += len(found.branches)
    for branch in found.branches:
        search.envelope.add(branch)
    from_points_ahead(search)
    result = _conclude(search, plan)
    return replace(result, cost=found.cost + result.cost)
