"""Riemannian Newton with Armijo's line search (the paper's Algorithm 3), on many starts at once."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.model.cost import Tally
from mpfa.engine.model.demand import demanding
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.scalarization import Scalarization

RUNAWAY = 1e12
"""A descent that gets this far from the origin is not coming back."""
TOLERANCE, ITERATIONS = 1e-11, 200
"""By default a descent goes on to rounding, and has time to cross a flat valley."""

ARMIJO = 1e-4
"""The customary share of the predicted decrease that a step must deliver."""
BACKTRACK = 0.3
"""A refused step is cut to this share. Each try costs a whole linearisation, so it is cut by more than half."""
_ROUNDING = 1e-15
"""A few units of the last place. In a scalarisation of size 1, a change or a gradient this small is rounding."""
_NEGLIGIBLE_DECREASE = 1e-26
"""At a flat minimum Newton's steps stay long while they gain nothing. This is where such a descent ends."""
_GRADIENT_PROGRESS = 0.9
"""Once values differ by rounding alone, a step stands if it shrinks the gradient to this share."""


class Descent(NamedTuple):
    """Where each start has got to, a row each."""

    points: Array
    values: Array
    """(f1, f2)"""
    merits: Array
    """The scalarisation's value."""
    rounding: Array
    """The rounding error of that value."""
    gradient_norms: Array
    steps: Array
    """The next Newton step."""
    step_lengths: Array
    decreases: Array
    """The decrease over that step which the gradient predicts."""

    def take(self, rows: Array | slice) -> "Descent":
        return Descent(*(column[rows] for column in self))


def _examine(
    problem: Problem,
    scalarization: Scalarization,
    points: Array,
    rows: Array,
    tolerance: float,
    ceilings: Array | float = np.inf,
) -> Descent:
    """A point whose merit is above its ceiling is sure to be refused, and needs no step."""
    local = problem.linearize(points)
    merits, weights, rank_one = scalarization(local.values, rows)
    slopes = local.some_gradients((weights != 0) & ~(merits > ceilings)[:, None])
    gradients = (weights[:, None] @ slopes)[:, 0]
    gradient_norms = np.sqrt(np.vecdot(gradients, gradients))
    # With no eigenvalue below this, no step is longer than the manifold's reach.
    floor = gradient_norms / problem.geometry.reach(points) + TINY
    with demanding(step_slack=tolerance):
        steps = local.solve_definite(weights, (rank_one[:, None] @ slopes)[:, 0], floor, -gradients)
    return Descent(
        points=points,
        values=np.array(local.values),
        merits=merits,
        rounding=_ROUNDING * (1 + np.vecdot(np.abs(weights), np.abs(local.values))),
        gradient_norms=gradient_norms,
        steps=local.vectors(steps[:, None])[:, 0],
        step_lengths=np.sqrt(np.vecdot(steps, steps)),
        decreases=-np.vecdot(steps, gradients),
    )


def _is_moving(current: Descent, shares: Array, tolerance: float) -> Array:
    # In a narrow well even a short step gains much.
    has_far_to_go = shares * np.maximum(current.step_lengths, current.decreases) > tolerance
    has_a_slope = (current.decreases > _NEGLIGIBLE_DECREASE) & (current.gradient_norms > _ROUNDING)
    return has_far_to_go & has_a_slope & (np.abs(current.points).max(axis=1) < RUNAWAY)


def _is_better(trial: Descent, current: Descent, rows: Array, shares: Array) -> Array:
    """Armijo's condition, for trials that went these shares of the steps at `rows`."""
    fall, rounding = current.merits[rows] - trial.merits, current.rounding[rows]
    falls_enough = fall > np.maximum(ARMIJO * (shares * current.decreases[rows]), rounding)
    is_flatter = trial.gradient_norms < _GRADIENT_PROGRESS * current.gradient_norms[rows]
    is_finite = np.isfinite(trial.merits + trial.rounding + trial.step_lengths + trial.decreases)
    return (falls_enough | ((np.abs(fall) <= rounding) & is_flatter)) & is_finite


def descend(
    problem: Problem,
    scalarization: Scalarization,
    starts: Array,
    tally: Tally,
    *,
    tolerance: float = TOLERANCE,
    iterations: int = ITERATIONS,
) -> Descent:
    """Minimise from each start until the Newton step, and what it would gain, are less than `tolerance`.

    The Hessian is made positive definite first, so each step leads downhill even where it is indefinite. The starts
    advance together: in one iteration each either takes a step, or shortens the one that it will try next.
    """
    current = _examine(problem, scalarization, starts.copy(), np.arange(len(starts)), tolerance)
    shares = np.ones(len(starts))
    tally.solves += len(starts)
    tally.evaluations += len(starts)
    for _ in range(iterations):
        rows = np.flatnonzero(_is_moving(current, shares, tolerance))
        if not rows.size:
            break
        moved = problem.geometry.exp(current.points[rows], shares[rows, None] * current.steps[rows])
        trial = _examine(problem, scalarization, moved, rows, tolerance, (current.merits + current.rounding)[rows])
        tally.evaluations += len(rows)
        better = _is_better(trial, current, rows, shares[rows])
        taken = rows[better]
        for column, tried in zip(current, trial if better.all() else trial.take(better), strict=True):
            column[taken] = tried
        # A refused step that promises no more than rounding cannot be helped by shortening it.
        shares[rows] *= np.where(current.decreases[rows] > current.rounding[rows], BACKTRACK, 0.0)
        shares[taken] = 1
    return current
