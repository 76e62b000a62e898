"""Nested supports, grown one variable at a time."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import blas

from mpfa.arrays import Array
from mpfa.spca.regression.model import COLLINEAR, NO_GAIN, Regression, damped_gains


def greedy_path(
    regression: Regression, limit: int, start: Sequence[int] = (), pursuit: Array | None = None
) -> tuple[list[int], list[float]]:
    """The variables in order of entry, after those of `start`, and the R² reached with each.

    Forward selection takes the variable that raises R² most. Given `pursuit`, a weight for each variable, this is
    orthogonal matching pursuit instead: it takes the largest weighted squared covariance with the residual.
    The path ends early when no variable adds anything.
    """
    pivots = regression.predictors.diagonal.copy()
    residuals = regression.target_rows.copy()
    factor = np.empty((limit, regression.order))  # The rows of a partial Cholesky factor of S.
    path: list[int] = []
    reached: list[float] = []
    explained = 0.0
    for step in range(limit):
        numerators = np.einsum("ij,ij->j", residuals, residuals)
        rises = damped_gains(numerators, pivots)
        if step < len(start):
            entering = start[step]
        elif pursuit is None:
            entering = int(rises.argmax())
        else:
            entering = int(np.argmax(numerators * pursuit * (pivots > COLLINEAR)))
        if pivots[entering] <= COLLINEAR or (step >= len(start) and rises[entering] <= NO_GAIN):
            break
        length = np.sqrt(pivots[entering])
        row = regression.predictors.rows(np.array([entering]))[0] - factor[:step, entering] @ factor[:step]
        factor[step] = row / length
        blas.dger(-1 / length, factor[step], residuals[:, entering].copy(), a=residuals.T, overwrite_a=True)
        pivots -= np.square(factor[step])
        pivots[entering] = 0.0
        explained += numerators[entering] / length**2
        path.append(entering)
        reached.append(explained)
    return path, reached
