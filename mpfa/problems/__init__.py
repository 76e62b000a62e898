"""The built-in problems, and problems typed as formulas."""

from mpfa.problems.catalogue import CATALOGUE, formula_problem, get_problem

__all__ = ["CATALOGUE", "formula_problem", "get_problem"]
