"""Riemannian Newton with Armijo's line search (the paper's Algorithm 3), on many starts at once."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.problem import Problem

RUNAWAY = 1e12
"""A descent that gets this far from the origin is not coming back."""


@dataclass
class Tally:
    """Work done so far: points solved for, and points at which the derivatives were evaluated."""

    solves: int = 0
    evaluations: int = 0


class Merit(Protocol):
    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        """One number m(f1, f2) for each of these starts: m, its gradient, and the s for which its Hessian is s s'."""


@dataclass(frozen=True)
class WeightedSum:
    """`weights` has a row for each start, scaled so that the sum varies by about 1."""

    weights: Array

    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        weights = self.weights[rows]
        return np.vecdot(weights, values), weights, np.zeros_like(weights)


@dataclass(frozen=True)
class SoftMaximum:
    """A smooth max of the scaled objectives, measured from a target for each start.

    Its minima are stationary points of some weighted sum, and unlike that sum's minima they also lie on the parts of
    the front that are not convex.
    """

    targets: Array
    scales: Array
    sharpness: float

    def __call__(self, values: Array, rows: Array) -> tuple[Array, Array, Array]:
        raised = self.sharpness * (values - self.targets[rows]) / self.scales
        total = np.logaddexp(raised[:, 0], raised[:, 1])
        shares = np.exp(raised - total[:, None])
        spring = np.sqrt(self.sharpness * shares.prod(axis=1, keepdims=True)) * [1, -1]
        return total / self.sharpness, shares / self.scales, spring / self.scales


class Descent(NamedTuple):
    points: Array
    values: Array
    slopes: Array
    """The length of the merit's gradient."""
    remaining: Array
    """The length of the next Newton step."""


def _look(problem: Problem, merit: Merit, points: Array, rows: Array) -> tuple[Array, Array]:
    """The Newton steps, and a row each of f1, f2, merit, its rounding error, slope, step length and promised fall."""
    local = problem.linearize(points)
    height, weights, spring = merit(local.values, rows)
    gradient = (weights[:, None] @ local.gradients)[:, 0]
    slope = np.sqrt(np.vecdot(gradient, gradient))
    floor = slope / problem.geometry.reach(points) + 1e-300
    step = local.solve_definite(weights, (spring[:, None] @ local.gradients)[:, 0], floor, -gradient)
    rounding = 1e-15 * (1 + np.vecdot(np.abs(weights), np.abs(local.values)))
    facts = [*local.values.T, height, rounding, slope, np.sqrt(np.vecdot(step, step)), -np.vecdot(step, gradient)]
    return local.vectors(step[:, None])[:, 0], np.array(facts).T


def descend(
    problem: Problem, merit: Merit, starts: Array, tally: Tally, *, tolerance: float = 1e-11, iterations: int = 200
) -> Descent:
    """Minimise from each start until the Newton step is shorter than `tolerance`.

    The Hessian is made positive definite first, so each step leads downhill even where it is indefinite.
    """
    points, active = starts.copy(), np.arange(len(starts))
    steps, facts = _look(problem, merit, points, active)
    height, rounding, slope, length, promise = facts.T[2:]
    shares = np.ones(len(points))
    tally.solves += len(points)
    tally.evaluations += len(points)
    for _ in range(iterations):
        moving = (shares * length > tolerance) & (promise > 1e-26) & (slope > 1e-15)
        active = np.flatnonzero(moving & (np.abs(points).max(axis=1) < RUNAWAY))
        if not active.size:
            break
        trials = problem.geometry.exp(points[active], shares[active, None] * steps[active])
        trial_steps, trial_facts = _look(problem, merit, trials, active)
        tally.evaluations += len(active)
        fall = height[active] - trial_facts[:, 2]
        # Once the heights differ by rounding alone, a smaller gradient is the only sign of progress.
        level = (np.abs(fall) <= rounding[active]) & (trial_facts[:, 4] < 0.9 * slope[active])
        better = (fall > np.maximum(1e-4 * (shares * promise)[active], rounding[active])) | level
        better &= np.isfinite(trial_facts).all(axis=1)
        taken = active[better]
        points[taken], steps[taken], facts[taken] = trials[better], trial_steps[better], trial_facts[better]
        shares[active] *= np.where(promise[active] > rounding[active], 0.3, 0.0)
        shares[taken] = 1
    return Descent(points, facts[:, :2], slope, length)
