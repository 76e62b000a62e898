"""The continuous curve of variance against smoothed sparsity."""

from collections.abc import Iterable

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.engine.survey import Survey, survey
from mpfa.spca.objective import SparseProblem


def survey_curve(
    factor: Array, alpha: float | None = None, seeds: Iterable[Array] = (), progress: Progress | None = None
) -> Survey:
    """Survey the curve for S = factor' factor. A seed (unit loadings) that is ahead of it starts a further branch."""
    problem = SparseProblem(factor, alpha)
    ends = problem.hints
    # Standardised variables all tie as the sparse end. Of tied hints the first is taken, and a seed knows better.
    problem.hints = np.vstack([*seeds, ends])
    found = survey(problem, progress)
    problem.hints = ends
    return found
