"""Objectives as pymanopt users write them, adapted to the engine."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pymanopt
from pymanopt.autodiff import Function

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.geometry import Geometry
from mpfa.geometry.base import DIFFERENCE_STEP


@dataclass(frozen=True)
class Objective:
    """A cost with explicit derivatives, in the argument names of `pymanopt.Problem`.

    Parameters
    ----------
    cost : callable
        ``cost(point)`` returns one number.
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


def _as_pymanopt(geometry: Geometry, objective: Any, name: str) -> pymanopt.Problem:
    if isinstance(objective, pymanopt.Problem):
        return objective
    if callable(objective):
        objective = Objective(objective)
    if not isinstance(objective, Objective):
        raise InputError(f"{name} is not a function. Pass a decorated pymanopt cost or an mpfa.Objective.")

    def decorated(function: Callable[..., Any], arguments: int) -> Function:
        if isinstance(function, Function):
            return function
        # The decorator inspects signatures, and turns away partials and defaults.
        plain = (lambda point: function(point)) if arguments == 1 else (lambda point, vector: function(point, vector))
        return pymanopt.function.numpy(geometry.manifold)(plain)

    given = {field.name: getattr(objective, field.name) for field in fields(objective)}
    functions = {key: decorated(value, 2 if "hessian" in key else 1) for key, value in given.items() if value}
    try:
        return pymanopt.Problem(geometry.manifold, **functions)
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


class Pointwise:
    """A user's objective, called one point at a time."""

    def __init__(self, geometry: Geometry, objective: Any, name: str) -> None:
        self.geometry = geometry
        self.problem = _as_pymanopt(geometry, objective, name)
        self._is_euclidean = callable(objective) or (
            isinstance(objective, Objective) and not (objective.riemannian_gradient or objective.riemannian_hessian)
        )
        point = geometry.unflatten(geometry.random_points(np.random.default_rng(0), 1)[0])
        if np.size(self.problem.cost(point)) != 1:
            raise InputError(f"{name} returns an array. An objective must return one number.")
        try:
            gradient = self.problem.riemannian_gradient(point)
        except NotImplementedError:
            raise InputError(
                f"{name} has no gradient. Decorate it with one of pymanopt's autodiff decorators, "
                "or pass mpfa.Objective(cost, euclidean_gradient=...)."
            ) from None
        if np.shape(gradient) != geometry.shape:
            raise InputError(f"The gradient of {name} has shape {np.shape(gradient)}. Return shape {geometry.shape}.")
        try:
            self.problem.riemannian_hessian(point, gradient)
            self.has_hessian = True
        except NotImplementedError:
            self.has_hessian = False

    def value(self, points: Array) -> Array:
        return np.array([np.asarray(self.problem.cost(point)).item() for point in self.geometry.unflatten(points)])

    def _gradients(self, points: Array) -> Array:
        return np.array([np.ravel(self.problem.riemannian_gradient(each)) for each in self.geometry.unflatten(points)])

    def _hessian_images(self, point: Array, basis: Array) -> Array:
        geometry = self.geometry
        shaped, vectors = geometry.unflatten(point), geometry.unflatten(basis)
        if self.has_hessian and self._is_euclidean:
            # pymanopt's own conversion would evaluate the gradient again for every vector.
            gradient, convert = (
                self.problem.euclidean_gradient(shaped),
                geometry.manifold.euclidean_to_riemannian_hessian,
            )
            images = [convert(shaped, gradient, self.problem.euclidean_hessian(shaped, each), each) for each in vectors]
            return geometry.flatten(np.array(images))
        if self.has_hessian:
            return geometry.flatten(np.array([self.problem.riemannian_hessian(shaped, each) for each in vectors]))
        # This leaves out a term that is linear in the gradient, and so cancels on the curve that is traced.
        step = DIFFERENCE_STEP * np.sqrt(geometry.reach(point[None])[0])
        ahead, behind = (self._gradients(geometry.exp(point, sign * step * basis)) for sign in (1, -1))
        return (ahead - behind) / (2 * step)

    def in_basis(self, points: Array, basis: Array) -> tuple[Array, Array, Array]:
        """Values, and Riemannian gradients and Hessians in the given tangent bases."""
        gradients = self.geometry.pair(points, basis, self._gradients(points)[:, None])[..., 0]
        images = np.array([self._hessian_images(*pair) for pair in zip(points, basis, strict=True)])
        hessians = self.geometry.pair(points, basis, images)
        return self.value(points), gradients, (hessians + hessians.mT) / 2
