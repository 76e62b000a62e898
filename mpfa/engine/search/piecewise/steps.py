"""The step that a convex quadratic model proposes within the linearised limits, for many points at once."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.engine.constraints.restoration import combination, least_distances, unit_normals
from mpfa.engine.constraints.system import STEEP_INSET, System
from mpfa.packed import PackedJets

_ON_LIMIT = 1e-10
"""A point this close to a limit, in the lengths of a step, is on it."""
_LEAST_DAMPING, _LEAST_EIGENVALUE = 1e-5, 1e-12
"""Shares of the gradient and of the scaled Hessian, which keep a model with no curvature well conditioned."""
_NO_DAMPING = 1e-200
"""Stands for zero, and leaves a square that does not overflow."""
_TOWARDS_STEEP, _BESIDE_STEEP = 0.98, 1e-6
"""Newton's method leaves an infinite slope only slowly. A step goes this share of the way to one, until this close."""
_FEW_FREE = 4
"""Points with no more free variables are solved apart from the rest, whose matrices cost far more."""
_LEAVING_STEEP = 1.2
"""A step away from an infinite slope that is this many times the distance to it falls far short of the minimum."""


@dataclass
class Proposal:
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


def _spans(system: System, points: Array) -> Array:
    """The length that a step counts as 1 in each coordinate: the box's width, or about as far again from the origin."""
    if not system.box:
        return np.ones((len(points), system.geometry.dimension))
    return np.minimum(system.box.widths, 2 * system.box.reach(points)[:, None]) + system.is_constant


def _convex_model(gradient: Array, hessian: Array, normals: Array, bends: Array, rooms: Array) -> tuple[Array, Array]:
    """The factor of a positive definite model, which along the limits that hold is the Lagrangian's Hessian.

    `normals` are those of the rows that hold, and zero for the others. `bends` are the rows' Hessians.
    """
    size = gradient.shape[1]
    is_held, rest = rooms.min(axis=1) <= _ON_LIMIT, gradient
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


def _within_rows(system: System, points: Array, signs: Array, held: Array, weights: Array, rank_one: Array) -> Proposal:
    jet, (count, size) = system.jet(points, signs, inset=STEEP_INSET), (len(points), system.geometry.dimension)
    spans = _spans(system, points)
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
    rows = np.flatnonzero((limits < 0).any(axis=1))
    slacks = limits[rows] + ROUNDING * np.abs(nearest[rows]).max(axis=1, keepdims=True)
    moves, is_active[rows], is_found = least_distances(sides[rows], slacks)
    nearest[rows] = np.where(is_found[:, None], nearest[rows] + moves, 0)
    steps = (root @ nearest[..., None])[..., 0]
    on_bounds = is_active[:, : 2 * size].reshape(count, 2, size) & ~is_short
    on_rows = is_active[:, 2 * size : 2 * size + len(system.is_equality)] | system.is_equality
    rooms = rooms.reshape(count, 2, size)
    steps = np.where(on_bounds[:, 0], -rooms[:, 0], np.where(on_bounds[:, 1], rooms[:, 1], steps))
    decreases = np.where(broken, 0, -np.vecdot(gradient, steps))
    return Proposal(jet.basis, steps * spans, decreases, on_bounds, on_rows, was_on_rows)


def _newton_steps(
    jets: PackedJets, among: Array, weights: Array, gradient: Array, outer: Array, is_free: Array, spans: Array
) -> Array:
    """Damped steps for the points `among` a batch, in their free variables. These are often few, and are gathered."""
    count, steps = is_free.sum(axis=1).max(), np.zeros(gradient.shape)
    if not count:
        return steps
    rows = np.arange(len(gradient))[:, None]
    free = is_free.argmax(axis=1)[:, None] if count == 1 else np.argsort(~is_free, axis=1, kind="stable")[:, :count]
    kept = is_free[rows, free]
    slope, outer, spans = (each[rows, free] * kept for each in (gradient, outer, spans))
    first, second = jets.blocks(among, free) * weights.T[:, :, None, None]
    hessian = (first + second) * (spans[:, :, None] * spans[:, None]) + outer[:, :, None] * outer[:, None]
    dampings = np.sqrt(np.vecdot(slope, slope) / count)[:, None] + _NO_DAMPING + ~kept
    if count == 1:
        steps[rows, free] = -slope / (np.abs(hessian[:, 0]) + dampings)
    else:
        root = _inverse_root(hessian, dampings)
        steps[rows, free] = -((slope[:, None] @ root) @ root.mT)[:, 0]
    return steps


def _beside_steep(steps: Array, rooms: Array, is_steep: Array, is_free: Array) -> Array:
    """The steps of variables with an infinite slope at a bound: longer away from one, and short of it when towards."""
    behind = np.maximum(np.where(is_steep, rooms, np.inf), STEEP_INSET)
    behind, lengths = np.where(steps > 0, behind[:, 0], behind[:, 1]), np.abs(steps)
    is_leaving = is_free & (lengths > _LEAVING_STEEP * behind)
    steps = np.where(is_leaving, np.copysign(np.maximum(lengths, np.sqrt(behind)), steps), steps)
    furthest = np.where(is_steep & (rooms > _BESIDE_STEEP), _TOWARDS_STEEP * rooms, np.inf)
    return np.minimum(np.maximum(steps, -furthest[:, 0]), furthest[:, 1])


def _within_box(system: System, points: Array, weights: Array, rank_one: Array) -> Proposal:
    """Bounds alone need no quadratic programme: this is the projected Newton method of Bertsekas (1982).

    A variable whose own parabola is lowest beyond a bound is sent there, and the others take Newton's step.
    """
    assert system.box
    jets, count = system.packed_jets(system.box.inside(points, STEEP_INSET * system.units)), len(points)
    is_sound = np.isfinite(jets.entries.sum(axis=1) + (weights + rank_one).sum(axis=1))
    if not is_sound.all():
        jets.entries[~is_sound] = 0
        weights, rank_one = (np.where(is_sound[:, None], each, 0) for each in (weights, rank_one))
    spans, slopes = _spans(system, points), jets.gradients()
    gradient, outer = (weights[:, None] @ slopes)[:, 0] * spans, (rank_one[:, None] @ slopes)[:, 0] * spans
    bends = np.abs(weights[:, None] @ jets.diagonals())[:, 0] * spans**2
    # The scalarisation's own curvature holds a variable back only where the objectives pull it opposite ways.
    bends += outer**2 * (slopes[:, 0] * slopes[:, 1] < 0)
    rooms, is_falling = system.rooms(points) / spans[:, None], gradient > 0
    ahead = np.where(is_falling, rooms[:, 0], rooms[:, 1])
    steep = np.flatnonzero(system.is_steep.any(axis=0))
    is_short = np.zeros(ahead.shape, bool)
    if steep.size:
        is_short[:, steep] = np.where(is_falling[:, steep], *system.is_steep[:, steep])
        is_short &= ahead > _BESIDE_STEEP
        ahead[is_short] *= _TOWARDS_STEEP
    is_sent = (np.abs(gradient) > bends * ahead) & (ahead <= 1)
    # A variable with neither slope nor bend, such as one that only the other objective has, stays where it is.
    is_free = ~(is_sent | system.is_constant) & ((gradient != 0) | (bends > 0))
    has_few = is_free.sum(axis=1) <= _FEW_FREE
    steps = np.empty(gradient.shape)
    for rows in filter(len, map(np.flatnonzero, (has_few, ~has_few))):
        parts = (weights, gradient, outer, is_free, spans)
        steps[rows] = _newton_steps(jets, rows, *(parts if len(rows) == count else (each[rows] for each in parts)))
    steps = np.where(is_sent, np.copysign(ahead, -gradient), steps)
    decreases = -np.vecdot(gradient, steps)
    if steep.size:
        steps[:, steep] = _beside_steep(
            steps[:, steep], rooms[..., steep], system.is_steep[:, steep], is_free[:, steep]
        )
    on_bounds, arrives, no_rows = np.empty(rooms.shape, bool), is_sent & ~is_short, np.zeros((count, 0), bool)
    on_bounds[:, 0], on_bounds[:, 1] = arrives & is_falling, arrives & ~is_falling
    return Proposal(system.box.basis(points), steps * spans, decreases, on_bounds, no_rows, no_rows)


def propose(system: System, points: Array, signs: Array, held: Array, weights: Array, rank_one: Array) -> Proposal:
    """For a scalarisation with these `weights` and `rank_one`. `held` are the rows that held each point's last step."""
    if len(system.is_equality) or not system.box:
        return _within_rows(system, points, signs, held, weights, rank_one)
    return _within_box(system, points, weights, rank_one)
