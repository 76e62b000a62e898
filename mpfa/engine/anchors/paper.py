"""The paper's method (Algorithm 1): anchors at evenly spaced weights, joined in the weight."""

from itertools import pairwise

import numpy as np
import pymanopt

from mpfa.arrays import ROUNDING, Array, batches, subdivide
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.continuation.corrector import WORK_ROWS, Corrector
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.descent import descend
from mpfa.engine.search.scalarization import WeightedSum
from mpfa.engine.search.survey import Survey
from mpfa.errors import InputError
from mpfa.geometry.extended import join

_CRITICAL = 1e-6
"""Started with a shorter gradient, pymanopt's steepest descent divides by zero and reports success."""
_STEEPEST_GRADIENT, _STEEPEST_ITERATIONS = 1e-4, 50
"""Steepest descent converges slowly, and need only come close enough for Newton's method."""
_WARM_START = 1e-6
"""The sweep solves each weight to this, and all are then polished in one batch."""
_LOWER_BASIN = 1e-9
"""A rival whose weighted sum is lower by this lies in another basin."""
_SAME_VALUES = 1e-6
"""Minima whose scaled objectives agree to this are the same, or mirror copies."""
_CLEAR_OF_JUMP = 1e-4
"""At a jump a whole stretch can tie, and the velocity is then undefined. An anchor stays this share clear of it."""
_SAME_WEIGHT = 1e-6
"""A weight of the grid within this share of an interval of a segment's end is left out."""
_MOST_CUTS = 16
"""With checks that cut an interval so finely, the largest error is found to about a percent."""


def check_smooth(problem: Problem) -> None:
    if problem.is_piecewise:
        raise InputError(
            "The paper's method needs smooth objectives and no limits: at a limit or a corner its minimiser has no "
            "velocity. Use the arclength method."
        )


def steepest_descent(corrector: Corrector, weights: Array, start: Array) -> Array:
    """Minimise a weighted sum by pymanopt's steepest descent, and polish the result by Newton's method."""
    problem, geometry = corrector.problem, corrector.problem.geometry

    @pymanopt.function.numpy(problem.manifold)
    def cost(point: Array) -> float:
        return float(weights @ problem.values(point)[0])

    @pymanopt.function.numpy(problem.manifold)
    def gradient(point: Array) -> Array:
        corrector.tally.evaluations += 1
        local = problem.linearize(geometry.flatten(point)[None])
        return geometry.unflatten(local.vectors((weights @ local.gradients)[:, None])[0, 0])

    point = geometry.unflatten(start)
    # Complex and product points go straight to Newton's method: pymanopt's line search trips over several of them.
    if point.dtype == float and np.linalg.norm(gradient(point)) > _CRITICAL:
        optimizer = pymanopt.optimizers.SteepestDescent(
            max_iterations=_STEEPEST_ITERATIONS, min_gradient_norm=_STEEPEST_GRADIENT, verbosity=0
        )
        found = optimizer.run(
            pymanopt.Problem(problem.manifold, cost, riemannian_gradient=gradient), initial_point=point
        )
        point = found.point if np.isfinite(found.point).all() else point
    return descend(problem, WeightedSum(weights[None]), geometry.flatten(point)[None], corrector.tally).points[0]


def minimisers(survey: Survey, corrector: Corrector, mu: Array, starts: Array) -> Array:
    """Minimise f1 + mu * f2 by Algorithm 3 from `starts`, and again from the survey where that has a lower basin."""
    problem, points = corrector.problem, np.empty_like(starts)
    for batch in batches(len(mu), WORK_ROWS * starts.shape[1]):
        angles = corrector.scaling.angles(mu[batch])
        weights, rivals = corrector.scaling.weights(angles), survey.hull.minimisers(angles)
        found, values, *_ = descend(problem, WeightedSum(weights), starts[batch], corrector.tally, tolerance=ROUNDING)
        beaten = ~(np.vecdot(weights, values - problem.values(rivals)) < _LOWER_BASIN)
        if beaten.any():
            found[beaten] = descend(problem, WeightedSum(weights[beaten]), rivals[beaten], corrector.tally).points
        points[batch] = found
    return points


def velocities(corrector: Corrector, mu: Array, points: Array) -> Array:
    """dx/dmu = -Hess(f1 + mu * f2)^-1 grad f2 at each minimiser."""
    result = np.empty_like(points)
    for batch in batches(len(mu), WORK_ROWS * points.shape[1]):
        local = corrector.problem.linearize(points[batch])
        weights = corrector.scaling.weights(corrector.scaling.angles(mu[batch]))
        column = weights[:, :1] * local.gradients[:, 1]
        along_mu = join(np.zeros_like(column), np.ones(len(column)))
        solution, _ = local.solve_bordered(weights, column, along_mu, along_mu[:, :, None])
        result[batch] = local.vectors(solution.mT[..., :-1])[:, 0]
    corrector.tally.evaluations += len(mu)
    return result


def _path(corrector: Corrector, mu: Array, points: Array, rates: Array) -> Path:
    angles = corrector.scaling.angles(mu)
    return Path(corrector.space, mu, join(points, angles), join(rates, corrector.scaling.angle_rates(angles)))


def _solve(survey: Survey, corrector: Corrector, mu: Array, sides: Array, parts: int) -> Segment:
    """Anchors at the weights `mu`, between two jumps. `sides` are close to the minimisers at the first and last."""
    weights = corrector.scaling.weights(corrector.scaling.angles(mu))
    anchors = [steepest_descent(corrector, weights[0], sides[0])]
    for row in weights[1:-1, None]:
        found = descend(corrector.problem, WeightedSum(row), anchors[-1][None], corrector.tally, tolerance=_WARM_START)
        anchors.append(found.points[0])
    if len(anchors) > 1:
        anchors[1:] = minimisers(survey, corrector, mu[1:-1], np.array(anchors[1:]))
    # Beside a jump two basins all but tie, so the last anchor is told which of them is meant.
    ends = descend(
        corrector.problem, WeightedSum(weights[[-1, -1]]), np.array([anchors[-1], sides[1]]), corrector.tally
    )
    is_same = np.abs(np.diff(corrector.scaling(ends.values), axis=0)).max() < _SAME_VALUES
    points = np.array([*anchors, ends.points[0 if is_same else 1]])
    fine = subdivide(mu, parts)
    exact = points[np.round(np.arange(len(fine)) / parts).astype(int)]
    between = np.arange(len(fine)) % parts > 0
    exact[between] = minimisers(survey, corrector, fine[between], exact[between])
    path = _path(corrector, mu, points, velocities(corrector, mu, points))
    return Segment(path, _path(corrector, fine, exact, np.zeros_like(exact)), by_weight=True)


def sweep(survey: Survey, corrector: Corrector, count: int, mu_range: tuple[float, float]) -> list[Segment]:
    """`count` evenly spaced weights. A jump ends one segment and starts the next, with an anchor on either side."""
    check_smooth(survey.problem)
    low, high = mu_range
    grid = np.linspace(low, high, count)
    borders = [low, *sorted({jump.mu for jump in survey.hull.jumps if low < jump.mu < high}), high]
    budget = survey.problem.budget
    parts = int(np.clip(budget.sweep_checks // count, 1 + budget.checks, _MOST_CUTS))
    segments = []
    for before, after in pairwise(borders):
        start = before + _CLEAR_OF_JUMP * min(before, after - before) * (before > low)
        end = after - _CLEAR_OF_JUMP * (after - before) * (after < high)
        slack = _SAME_WEIGHT * min(end - start, grid[1] - grid[0])
        mu = np.array([start, *grid[(grid > start + slack) & (grid < end - slack)], end])
        sides = survey.hull.minimisers(corrector.scaling.angles(mu[[0, -1]]))
        segments.append(_solve(survey, corrector, mu, sides, parts))
    return segments
