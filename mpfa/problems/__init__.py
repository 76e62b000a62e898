"""The built-in problems, and problems typed as formulas."""

from mpfa.problems.catalogue import CATALOGUE, PROBLEMS, get_problem
from mpfa.problems.gallery import GALLERY
from mpfa.problems.typed import formula_problem

__all__ = ["CATALOGUE", "GALLERY", "PROBLEMS", "formula_problem", "get_problem"]
