"""Coordinates of a problem's own, in which its curve is straighter than it is on the manifold."""

from typing import Protocol

from mpfa.arrays import Array


class Chart(Protocol):
    """About each of a batch of points, at which it agrees with the manifold to first order.

    Predictions and Newton's steps go straight in these coordinates. That changes what they cost, and not the curve.
    """

    def log(self, others: Array) -> Array:
        """The coordinates of one other point for each."""

    def along(self, vectors: Array, directions: Array) -> Array:
        """The multiple of each direction that is nearest to its vector, in the chart's own metric."""

    def exp(self, moves: Array, directions: Array) -> tuple[Array, Array]:
        """The points with these coordinates, and the tangent vectors there that the directions stand for."""
