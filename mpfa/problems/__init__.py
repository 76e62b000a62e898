"""The built-in problems, and problems typed as formulas."""

from mpfa.problems.catalogue import CATALOGUE, get_problem
from mpfa.problems.typed import formula_problem

__all__ = ["CATALOGUE", "formula_problem", "get_problem"]
