"""Inequalities at whose very edge an objective ceases to be defined, as sqrt(x - y) does at x >= y.

Its slope there is infinite, and rounding alone can put a point beyond it. So such a limit is moved inward by a hair.
"""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.constraints.restoration import restore, unit_normals
from mpfa.engine.constraints.system import NO_HESSIANS, System
from mpfa.engine.model.problem import Problem

CLEARANCE = 5e-8
"""A share of the constraint's usual size. A root changes by 2e-4 over it. Much closer, its Hessian is all rounding."""

_TRIED = 8
"""Points of each edge that are looked at."""


def _is_defined(system: System, points: Array) -> Array:
    return ~np.isnan(system.problem.values(points).sum(axis=1))


def _ends_a_domain(system: System, row: int, beyond: Array) -> bool:
    """Whether the objectives are defined just inside this row's edge and not just outside, near points `beyond` it."""
    held = np.arange(len(system.is_equality)) == row
    edge, arrived = restore(system, beyond, held=held)
    if not arrived.any():
        return False
    edge = edge[arrived]
    jet = system.jet(edge, system.kinks.signs(edge), NO_HESSIANS, first=2)
    normals, _, slopes = unit_normals(jet.gradients[:, row], 0.0)
    outward = normals * (CLEARANCE * system.row_sizes[row] / slopes)[:, None]
    inside, outside = (_is_defined(system, system.move(edge, jet.basis, side * outward)) for side in (-1, 1))
    return bool((inside & ~outside).any())


def system_of(problem: Problem) -> System:
    """The problem's system, with the `clearances` that its objectives need."""
    system = System(problem)
    if system.is_equality[: len(system.general)].all():
        return system
    undefined = system.samples[~_is_defined(system, system.samples)]
    if len(undefined):
        is_beyond = (system.levels(undefined, system.kinks.signs(undefined)) > 0) & ~system.is_equality
        rows = np.flatnonzero(is_beyond.any(axis=0) & ~system.is_switch).tolist()
        ending = [row for row in rows if _ends_a_domain(system, row, undefined[is_beyond[:, row]][:_TRIED])]
        system.clearances[ending] = CLEARANCE * system.row_sizes[ending]
    return system
