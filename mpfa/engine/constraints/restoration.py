"""Moving points onto the feasible set, by Gauss-Newton steps of least length."""

import numpy as np
from scipy.optimize import nnls

from mpfa.arrays import TINY, Array
from mpfa.engine.constraints.system import System

_RIDGE = 1e-12
"""Added to the products of unit normals, so that dependent ones can be solved for."""
_ARRIVED = 2e-14
"""A distance to a constraint that is this share of the point's size is rounding."""
_ITERATIONS = 16
"""Far from a quadric each step halves the distance, and near it a few steps are enough."""
_FAR = 1e6
"""A constraint this many times further off than the worst violation cannot matter, and would spoil the scaling."""
_CONSISTENT = 1e-12
"""A smaller last residual of the dual problem means that the half-spaces have no point in common."""


def unit_normals(gradients: Array, levels: Array) -> tuple[Array, Array, Array]:
    """Each row's unit normal, its signed distance to first order, and the length of its gradient."""
    lengths = np.sqrt(np.vecdot(gradients, gradients)) + TINY
    return gradients / lengths[..., None], levels / lengths, lengths


def combination(normals: Array, right: Array) -> Array:
    """Solve (N N') y = right. A row of N that is zero must have zero on the right."""
    return np.linalg.solve(normals @ normals.mT + _RIDGE * np.eye(normals.shape[1]), right)


def least_distance(normals: Array, slacks: Array) -> tuple[Array, Array] | None:
    """The shortest z with `normals @ z <= slacks`, and which rows hold it there. None if there is no such z.

    The dual is a non-negative least-squares problem (Lawson and Hanson 1974, chapter 23), which copes with dependent
    rows, and leaves independent ones active.
    """
    scale = -slacks.min(initial=0.0)
    if not scale > 0:
        return np.zeros(normals.shape[1]), np.zeros(len(slacks), bool)
    matrix = -np.concatenate([normals.T, np.minimum(slacks / scale, _FAR)[None]])
    target = np.zeros(len(matrix))
    target[-1] = 1
    try:
        duals, _ = nnls(matrix, target, maxiter=10 * sum(matrix.shape))
    except (RuntimeError, ValueError):
        return None
    residual = matrix @ duals - target
    return (residual[:-1] * (-scale / residual[-1]), duals > 0) if -residual[-1] > _CONSISTENT else None


def _joint_steps(normals: Array, distances: Array, rooms: Array) -> Array:
    """Onto all the given rows at once. A variable that this would push through a bound where it stands is held."""

    def onto(normals: Array) -> Array:
        return -(normals.mT @ combination(normals, distances[..., None] * normals.any(axis=2, keepdims=True)))[..., 0]

    steps = onto(normals)
    held = np.where(steps < 0, rooms[:, 0], rooms[:, 1]) <= 0
    return onto(normals * ~held[:, None]) if held.any() else steps


def _careful_step(normals: Array, distances: Array, is_equality: Array, rooms: Array) -> Array | None:
    """Into the linearised feasible set, one point at a time."""
    axes = np.eye(normals.shape[1])
    sides = np.concatenate([normals, -normals[is_equality], -axes, axes])
    found = least_distance(sides, np.concatenate([-distances, distances[is_equality], *rooms]))
    return None if found is None else found[0]


def _restore(system: System, points: Array, signs: Array, held: Array, moves: Array, careful: bool) -> Array:
    """Move `points` in place, and say which have arrived."""
    levels = system.levels(points, signs)
    arrived = np.where(held, levels == 0, (levels <= 0) | system.is_switch).all(axis=1)
    rows = np.flatnonzero(~arrived)
    for _ in range(_ITERATIONS):
        if not rows.size:
            break
        here, jet = points[rows], system.jet(points[rows], signs[rows], order=1, first=2)
        _, distances, lengths = unit_normals(jet.gradients * system.units, jet.values)
        sizes = 1 + np.abs(here / system.units if system.box else here).max(axis=1)
        wanted = held[rows] | (~(distances <= 0) & ~system.is_switch)
        distances = np.where(wanted, distances, 0) if not careful else distances
        misses = np.where(wanted, np.abs(distances), 0).max(axis=1)
        arrived[rows] = misses <= _ARRIVED * sizes
        normals = jet.gradients * (system.units * moves[rows])[:, None] / lengths[..., None]
        going = ~arrived[rows] & np.isfinite(misses + normals.sum(axis=(1, 2)))
        rows, here, normals, distances, wanted = (each[going] for each in (rows, here, normals, distances, wanted))
        if not rows.size:
            break
        rooms, used = system.rooms(here) / system.units, wanted.any(axis=0)
        steps = _joint_steps((normals * wanted[..., None])[:, used], (distances * wanted)[:, used], rooms)
        for row in range(len(rows) * careful):
            general = ~system.is_switch
            step = _careful_step(
                normals[row, general], distances[row, general], system.is_equality[general], rooms[row]
            )
            steps[row] = steps[row] if step is None else step
        # Where a gradient all but vanishes, Newton's step is endless.
        longest = system.geometry.reach(here) * (_FAR if system.box else 1)
        steps *= np.minimum(1, longest / (np.linalg.norm(steps, axis=1) + TINY))[:, None]
        points[rows] = system.move(here, jet.basis[going], steps * system.units)
    return arrived


def restore(
    system: System,
    points: Array,
    signs: Array | None = None,
    held: Array | None = None,
    fixed: Array | None = None,
    *,
    careful: bool = False,
) -> tuple[Array, Array]:
    """Points near these that meet every limit, and whether each was found.

    The rows that are `held` become zero, and the `fixed` variables stay. Being `careful` finds narrow sets, slowly.
    """
    points, count, size = system.clip(points).copy(), len(points), system.geometry.dimension
    if not (count and (system.general or (held is not None and held.any()))):
        return points, np.ones(count, bool)
    signs = np.broadcast_to(system.kinks.signs(points) if signs is None else signs, (count, len(system.kinks)))
    held = np.broadcast_to(system.is_equality | (False if held is None else held), (count, len(system.is_equality)))
    moves = np.broadcast_to(~(system.is_constant | (False if fixed is None else fixed)), (count, size))
    arrived = [
        _restore(system, points[batch], signs[batch], held[batch], moves[batch], careful)
        for batch in system.batches(count)
    ]
    return points, np.concatenate(arrived)
