"""Random feasible points, or the reason why there are none."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.constraints.restoration import restore, unit_normals
from mpfa.engine.constraints.system import NO_HESSIANS, System
from mpfa.engine.search.cloud import describe
from mpfa.errors import InputError

_ON_BOUNDS, _EACH_ON_BOUND = 0.15, 0.4
"""Fronts often lie on bounds, where no even draw lands. So many points are put there, in so many of their variables."""
_MOVED = 0.2
"""The most points, as a share of those drawn, that are moved onto the feasible set. Each takes several derivatives."""
_FEW, _CAREFUL = 20, 60
"""With fewer feasible points than the first, as many as the second are moved carefully."""
_DEPENDENT = 1e-6
"""Unit normals with a smaller singular value are dependent."""
_INVOLVED = 1e-3
"""A constraint with a smaller coefficient in that dependence is no part of it."""
_TOUCHING = 1e-7
"""Limits that can be met to this but no better are met only where their gradients vanish or cancel."""
_NAMED = 5
"""More limits than this are not listed in a one-line message."""


def _listed(texts: list[str]) -> str:
    shown = [f"'{text}'" for text in texts[:_NAMED]] + [f"{len(texts) - _NAMED} more"] * (len(texts) > _NAMED)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _conflict(system: System, points: Array) -> InputError:
    """Leave out each constraint in turn for as long as the rest still conflict. Those that remain are the cause."""
    kept = list(range(len(system.general)))
    for row in range(len(system.general)):
        fewer = [other for other in kept if other != row]
        if fewer and not restore(system.only(fewer), points, careful=True)[1].any():
            kept = fewer
    cause = system.only(kept)
    nearest, _ = restore(cause, points, careful=True)
    levels = cause.levels(nearest, cause.kinks.signs(nearest))[:, : len(kept)]
    misses = np.where(cause.is_equality[: len(kept)], np.abs(levels), levels).max(axis=1)
    best, texts = int(np.argmin(np.nan_to_num(misses, nan=np.inf))), [each.text for each in cause.general]
    if np.isnan(misses[best]):
        return InputError(
            f"{_listed(texts)} is not defined at any point that was tried. Bound the variables to where it is."
        )
    if misses[best] < _TOUCHING:
        return InputError(
            f"{_listed(texts)} can be met only near {describe(nearest[best])}, where the gradients vanish or "
            "are dependent. Leave some room, or state that place directly: x = 0, not x^2 = 0."
        )
    bounds = np.flatnonzero(system.rooms(nearest[[best]]) <= 0).tolist()
    texts += list(dict.fromkeys(map(system.problem.constraints.text, bounds)))
    place = "" if system.box else f" on the {system.problem.manifold}"
    together, them = (" together", "one of them") if len(texts) > 1 else ("", "it")
    return InputError(
        f"No feasible point was found: none{place} meets {_listed(texts)}{together}. Loosen or remove {them}."
    )


def check_independent(system: System, points: Array) -> None:
    """Equalities must have independent gradients, or their multipliers are undefined. One sound point is enough."""
    rows = np.flatnonzero(system.is_equality)
    if not rows.size:
        return
    jet = system.jet(points, system.kinks.signs(points), NO_HESSIANS, first=2)
    normals = unit_normals(jet.gradients * system.units, jet.values)[0][:, rows] * ~system.is_constant
    normals = np.nan_to_num(normals)
    singular, mixtures = np.linalg.eigh(normals @ normals.mT)
    if singular[:, 0].max() > _DEPENDENT**2:
        return
    texts = [system.general[row].text for row in rows[np.abs(mixtures[0, :, 0]) > _INVOLVED]]
    if len(texts) > 1:
        raise InputError(
            f"The equalities {_listed(texts)} are dependent: one follows from the rest. Remove one of them."
        )
    raise InputError(
        f"The equality {_listed(texts)} is dependent: it holds already, or its gradient is zero. Remove it."
    )


def feasible_points(system: System, generator: np.random.Generator, count: int) -> Array:
    """Up to `count` of them: those of a random draw that are feasible, and some of the rest, moved to the boundary."""
    points = system.geometry.random_points(generator, count)
    if box := system.box:
        bounds = np.where(system.is_steep, np.inf, [box.lower, box.upper])
        rows = np.flatnonzero(generator.random(count) < _ON_BOUNDS)
        sides, chances = generator.random((2, len(rows), box.size))
        chosen = np.where(sides < 0.5, *bounds)
        points[rows] = np.where((chances < _EACH_ON_BOUND) & np.isfinite(chosen), chosen, points[rows])
    if not system.general:
        return points
    is_feasible = system.problem.constraints.violation(points) == 0
    outside = np.flatnonzero(~is_feasible)[: max(int(_MOVED * count), _CAREFUL)]
    drawn = points[outside]
    points[outside], is_feasible[outside] = restore(system, drawn)
    if is_feasible.sum() < min(_FEW, count / 2):
        points[outside[:_CAREFUL]], is_feasible[outside[:_CAREFUL]] = restore(system, drawn[:_CAREFUL], careful=True)
    if not is_feasible.any():
        raise _conflict(system, drawn[:_FEW])
    check_independent(system, points[is_feasible][:_FEW])
    return points[is_feasible]
