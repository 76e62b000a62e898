"""The continuous curve of variance against smoothed sparsity."""

from collections.abc import Iterable

from mpfa.arrays import Array, Progress
from mpfa.engine import Survey, survey
from mpfa.spca.objective import SparseProblem


def survey_curve(
    factor: Array, alpha: float | None = None, seeds: Iterable[Array] = (), progress: Progress | None = None
) -> Survey:
    """Survey the curve for S = factor' factor. A seed (unit loadings) that is ahead of it starts a further branch.

    Standardised variables all tie as the sparse end, and there too a seed is preferred to the problem's own guess.
    """
    return survey(SparseProblem(factor, alpha), progress, hints=seeds)
