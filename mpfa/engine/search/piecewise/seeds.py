"""From points that are nearly stationary to solved states on their faces."""

from collections import defaultdict

import numpy as np
from scipy.optimize import nnls

from mpfa.arrays import Array
from mpfa.engine.constraints.face import ActiveSet, Face
from mpfa.engine.constraints.pivoting import TIED
from mpfa.engine.constraints.restoration import combination, unit_normals
from mpfa.engine.constraints.system import INWARD, NO_HESSIANS, System
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.engine.search.solvers import Start, correct_seeds
from mpfa.geometry import Geometry

_ON_LIMIT = 1e-8
"""A descent puts a point onto the limits that hold it, so one that is further off is not active."""
_INSIDE = 1e-5
"""At a weight limit, the other objective decides with this angle between limits whose multipliers are zero."""
_NO_FORCE = 1e-10
"""In scaled objectives for each unit of length, a multiplier or what is left of a unit normal that is rounding."""
_LARGEST_SLOPE = 1e6
"""An infinite slope is cut to this, or it would leave no digits for the other multipliers."""
_CORRECTIONS = 4
"""A seed beside a corner may be solved onto its far side. Its active set is then mended, so many times at most."""


def _pressed(gradient: Array, normals: Array, equalities: Array) -> Array:
    """Which limits, with these outward normals, hold the point against the gradient. They are independent."""
    if len(equalities):
        along = np.eye(len(gradient)) - equalities.T @ combination(equalities[None], equalities[None])[0]
        gradient, normals = along @ gradient, normals @ along
        normals[np.linalg.norm(normals, axis=1) < _ON_LIMIT] = 0
    try:
        return nnls(normals.T, -gradient, maxiter=10 * sum(normals.shape))[0] > _NO_FORCE
    except (RuntimeError, ValueError):
        return np.zeros(len(normals), bool)


def active_sets(system: System, points: Array, weights: Array) -> list[ActiveSet | None]:
    """The limits that each point lies on and is pressed against. A kink can press from either side."""
    signs, size = system.kinks.signs(points), system.geometry.dimension
    jet = system.jet(points, signs, NO_HESSIANS)
    gradients = np.clip((weights[:, None] @ jet.gradients[:, :2])[:, 0] * system.units, -_LARGEST_SLOPE, _LARGEST_SLOPE)
    normals, distances, _ = unit_normals(jet.gradients[:, 2:] * system.units, jet.values[:, 2:])
    at_bounds = (system.rooms(points) <= _ON_LIMIT * system.units) & ~system.is_constant
    touched = np.concatenate(
        [at_bounds.reshape(len(points), -1), (distances > -_ON_LIMIT) & ~system.is_equality], axis=1
    )
    is_pressed = (at_bounds & (gradients[:, None] * INWARD > _NO_FORCE)).reshape(len(points), -1)
    # Bounds alone are at right angles, so each one's multiplier is a coordinate of the gradient.
    has_rows = np.count_nonzero(touched[:, 2 * size :] | system.is_equality, axis=1)
    axes, steep, found = np.eye(size), (at_bounds & system.is_steep).reshape(len(points), -1), []
    for row in range(len(points)):
        limits = np.flatnonzero((touched if has_rows[row] else is_pressed)[row])
        if has_rows[row] and limits.size:
            outward, kinks = (
                np.concatenate([-axes, axes, normals[row]]),
                limits[limits >= 2 * size + len(system.general)],
            )
            equalities = np.concatenate([normals[row, system.is_equality], axes[system.is_constant]])
            pressed = _pressed(gradients[row], np.concatenate([outward[limits], -outward[kinks]]), equalities)
            limits = np.concatenate([limits, kinks])[pressed]
        # No curve passes through a point that an infinite slope pulls away from its bound.
        is_pulled = not set(np.flatnonzero(steep[row]).tolist()) <= set(limits.tolist())
        found.append(None if is_pulled else ActiveSet(frozenset(limits.tolist()), tuple(signs[row].tolist())))
    return found


def starts_on_faces(
    system: System, geometry: Geometry, corrector: Corrector, points: Array, angles: Array
) -> list[Start]:
    """Solve each seed on its face, and keep those whose margins show that it is the right one."""
    scaling, starts = corrector.scaling, []
    waiting: dict[ActiveSet, list[Array]] = defaultdict(list)
    found = active_sets(system, points, scaling.weights(np.clip(angles, _INSIDE, QUARTER_TURN - _INSIDE)))
    for active, point, angle in zip(found, points, angles, strict=True):
        if active is not None:
            waiting[active].append(np.append(point, angle))
    for _ in range(_CORRECTIONS):
        groups, waiting = waiting, defaultdict(list)
        for active, rows in groups.items():
            face, states = Face(system, geometry, active), np.array(rows)
            solved = correct_seeds(corrector.on(face), face.snap(states[:, :-1]), states[:, -1])
            if not solved:
                continue
            states = np.concatenate([start.state.states for start in solved])
            margins = face.margins(states[:, :-1], scaling.weights(states[:, -1]))
            for start, state, row in zip(solved, states, margins, strict=True):
                if row.min() > -TIED:
                    starts.append(start)
                elif row.min() < 0:
                    waiting[face.toggled(int(row.argmin())).active].append(state)
    return starts
