"""The step that a convex quadratic model proposes within the linearised limits, for many points at once."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.engine.constraints.restoration import combination, least_distances, unit_normals
from mpfa.engine.constraints.system import STEEP_INSET, System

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


def _newton_steps(hessians: Array, among: Array, gradient: Array, outer: Array, is_free: Array, spans: Array) -> Array:
    """Damped steps for the points `among` a batch, in their free variables. These are often few, and are gathered."""
    rows = np.arange(len(gradient))[:, None]
    free = np.argsort(~is_free, axis=1, kind="stable")[:, : is_free.sum(axis=1).max()]
    steps = np.zeros_like(gradient)
    if free.size:
        kept = is_free[rows, free]
        slope, outer, spans = (each[rows, free] * kept for each in (gradient, outer, spans))
        hessian = hessians[among[:, None, None], free[:, :, None], free[:, None]] * (spans[:, :, None] * spans[:, None])
        damping = np.sqrt(np.vecdot(slope, slope) / free.shape[1])[:, None] + _NO_DAMPING
        root = _inverse_root(hessian + outer[:, :, None] * outer[:, None], damping + ~kept)
        steps[rows, free] = -((slope[:, None] @ root) @ root.mT)[:, 0]
    return steps


def _within_box(system: System, points: Array, signs: Array, weights: Array, rank_one: Array) -> Proposal:
    """Bounds alone need no quadratic programme: this is the projected Newton method of Bertsekas (1982).

    A variable whose own parabola is lowest beyond a bound is sent there, and the others take Newton's step.
    """
    assert system.box
    jet = system.jet(system.box.inside(points, STEEP_INSET * system.units), signs)
    spans, count = _spans(system, points), len(points)
    gradient, outer = (np.stack([weights, rank_one], axis=1) @ jet.gradients).swapaxes(0, 1) * spans
    hessians = (weights[:, None] @ jet.hessians.reshape(count, 2, -1)).reshape(count, *jet.hessians.shape[2:])
    is_sound = np.isfinite(gradient.sum(axis=1) + hessians.sum(axis=(1, 2)))[:, None]
    gradient = np.where(is_sound, gradient, 0)
    # The scalarisation's own curvature holds a variable back only where the objectives pull it opposite ways.
    bends = np.abs(hessians.diagonal(axis1=1, axis2=2)) * spans**2 + outer**2 * (jet.gradients.prod(axis=1) < 0)
    rooms = system.rooms(points) / spans[:, None]
    is_short = system.is_steep & (rooms > _BESIDE_STEEP)
    below, above = (rooms * np.where(is_short, _TOWARDS_STEEP, 1)).swapaxes(0, 1)
    ahead = np.where(gradient > 0, below, above)
    is_sent = (np.abs(gradient) > bends * ahead) & (ahead <= 1)
    is_free = ~is_sent & ~system.is_constant & is_sound
    hessians[~is_sound[:, 0]] = 0
    steps, outer, has_few = np.zeros_like(gradient), np.where(is_sound, outer, 0), is_free.sum(axis=1) <= _FEW_FREE
    for rows in filter(len, map(np.flatnonzero, (has_few, ~has_few))):
        steps[rows] = _newton_steps(hessians, rows, gradient[rows], outer[rows], is_free[rows], spans[rows])
    steps = np.where(is_sent, -np.sign(gradient) * ahead, steps)
    decreases = -np.vecdot(gradient, steps)
    if system.is_steep.any():
        behind = np.maximum(np.where(system.is_steep, rooms, np.inf), STEEP_INSET)
        behind = np.where(steps > 0, behind[:, 0], behind[:, 1])
        is_leaving = is_free & (np.abs(steps) > _LEAVING_STEEP * behind)
        steps = np.where(is_leaving, np.sign(steps) * np.maximum(np.abs(steps), np.sqrt(behind)), steps)
        steps = np.clip(steps, np.where(is_short[:, 0], -below, -np.inf), np.where(is_short[:, 1], above, np.inf))
    on_bounds, no_rows = np.stack([gradient > 0, gradient < 0], axis=1) & is_sent[:, None], np.zeros((count, 0), bool)
    return Proposal(jet.basis, steps * spans, decreases, on_bounds & ~is_short, no_rows, no_rows)


def propose(system: System, points: Array, signs: Array, held: Array, weights: Array, rank_one: Array) -> Proposal:
    """For a scalarisation with these `weights` and `rank_one`. `held` are the rows that held each point's last step."""
    if len(system.is_equality) or not system.box:
        return _within_rows(system, points, signs, held, weights, rank_one)
    return _within_box(system, points, signs, weights, rank_one)
