"""A face: the part of the feasible set on which the same limits are active."""

from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.constraints.restoration import restore, unit_normals
from mpfa.engine.constraints.system import INWARD, NO_HESSIANS, Jet, System
from mpfa.engine.model.box import Box
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.reduced import Reduced
from mpfa.geometry import Geometry


class ActiveSet(NamedTuple):
    """Limits are numbered: each coordinate's lower bound, each one's upper bound, then the system's rows."""

    limits: frozenset[int]
    signs: tuple[float, ...]
    """The piece. For a switch that is active, either side's will do."""
    pinned: frozenset[int] = frozenset()
    """Bounds that are never left: their variables are closer to them than the curve can be followed."""


def _finite(matrices: Array) -> Array:
    """LAPACK refuses a whole batch for one nan, so that matrix is left out here. The nan travels on in the values."""
    return np.where(np.isfinite(matrices).all(axis=(1, 2), keepdims=True), matrices, 0)


class Face(Problem):
    """The smooth problem on one active set, whose stationary points are those of Karush, Kuhn and Tucker.

    With A the active rows' gradients, each objective has least-squares multipliers -pinv(A') grad f, which add the
    rows' curvature to its Hessian. They are linear in the weights, so the face is a manifold like any other.

    Its *margins* are positive for as long as the curve may stay on it. An inactive limit's margin is its distance,
    and an active one's is its multiplier. A switch has a margin for each side, so there are more slots than limits:
    a switch's own number is for its side +1, and its side -1 comes after all the limits.
    """

    def __init__(self, system: System, geometry: Geometry, active: ActiveSet) -> None:
        problem, size = system.problem, geometry.dimension
        self.system, self.geometry, self.active = system, geometry, active
        self.manifold, self.name, self.objectives = problem.manifold, problem.name, problem.objectives
        self.constraints, self.budget, self.tolerances = problem.constraints, problem.budget, problem.tolerances
        self.units = geometry.units if isinstance(geometry, Box) else np.ones(size)
        self.signs = np.array(active.signs)
        is_active = np.zeros(2 * size + len(system.is_equality), bool)
        is_active[list(active.limits)] = True
        self.at_bounds = is_active[: 2 * size].reshape(2, size)
        self.held = is_active[2 * size :] | system.is_equality
        self.is_fixed = self.at_bounds.any(axis=0) | system.is_constant
        self.steep = system.is_steep & ~self.is_fixed
        """The bounds with an infinite slope that a free variable can reach."""
        self._steep_bounds = np.empty(0)
        if system.box and self.steep.any():
            self._steep_bounds = np.where(self.steep, system.box.bounds, np.inf)[self.steep.any(axis=1)]
        self._free, self._rows = np.flatnonzero(~self.is_fixed), 2 + np.flatnonzero(self.held)
        self.edge = int(self._free[0]) if system.box and len(self._free) == 1 and not len(self._rows) else None
        """The variable that is free, if this face is an edge of the box."""
        self._kinks: list[int] = np.flatnonzero(self.held[system.is_switch]).tolist()
        self._both_sides = np.where(
            np.arange(len(self.signs)) == np.array([-1, *self._kinks])[:, None], -self.signs, self.signs
        )
        """The face's signs, and then those across each active kink."""
        self._axes = np.diag(self.units)[self._free]
        self._unit_squares = np.outer(self.units[self._free], self.units[self._free])
        self._is_plain = not self.is_fixed.any() and (self.units == 1).all()
        self._never = np.concatenate(
            [np.tile(system.is_constant, 2), system.is_equality, np.zeros(len(self.signs), bool)]
        )
        self._never[list(active.pinned)] = True

    def values(self, points: Array) -> Array:
        return self.system.problem.values(self.system.clip(points))

    def snap(self, points: Array) -> Array:
        """With the fixed variables exactly on their bounds."""
        box = self.system.box
        return np.where(self.is_fixed, np.where(self.at_bounds[1], box.upper, box.lower), points) if box else points

    def settle(self, points: Array) -> Array:
        settled, arrived = restore(self.system, points, self.signs, self.held, self.is_fixed)
        settled = np.where(arrived[:, None], settled, points)
        return np.minimum(np.maximum(settled, self.constraints.lower), self.constraints.upper)

    def linearize(self, points: Array) -> Reduced:
        jet = self.system.jet(points, self.signs, None if self._is_plain else self._free)
        gradients, hessians, basis = jet.gradients, jet.hessians, jet.basis
        if not self._is_plain:
            gradients, hessians = gradients[..., self._free] * self.units[self._free], hessians * self._unit_squares
            basis = self._axes[None]
        values, count = jet.values[:, :2], len(self._rows)
        rooms = np.abs(points[:, None] - self._steep_bounds).min(axis=1) if self._steep_bounds.size else None
        if not count:
            return Reduced(self.geometry, points, basis, values, gradients[:, :2], hessians[:, :2], None, rooms)
        normals, distances, lengths = unit_normals(gradients[:, self._rows], jet.values[:, self._rows])
        left, singular, right = np.linalg.svd(_finite(normals))
        rank = singular.shape[1]
        inverse, tangents = (left[..., :rank] / singular[:, None]) @ right[:, :rank], right[:, rank:]
        multipliers = -(gradients[:, :2] @ inverse.mT) / lengths[:, None]
        lagrangians = hessians[:, :2] + np.einsum("bkr,brij->bkij", multipliers, hessians[:, self._rows])
        back = -(distances[:, None] @ inverse)
        slopes = (gradients[:, :2] + (back[:, None] @ lagrangians)[:, :, 0]) @ tangents.mT
        bends = tangents[:, None] @ lagrangians @ tangents.mT[:, None]
        return Reduced(self.geometry, points, tangents @ basis, values, slopes, bends, (back @ basis)[:, 0], rooms)

    def _multipliers(self, jet: Jet, weights: Array) -> tuple[Array, Array]:
        """Those of the active rows' unit normals, and what is left of the weighted gradient for the bounds to hold."""
        gradient = (weights[:, None] @ jet.gradients[:, :2]) * self.units
        if not len(self._rows):
            return np.empty((len(weights), 0)), gradient[:, 0]
        normals, _, _ = unit_normals(jet.gradients[:, self._rows] * self.units, 0.0)
        left, singular, right = np.linalg.svd(_finite(normals[..., self._free]), full_matrices=False)
        multipliers = -(gradient[..., self._free] @ right.mT / singular[:, None]) @ left.mT
        return multipliers[:, 0], (gradient + multipliers @ normals)[:, 0]

    def _on_both_sides(self, points: Array, weights: Array) -> tuple[Jet, Array, Array]:
        """The jet and `_multipliers` with the face's signs, and then across each active kink, all in one batch."""
        copies = len(self._both_sides)
        signs = self._both_sides.repeat(len(points), axis=0)
        jet = self.system.jet(np.concatenate([points] * copies), signs, NO_HESSIANS)
        multipliers, rest = self._multipliers(jet, np.concatenate([weights] * copies))
        return jet, multipliers.reshape(copies, len(points), len(self._rows)), rest

    def _of_kink(self, multipliers: Array, switch: int) -> Array:
        """Of those on both sides, an active switch's own: on its side +1, and on its side -1."""
        place = self._kinks.index(switch)
        sides = [0, 1 + place] if self.signs[switch] > 0 else [1 + place, 0]
        return multipliers[sides, :, place - len(self._kinks)]

    def kink_multipliers(self, points: Array, weights: Array, switch: int) -> Array:
        """An active switch's multiplier on its side +1 and on its side -1. Their sum is the jump of the slope there."""
        return self._of_kink(self._on_both_sides(points, weights)[1], switch)

    def margins(self, points: Array, weights: Array) -> Array:
        """(batch, slots), in units of length or of scaled objective for each such unit."""
        system, count = self.system, len(points)
        jet, multipliers, rest = self._on_both_sides(points, weights)
        bounds = np.where(self.at_bounds, rest[:count, None] * INWARD, system.rooms(points) / self.units)
        if not len(self.held):
            return np.where(self._never, np.inf, bounds.reshape(len(points), -1))
        rows = -unit_normals(jet.gradients[:count, 2:] * self.units, jet.values[:count, 2:])[1]
        rows[:, self.held] = multipliers[0]
        general, switches = rows[:, : len(system.general)], rows[:, len(system.general) :]
        sides = np.where(self.signs == INWARD[:, None], switches, np.inf)
        for switch in self._kinks:
            # The curve stays on a kink while zero lies between the slopes on its sides, be it a valley or a ridge.
            both = self._of_kink(multipliers, switch)
            sides[:, :, switch] = both * np.where(both.sum(axis=0) < 0, -1, 1)
        margins = np.concatenate([bounds.reshape(len(points), -1), general, *sides], axis=1)
        margins[:, self._never] = np.inf
        return margins

    def slack(self, points: Array) -> Array:
        """The least margin of an inactive row, from values alone and so in that row's own units."""
        return -self.system.levels(points, self.signs)[:, ~self.held].max(axis=1, initial=-np.inf)

    def limit_of(self, slot: int) -> int:
        return slot if slot < len(self._never) - len(self.signs) else slot - len(self.signs)

    def switch_of(self, slot: int) -> int | None:
        switch = self.limit_of(slot) - 2 * self.geometry.dimension - len(self.system.general)
        return switch if switch >= 0 else None

    def other_side(self, slot: int) -> int:
        """The slot of the same switch's other side."""
        return slot + len(self.signs) if slot == self.limit_of(slot) else self.limit_of(slot)

    def toggled(self, slot: int) -> "Face":
        """The neighbouring face, on which this slot's limit is active if it is not here, and the other way round."""
        limit, switch, signs = self.limit_of(slot), self.switch_of(slot), list(self.active.signs)
        if switch is not None:
            signs[switch] = 1.0 if slot == limit else -1.0
        return self.with_active(self.active._replace(limits=self.active.limits ^ {limit}, signs=tuple(signs)))

    def with_active(self, active: ActiveSet) -> "Face":
        return Face(self.system, self.geometry, active)
