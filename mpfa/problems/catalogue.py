"""The nine problems of Liu, Absil and Chen's paper, by name."""

import re
from dataclasses import dataclass

from pymanopt.manifolds import Euclidean, Sphere

from mpfa.engine import Problem
from mpfa.errors import InputError, check_choice
from mpfa.problems.formula import MAX_VARIABLES, Formula

_MANIFOLDS = {"sphere": (Sphere, 2), "euclidean": (Euclidean, 1)}


@dataclass(frozen=True)
class Entry:
    title: str
    description: str
    formulas: tuple[str, str, str] | None = None
    """f1, f2 and the manifold, as `formula_problem` takes them. None for the sparse-PCA examples."""


_HIMMELBLAU = "-(5 - (({0}^2 + {1} - 11)^2 + ({0} + {1}^2 - 7)^2)/200)"

CATALOGUE = {
    "problem1": Entry(
        "Problem 1",
        "One bumpy landscape, seen at two magnifications, on a circle.",
        (_HIMMELBLAU.format("x1", "x2"), _HIMMELBLAU.format("(2x1)", "(2x2)"), "sphere:2"),
    ),
    "problem2": Entry(
        "Problem 2",
        "Two bowls pull a point on a circle in different directions.",
        ("x1^2/2 + x2^2 - 10x1 - 100", "x1^2 + x2^2/2 - 10x2 - 100", "sphere:2"),
    ),
    "problem3": Entry(
        "Problem 3",
        "A front that bulges outward, so that weighting the two goals skips most of it.",
        ("sin(x2)", "1 - exp(-(x1 - 1/sqrt(2))^2 - (x2 - 1/sqrt(2))^2)", "sphere:2"),
    ),
    "problem4": Entry(
        "Problem 4",
        "A distance against a sum of waves, in four variables.",
        (
            "(x1 - 2)^2 + (x2 + 3)^2 + (x3 - 5)^2 + (x4 - 4)^2 - 5",
            "-(sin(x1) + sin(x2) + sin(x3) + sin(x4))/(1 + (x1^2 + x2^2 + x3^2 + x4^2)/100)",
            "sphere:4",
        ),
    ),
    "problem5": Entry(
        "Problem 5",
        "Two goals that share a wish for x1 and x2 to agree.",
        ("(x1 - 1)^2 + (x1 - x2)^2", "(x2 - 3)^2 + (x1 - x2)^2", "sphere:2"),
    ),
    "problem6": Entry(
        "Problem 6",
        "A front in two pieces, which lie on opposite sides of the circle.",
        ("x1^4 + x2^4 - x1^2 + x2^2 + 10x1*x2 + x1/4 + 20", "(x1 - 1)^2 + x2^2", "sphere:2"),
    ),
    "curved": Entry(
        "Curved path",
        "The best compromises wind from one side of the sphere to the other.",
        (
            "-4x1 + 2x2^2 + x3^2/2 + 2x1*x2*x3",
            "4x1 + 2(x2 - 0.7)^2 + (x3 + 0.6)^2/2 - 2x1*x2*x3",
            "sphere:3",
        ),
    ),
    "spca-3x6": Entry("Sparse PCA, 3 × 6", "Variance against sparsity, for a table with one dominant variable."),
    "spca-3x3": Entry("Sparse PCA, 3 × 3", "Variance against sparsity, for a random table."),
}


def formula_problem(f1: str, f2: str, manifold: str = "sphere:3") -> Problem:
    """A problem from two typed formulas, with exact derivatives.

    Parameters
    ----------
    f1, f2 : str
        Smooth formulas in ``x1`` to ``xn``, such as ``"x1^2 + sin(3x2)"``. The text is parsed, and never run.
    manifold : str, default "sphere:3"
        ``"sphere:n"``, the unit vectors with n entries, or ``"euclidean:n"``. n is at most 20.

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        If a formula cannot be read or is not smooth, or there is no such manifold.

    Examples
    --------
    >>> import mpfa
    >>> problem = mpfa.formula_problem("x1^2", "(x1 - 2)^2", "euclidean:1")
    >>> mpfa.trace(problem).sample(3).objectives.round(3)
    array([[0., 4.],
           [1., 1.],
           [4., 0.]])
    """
    match = re.fullmatch(r"\s*(sphere|euclidean)\s*:\s*([0-9]{1,9})\s*", str(manifold).lower())
    if not match:
        raise InputError(f"There is no manifold {manifold!r}. Write sphere:N or euclidean:N, for N variables.")
    (kind, fewest), variables = _MANIFOLDS[match[1]], int(match[2])
    if not fewest <= variables <= MAX_VARIABLES:
        raise InputError(f"The {match[1]} manifold takes from {fewest} to {MAX_VARIABLES} variables, not {variables}.")
    first, second = Formula(f1, variables, name="f1"), Formula(f2, variables, name="f2")
    problem = Problem(kind(variables), first, second)
    problem.latex = (first.latex, second.latex)
    return problem


def get_problem(name: str) -> Problem:
    """A built-in problem, from the paper [1]_.

    Parameters
    ----------
    name : str
        "problem1" to "problem6", "curved", "spca-3x6" or "spca-3x3".

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        If there is no such problem.

    References
    ----------
    .. [1] K. Liu, P.-A. Absil and J. Chen, "MPFA: A Pareto Front Approximation Method for Riemannian Bi-objective
       Optimization".

    Examples
    --------
    >>> import mpfa
    >>> mpfa.get_problem("problem4")
    <Problem problem4 on the Sphere manifold of 4-vectors>
    """
    check_choice("problem", name, tuple(CATALOGUE))
    if formulas := CATALOGUE[name].formulas:
        problem = formula_problem(*formulas)
    else:
        from mpfa.spca.objective import SparseProblem
        from mpfa.spca.paper import paper_matrix

        problem = SparseProblem(paper_matrix(name), alpha=10.0)
    problem.name = name
    return problem
