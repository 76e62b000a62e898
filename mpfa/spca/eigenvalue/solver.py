"""From a covariance matrix to the best component of every size, each with an upper bound."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.numerics import numerical_work
from mpfa.spca.anytime import Deadline
from mpfa.spca.covariance import Covariance
from mpfa.spca.eigenvalue.companions import Companions
from mpfa.spca.eigenvalue.prover import SMALL, Prover
from mpfa.spca.eigenvalue.search import QUICK, THOROUGH, Effort, search_supports
from mpfa.spca.eigenvalue.working import WorkingProblem
from mpfa.spca.solver import Component, Constraints

_FULL_SCAN_WORK = 6e10  # multiplications, up to which every pair of variables is compared
_QUICK_SCAN_ROWS = 400


@numerical_work
def best_components(
    covariance: Covariance, constraints: Constraints, progress: Progress
) -> tuple[list[Component], Array]:
    """The best component found for each size, and the upper bounds."""
    problem = WorkingProblem(covariance, constraints)
    progress(0.05, "Comparing the variables")
    companions = _full_scan(problem)
    progress(0.3, "Searching for the best variables")
    _search(problem, companions, THOROUGH)
    progress(0.7, "Bounding what could be missing")
    prover = Prover(problem, companions)
    prover.prove_briefly(lambda share, words: progress(0.7 + 0.3 * share, words))
    return problem.components(), prover.final_bounds()


@numerical_work
def quick_components(covariance: Covariance, constraints: Constraints) -> list[Component]:
    """The same sizes from a narrower search and without bounds, for work that is repeated on many resamples."""
    problem = WorkingProblem(covariance, constraints)
    _search(problem, problem.scan(_QUICK_SCAN_ROWS), QUICK)
    return problem.components()


@numerical_work
def proven_components(
    covariance: Covariance,
    constraints: Constraints,
    known: tuple[Sequence[Component], Array],
    deadline: Deadline,
    first: int | None,
) -> tuple[list[Component], Array]:
    """What `best_components` gave, with bounds as tight as the time allows and any better supports that turn up."""
    problem = WorkingProblem(covariance, constraints)
    problem.resume_from(known[0])
    prover = Prover(problem, _full_scan(problem))
    prover.lower_to(known[1] / problem.unit)
    prover.prove_until(deadline, first)
    return problem.components(), prover.final_bounds()


def _full_scan(problem: WorkingProblem) -> Companions:
    rows = int(_FULL_SCAN_WORK / (len(problem.variables) * problem.covariance.entry_cost))
    return problem.scan(max(rows, _QUICK_SCAN_ROWS))


def _search(problem: WorkingProblem, companions: Companions, effort: Effort) -> None:
    # Single precision is twice as fast, but cannot rank variables whose variances lie far apart.
    even = np.median(problem.covariance.diagonal) > 1e-3 and len(problem.variables) > SMALL
    working, spectrum = problem.single if even else problem.covariance, problem.covariance.spectrum
    problem.start_from(search_supports(working, spectrum, companions, problem.forced, problem.sizes[-1], effort))
