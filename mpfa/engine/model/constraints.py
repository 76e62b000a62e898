"""Limits on the variables, as users state them and as a problem holds them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mpfa.arrays import Array
from mpfa.engine.model.box import Box
from mpfa.engine.model.objective import Batched, Pointwise
from mpfa.errors import InputError
from mpfa.geometry import Geometry
from mpfa.geometry.euclidean import Euclidean

_BINDS = 1e-7
"""A limit binds at a point that is this close to it, as a share of the size of the coordinates that it involves."""
_SLOPE_STEP = 1e-6
"""The share of a coordinate over which a constraint is differenced, to turn its value into a distance."""


@dataclass(frozen=True)
class Bounds:
    """The limits ``lower <= x <= upper`` on each coordinate of a point.

    Parameters
    ----------
    lower, upper : float or array_like, optional
        One number for all coordinates, or an array of the point's shape. An infinite entry sets no limit.
    names : sequence of str, optional
        What messages call the coordinates. By default x1, x2 and so on.

    Examples
    --------
    >>> import mpfa
    >>> from pymanopt.manifolds import Euclidean
    >>> near_zero = mpfa.Objective(lambda x: x @ x, euclidean_gradient=lambda x: 2 * x)
    >>> near_two = mpfa.Objective(lambda x: (x - 2) @ (x - 2), euclidean_gradient=lambda x: 2 * (x - 2))
    >>> problem = mpfa.Problem(Euclidean(2), near_zero, near_two, constraints=[mpfa.Bounds(0, [5, 1])])
    >>> problem.constraints.binding([2, 1])
    ('x2 <= 1',)
    """

    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf
    names: Sequence[str] | None = None


@dataclass(frozen=True)
class Constraint:
    """A function of the point that is held at or below zero."""

    function: Any
    text: str = ""
    is_equality: ClassVar[bool] = False


class Inequality(Constraint):
    """The limit ``function(x) <= 0``.

    Parameters
    ----------
    function : callable, Objective or pymanopt.Problem
        Given as an objective of `Problem` is, with its gradient.
    text : str, optional
        What messages call it, such as "x + y <= 3".

    Examples
    --------
    >>> import mpfa
    >>> from pymanopt.manifolds import Euclidean
    >>> west = mpfa.Objective(lambda x: x[0], euclidean_gradient=lambda x: 0 * x + [1, 0])
    >>> south = mpfa.Objective(lambda x: x[1], euclidean_gradient=lambda x: 0 * x + [0, 1])
    >>> disc = mpfa.Inequality(mpfa.Objective(lambda x: x @ x - 1, euclidean_gradient=lambda x: 2 * x), "the disc")
    >>> problem = mpfa.Problem(Euclidean(2), west, south, constraints=[disc])
    >>> problem.constraints.binding([-0.6, -0.8])
    ('the disc',)
    """


class Equality(Constraint):
    """The limit ``function(x) = 0``. Its gradient must not vanish there, nor follow from other equalities'.

    Parameters
    ----------
    function : callable, Objective or pymanopt.Problem
        Given as an objective of `Problem` is, with its gradient.
    text : str, optional
        What messages call it, such as "a + b + c = 1".

    Examples
    --------
    >>> import mpfa
    >>> from pymanopt.manifolds import Euclidean
    >>> risk = mpfa.Objective(lambda w: w @ w, euclidean_gradient=lambda w: 2 * w)
    >>> loss = mpfa.Objective(lambda w: -w[0], euclidean_gradient=lambda w: 0 * w - [1, 0])
    >>> budget = mpfa.Equality(mpfa.Objective(lambda w: sum(w) - 1, euclidean_gradient=lambda w: 0 * w + 1))
    >>> problem = mpfa.Problem(Euclidean(2), risk, loss, constraints=[budget, mpfa.Bounds(lower=0)])
    >>> problem.constraints.violation([[0.5, 0.5], [1, 1]])
    array([0., 1.])
    """

    is_equality = True


class Constraints:
    """All the limits of a problem: one box, and the general constraints. False if there are none.

    The limits are numbered for the solvers: each coordinate's lower bound, each one's upper bound, then the rest.
    """

    def __init__(self, geometry: Geometry, given: Iterable[Bounds | Constraint] | Bounds | Constraint = ()) -> None:
        self.geometry = geometry
        """The manifold's. In flat space it is a `Box` if there are bounds."""
        self.lower, self.upper = np.full(geometry.size, -np.inf), np.full(geometry.size, np.inf)
        self.names: Sequence[str] = ()
        self.general: list[Constraint] = []
        """Each has a text, and a function with `value(points)`."""
        stated: list[object] = (
            [*given] if isinstance(given, Iterable) and not isinstance(given, str | dict) else [given]
        )
        for each in stated:
            if isinstance(each, Bounds):
                self._add_bounds(each)
            elif not isinstance(each, Constraint):
                raise InputError(f"{each!r:.60} is no constraint. Pass mpfa.Bounds, mpfa.Inequality or mpfa.Equality.")
        for index in np.flatnonzero(
            (self.lower > self.upper) | np.isposinf(self.lower) | np.isneginf(self.upper)
        ).tolist():
            both = f"{self.text(index)} and {self.text(geometry.size + index)}"
            raise InputError(f"No point meets both {both}. Loosen or remove one of them.")
        if self.has_bounds and isinstance(geometry, Euclidean):
            self.geometry = Box(geometry, self.lower, self.upper)
        for each in stated:
            if isinstance(each, Constraint):
                self._add_general(each)

    def _add_bounds(self, bounds: Bounds) -> None:
        shape = self.geometry.shape
        try:
            lower, upper = (
                np.broadcast_to(np.asarray(side, float), shape).ravel() for side in (bounds.lower, bounds.upper)
            )
        except (TypeError, ValueError):
            raise InputError(f"The bounds do not fit the points. Give a number or an array of shape {shape}.") from None
        if np.isnan(lower).any() or np.isnan(upper).any():
            raise InputError("A bound is nan or None. Use an infinite bound where there is no limit.")
        if bounds.names is not None and len(bounds.names) != len(lower):
            raise InputError(f"The bounds have {len(bounds.names)} names. Give one for each of {len(lower)} variables.")
        self.lower, self.upper = np.maximum(self.lower, lower), np.minimum(self.upper, upper)
        self.names = self.names if bounds.names is None else tuple(bounds.names)

    def _add_general(self, constraint: Constraint) -> None:
        text, function = constraint.text or f"constraint {len(self.general) + 1}", constraint.function
        if not isinstance(function, Batched):
            function = Pointwise(self.geometry, function, text)
        self.general.append(replace(constraint, function=function, text=text))

    def __bool__(self) -> bool:
        return bool(self.general) or self.has_bounds

    @property
    def has_bounds(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    def text(self, limit: int) -> str:
        """One limit in words."""
        side, index = divmod(int(limit), self.geometry.size)
        if side > 1:
            return self.general[limit - 2 * self.geometry.size].text
        name = self.names[index] if self.names else f"x{index + 1}"
        relation = "=" if self.lower[index] == self.upper[index] else (">=", "<=")[side]
        return f"{name} {relation} {(self.lower, self.upper)[side][index]:.12g}"

    def excesses(self, points: ArrayLike) -> Array:
        """By how much each point passes each limit, as (points, limits): negative inside, and nan where undefined."""
        rows = np.asarray(points, dtype=float).reshape(-1, self.geometry.size)
        values = [
            np.abs(each.function.value(rows)) if each.is_equality else each.function.value(rows)
            for each in self.general
        ]
        return np.column_stack([self.lower - rows, rows - self.upper, *values])

    def violation(self, points: ArrayLike) -> Array:
        """The most by which each point breaks a limit, in that limit's own units. Zero where it is feasible."""
        excesses = self.excesses(points)
        return np.where(np.isnan(excesses), np.inf, excesses).max(axis=1, initial=0.0)

    def binding(self, point: ArrayLike) -> tuple[str, ...]:
        """The limits that one point lies on, in words. Equalities are always among them."""
        row = np.asarray(point, dtype=float).ravel()
        sizes = np.abs(row) + np.minimum(1, self.upper - self.lower)
        excesses = self.excesses(np.vstack([row, row + np.diag(_SLOPE_STEP * sizes)]))
        with np.errstate(invalid="ignore"):
            slopes = np.nansum(np.abs(excesses[1:] - excesses[0]), axis=0) / _SLOPE_STEP
        binds = excesses[0] >= -_BINDS * slopes
        return tuple(dict.fromkeys(map(self.text, np.flatnonzero(binds).tolist())))
