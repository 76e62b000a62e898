"""The records that a front hands out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation.path import Path


@dataclass(frozen=True)
class Fold:
    """A point where the weight turns back along a branch."""

    point: Array
    objectives: Array
    mu: float
    on_front: bool


@dataclass(frozen=True)
class Corner:
    """A point of the front where the path turns abruptly: it meets or leaves a limit, or a kink of an objective."""

    point: Array
    objectives: Array


@dataclass(frozen=True)
class Pick:
    """One chosen point of a front.

    Attributes
    ----------
    point, objectives : ndarray
    mu : float
        A weight at which the point is stationary for ``f1 + mu * f2``: the one that was asked for, or the lowest.
    rate : float
        The rate of exchange, as the front's slope df2/df1. It can be infinite at an end, and is nan at a lone point.
    rate_range : (float, float)
        The slope on the side of a better f1, and on that of a better f2. They differ at a corner of the front, where
        `rate` is one of them or between them. A side on which the front stops has nan.
    binding : tuple of str
        The limits that the point lies on. Empty for a front that was loaded without its problem.
    exact : bool
        Whether Newton's method solved the point. If not, as without the problem, it is read from the traced curve.
    sentence : str
        The rate of exchange in words, after anything unusual about the answer.
    """

    point: Array
    objectives: Array
    mu: float
    rate: float
    rate_range: tuple[float, float]
    binding: tuple[str, ...]
    exact: bool
    sentence: str


@dataclass(frozen=True)
class Gap:
    """The objectives at the two sides of a break in the front."""

    start: Array
    end: Array


@dataclass(frozen=True)
class Anchors:
    """The exactly solved points, a row each. Velocities are by arclength in (x, t), or by mu in the paper's method.

    A corner has two rows: with the velocity that arrives, and with the one that leaves.
    """

    points: Array
    velocities: Array
    objectives: Array
    mu: Array
    segment: Array

    def __len__(self) -> int:
        return len(self.mu)


@dataclass(frozen=True)
class Samples:
    """Points along a curve, a row each. Rows with different `segment` numbers are not connected."""

    objectives: Array
    mu: Array
    """The weight in the unscaled f1 + mu * f2, infinite where only f2 counts."""
    segment: Array
    _places: Sequence[tuple[Path, Array]] = field(repr=False)

    def __len__(self) -> int:
        return len(self.mu)

    @cached_property
    def points(self) -> Array:
        """Worked out when first asked for, since with many variables they dwarf the rest."""
        rows = np.concatenate([path.at(parameters)[:, :-1] for path, parameters in self._places])
        return self._places[0][0].space.geometry.unflatten(rows)
