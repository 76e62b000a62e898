"""The questions that can be asked about k variables. A goal is one file, listed here."""

from mpfa.spca.goals.base import Goal
from mpfa.spca.goals.scores import Scores
from mpfa.spca.goals.table import WholeTable
from mpfa.spca.goals.variance import Variance

GOALS: dict[str, Goal] = {goal.name: goal for goal in (Variance(), Scores(), WholeTable())}

__all__ = ["GOALS", "Goal"]
