"""Two objectives on a manifold."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.engine.model.box import Box
from mpfa.engine.model.budget import POINTWISE_BUDGET, POINTWISE_TOLERANCES, Budget, Tolerances
from mpfa.engine.model.chart import Chart
from mpfa.engine.model.constraints import Bounds, Constraint, Constraints
from mpfa.engine.model.dense import Dense
from mpfa.engine.model.linearization import Linearization
from mpfa.engine.model.matrix_free.linearization import (
    MATRIX_FREE_BUDGET,
    MATRIX_FREE_TOLERANCES,
    MatrixFree,
    is_cheaper,
)
from mpfa.engine.model.objective import Batched, Family, Joinable, Pointwise
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.errors import InputError
from mpfa.geometry import geometry_of
from mpfa.geometry.quotient import without_symmetries

_PIECEWISE_BRANCH_LAG = 0.25
"""Far behind the front, a curve of saddles can wander over very many of the feasible set's faces."""


class Problem:
    """Two smooth objectives, to be minimised together over a pymanopt manifold.

    Parameters
    ----------
    manifold : pymanopt.manifolds.manifold.Manifold
        Real, complex or a product. Its points, or those of each factor, must be arrays.
    f1, f2 : callable, Objective or pymanopt.Problem
        Each is a function under one of pymanopt's autodiff decorators, an `Objective` with explicit derivatives, or a
        ``pymanopt.Problem``. Each must attain a minimum.
    name : str, optional
        For display.
    constraints : iterable of Bounds, Inequality and Equality, optional
        Limits on the points, beside the manifold's own. In flat space no function is called outside the bounds.

    Raises
    ------
    InputError
        If the manifold is not supported, a function has no gradient or returns the wrong shape, or bounds conflict.

    See Also
    --------
    formula_problem : A problem from two formulas, which is traced faster and searched more widely.

    Notes
    -----
    The solvers see a problem only through ``geometry``, ``values``, ``linearize``, ``chart``, ``hints``, ``budget``
    and ``tolerances``. Within the package, a new kind of problem is a subclass that replaces some of these.

    Examples
    --------
    >>> import mpfa
    >>> import numpy as np
    >>> from pymanopt.manifolds import Sphere
    >>> west = mpfa.Objective(lambda x: x[0], euclidean_gradient=lambda x: np.array([1.0, 0.0]))
    >>> south = mpfa.Objective(lambda x: x[1], euclidean_gradient=lambda x: np.array([0.0, 1.0]))
    >>> problem = mpfa.Problem(Sphere(2), west, south)
    >>> mpfa.trace(problem).sample(3).objectives[1].round(3)
    array([-0.707, -0.707])
    """

    latex: tuple[str, str] | None = None
    variables: tuple[str, ...] = ()
    """The coordinates' own names, if they have any."""
    objective_names = ("f1", "f2")
    maximize = (False, False)
    """Which objectives were stated as ones to maximise. `values` has those negated, and a front turns them back."""
    where_latex: tuple[str, ...] = ()
    budget = Budget()
    tolerances = Tolerances()
    is_matrix_free = False

    def __init__(
        self, manifold: Manifold, f1: Any, f2: Any, *, name: str = "", constraints: Iterable[Bounds | Constraint] = ()
    ) -> None:
        self.manifold = manifold
        self.name = name
        self.constraints = Constraints(geometry_of(manifold), constraints)
        self.geometry = self.constraints.geometry
        self.hints = np.empty((0, self.geometry.size))
        """Points that every search looks at, beside the random ones."""
        self.objectives: list[Any] = [f1, f2]
        if not (isinstance(f1, Batched) and isinstance(f2, Batched)):
            self.objectives = [Pointwise(self.geometry, f1, "f1"), Pointwise(self.geometry, f2, "f2")]
            self.budget, self.tolerances = POINTWISE_BUDGET, POINTWISE_TOLERANCES
        if self.is_piecewise:
            self.budget = replace(self.budget, branch_lag=min(self.budget.branch_lag, _PIECEWISE_BRANCH_LAG))
            return
        self.geometry = without_symmetries(self.geometry, self.values)
        if isinstance(self.objectives[0], Pointwise) and is_cheaper(self.geometry):
            self.is_matrix_free, self.budget, self.tolerances = True, MATRIX_FREE_BUDGET, MATRIX_FREE_TOLERANCES

    @property
    def is_piecewise(self) -> bool:
        """Whether there are limits or kinks, so that the curve is a chain of smooth pieces."""
        return bool(self.constraints) or any(getattr(each, "switch_count", 0) for each in self.objectives)

    def __repr__(self) -> str:
        return f"<Problem {self.name or 'f1, f2'} on the {self.manifold}>"

    def values(self, points: Array) -> Array:
        """(f1, f2) at each of a batch of points."""
        rows = self.geometry.rows(points)
        values = self._values(rows)
        if isinstance(self.geometry, Box) and np.isnan(values).any():
            # A function can have a limit at a bound where it is not defined, as x log x has at 0.
            again = np.isnan(values).any(axis=1) & (self.geometry.clip(rows) == rows).all(axis=1)
            values[again] = self._values(self.geometry.inside(rows[again]))
        return values

    @cached_property
    def _family(self) -> Family | None:
        return self.objectives[0].family(self.objectives) if isinstance(self.objectives[0], Joinable) else None

    def _values(self, rows: Array) -> Array:
        if self._family:
            return self._family.values(rows, 0)
        return np.stack([objective.value(rows) for objective in self.objectives], axis=1)

    def settle(self, points: Array) -> Array:
        """Interpolated points, put back onto whatever limits this smooth problem holds them on."""
        return points

    def chart(self, states: Array, values: Array, scaling: ObjectiveScaling) -> Chart | None:
        """About states (x, t) near the curve, with these objective values. None if the manifold's own will do."""
        return None

    def linearize(self, points: Array) -> Linearization:
        """Both objectives to second order at each of a batch of points."""
        geometry, (first, second) = self.geometry, self.objectives
        if self.is_matrix_free:
            return MatrixFree(geometry, self.objectives, points)
        basis = geometry.basis(points)
        if isinstance(first, Pointwise):
            parts = zip(first.in_basis(points, basis), second.in_basis(points, basis), strict=True)
            return Dense(geometry, points, basis, *(np.stack(pair, axis=1) for pair in parts))
        parts = zip(first.derivatives(points), second.derivatives(points), strict=True)
        values, gradients, hessians = (np.array(pair).swapaxes(0, 1) for pair in parts)
        return Dense(geometry, points, basis, values, *geometry.to_riemannian(points, basis, gradients, hessians))


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"{problem!r} is not a problem. Pass mpfa.get_problem(name) or mpfa.Problem(manifold, f1, f2)."
        )
