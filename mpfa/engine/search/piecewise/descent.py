"""Sequential quadratic programming through feasible points, on many starts at once.

Each step minimises a convex quadratic model within the linearised limits, and is then moved back onto the limits that
held it. A kink is a limit of the piece that a start is on. One that stops a step is looked at from its other side next.
"""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import ROUNDING, TINY, Array
from mpfa.engine.constraints.restoration import combination, least_distance, restore, unit_normals
from mpfa.engine.constraints.system import STEEP_INSET, System
from mpfa.engine.model.cost import Tally
from mpfa.engine.search.descent import RUNAWAY, Descent
from mpfa.engine.search.scalarization import Scalarization

_ARMIJO, _BACKTRACK = 1e-4, 0.25
"""The customary share of the predicted decrease that a step must deliver, and the cut of a refused one."""
_SHORTEST_SHARE = 1e-10
"""A start that gains nothing over this share of its step is at a cusp, or within rounding of a minimum."""
_ROUNDING = 1e-15
"""A few units of the last place, in a scalarisation of size 1."""
_ON_LIMIT = 1e-10
"""A point this close to a limit, in the lengths of a step, is on it."""
_LEAST_DAMPING, _LEAST_EIGENVALUE = 1e-5, 1e-12
"""Shares of the gradient and of the scaled Hessian, which keep a model with no curvature well conditioned."""
_NO_DAMPING = 1e-200
"""Stands for zero, and leaves a square that does not overflow."""
_TOWARDS_STEEP, _BESIDE_STEEP = 0.98, 1e-6
"""Newton's method leaves an infinite slope only slowly. A step goes this share of the way to one, until this close."""
_SIDES_TRIED = 4
"""On kinks, a start has arrived once so many pieces offer no descent: its own, the opposite, and mixtures."""


@dataclass
class _Model:
    """The steps that the quadratic models propose, a row for each start."""

    basis: Array
    steps: Array
    decreases: Array
    on_bounds: Array
    """(batch, 2, dimension): the bounds that hold the step."""
    on_rows: Array
    was_on_rows: Array
    """The rows that the start itself lies on."""


def _inverse_root(hessians: Array, dampings: Array) -> Array:
    """M with M M' = (|H| + diag(dampings))^-1. Scaling keeps a steep variable from drowning the rest."""
    diagonal = np.arange(hessians.shape[1])
    scales = np.sqrt(np.abs(hessians[:, diagonal, diagonal]) + dampings)
    curvatures, directions = np.linalg.eigh(hessians / scales[:, :, None] / scales[:, None])
    curvatures = np.abs(curvatures) + ((dampings / scales**2)[:, None] @ directions**2)[:, 0]
    curvatures = np.maximum(curvatures, _LEAST_EIGENVALUE * curvatures.max(axis=1, keepdims=True))
    return directions / np.sqrt(curvatures)[:, None] / scales[:, :, None]


def _convex_model(gradient: Array, hessian: Array, normals: Array, bends: Array, rooms: Array) -> tuple[Array, Array]:
    """The factor of a positive definite model, which along the limits that hold is the Lagrangian's Hessian.

    `normals` are those of the rows that hold, and zero for the others. `bends` are the rows' Hessians.
    """
    size = gradient.shape[1]
    is_held, rest = (rooms <= _ON_LIMIT).any(axis=1), gradient
    if normals.any():
        free = normals * ~is_held[:, None]
        multipliers = -combination(free, free @ gradient[..., None])
        rest = gradient + (multipliers.mT @ normals)[:, 0]
        hessian = hessian + np.einsum("br,brij->bij", multipliers[..., 0], bends)
    is_held &= np.where(rest > 0, rooms[:, 0], rooms[:, 1]) <= _ON_LIMIT
    hessian = hessian * (~is_held[:, :, None] & ~is_held[:, None])
    reach, whole = np.sqrt(size), np.linalg.norm(gradient * ~is_held, axis=1)
    damping = (np.linalg.norm(rest * ~is_held, axis=1) + _LEAST_DAMPING * whole * normals.any(axis=(1, 2))) / reach
    if normals.any():
        free = normals * ~is_held[:, None]
        across = free.mT @ combination(free, free)
        along = np.eye(size) - across
        hessian = along @ hessian @ along + across * (whole / reach + np.abs(hessian).max(axis=(1, 2)))[:, None, None]
    # The damping keeps a step within reach, and vanishes with the slope, so that convergence stays quadratic.
    dampings = np.where(is_held, np.abs(rest), 0) + damping[:, None] + _NO_DAMPING
    broken = ~np.isfinite(hessian.sum(axis=(1, 2)) + dampings.sum(axis=1))
    hessian[broken], dampings[broken] = 0, 1
    return _inverse_root(hessian, dampings), broken


def _propose(system: System, points: Array, signs: Array, held: Array, weights: Array, rank_one: Array) -> _Model:
    jet, (count, size) = system.jet(points, signs, inset=STEEP_INSET), (len(points), system.geometry.dimension)
    spans = np.ones((count, size))
    if system.box:
        spans = np.minimum(system.box.widths, 2 * system.box.reach(points)[:, None]) + system.is_constant
    gradients, hessians = jet.gradients * spans[:, None], jet.hessians * (spans[:, :, None] * spans[:, None])[:, None]
    gradient, outer = (np.stack([weights, rank_one], axis=1) @ gradients[:, :2]).swapaxes(0, 1)
    hessian = np.einsum("bk,bkij->bij", weights, hessians[:, :2]) + outer[:, :, None] * outer[:, None]
    normals, distances, lengths = unit_normals(gradients[:, 2:], jet.values[:, 2:])
    is_usable = np.isfinite(normals.sum(axis=2) + distances)
    normals, slacks = np.where(is_usable[..., None], normals, 0), np.where(is_usable, np.maximum(-distances, 0), np.inf)
    rooms = system.rooms(points) / spans[:, None]
    was_on_rows = slacks <= _ON_LIMIT
    holds = (held & was_on_rows) | system.is_equality
    used = holds.any(axis=0)
    bends = np.where(holds[:, used, None, None], hessians[:, 2:][:, used] / lengths[:, used, None, None], 0)
    root, broken = _convex_model(gradient, hessian, (normals * holds[..., None])[:, used], bends, rooms)

    # In the coordinates y of step = root y, the model's minimum within the limits is a nearest point.
    is_short = system.is_steep & (rooms > _BESIDE_STEEP)
    sides = np.concatenate([-root, root, normals @ root, -normals[:, system.is_equality] @ root], axis=1)
    slacks[:, system.is_equality] = 0
    rooms = (rooms * np.where(is_short, _TOWARDS_STEEP, 1)).reshape(count, -1)
    limits = np.concatenate([rooms, slacks, slacks[:, system.is_equality]], axis=1)
    nearest = np.where(broken[:, None], 0, -(gradient[:, None] @ root)[:, 0])
    sides, limits, _ = unit_normals(sides, limits - (sides @ nearest[..., None])[..., 0])
    is_active = np.zeros(limits.shape, bool)
    for row in np.flatnonzero((limits < 0).any(axis=1)).tolist():
        near = np.isfinite(limits[row])
        found = least_distance(sides[row, near], limits[row, near] + ROUNDING * np.abs(nearest[row]).max())
        nearest[row], is_active[row, near] = (0, False) if found is None else (nearest[row] + found[0], found[1])
    steps = (root @ nearest[..., None])[..., 0]
    on_bounds = is_active[:, : 2 * size].reshape(count, 2, size) & ~is_short
    on_rows = is_active[:, 2 * size : 2 * size + len(system.is_equality)] | system.is_equality
    rooms = rooms.reshape(count, 2, size)
    steps = np.where(on_bounds[:, 0], -rooms[:, 0], np.where(on_bounds[:, 1], rooms[:, 1], steps))
    decreases = np.where(broken, 0, -np.vecdot(gradient, steps))
    return _Model(jet.basis, steps * spans, decreases, on_bounds, on_rows, was_on_rows)


def _trial(
    system: System, points: Array, signs: Array, model: _Model, rows: Array, share: float
) -> tuple[Array, Array]:
    """Feasible points this share of the way along the steps at `rows`, or nan, and the rows that they were held on."""
    moved = system.move(points, model.basis[rows], share * model.steps[rows])
    on_bounds, held = model.on_bounds[rows], model.on_rows[rows]
    if share < 1:
        on_bounds, held = on_bounds & (system.rooms(points) <= 0), held & model.was_on_rows[rows]
    if system.box:
        moved = np.where(on_bounds[:, 0], system.box.lower, np.where(on_bounds[:, 1], system.box.upper, moved))
    moved, arrived = restore(system, moved, signs, held, on_bounds.any(axis=1))
    if system.kinks and system.general:
        # A constraint's piece stands for it only on its own side of a curved kink.
        moved, is_feasible = restore(system, moved)
        arrived &= is_feasible
    return np.where(arrived[:, None], moved, np.nan), held


def _descend(
    system: System,
    scalarization: Scalarization,
    starts: Array,
    numbers: Array,
    tally: Tally,
    tolerance: float,
    iterations: int,
) -> Descent:
    problem, count, generator = system.problem, len(starts), np.random.default_rng(0)
    points, values, signs = starts.copy(), problem.values(starts), system.kinks.signs(starts)
    held, idle = np.ones((count, len(system.is_equality)), bool), np.zeros(count, int)
    decreases, lengths, rows = np.zeros(count), np.zeros(count), np.flatnonzero(np.isfinite(values).all(axis=1))
    for _ in range(iterations):
        if not rows.size:
            break
        merits, weights, rank_one = scalarization(values[rows], numbers[rows])
        rounding = _ROUNDING * (1 + np.vecdot(np.abs(weights), np.abs(values[rows])))
        model = _propose(system, points[rows], signs[rows], held[rows], weights, rank_one)
        tally.evaluations += len(rows)
        spans = np.linalg.norm(model.steps / system.units, axis=1)
        is_open = np.isinf(system.rooms(points[rows])).any(axis=1)
        decreases[rows], lengths[rows] = model.decreases, np.linalg.norm(model.steps * is_open, axis=1)
        is_last = (np.maximum(spans, model.decreases) <= tolerance) | (model.decreases <= rounding)
        held[rows] = model.on_rows & model.was_on_rows
        has_moved, trying, share = np.zeros(len(rows), bool), np.flatnonzero(spans > 0), 1.0
        while trying.size and share > _SHORTEST_SHARE:
            at = rows[trying]
            moved, on_rows = _trial(system, points[at], signs[at], model, trying, share)
            is_found = np.isfinite(moved).all(axis=1)
            tried = problem.values(np.where(is_found[:, None], moved, points[at]))
            fall = merits[trying] - scalarization(tried, numbers[at])[0]
            enough = _ARMIJO * share * model.decreases[trying] - rounding[trying]
            better = is_found & (fall >= enough) & np.isfinite(tried).all(axis=1)
            points[at[better]], values[at[better]], held[at[better]] = moved[better], tried[better], on_rows[better]
            # A step that only reaches a kink gains little, and is yet a move.
            has_moved[trying[better]] = fall[better] > rounding[trying[better]]
            share *= _BACKTRACK
            trying = trying[~better & ~is_last[trying] & (share * model.decreases[trying] > rounding[trying])]
        is_idle = is_last | ~has_moved
        decreases[rows[is_idle]] = 0
        idle[rows] = np.where(is_idle, idle[rows] + 1, 0)
        on_kinks = held[rows][:, system.is_switch]
        if system.kinks:
            flips = (idle[rows, None] < 2) | (generator.random(on_kinks.shape) < 0.5)
            signs[rows] = np.where(on_kinks, np.where(flips, -1, 1) * signs[rows], system.kinks.signs(points[rows]))
        patience = np.minimum(2.0 ** on_kinks.sum(axis=1), _SIDES_TRIED)
        rows = rows[(idle[rows] < patience) & (np.abs(points[rows]).max(axis=1) < RUNAWAY)]
    merits, weights, _ = scalarization(values, numbers)
    rounding = _ROUNDING * (1 + np.vecdot(np.abs(weights), np.abs(values)))
    slopes = np.sqrt(np.abs(decreases)) + TINY
    return Descent(points, values, merits, rounding, slopes, np.zeros_like(points), lengths, decreases)


def descend_within(
    system: System, scalarization: Scalarization, starts: Array, tally: Tally, tolerance: float, iterations: int
) -> Descent:
    """Minimise from each feasible start, until the step and what it would gain are less than `tolerance`.

    Of the result, `gradient_norms` are in the model's own metric, and `step_lengths` count only unbounded variables.
    """
    tally.solves += len(starts)
    numbers = np.arange(len(starts))
    parts = [
        _descend(system, scalarization, starts[batch], numbers[batch], tally, tolerance, iterations)
        for batch in system.batches(len(starts))
    ]
    return Descent(*map(np.concatenate, zip(*parts, strict=True)))
