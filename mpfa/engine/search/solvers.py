"""The local solvers that a search is made of. A kind of problem names its own subclass of them in its `Plan`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.continuation.branch import Branch, trace_branch
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.follow import Observer
from mpfa.engine.model.cost import Tally
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.engine.search.descent import ITERATIONS, TOLERANCE, Descent, descend
from mpfa.engine.search.scalarization import Scalarization
from mpfa.geometry.extended import join

ZERO = 1e-6
"""In scaled units, a slope, an angle or a difference this small is what a descent leaves of zero."""

_INSIDE = 1e-9
"""A seed that was corrected to within Newton's tolerance of a weight limit has slid onto it."""
_SEED_RADIUS = 0.3
"""A seed that needs a longer Newton step was not near a curve."""


class Start(NamedTuple):
    """One solved state, and the corrector of the smooth problem on whose curve it lies."""

    corrector: Corrector
    state: Corrected


def correct_seeds(corrector: Corrector, points: Array, angles: Array) -> list[Start]:
    """Correct at a fixed t on a weight limit, else across the direction that trades f1 for f2. Drop failures."""
    problem = corrector.problem
    local = problem.linearize(points)
    trade = (np.array([1, -1]) / corrector.scaling.ranges) @ local.gradients
    size = np.linalg.norm(trade, axis=1, keepdims=True)
    inside = (angles > 0) & (angles < QUARTER_TURN)
    # Where neither objective has a slope there is nothing to trade, and the branch runs along t alone.
    trades = inside & (size[:, 0] > ZERO)
    unit_trade = local.vectors((trade / (size + TINY))[:, None])[:, 0]
    directions = join(unit_trade * trades[:, None], 1.0 - trades)
    guesses, tolerance = join(points, angles), problem.tolerances.newton
    seeds = corrector.correct(guesses, directions, tolerance, radius=_SEED_RADIUS)
    if (failed := trades & ~seeds.converged).any():
        # In a narrow well x hardly moves with t, so a small error in x asks for a long step in t. There t is held.
        along_t = join(np.zeros_like(points[failed]), np.ones(failed.sum()))
        again = corrector.correct(guesses[failed], along_t, tolerance, radius=_SEED_RADIUS)
        for column, retried in zip(seeds, again, strict=True):
            column[failed] = retried
    seeds.states[~inside, -1] = angles[~inside]
    stays_inside = (seeds.states[:, -1] > _INSIDE) & (seeds.states[:, -1] < QUARTER_TURN - _INSIDE)
    # On a limit, a tangent that does not lead inward belongs to a set of tied minima.
    leads_inward = (seeds.orientations != 0) & (np.abs(seeds.tangents[:, -1]) > ZERO)
    usable = np.flatnonzero(seeds.converged & np.where(inside, stays_inside, leads_inward))
    return [Start(corrector, seeds.take(slice(row, row + 1))) for row in usable.tolist()]


class Solvers:
    """For smooth objectives on a whole manifold. The search draws, moves and follows points through these alone."""

    def __init__(self, problem: Problem, tally: Tally) -> None:
        self.problem = problem
        self.tally = tally
        self.notes: list[str] = []
        """What the solvers themselves cannot vouch for."""

    def random_points(self, generator: np.random.Generator, count: int) -> Array:
        """About `count` feasible points."""
        return self.problem.geometry.random_points(generator, count)

    def feasible(self, points: Array) -> Array:
        """A feasible point near each of these points of the manifold, or a row of nan where none is found."""
        return points

    def descend(
        self, scalarization: Scalarization, starts: Array, *, tolerance: float = TOLERANCE, iterations: int = ITERATIONS
    ) -> Descent:
        """Minimise from each feasible start, to a feasible point. A row for each start."""
        return descend(self.problem, scalarization, starts, self.tally, tolerance=tolerance, iterations=iterations)

    def slopes(self, points: Array) -> Array:
        """The length of each objective's gradient, by which a pole is told."""
        return np.linalg.norm(self.problem.linearize(points).gradients, axis=-1)

    def are_strict_minima(self, points: Array, weights: Array) -> Array:
        """Whether each point, a minimum of its weighted sum, is an isolated one."""
        return self.problem.linearize(points).morse_index(weights)[:, 1] == 0

    def starts(self, corrector: Corrector, points: Array, angles: Array) -> list[Start]:
        """Solved states from points that are nearly stationary at these angles. Failures are left out."""
        return correct_seeds(corrector, points, angles)

    def follow(self, start: Start, observer: Observer) -> Branch | None:
        """The whole branch through a start. None if no step can be taken from it."""
        return trace_branch(self.problem, *start, observer)


SolversMaker = Callable[[Problem, Tally], Solvers]
