"""Objectives as pymanopt users write them, adapted to the engine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pymanopt
from pymanopt.autodiff import Function
from pymanopt.manifolds import Product

from mpfa.arrays import TINY, Array
from mpfa.engine.model.taping import is_autograd, taped
from mpfa.errors import InputError
from mpfa.geometry import Geometry
from mpfa.geometry.base import DIFFERENCE_STEP
from mpfa.numerics import NUMERICAL_FAILURES
from mpfa.packed import PackedJets

_SAME_PRODUCT = 1e-7
"""Hessian products that differ by this share are the same, even if they were differenced."""


@dataclass(frozen=True)
class Objective:
    """A cost with explicit derivatives, in the argument names of `pymanopt.Problem`.

    Parameters
    ----------
    cost : callable
        ``cost(point)`` returns one number. On a product of manifolds, as in pymanopt, each factor is an argument of its
        own, and a derivative returns an array for each.
    euclidean_gradient, riemannian_gradient : callable, optional
        ``gradient(point)`` returns an array of the point's shape. Give one of the two, unless `cost` is under one of
        pymanopt's autodiff decorators.
    euclidean_hessian, riemannian_hessian : callable, optional
        ``hessian(point, tangent_vector)`` returns the Hessian's product with the vector. Without one, the gradient is
        differenced.

    See Also
    --------
    Problem : Takes two objectives, and raises `InputError` for one that cannot be used.
    check_derivatives : Tests the derivatives against the cost.

    Examples
    --------
    >>> import mpfa
    >>> from pymanopt.manifolds import Euclidean
    >>> near_zero = mpfa.Objective(lambda x: x @ x, euclidean_gradient=lambda x: 2 * x)
    >>> near_one = mpfa.Objective(lambda x: (x - 1) @ (x - 1), euclidean_gradient=lambda x: 2 * (x - 1))
    >>> front = mpfa.trace(mpfa.Problem(Euclidean(2), near_zero, near_one))
    >>> front.sample(3).points[1].round(3)
    array([0.5, 0.5])
    """

    cost: Callable[..., Any]
    euclidean_gradient: Callable[..., Any] | None = None
    euclidean_hessian: Callable[..., Any] | None = None
    riemannian_gradient: Callable[..., Any] | None = None
    riemannian_hessian: Callable[..., Any] | None = None


@runtime_checkable
class Batched(Protocol):
    """An objective that works on many points at once, each a flat row."""

    def value(self, points: Array) -> Array: ...

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """Values, Euclidean gradients and Euclidean Hessians."""


class Family(Protocol):
    """Functions in one program, and then the switches of their kinks. A call leaves out those before `first`."""

    def values(self, points: Array, first: int) -> Array: ...

    def jets(self, points: Array, signs: Array, first: int, hessians: bool) -> PackedJets:
        """Euclidean derivatives, on the piece with these signs."""


@runtime_checkable
class Joinable(Protocol):
    """A function that can share a program with others of its kind."""

    def family(self, members: Sequence[object], surfaces: Sequence[Sequence[tuple[int, float]]] = ()) -> Family | None:
        """None if a member is of another kind. `surfaces` says which sign, in which sense, holds each switch."""


class Expansion(NamedTuple):
    """An objective's gradient at one point, and its Hessian's product with a vector. All are flat rows."""

    gradient: Array
    product: Callable[[Array], Array]


def _as_pymanopt(geometry: Geometry, objective: Any, name: str) -> pymanopt.Problem:
    if isinstance(objective, pymanopt.Problem):
        return objective
    if callable(objective):
        objective = Objective(objective)
    if not isinstance(objective, Objective):
        raise InputError(f"{name} is not a function. Pass a decorated pymanopt cost or an mpfa.Objective.")

    def decorated(function: Callable[..., Any]) -> Function:
        if isinstance(function, Function):
            return function
        # The decorator inspects signatures, and turns away partials and defaults.
        return pymanopt.function.numpy(geometry.manifold)(lambda *arguments: function(*arguments))

    given = {field.name: getattr(objective, field.name) for field in fields(objective)}
    try:
        return pymanopt.Problem(geometry.manifold, **{key: decorated(value) for key, value in given.items() if value})
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


class Pointwise:
    """A user's objective, called one point at a time. Where its own arithmetic fails, it is nan."""

    def __init__(self, geometry: Geometry, objective: Any, name: str) -> None:
        self.geometry = geometry
        self.problem = _as_pymanopt(geometry, objective, name)
        # pymanopt has no public way to ask which derivatives were given.
        given = {key for key, value in vars(self.problem).items() if value and key.endswith(("gradient", "hessian"))}
        self.is_euclidean = not any("riemannian" in key for key in given)
        """Whether the derivatives that it gives are the Euclidean ones."""
        cost = getattr(self.problem, "_original_cost", None)
        self._taped_cost = cost if not given and is_autograd(cost) else None
        self._gradient, self.has_hessian = self._checked_derivatives(name)

    def _checked_derivatives(self, name: str) -> tuple[Callable[[Any], Any], bool]:
        geometry, problem = self.geometry, self.problem
        row = geometry.random_points(np.random.default_rng(0), 1)[0]
        point = geometry.unflatten(row)
        if np.size(problem.cost(point)) != 1:
            raise InputError(f"{name} returns an array. An objective must return one number.")
        try:
            gradient = problem.euclidean_gradient if self.is_euclidean else problem.riemannian_gradient
            found, wanted = geometry.shape_of(gradient(point)), geometry.shape_of(point)
        except NotImplementedError:
            raise InputError(
                f"{name} has no gradient. Decorate it with one of pymanopt's autodiff decorators, "
                "or pass mpfa.Objective(cost, euclidean_gradient=...)."
            ) from None
        except ValueError as error:
            raise InputError(f"The gradient of {name} failed: {error}. Return the shape of a point.") from error
        if found != wanted:
            raise InputError(f"The gradient of {name} has shape {found}. Return shape {wanted}.")
        try:
            self._given_product(row)(geometry.project(row, row[::-1]))
        except NotImplementedError:
            return gradient, False
        return gradient, True

    def _row(self, function: Callable[..., Any], *arguments: Any) -> Array:
        try:
            return self.geometry.flatten(function(*arguments))
        except NUMERICAL_FAILURES:
            return np.full(self.geometry.size, np.nan)

    def _value(self, point: Any) -> float:
        try:
            return np.asarray(self.problem.cost(point)).item().real
        except NUMERICAL_FAILURES:
            return np.nan

    def value(self, points: Array) -> Array:
        values, finite = np.full(len(points), np.nan), np.isfinite(points).all(axis=1)
        values[finite] = [self._value(point) for point in self.geometry.unflatten(points[finite])]
        return values

    def gradient(self, point: Array) -> Array:
        """Euclidean or Riemannian, as `is_euclidean` says."""
        if not np.isfinite(point).all():
            return np.full(len(point), np.nan)
        return self._row(self._gradient, self.geometry.unflatten(point))

    def gradients(self, points: Array) -> Array:
        """The Riemannian gradient at each point."""
        convert = self.geometry.gradient if self.is_euclidean else self.geometry.project
        return np.array([convert(point, self.gradient(point)) for point in points])

    def _given_product(self, point: Array) -> Callable[[Array], Array]:
        geometry, shaped = self.geometry, self.geometry.unflatten(point)
        hessian = self.problem.euclidean_hessian if self.is_euclidean else self.problem.riemannian_hessian
        if self.is_euclidean and isinstance(geometry.manifold, Product):
            # pymanopt embeds the vector of any manifold but a product.
            return lambda vector: self._row(hessian, shaped, geometry.unflatten(geometry.embed(point, vector)))
        return lambda vector: self._row(hessian, shaped, geometry.unflatten(vector))

    def _differenced_product(self, point: Array) -> Callable[[Array], Array]:
        """Of a Riemannian gradient, this leaves out a term that is linear in it, and so cancels on the curve."""
        geometry = self.geometry
        length = DIFFERENCE_STEP * np.sqrt(geometry.reach(point[None])[0])

        def product(vector: Array) -> Array:
            step = length / (geometry.norm(point, vector) + TINY)
            moves = np.array([step * vector, -step * vector])
            ahead, behind = point + geometry.embed(point, moves) if self.is_euclidean else geometry.exp(point, moves)
            return (self.gradient(ahead) - self.gradient(behind)) / (2 * step)

        return product

    def expand(self, point: Array) -> Expansion:
        """The derivatives at one point: Euclidean or Riemannian, as `is_euclidean` says."""
        geometry, nowhere = self.geometry, Expansion(np.full(len(point), np.nan), lambda vector: vector * np.nan)
        if not np.isfinite(point).all():
            return nowhere
        if self._taped_cost is None:
            product = self._given_product if self.has_hessian else self._differenced_product
            return Expansion(self.gradient(point), product(point))
        try:
            gradient, replay = taped(self._taped_cost, geometry.unflatten(point))
        except NUMERICAL_FAILURES:
            return nowhere
        return Expansion(
            geometry.flatten(gradient),
            lambda vector: self._row(replay, geometry.unflatten(geometry.embed(point, vector))),
        )

    @cached_property
    def is_quadratic(self) -> bool:
        """Whether the Euclidean Hessian seems the same everywhere. A wrong answer costs time, never accuracy."""
        if not self.is_euclidean:
            return False
        points = self.geometry.random_points(np.random.default_rng(0), 3)
        here, there = (self.expand(point).product(points[2]) for point in points[:2])
        return bool(np.linalg.norm(here - there) <= _SAME_PRODUCT * np.linalg.norm(here))

    def in_basis(self, points: Array, basis: Array) -> tuple[Array, Array, Array]:
        """Values, and Riemannian gradients and Hessians in the given tangent bases."""
        geometry, gradients, images = self.geometry, np.empty_like(points), np.empty(basis.shape)
        for row, (point, vectors) in enumerate(zip(points, basis, strict=True)):
            gradients[row], product = self.expand(point)
            images[row] = [product(vector) for vector in vectors]
            if self.is_euclidean:
                images[row] = geometry.hessian(point, gradients[row], images[row], vectors)
                gradients[row] = geometry.gradient(point, gradients[row])
        hessians = geometry.pair(points, basis, images)
        return (
            self.value(points),
            geometry.pair(points, basis, gradients[:, None])[..., 0],
            (hessians + hessians.mT) / 2,
        )
