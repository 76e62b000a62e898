"""The linearisation that never forms a Hessian, and when it is the cheaper one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.budget import POINTWISE_BUDGET, POINTWISE_TOLERANCES
from mpfa.engine.model.demand import demand
from mpfa.engine.model.dense import DOUBTFUL_SIGN
from mpfa.engine.model.matrix_free.hessian import Hessian
from mpfa.engine.model.matrix_free.krylov import Bordered, truncated_cg
from mpfa.engine.model.matrix_free.recycling import Inverse, Preconditioner, Recycled
from mpfa.engine.model.objective import Expansion, Pointwise
from mpfa.geometry import Geometry
from mpfa.geometry.base import IDENTITY
from mpfa.numerics import workspace

MATRIX_FREE_BUDGET = replace(POINTWISE_BUDGET, cloud=100, refined_lag=1e-3, refinements=1, placements=1)
"""Among so many variables all random points are about as bad. One halving shows whether a step has leapt, and the
anchors do the rest. A second placement of the anchors would cost a third more in all."""
MATRIX_FREE_TOLERANCES = replace(POINTWISE_TOLERANCES, step=0.03, newton=1e-5, is_sparing=True)
"""A last Newton step this long is solved to a thousandth, and leaves an error of 1e-8."""

AFTER_SOLVE = "after a solve"
"""The key, in the workspace, of a function that is called after each solve. One batch can take minutes."""

_DENSE_DIMENSIONS = 20
"""A dense Hessian takes a product for each dimension. Up to here that costs no more than Krylov solves' bookkeeping."""
_FAR = 0.4
"""A descent whose gradient is this share of the curvature is far from its end, and takes too few products to save."""
_KEPT_EXPANSIONS = 16
"""Of each objective. One by autograd holds all that the cost computed, so in a larger batch it is made when needed."""


def is_cheaper(geometry: Geometry) -> bool:
    """Whether pointwise objectives on this manifold are better solved without a matrix."""
    if geometry.dimension <= _DENSE_DIMENSIONS:
        return False
    return geometry.isometry(geometry.random_points(np.random.default_rng(0), 1)[0]) is not None


class MatrixFree:
    """Coordinates are as many as a point has entries. Points are solved in turn, so that each learns from the last."""

    def __init__(self, geometry: Geometry, objectives: Sequence[Pointwise], points: Array) -> None:
        self.geometry, self.objectives, self.points = geometry, objectives, points
        self.values = np.stack([objective.value(points) for objective in objectives], axis=1)
        self._isometries = [geometry.isometry(point) or IDENTITY for point in points]
        self._kept: dict[tuple[int, int], Expansion] = {}
        shared = workspace()
        self._recycled: Recycled = shared.get(objectives[0]) or shared.setdefault(
            objectives[0], Recycled(geometry.size)
        )
        self._after_solve = shared.get(AFTER_SOLVE, lambda: None)
        self._negative = np.zeros(len(points))

    def _expansion(self, row: int, index: int) -> Expansion:
        if (row, index) not in self._kept:
            if len(self._kept) == 2 * _KEPT_EXPANSIONS:
                del self._kept[next(iter(self._kept))]
            self._kept[row, index] = self.objectives[index].expand(self.points[row])
        return self._kept[row, index]

    def some_gradients(self, wanted: Array) -> Array:
        """`gradients` where the (batch, 2) flags are set, nan at a point with none, and zero elsewhere."""
        geometry, gradients = self.geometry, np.zeros((len(self.points), 2, self.geometry.size))
        is_kept = np.count_nonzero(wanted) <= 2 * _KEPT_EXPANSIONS
        for row, index in np.argwhere(wanted).tolist():
            objective, point = self.objectives[index], self.points[row]
            gradient = self._expansion(row, index).gradient if is_kept else objective.gradient(point)
            tangent = (geometry.gradient if objective.is_euclidean else geometry.project)(point, gradient)
            gradients[row, index] = self._isometries[row].coordinates(tangent)
        gradients[~wanted.any(axis=1)] = np.nan
        return gradients

    @cached_property
    def gradients(self) -> Array:
        return self.some_gradients(np.ones((len(self.points), 2), bool))

    def _hessian(self, row: int, weights: Array) -> Hessian:
        expansion = partial(self._expansion, row)
        return Hessian(self.geometry, self.points[row], self._isometries[row], self.objectives, expansion, weights)

    def coordinates(self, vectors: Array) -> Array:
        pairs = zip(self._isometries, self.geometry.project(self.points, vectors), strict=True)
        return np.array([isometry.coordinates(vector) for isometry, vector in pairs])

    def vectors(self, coordinates: Array) -> Array:
        return np.array([isometry.vectors(rows) for isometry, rows in zip(self._isometries, coordinates, strict=True)])

    def curvatures(self, directions: Array) -> Array:
        return np.array(
            [[self._hessian(row, alone)(each) @ each for alone in np.eye(2)] for row, each in enumerate(directions)]
        )

    def morse_index(self, weights: Array) -> Array:
        """The negative curvatures that the last solve met. There may be more in directions that it did not try."""
        return np.column_stack([self._negative, np.full(len(weights), np.inf)])

    def _watch_softest(self, system: Bordered, hessian: Hessian, precondition: Preconditioner) -> int:
        """Count the negative curvatures, with the last point's softest direction among those that are tried.

        That is where one appears if a step has leapt onto a neighbouring branch. One inverse iteration at each point
        keeps the direction up to date.
        """
        if self._recycled.softest is not None:
            softest = hessian.tangent(hessian.isometry.coordinates(self._recycled.softest))
            system.expand(softest)
            system.expand(precondition(softest))
        if not system.products:
            return 0
        curvatures, softest = system.ritz()
        self._recycled.softest = hessian.isometry.vectors(softest)
        return int(np.count_nonzero(curvatures < -DOUBTFUL_SIGN * np.abs(curvatures).max()))

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        """The last right side gives a tangent. One before it gives Newton's step, by which both tolerances are set."""
        solutions, signs = np.full(right.shape, np.nan), np.zeros(len(right))
        needed = demand()
        for index in np.flatnonzero(np.isfinite(column).all(axis=1) & np.isfinite(row).all(axis=1)).tolist():
            hessian = self._hessian(index, weights[index])
            precondition = self._recycled.inverse(hessian).solve
            system = Bordered(hessian, column[index], row[index], right[index])
            if system.solve(precondition, needed):
                products = system.products
                # A lone point is a step along a curve.
                if len(right) == 1 and np.linalg.norm(system.solutions[:-1]) <= needed.last_step:
                    self._negative[index] = self._watch_softest(system, hessian, precondition)
                solutions[index], signs[index] = system.solutions.T, system.orientation()
                self._recycled.learn(hessian, hessian.isometry.vectors(system.solutions[:, :-1]), products)
            self._after_solve()
        return solutions, signs

    def _descent_step(self, hessian: Hessian, rank_one: Array, floor: float, right: Array) -> Array:
        is_far = floor > _FAR * self._recycled.size > 0
        precondition, downward = Inverse() if is_far else self._recycled.inverse(hessian, rank_one)
        step, products = truncated_cg(
            lambda direction: hessian(direction) + (rank_one @ direction) * rank_one,
            lambda residual: hessian.tangent(precondition(residual)),
            hessian.tangent(right),
            floor,
            downward,
            demand().step_slack,
        )
        # Once there is a curve, descents from afar would push out what its anchors will need.
        if self._recycled.softest is None:
            self._recycled.learn(hessian, np.array([hessian.isometry.vectors(step), hessian.point]), products)
        return step

    def solve_definite(self, weights: Array, rank_one: Array, floor: Array, right: Array) -> Array:
        steps = np.full(right.shape, np.nan)
        for row in np.flatnonzero(np.isfinite(right).all(axis=1)).tolist():
            steps[row] = self._descent_step(self._hessian(row, weights[row]), rank_one[row], floor[row], right[row])
            self._after_solve()
        return steps
