"""The paper's method (Algorithm 1): anchors at evenly spaced weights, joined in the weight."""

import numpy as np
import pymanopt

from mpfa.arrays import Array
from mpfa.engine.curve import Curve, batches
from mpfa.engine.descent import WeightedSum, descend
from mpfa.engine.path import Path, subdivide
from mpfa.engine.segment import Segment
from mpfa.engine.survey import Survey
from mpfa.geometry.extended import join


def steepest_descent(curve: Curve, weights: Array, start: Array) -> Array:
    """Minimise a weighted sum by pymanopt's steepest descent, and polish the result by Newton's method."""
    problem, geometry = curve.problem, curve.problem.geometry

    @pymanopt.function.numpy(problem.manifold)
    def cost(point: Array) -> float:
        return float(weights @ problem.values(point)[0])

    @pymanopt.function.numpy(problem.manifold)
    def gradient(point: Array) -> Array:
        curve.tally.evaluations += 1
        local = problem.linearize(geometry.flatten(point)[None])
        return geometry.unflatten(local.vectors((weights @ local.gradients)[:, None])[0, 0])

    point = geometry.unflatten(start)
    # Started at a critical point, the optimizer divides by zero and reports success.
    if np.linalg.norm(gradient(point)) > 1e-6:
        optimizer = pymanopt.optimizers.SteepestDescent(max_iterations=50, min_gradient_norm=1e-4, verbosity=0)
        found = optimizer.run(
            pymanopt.Problem(problem.manifold, cost, riemannian_gradient=gradient), initial_point=point
        )
        point = found.point if np.isfinite(found.point).all() else point
    return descend(problem, WeightedSum(weights[None]), geometry.flatten(point)[None], curve.tally).points[0]


def minimisers(survey: Survey, curve: Curve, mu: Array, starts: Array) -> Array:
    """Minimise f1 + mu * f2 by Algorithm 3 from `starts`, and again from the survey where that has a lower basin."""
    problem, points = curve.problem, np.empty_like(starts)
    for batch in batches(len(mu), 20 * starts.shape[1]):
        angles = curve.scaling.angles(mu[batch])
        weights, rivals = curve.scaling.weights(angles), survey.hull.minimisers(angles)
        found, values, *_ = descend(problem, WeightedSum(weights), starts[batch], curve.tally, tolerance=1e-14)
        beaten = ~(np.vecdot(weights, values - problem.values(rivals)) < 1e-9)
        if beaten.any():
            found[beaten] = descend(problem, WeightedSum(weights[beaten]), rivals[beaten], curve.tally).points
        points[batch] = found
    return points


def velocities(curve: Curve, mu: Array, points: Array) -> Array:
    """dx/dmu = -Hess(f1 + mu * f2)^-1 grad f2 at each minimiser."""
    result = np.empty_like(points)
    for batch in batches(len(mu), 20 * points.shape[1]):
        local = curve.problem.linearize(points[batch])
        weights = curve.scaling.weights(curve.scaling.angles(mu[batch]))
        column = weights[:, :1] * local.gradients[:, 1]
        along_mu = join(np.zeros_like(column), np.ones(len(column)))
        solution, _ = local.solve_bordered(weights, column, along_mu, along_mu[:, :, None])
        result[batch] = local.vectors(solution.mT[..., :-1])[:, 0]
    curve.tally.evaluations += len(mu)
    return result


def _path(curve: Curve, mu: Array, points: Array, rates: Array) -> Path:
    angles, (first, second) = curve.scaling.angles(mu), curve.scaling.scales
    return Path(curve.space, mu, join(points, angles), join(rates, np.cos(angles) ** 2 * second / first))


def _solve(survey: Survey, curve: Curve, mu: Array, sides: Array, parts: int) -> Segment:
    """Anchors at the weights `mu`, between two jumps. `sides` are close to the minimisers at the first and last."""
    weights = curve.scaling.weights(curve.scaling.angles(mu))
    anchors = [steepest_descent(curve, weights[0], sides[0])]
    for row in weights[1:-1, None]:
        anchors.append(
            descend(curve.problem, WeightedSum(row), anchors[-1][None], curve.tally, tolerance=1e-6).points[0]
        )
    if len(anchors) > 1:
        anchors[1:] = minimisers(survey, curve, mu[1:-1], np.array(anchors[1:]))
    # Beside a jump two basins all but tie, so the last anchor is told which of them is meant.
    ends = descend(curve.problem, WeightedSum(weights[[-1, -1]]), np.array([anchors[-1], sides[1]]), curve.tally)
    is_same = np.abs(np.diff(curve.scaling(ends.values), axis=0)).max() < 1e-6
    points = np.array([*anchors, ends.points[0 if is_same else 1]])
    fine = subdivide(mu, parts)
    exact = points[np.round(np.arange(len(fine)) / parts).astype(int)]
    between = np.arange(len(fine)) % parts > 0
    exact[between] = minimisers(survey, curve, fine[between], exact[between])
    return Segment(_path(curve, mu, points, velocities(curve, mu, points)), _path(curve, fine, exact, 0 * exact))


def sweep(survey: Survey, curve: Curve, count: int, mu_range: tuple[float, float]) -> list[Segment]:
    """`count` evenly spaced weights. A jump ends one segment and starts the next, with an anchor on either side."""
    low, high = mu_range
    grid = np.linspace(low, high, count)
    borders = [low, *sorted({jump.mu for jump in survey.hull.jumps if low < jump.mu < high}), high]
    checks = survey.problem.effort.checks
    # Evenly spaced weights leave a few intervals with lopsided errors, so more checks are taken where they are cheap.
    parts = int(np.clip((800 if checks > 1 else 24) // count, 1 + checks, 16))
    segments = []
    for before, after in zip(borders[:-1], borders[1:], strict=True):
        # At the jump itself a whole stretch can tie, and the velocity is then undefined. Stay just clear of it.
        start = before + 1e-4 * min(before, after - before) * (before > low)
        end = after - 1e-4 * (after - before) * (after < high)
        slack = 1e-6 * min(end - start, grid[1] - grid[0])
        mu = np.array([start, *grid[(grid > start + slack) & (grid < end - slack)], end])
        sides = survey.hull.minimisers(curve.scaling.angles(mu[[0, -1]]))
        segments.append(_solve(survey, curve, mu, sides, parts))
    return segments
