"""BFGS on many starts at once, for objectives whose Hessian costs as much as twenty gradients.

It serves manifolds whose metric is that of the space around them. The inverse Hessian is held in that space's
coordinates, and steps are projected onto the tangent space.
"""

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.model.cost import Tally
from mpfa.engine.model.objective import Pointwise
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.descent import ARMIJO, BACKTRACK, RUNAWAY
from mpfa.engine.search.scalarization import Scalarization

_FEWEST_DIMENSIONS = 3
"""With fewer, a Hessian is so cheap that Newton's fewer steps win."""
_ITERATIONS = 120
"""BFGS takes a few steps for each dimension, and a refused step counts as one."""
_LEAST_GAIN = 1e-9
"""A descent ends when a step promises less. Its values are then close enough to tell which branch they are on."""
_FIRST_STEP = 0.2
"""A share of the reach. Before any curvature is known, a longer step would leave the basin that it starts in."""
_UNBENT_GROWTH = 3.0
"""Where a step meets negative curvature there is no update, and the next one is this much longer."""


def suits(problem: Problem) -> bool:
    is_dense_python = isinstance(problem.objectives[0], Pointwise) and not problem.is_matrix_free
    is_embedded = problem.geometry.name in ("euclidean", "sphere") and not problem.is_piecewise
    return is_dense_python and is_embedded and problem.geometry.dimension >= _FEWEST_DIMENSIONS


def _gradients(problem: Problem, points: Array, weights: Array) -> Array:
    first, second = (objective.gradients(points) for objective in problem.objectives)
    return weights[:, :1] * first + weights[:, 1:] * second


def _updated(inverses: Array, moves: Array, changes: Array, is_first: Array) -> Array:
    """H <- (I - s y' / s'y) H (I - y s' / s'y) + s s' / s'y, with the first H scaled by s'y / y'y."""
    bends = np.vecdot(moves, changes)[:, None, None]
    identity = np.eye(moves.shape[1])
    scaled = identity * bends / np.vecdot(changes, changes)[:, None, None]
    turns = identity - moves[:, :, None] * changes[:, None] / bends
    kept = turns @ np.where(is_first[:, None, None], scaled, inverses) @ turns.mT
    return np.where(bends > 0, kept + moves[:, :, None] * moves[:, None] / bends, _UNBENT_GROWTH * inverses)


def quasi_newton(problem: Problem, scalarization: Scalarization, starts: Array, tally: Tally) -> tuple[Array, Array]:
    """The points that the descents end at, and their objective values."""
    geometry, count = problem.geometry, len(starts)
    points, values = starts.copy(), problem.values(starts)
    merits, weights, _ = scalarization(values, np.arange(count))
    gradients = _gradients(problem, points, weights)
    first_rates = _FIRST_STEP * geometry.reach(points) / (np.linalg.norm(gradients, axis=1) + TINY)
    inverses = first_rates[:, None, None] * np.eye(geometry.size)
    shares, is_first = np.ones(count), np.ones(count, bool)
    tally.solves += count
    tally.evaluations += count
    for _ in range(_ITERATIONS):
        steps = -geometry.project(points, (inverses @ gradients[:, :, None])[..., 0])
        lengths = np.linalg.norm(steps, axis=1) + TINY
        steps *= (shares * np.minimum(1, geometry.reach(points) / lengths))[:, None]
        promises = -np.vecdot(steps, gradients)
        rows = np.flatnonzero((promises > _LEAST_GAIN) & (np.abs(points).max(axis=1) < RUNAWAY))
        if not rows.size:
            break
        trials = geometry.exp(points[rows], steps[rows])
        trial_values = problem.values(trials)
        trial_merits, weights, _ = scalarization(trial_values, rows)
        stands = merits[rows] - trial_merits > ARMIJO * promises[rows]
        shares[rows] = np.where(stands, 1, BACKTRACK * shares[rows])
        if not (rows := rows[stands]).size:
            continue
        points[rows], values[rows], merits[rows] = trials[stands], trial_values[stands], trial_merits[stands]
        slopes = _gradients(problem, points[rows], weights[stands])
        tally.evaluations += len(rows)
        moves, changes = (geometry.project(points[rows], each) for each in (steps[rows], slopes - gradients[rows]))
        inverses[rows], gradients[rows] = _updated(inverses[rows], moves, changes, is_first[rows]), slopes
        is_first[rows] &= ~(np.vecdot(moves, changes) > 0)
    return points, values
