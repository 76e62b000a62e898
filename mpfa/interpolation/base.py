"""The protocol that every scheme follows."""

from abc import ABC, abstractmethod
from typing import ClassVar

from mpfa.arrays import Array
from mpfa.geometry.base import Space


def locate(knots: Array, parameters: Array) -> tuple[Array, Array]:
    """Each parameter's interval, and as a column the share of that interval which lies before it."""
    intervals = knots[1:-1].searchsorted(parameters, side="right")
    start = knots[intervals]
    return intervals, ((parameters - start) / (knots[intervals + 1] - start))[:, None]


class Interpolant(ABC):
    """A curve through (or near) `points` at increasing `parameters`. Call it with parameters to get points."""

    name: ClassVar[str]
    """What `scheme=`, `--scheme`, links and saved fronts call it."""
    title: ClassVar[str]
    summary: ClassVar[str]
    """One plain sentence for the pages, which follows the title: "Takes the shortest way ..."."""
    order: ClassVar[int]
    """The error falls as the spacing to this power."""
    needs_accelerations: ClassVar[bool] = False
    """If so, the engine works them out: at each point, the second derivative of the curve's `log` from there."""

    def __init__(
        self, space: Space, parameters: Array, points: Array, velocities: Array, accelerations: Array | None = None
    ) -> None:
        self.space = space
        self.parameters = parameters
        self.points = points
        self.velocities = velocities
        self.accelerations = accelerations

    def __call__(self, parameters: Array) -> Array:
        return self._evaluate(*locate(self.parameters, parameters))

    @abstractmethod
    def _evaluate(self, intervals: Array, shares: Array) -> Array:
        """The points at these shares, a column, of these intervals."""
