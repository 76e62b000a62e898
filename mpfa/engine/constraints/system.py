"""A problem with limits or kinks, as the smooth functions that the solvers work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpfa.arrays import ROUNDING, Array, batches
from mpfa.engine.constraints.kinks import Kinks, Plane
from mpfa.engine.constraints.one_by_one import OneByOne
from mpfa.engine.model.box import Box, nudge
from mpfa.engine.model.constraints import Constraint, Equality, Inequality
from mpfa.engine.model.objective import Joinable
from mpfa.engine.model.problem import Problem
from mpfa.errors import InputError
from mpfa.geometry.base import DIFFERENCE_STEP
from mpfa.geometry.euclidean import Euclidean
from mpfa.packed import PackedJets

STEEP_INSET = 1e-9
"""In units. This close to a bound with an infinite slope, a variable has reached it."""

NO_HESSIANS = np.empty(0, int)
"""Asks a jet for the Hessians among no coordinates."""

INWARD = np.array([[1.0], [-1.0]])
"""From a lower bound, and from an upper one."""

_SAMPLES = 64
"""Random points by which switches are told apart, and rows are sized."""
_ON_CUSP, _CUT_SLOPE = 1e-10, 300
"""A point this close to a cusp is on it. For a descent, the slope there is this many times the usual one."""
_STEEPER = 1.5
"""A slope that grows by this factor over the last 1e-9 before a bound is infinite there, if only as a logarithm is."""
_SHARE_OF_ROOM = 1e-4
"""Beside an infinite slope, a gradient is differenced over this share of the distance that is left."""


class Jet(NamedTuple):
    """f1, f2 and then the rows, in an orthonormal basis of each tangent space. In flat space that is the axes."""

    values: Array
    gradients: Array
    hessians: Array
    basis: Array


@dataclass(frozen=True)
class _Coordinate:
    """`side * (x[index] - bound)`: on a curved manifold, a bound is a constraint like any other."""

    index: int
    side: int
    bound: float

    def value(self, points: Array) -> Array:
        return self.side * (points[:, self.index] - self.bound)

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        gradients = np.zeros_like(points)
        gradients[:, self.index] = self.side
        return self.value(points), gradients, np.zeros((*points.shape, points.shape[1]))


def _bounds_as_rows(problem: Problem) -> list[Constraint]:
    given, rows = problem.constraints, list[Constraint]()
    for limit, bound in enumerate(np.concatenate([given.lower, given.upper]).tolist()):
        is_upper, index = divmod(limit, len(given.lower))
        is_fixed = given.lower[index] == given.upper[index]
        if np.isfinite(bound) and not (is_fixed and is_upper):
            kind = Equality if is_fixed else Inequality
            rows.append(kind(_Coordinate(index, 2 * is_upper - 1, bound), given.text(limit)))
    return rows


class System:
    """A box, and *rows* c(x) <= 0: the general constraints, then for each switch u with sign s the row -s u.

    So a piece of a problem with kinks is a smooth problem with more constraints. No function is evaluated outside the
    box. Beyond it, each goes on as its Taylor polynomial.
    """

    def __init__(self, problem: Problem, general: list[Constraint] | None = None) -> None:
        self.problem = problem
        geometry = problem.geometry
        if isinstance(geometry, Euclidean):
            geometry = Box(geometry, problem.constraints.lower, problem.constraints.upper)
        self.geometry = geometry
        self.box = geometry if isinstance(geometry, Box) else None
        self.samples = geometry.random_points(np.random.default_rng(0), _SAMPLES)
        given = general or problem.constraints.general + ([] if self.box else _bounds_as_rows(problem))
        self.general = [each for each in given if self._says_something(each)]
        self.functions = [*problem.objectives, *(each.function for each in self.general)]
        self.kinks = Kinks(self.functions, self.samples)
        self._one_by_one = OneByOne(geometry, self.functions, self.kinks, self._difference_steps)
        self._family = None
        if self.box and isinstance(self.functions[0], Joinable):
            surfaces = list(map(self.kinks.surfaces, range(len(self.functions))))
            self._family = self.functions[0].family(self.functions, surfaces)
        self.is_equality = np.array([each.is_equality for each in self.general] + [False] * len(self.kinks), bool)
        self.clearances = np.zeros(len(self.general))
        """Added to each general constraint's value, which keeps points that far inside it."""
        self.is_switch = np.arange(len(self.is_equality)) >= len(self.general)
        widths = self.box.widths if self.box else np.full(geometry.dimension, np.inf)
        self.is_constant = widths == 0
        self.units = np.where(self.is_constant, 1, np.minimum(widths, 1))
        """For each coordinate, a length that is not large."""

    def _says_something(self, constraint: Constraint) -> bool:
        """One that is zero everywhere, as |x|^2 - 1 is on the sphere, has only rounding for a gradient."""
        if not np.abs(constraint.function.value(self.samples)).max() < ROUNDING:
            return True
        if constraint.is_equality:
            raise InputError(f"The equality '{constraint.text}' is dependent: every point meets it already. Remove it.")
        return False

    @cached_property
    def row_sizes(self) -> Array:
        """A size that each row's value seldom falls below at random points."""
        sizes = np.abs(self.levels(self.samples, self.kinks.signs(self.samples)))
        sizes = np.sort(np.where(sizes > 0, sizes, np.nan), axis=0)[_SAMPLES // 8]
        return np.where(np.isfinite(sizes), sizes, 1)

    def only(self, rows: list[int]) -> "System":
        """The same system with only these of the general constraints."""
        return System(self.problem, [self.general[row] for row in rows])

    def rooms(self, points: Array) -> Array:
        """The distances to the lower and the upper bounds, as (batch, 2, dimension)."""
        if not self.box:
            return np.full((len(points), 2, self.geometry.dimension), np.inf)
        return (points[:, None] - self.box.bounds) * INWARD

    def clip(self, points: Array) -> Array:
        return self.box.clip(points) if self.box else points

    def move(self, points: Array, basis: Array, steps: Array) -> Array:
        """Take steps that are given in a jet's basis, but not beyond the box."""
        return self.box.clip(points + steps) if self.box else self.geometry.exp(points, (steps[:, None] @ basis)[:, 0])

    def levels(self, points: Array, signs: Array) -> Array:
        """The true value of each row, which is that of the piece with these signs wherever the piece holds."""
        points = self.box.inside(points) if self.box else points
        if not len(self.is_equality):
            return np.empty((len(points), 0))
        levels = (self._family or self._one_by_one).values(points, 2)
        if self.clearances.any():
            levels[:, : len(self.general)] += self.clearances
        if self.kinks:
            levels[:, len(self.general) :] *= -signs
        return levels

    def batches(self, count: int, together: int = 1) -> list[slice]:
        """Of points whose jets fit in the cache, or in `together` times that."""
        return batches(max(count, 1), (2 + len(self.is_equality)) * self.geometry.dimension**2 // together + 1)

    def _difference_steps(self, points: Array) -> Array:
        steps = DIFFERENCE_STEP * self.units * np.sqrt(self.geometry.reach(points))[:, None]
        return np.minimum(steps, np.where(self.is_steep, _SHARE_OF_ROOM * self.rooms(points), np.inf).min(axis=1))

    def _jet(self, points: Array, signs: Array, among: Array | None, first: int) -> Jet:
        basis, switches = self.geometry.basis(points), len(self.functions) - first
        if self._family:
            needs_hessians = among is None or len(among) > 0
            values, gradients, hessians = self._family.jets(points, signs, first, needs_hessians).unpacked(among)
        else:
            values, gradients, hessians = self._one_by_one.derivatives(points, signs, basis, among, first)
        if self.general:
            values[:, 2 - first : switches] += self.clearances
        if self.kinks:
            sides = -signs
            values[:, switches:] *= sides
            gradients[:, switches:] *= sides[..., None]
            if hessians.size:
                hessians[:, switches:] *= sides[..., None, None]
        return Jet(values, gradients, hessians, basis)

    def packed_jets(self, points: Array) -> PackedJets:
        """Those of the objectives, at points inside a box that is the only limit."""
        no_signs = np.empty(0)
        if self._family:
            return self._family.jets(points, no_signs, 0, True)
        return PackedJets.of(*self._jet(points, no_signs, None, 0)[:3])

    def jet(self, points: Array, signs: Array, among: Array | None = None, *, first: int = 0, inset: float = 0) -> Jet:
        """Derivatives on the piece with these signs, of the functions from `first` on: 2 leaves out the objectives.

        The Hessians are only those `among` some coordinates, if any are named. All are taken `inset` inside the box.
        """
        if not self.box:
            return self._jet(points, signs, among, first)
        if self.cusps:
            return self._beside_cusps(points, signs, among, first, inset)
        return self._extended(points, signs, among, first, inset)

    def _beside_cusps(self, points: Array, signs: Array, among: Array | None, first: int, inset: float) -> Jet:
        """A point on a cusp is moved a hair onto the piece. With an `inset`, the slope that it has there is cut."""
        points, is_moved = points.copy(), np.zeros(points.shape, bool)
        for switch, coordinate, root, sense in self.cusps:
            is_on = np.abs(points[:, coordinate] - root) < _ON_CUSP * (self.units[coordinate] + abs(root))
            points[:, coordinate] = np.where(
                is_on, root + sense * signs[..., switch] * nudge(root), points[:, coordinate]
            )
            is_moved[:, coordinate] |= is_on
        jet = self._extended(points, signs, None, first, inset)
        hessians = np.where((is_moved[:, :, None] | is_moved[:, None])[:, None], 0, jet.hessians)
        if inset:
            steepest = _CUT_SLOPE * self._usual_slopes[first:, None]
            jet.gradients[:] = np.where(is_moved[:, None], jet.gradients.clip(-steepest, steepest), jet.gradients)
        return jet._replace(hessians=hessians if among is None else hessians[..., among[:, None], among])

    @cached_property
    def _usual_slopes(self) -> Array:
        jet = self._jet(self.samples, self.kinks.signs(self.samples), NO_HESSIANS, first=0)
        return np.nanmedian(np.linalg.norm(jet.gradients, axis=2), axis=0)

    @cached_property
    def cusps(self) -> list[Plane]:
        """The kinks in one coordinate at which a slope is infinite, as that of sqrt(abs(x)) is."""
        if not (self.box and self.kinks.planes):
            return []
        points = np.tile(np.median(self.samples, axis=0), (len(self.kinks.planes), 1))
        for point, plane in zip(points, self.kinks.planes, strict=True):
            point[plane.coordinate] = plane.root
        points = self.box.inside(points)
        slopes = self._jet(points, self.kinks.signs(points), NO_HESSIANS, first=0).gradients.sum(axis=(1, 2))
        return [plane for plane, slope in zip(self.kinks.planes, slopes, strict=True) if not np.isfinite(slope)]

    def _extended(self, points: Array, signs: Array, among: Array | None, first: int, inset: float) -> Jet:
        assert self.box
        inside = self.box.inside(points, inset * self.units if inset else None)
        offsets = points - inside
        if (np.abs(offsets) <= self.box.hair).all():
            return self._jet(inside, signs, among, first)
        values, gradients, hessians, basis = self._jet(inside, signs, None, first)
        changes = (hessians @ offsets[:, None, :, None])[..., 0]
        values, gradients = values + np.vecdot(gradients + changes / 2, offsets[:, None]), gradients + changes
        gradients[((self.rooms(points) < 0) & self.is_steep).any(axis=(1, 2))] = np.nan
        return Jet(values, gradients, hessians if among is None else hessians[..., among[:, None], among], basis)

    @cached_property
    def is_steep(self) -> Array:
        """Which lower and upper bounds have an infinite slope, as sqrt(x) has at 0. No polynomial gets past one."""
        steep = np.zeros((2, self.geometry.dimension), bool)
        if not self.box:
            return steep
        bounds = self.box.bounds
        sides, variables = np.nonzero(np.isfinite(bounds) & ~self.is_constant)
        if not sides.size:
            return steep
        rows = np.arange(len(sides))
        points = np.tile(np.median(self.samples, axis=0), (len(rows), 1))
        points[rows, variables] = bounds[sides, variables]
        near = np.concatenate([self.box.inside(points), self.box.inside(points, STEEP_INSET * self.units)])
        gradients = [
            self._jet(near[batch], self.kinks.signs(near[batch]), NO_HESSIANS, first=0).gradients
            for batch in self.batches(len(near))
        ]
        slopes = np.abs(np.concatenate(gradients)[np.arange(len(near)), :, np.tile(variables, 2)])
        at_bound, inset = slopes[: len(rows)].T, slopes[len(rows) :].T
        steep[sides, variables] = (at_bound > _STEEPER * inset + ROUNDING).any(axis=0)
        return steep
