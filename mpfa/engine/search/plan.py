"""What a search does, in what order. A kind of problem that needs another plan registers it with `plan_for`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch

from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import Event
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.cloud import Cloud
from mpfa.engine.search.events import Escapes, FallsBehind
from mpfa.engine.search.extremes import Extremes, find_extremes
from mpfa.engine.search.joints import at_joints
from mpfa.engine.search.piecewise.solvers import PiecewiseSolvers, find_ends
from mpfa.engine.search.rounds import until_settled
from mpfa.engine.search.solvers import Solvers, SolversMaker
from mpfa.engine.search.stages import across_front, from_ends, from_hints, from_local_minima, from_points_ahead
from mpfa.engine.search.state import EventMaker, Search


def far_behind(search: Search, corrector: Corrector, start: Corrected) -> list[Event]:
    """Leave a branch that runs off to infinity, or that lags the front by more than the budget allows."""
    events: list[Event] = [] if search.problem.geometry.compact else [Escapes(search.envelope)]
    if math.isfinite(lag := search.branch_lag):
        events.append(FallsBehind(search.envelope, lag))
    return events


@dataclass(frozen=True)
class Plan:
    extremes: Callable[[Solvers, Cloud], Extremes] = find_extremes
    """Finds the front's two ends, by which the objectives are scaled."""
    stages: tuple[Callable[[Search], None], ...] = (
        from_ends,
        from_hints,
        across_front,
        from_points_ahead,
        from_local_minima,
        until_settled,
        at_joints,
    )
    """Run in turn. A stage may add branches, attained points and notes."""
    events: tuple[EventMaker, ...] = (far_behind,)
    """What ends a piece of a branch, beside the weight limits and a closed loop."""
    solvers: SolversMaker = Solvers
    """How points are drawn, descended and followed, in every stage."""


@singledispatch
def plan_for(problem: Problem) -> Plan:
    return Plan(extremes=find_ends, solvers=PiecewiseSolvers) if problem.is_piecewise else Plan()
