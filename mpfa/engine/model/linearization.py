"""Both objectives to second order at a batch of points, and the linear solves that the engine asks of them."""

from typing import Protocol

from mpfa.arrays import Array


class Linearization(Protocol):
    """Tangent vectors are in orthonormal coordinates of the implementation's choice. H is the weighted Hessian.

    No solver asks for H itself, so an implementation is free never to form it. A solve that fails returns nan.
    """

    @property
    def values(self) -> Array:
        """(batch, 2)"""

    @property
    def gradients(self) -> Array:
        """(batch, 2, coordinates)"""

    def some_gradients(self, wanted: Array) -> Array:
        """`gradients`, of which only those with a (batch, 2) flag need be right. A point with none may have nan."""

    def coordinates(self, vectors: Array) -> Array:
        """The coordinates of the tangent part of one vector at each point."""

    def vectors(self, coordinates: Array) -> Array:
        """(batch, k, coordinates) to (batch, k, size)."""

    def curvatures(self, directions: Array) -> Array:
        """Each objective's second derivative along one direction at each point, as (batch, 2)."""

    def morse_index(self, weights: Array) -> Array:
        """Lower and upper bounds on how many eigenvalues of H are negative, as (batch, 2)."""

    def solve_bordered(self, weights: Array, column: Array, row: Array, right: Array) -> tuple[Array, Array]:
        """Solve [[H, column], [row]] z = right, for right of shape (batch, coordinates + 1, k).

        Also returns the sign of the determinant. Where that is 0, z is the shortest solution.
        """

    def solve_definite(self, weights: Array, rank_one: Array, floor: Array, right: Array) -> Array:
        """Solve (H + r r') z = right for r = `rank_one`, with the matrix's eigenvalues made at least `floor`."""
