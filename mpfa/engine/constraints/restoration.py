"""Moving points onto the feasible set, by Gauss-Newton steps of least length."""

import numpy as np
from scipy.optimize import nnls

from mpfa.arrays import TINY, Array
from mpfa.engine.constraints.system import NO_HESSIANS, System

_RIDGE = 1e-12
"""Added to the products of unit normals, so that dependent ones can be solved for."""
_ARRIVED = 2e-14
"""A distance to a constraint that is this share of the point's size is rounding."""
_ON_KINK = 1e3
"""A point may stay this many times further from a kink, since it is feasible on either side."""
_MET = 1e-7
"""The share of its usual size that a constraint's value may keep at such a distance."""
_NOT_YET = 1e-5
"""On a curved limit, a step from further off cannot have arrived."""
_STRICT_ITERATIONS = 4
"""Steps aim a hair inside an inequality. For so long a point must get there, which two opposite ones do not allow."""
_ITERATIONS = 16
"""Far from a quadric each step halves the distance, and near it a few steps are enough."""
_FAR = 1e6
"""A constraint this many times further off than the worst violation cannot matter, and would spoil the scaling."""
_CONSISTENT = 1e-12
"""A smaller last residual of the dual problem means that the half-spaces have no point in common."""


def unit_normals(gradients: Array, levels: Array | float) -> tuple[Array, Array, Array]:
    """Each row's unit normal, its signed distance to first order, and the length of its gradient."""
    lengths = np.sqrt(np.vecdot(gradients, gradients)) + TINY
    return gradients / lengths[..., None], levels / lengths, lengths


def combination(normals: Array, right: Array) -> Array:
    """Solve (N N') y = right. A row of N that is zero must have zero on the right."""
    products = normals @ normals.mT
    if normals.shape[1] == 1:
        return right / (products + _RIDGE)
    return np.linalg.solve(products + _RIDGE * np.eye(normals.shape[1]), right)


def least_distances(normals: Array, slacks: Array) -> tuple[Array, Array, Array]:
    """For each of a batch: the shortest z with `normals @ z <= slacks`, which rows hold it, and whether there is one.

    The dual is a non-negative least-squares problem (Lawson and Hanson 1974, chapter 23), which copes with dependent
    rows, and leaves independent ones active. A row with no finite slack is no limit.
    """
    is_limit = np.isfinite(slacks)
    scales = -np.where(is_limit, slacks, 0).min(axis=1, initial=0.0)
    scaled = np.minimum(slacks / np.where(scales > 0, scales, 1)[:, None], _FAR)
    matrices = np.where(is_limit[:, None], -np.concatenate([normals.mT, scaled[:, None]], axis=1), 0)
    target, duals, is_found = np.eye(matrices.shape[1])[-1], np.zeros(slacks.shape), np.ones(len(slacks), bool)
    for row in np.flatnonzero(scales > 0).tolist():
        try:
            duals[row], _ = nnls(matrices[row], target, maxiter=10 * sum(matrices.shape[1:]))
        except (RuntimeError, ValueError):
            is_found[row] = False
    residuals = (matrices @ duals[..., None])[..., 0] - target
    is_found &= -residuals[:, -1] > _CONSISTENT
    return residuals[:, :-1] * (-scales / residuals[:, -1])[:, None], (duals > 0) & is_found[:, None], is_found


def _joint_steps(normals: Array, distances: Array, rooms: Array) -> Array:
    """Onto all the given rows at once. A variable that this would push through a bound where it stands is held."""

    def onto(normals: Array) -> Array:
        return -(normals.mT @ combination(normals, distances[..., None] * normals.any(axis=2, keepdims=True)))[..., 0]

    steps = onto(normals)
    held = np.where(steps < 0, rooms[:, 0], rooms[:, 1]) <= 0
    return onto(normals * ~held[:, None]) if (held & (steps != 0)).any() else steps


def _careful_step(normals: Array, distances: Array, is_equality: Array, rooms: Array) -> Array | None:
    """Into the linearised feasible set, one point at a time."""
    axes = np.eye(normals.shape[1])
    sides = np.concatenate([normals, -normals[is_equality], -axes, axes])
    slacks = np.concatenate([-distances, distances[is_equality], *rooms])
    (step,), _, (is_found,) = least_distances(sides[None], slacks[None])
    return step if is_found else None


def _steps(system: System, here: Array, normals: Array, distances: Array, wanted: Array, careful: bool) -> Array:
    rooms, used = system.rooms(here), wanted.any(axis=0)
    steps = _joint_steps((normals * wanted[..., None])[:, used], np.where(wanted, distances, 0)[:, used], rooms)
    for row in range(len(here) * careful):
        general, own_rooms = ~system.is_switch, rooms[row] / system.units
        step = _careful_step(normals[row, general], distances[row, general], system.is_equality[general], own_rooms)
        steps[row] = steps[row] if step is None else step
    # Where a gradient all but vanishes, Newton's step is endless.
    longest = system.geometry.reach(here) * (_FAR if system.box else 1)
    return steps * np.minimum(1, longest / (np.sqrt(np.vecdot(steps, steps)) + TINY))[:, None] * system.units


def _restore(
    system: System, points: Array, signs: Array | None, held: Array, moves: Array, careful: bool, iterations: int
) -> Array:
    """Move `points` in place, and say which have arrived. Without `signs`, each is on whatever piece it has got to."""

    def pieces(rows: Array) -> Array:
        return system.kinks.signs(points[rows]) if signs is None else signs[rows]

    rows, is_inequality = np.arange(len(points)), ~system.is_equality & ~system.is_switch
    levels = system.levels(points, pieces(rows))
    is_met = np.where(held, np.abs(levels) <= _ARRIVED * system.row_sizes, True) & ((levels <= 0) | ~is_inequality)
    arrived = is_met.all(axis=1)
    rows = rows[~arrived]
    for iteration in range(iterations):
        if not rows.size:
            break
        here, jet = points[rows], system.jet(points[rows], pieces(rows), NO_HESSIANS, first=2)
        _, distances, lengths = unit_normals(jet.gradients * system.units, jet.values)
        noise = _ARRIVED * (1 + np.abs(here / system.units if system.box else here).max(axis=1, keepdims=True))
        wanted = held[rows] | (~(distances <= 0) & is_inequality)
        normals = jet.gradients * (system.units * moves[rows])[:, None] / lengths[..., None]
        is_sound = np.isfinite(np.where(wanted, distances, 0).sum(axis=1) + normals.sum(axis=(1, 2)))
        aims = distances + noise / 4 * is_inequality
        basis = jet.basis
        if not is_sound.all():
            parts = rows, here, basis, normals, aims, wanted, noise, lengths
            rows, here, basis, normals, aims, wanted, noise, lengths = (each[is_sound] for each in parts)
            if not rows.size:
                break
        points[rows] = here = system.move(here, basis, _steps(system, here, normals, aims, wanted, careful))
        if 0 < iteration < iterations - 1 and np.abs(aims * wanted).max(axis=1).min() > _NOT_YET:
            continue
        # Beside a pole the distance is short whatever the value, so both must be small.
        allowed = np.minimum(noise * np.where(system.is_switch, _ON_KINK, 1) * lengths, _MET * system.row_sizes)
        levels = system.levels(here, pieces(rows))
        is_inside = levels <= (0 if iteration < _STRICT_ITERATIONS else allowed)
        arrived[rows] = ((~held[rows] | (np.abs(levels) <= allowed)) & (is_inside | ~is_inequality)).all(axis=1)
        rows = rows[~arrived[rows]]
    return arrived


def restore(
    system: System,
    points: Array,
    signs: Array | None = None,
    held: Array | None = None,
    fixed: Array | None = None,
    *,
    careful: bool = False,
    iterations: int = _ITERATIONS,
) -> tuple[Array, Array]:
    """Points near these that meet every limit, and whether each was found.

    The rows that are `held` become zero, and the `fixed` variables stay. Being `careful` finds narrow sets, slowly.
    """
    points, count, size = system.clip(points).copy(), len(points), system.geometry.dimension
    if not (count and (system.general or (held is not None and held.any()))):
        return points, np.ones(count, bool)
    signs = None if signs is None else np.broadcast_to(signs, (count, len(system.kinks)))
    held = np.broadcast_to(system.is_equality | (False if held is None else held), (count, len(system.is_equality)))
    moves = np.broadcast_to(~(system.is_constant | (False if fixed is None else fixed)), (count, size))
    arrived = [
        _restore(
            system,
            points[batch],
            None if signs is None else signs[batch],
            held[batch],
            moves[batch],
            careful,
            iterations,
        )
        for batch in system.batches(count)
    ]
    return points, np.concatenate(arrived)
