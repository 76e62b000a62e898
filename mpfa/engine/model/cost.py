"""Counting the work that a front takes."""

import time
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cost:
    """What a front took: Newton solves (search, anchors and error checks), derivative evaluations, and time."""

    solves: int
    evaluations: int
    seconds: float

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.solves + other.solves, self.evaluations + other.evaluations, self.seconds + other.seconds)


@dataclass
class Tally:
    """Work since this was made: points solved for, and points at which the derivatives were evaluated."""

    solves: int = 0
    evaluations: int = 0
    started: float = field(default_factory=time.perf_counter)

    def cost(self) -> Cost:
        return Cost(self.solves, self.evaluations, time.perf_counter() - self.started)
