"""The user's own terms for a problem. The engine minimises; this is the one place where signs are turned back."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.problem import Problem


@dataclass(frozen=True)
class Labels:
    maximize: tuple[bool, bool] = (False, False)
    objective_names: tuple[str, str] = ("f1", "f2")
    variables: tuple[str, ...] = ()
    """Empty if they have no names of their own."""

    @staticmethod
    def of(problem: Problem) -> "Labels":
        return Labels(problem.maximize, problem.objective_names, problem.variables)

    @property
    def signs(self) -> Array:
        return np.where(self.maximize, -1.0, 1.0)

    def signed(self, objectives: Array) -> Array:
        """From the engine's sign to the user's, or back. Adding zero turns -0 into 0."""
        return objectives * self.signs + 0.0


def stated_values(problem: Problem, points: Array) -> Array:
    """(f1, f2) at each point, in the user's sign."""
    return Labels.of(problem).signed(problem.values(points))
