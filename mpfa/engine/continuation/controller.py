"""The step controller: how far to go, and whether a step stands."""

from mpfa.engine.continuation.corrector import Corrected
from mpfa.engine.continuation.step import Step
from mpfa.engine.model.problem import Problem

_FIRST_SIZE = 0.2
"""An eighth of the range of t. The first steps cost little to halve or double."""
_SMALLEST_SIZE = 1e-9
"""A shorter step is lost in the error of the state that it starts from."""
TARGET_TURN = 0.3
"""In radians. Over such a turn the predictor lands close enough for Newton's method to need about one iteration."""
_SHARPEST_TURN = 0.6
"""Beyond this the corrector may have found another part of the curve."""
WIDEST_ANGLE_STEP = 0.35
"""However straight the curve is, t is looked at five times in its range."""
_MIN_FACTOR, _MAX_FACTOR = 0.5, 2.0
"""One step says too little about the next for a larger change of size."""
_NEVER_ZERO_RATE, _NEVER_ZERO_TURN = 1e-12, 1e-9
"""These keep two quotients finite: at a fold, and on a straight line."""


class StepController:
    """Sizes steps by how far the tangent turns. A `pace` below 1 shortens them all in proportion."""

    def __init__(self, problem: Problem, pace: float) -> None:
        self.problem = problem
        self.pace = pace
        self.size = _FIRST_SIZE * pace
        self.failures = 0
        """Steps taken back since the last that stood."""

    def propose(self, start: Corrected, longest: float) -> float | None:
        """The size of the next step, or None if it has shrunk to nothing."""
        by_angle = WIDEST_ANGLE_STEP / (abs(start.tangents[0, -1]) + _NEVER_ZERO_RATE)
        by_manifold = self.problem.geometry.reach(start.states[:, :-1])[0] / 2
        self.size = min(self.size, longest, self.pace * min(by_angle, by_manifold))
        return self.size if self.size >= _SMALLEST_SIZE else None

    @property
    def is_close(self) -> bool:
        """A true bifurcation looks like a leap at any size. Once steps are this short, it is crossed all the same."""
        return self.size <= self.problem.tolerances.bifurcation

    def allows(self, step: Step) -> bool:
        return step.turn / self.pace <= _SHARPEST_TURN and (self.is_close or not step.may_have_leapt())

    def reject(self) -> None:
        self.size /= 2
        self.failures += 1

    def take_back(self, step: Step) -> None:
        """Try a step that stood again, shorter."""
        self.size, self.failures = step.size / 2, 1

    def accept(self, step: Step) -> None:
        factor = TARGET_TURN / (step.turn / self.pace + _NEVER_ZERO_TURN)
        self.size *= min(max(factor, _MIN_FACTOR), _MAX_FACTOR)
        self.failures = 0
