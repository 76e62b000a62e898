"""The protocol that every scheme follows."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from mpfa.arrays import Array
from mpfa.geometry.base import Space


class Interpolant(ABC):
    """A curve through (or near) `points` at increasing `parameters`. Call it with parameters to get points."""

    name: ClassVar[str]
    """What `scheme=`, `--scheme`, links and saved fronts call it."""
    title: ClassVar[str]
    summary: ClassVar[str]
    """One plain sentence for the pages, which follows the title: "Takes the shortest way ..."."""
    order: ClassVar[int]
    """The error falls as the spacing to this power."""

    def __init__(self, space: Space, parameters: Array, points: Array, velocities: Array) -> None:
        self.space = space
        self.parameters = parameters
        self.points = points
        self.velocities = velocities

    def locate(self, parameters: Array) -> tuple[Array, Array]:
        """Each parameter's interval, and as a column the share of that interval which lies before it."""
        intervals = np.searchsorted(self.parameters[1:-1], parameters, side="right")
        start = self.parameters[intervals]
        return intervals, ((parameters - start) / (self.parameters[intervals + 1] - start))[:, None]

    def __call__(self, parameters: Array) -> Array:
        return self._evaluate(*self.locate(parameters))

    @abstractmethod
    def _evaluate(self, intervals: Array, shares: Array) -> Array: ...
