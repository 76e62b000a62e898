"""The built-in problems by name: the nine of Liu, Absil and Chen's paper, and then the gallery."""

from mpfa.engine import Problem
from mpfa.errors import check_choice
from mpfa.problems.entry import Entry
from mpfa.problems.gallery import GALLERY
from mpfa.problems.typed import formula_problem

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
"""The paper's problems: smooth, with no limits, and so open to its method."""

PROBLEMS = CATALOGUE | GALLERY


def get_problem(name: str) -> Problem:
    """A built-in problem, from the paper [1]_ or from the gallery of problems with limits.

    Parameters
    ----------
    name : str
        The paper's are "problem1" to "problem6", "curved", "spca-3x6" and "spca-3x3". The gallery's are "schaffer",
        "fonseca-fleming", "poloni", "binh-korn", "zdt1" to "zdt3", "truss", "portfolio" and "torus".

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
    check_choice("problem", name, tuple(PROBLEMS))
    entry = PROBLEMS[name]
    if entry.formulas:
        problem = formula_problem(*entry.formulas, where=entry.where, maximize=entry.maximize, names=entry.names)
    else:
        from mpfa.spca.objective import SparseProblem
        from mpfa.spca.paper import paper_matrix

        problem = SparseProblem(paper_matrix(name), alpha=10.0)
    problem.name = name
    return problem
