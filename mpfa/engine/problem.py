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
        self.effort = THOROUGH if isinstance(f1, Batched) and isinstance(f2, Batched) else MODEST
        self.objectives: list[Any] = (
            [f1, f2]
            if self.effort is THOROUGH
            else [Pointwise(self.geometry, f1, "f1"), Pointwise(self.geometry, f2, "f2")]
        )
        self.hints = np.empty((0, self.geometry.size))
        """Points worth a look, beside the random ones."""

    def __repr__(self) -> str:
        return f"<Problem {self.name or 'f1, f2'} on the {self.manifold}>"

    def values(self, points: Array) -> Array:
        """(f1, f2) at each of a batch of points."""
        rows = np.asarray(points, dtype=float).reshape(-1, self.geometry.size)
        return np.stack([objective.value(rows) for objective in self.objectives], axis=1)

    def linearize(self, points: Array) -> Linearization:
        geometry, (first, second) = self.geometry, self.objectives
        basis = geometry.basis(points)
        if isinstance(first, Pointwise):
            parts = zip(first.in_basis(points, basis), second.in_basis(points, basis), strict=True)
            return Dense(geometry, points, basis, *(np.stack(pair, axis=1) for pair in parts))
        parts = zip(first.derivatives(points), second.derivatives(points), strict=True)
        values, gradients, hessians = (np.array(pair).swapaxes(0, 1) for pair in parts)
        if geometry.name == "sphere":
            # The Riemannian Hessian is the tangent part of the Euclidean one, less (x . gradient) I.
            hessians = basis[:, None] @ hessians @ basis.mT[:, None]
            hessians -= (gradients @ points[:, :, None])[..., None] * np.eye(geometry.dimension)
            gradients = gradients @ basis.mT
        return Dense(geometry, points, basis, values, gradients, hessians)
