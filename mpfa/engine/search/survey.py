"""Find the branches that make up the front. This is the slow part, and no setting of a trace changes it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import ROUNDING, Array, Progress, silent
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.events import Stop
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.cost import Cost, Tally
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import QUARTER_TURN, ObjectiveScaling
from mpfa.engine.search.cloud import describe, draw_cloud
from mpfa.engine.search.envelope import Stretch
from mpfa.engine.search.hull import Hull
from mpfa.engine.search.plan import Plan, plan_for
from mpfa.engine.search.stages import CLEAR_LEAD
from mpfa.engine.search.state import Search
from mpfa.errors import InputError
from mpfa.geometry.extended import join
from mpfa.numerics import numerical_work

SINGLE_POINT = "The objectives do not conflict: one point is best for both, so the front is that single point."

_NO_CONFLICT = 1e-12
"""A range along the front that is this share of the objective's spread is the error of the two descents."""
_NOTED_LEAD = 1e-4
"""A point that leads the front by a smaller share of its range changes no picture and no decision."""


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

    def corrector(self) -> Corrector:
        """A corrector with a fresh tally."""
        return Corrector(self.problem, self.scaling)


def _single_point(corrector: Corrector, point: Array) -> Branch:
    """The branch on which x stands still while the weight goes through its range."""
    states = join(np.array([point, point]), np.array([0, QUARTER_TURN]))
    path = Path.by_arclength(corrector.space, states, join(np.zeros((2, len(point))), np.ones(2)))
    return Branch(path.tabulated(corrector.problem, 4), (Stop.F1_END, Stop.F2_END))


def _warnings(search: Search) -> list[str]:
    """What the search knows that its front may lack."""
    envelope, notes = search.envelope, []
    lead = -envelope.lag(search.attained.values).min()
    if lead > max(_NOTED_LEAD, CLEAR_LEAD * envelope.tie):
        notes.append(f"The front is incomplete: a point was seen that is ahead of it by {lead:.2%} of its range.")
    early_stops = {
        stop
        for branch in envelope.branches
        for stop, row in zip(branch.ends, ([0], [-1]), strict=True)
        if stop in (Stop.STALLED, Stop.STEP_LIMIT) and envelope.lag(branch.path.rows.objectives[row])[0] < envelope.tie
    }
    return notes + sorted(f"A branch ends early, on the front. {stop.sentence}" for stop in early_stops)


def _run(search: Search, plan: Plan) -> tuple[list[Branch], list[Stretch], list[str]]:
    for stage in plan.stages:
        stage(search)
    if not search.envelope.branches:
        raise InputError(
            f"No curve of trade-offs could be followed from the minimum at {describe(search.extremes.ends.points[0])}. "
            "Check that both objectives are smooth there, and that their derivatives are right."
        )
    return search.envelope.branches, search.envelope.stretches(), search.notes + _warnings(search)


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
    tally, generator = Tally(), np.random.default_rng(seed)
    plan, progress = plan or plan_for(problem), progress or silent
    progress(0.0, "Finding the two ends")
    cloud = draw_cloud(problem, generator, np.vstack([*map(np.ravel, hints), problem.hints]))
    extremes = plan.extremes(problem, cloud, tally)
    ideal = extremes.ends.values.diagonal()
    ranges = extremes.ends.values[::-1].diagonal() - ideal
    has_no_range = ranges <= _NO_CONFLICT * extremes.spreads + ROUNDING * np.abs(ideal)
    scaling = ObjectiveScaling(ideal, extremes.spreads if has_no_range.any() else ranges)
    corrector = Corrector(problem, scaling, tally)
    if has_no_range.any():
        # If f1 is as low at f2's minimum as at its own, that point is best for both; and the other way round.
        branch = _single_point(corrector, extremes.ends.points[1 if has_no_range[0] else 0])
        branches, stretches, notes = [branch], [Stretch(0, 0.0, float(branch.path.parameters[-1]))], [SINGLE_POINT]
    else:
        branches, stretches, notes = _run(Search(corrector, cloud, extremes, plan.events, generator, progress), plan)
    hull = Hull(problem, scaling, branches, stretches)
    return Survey(problem, scaling, tuple(branches), tuple(stretches), hull, tuple(notes), tally.cost())
