"""Two objectives on a manifold."""

from typing import Any

import numpy as np
from pymanopt.manifolds.manifold import Manifold

from mpfa.arrays import Array
from mpfa.engine.effort import MODEST, THOROUGH
from mpfa.engine.linearization import Dense, Linearization
from mpfa.engine.objective import Batched, Pointwise
from mpfa.geometry import geometry_of


class Problem:
    """Minimise `f1` and `f2` together over a pymanopt manifold.

    Each objective is a function under one of pymanopt's autodiff decorators, an `mpfa.Objective` with explicit
    derivatives, or a `pymanopt.Problem`.
    """

    latex: tuple[str, str] | None = None

    def __init__(self, manifold: Manifold, f1: Any, f2: Any, *, name: str = "") -> None:
        self.manifold = manifold
        self.name = name
        self.geometry = geometry_of(manifold)
        self.objectives = [
            objective if isinstance(objective, Batched) else Pointwise(self.geometry, objective, label)
            for label, objective in (("f1", f1), ("f2", f2))
        ]
        self.effort = MODEST if any(isinstance(each, Pointwise) for each in self.objectives) else THOROUGH
        self.hints = np.empty((0, self.geometry.size))
        """Points worth a look, beside the random ones."""

    def __repr__(self) -> str:
        return f"<Problem {self.name or 'f1, f2'} on the {self.manifold}>"

    def values(self, points: Array) -> Array:
        """(f1, f2) at each of a batch of points."""
        rows = np.asarray(points, dtype=float).reshape(-1, self.geometry.size)
        return np.stack([objective.value(rows) for objective in self.objectives], axis=1)

    def linearize(self, points: Array) -> Linearization:
        geometry = self.geometry
        basis = geometry.basis(points)
        values = np.empty((len(points), 2))
        gradients = np.empty((len(points), 2, geometry.dimension))
        hessians = np.empty((len(points), 2, geometry.dimension, geometry.dimension))
        for index, objective in enumerate(self.objectives):
            if isinstance(objective, Pointwise):
                local = objective.in_basis(points, basis)
            else:
                local = self._restrict(points, basis, *objective.derivatives(points))
            values[:, index], gradients[:, index], hessians[:, index] = local
        return Dense(geometry, points, basis, values, gradients, hessians)

    def _restrict(
        self, points: Array, basis: Array, value: Array, gradient: Array, hessian: Array
    ) -> tuple[Array, Array, Array]:
        """On the sphere, the Riemannian Hessian is the tangent part of the Euclidean one, less (x . gradient) I."""
        if self.geometry.name != "sphere":
            return value, gradient, hessian
        restricted = basis @ hessian @ basis.mT
        diagonals = restricted.reshape(len(points), -1)[:, :: basis.shape[1] + 1]
        diagonals -= np.vecdot(points, gradient)[:, None]
        return value, np.vecdot(basis, gradient[:, None]), restricted
