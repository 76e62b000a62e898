"""Least squares from covariances alone.

The predictors have covariance S, and C holds their covariances with the targets, a column for each target. Regression
on a support T explains the variance trace(C_T' S_TT^-1 C_T). The targets are scaled so that their variances add up to
1, which makes this an R².
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance

COLLINEAR = 1e-9
"""A predictor with less than this share of its variance left, given others, is taken to be a combination of them."""

NO_GAIN = 1e-13
"""A rise in R² below this is rounding error."""

_DAMPING = 1e-12  # Above the rounding error of a partial variance.


@dataclass(frozen=True)
class Basis:
    """Uncorrelated unit combinations of a support, with the same span: `whitening` times the variables `members`."""

    members: Array
    whitening: Array

    def coordinates(self, covariances: Array) -> Array:
        """The covariances of the combinations with something, from those of all variables with it."""
        return self.whitening @ covariances[self.members]

    def explained(self, covariances: Array) -> float:
        return float(np.square(self.coordinates(covariances)).sum())

    def weights(self, covariances: Array) -> Array:
        """The regression weights of the members."""
        return self.whitening.T @ self.coordinates(covariances)


def independent_basis(block: Array, support: Array, variances: Array | None = None) -> Basis:
    """By pivoted Cholesky factorisation of `block`, the support's covariance, which leaves out collinear variables.

    Collinearity is judged against `variances`, by default the block's own diagonal.
    """
    scales = inverse_deviations(block.diagonal() if variances is None else variances)
    correlations = block * scales * scales[:, None]
    if not len(support) or correlations.diagonal().max() <= COLLINEAR:
        return Basis(support[:0], np.zeros((0, 0)))
    triangle, pivots, rank, _ = lapack.dpstrf(correlations, tol=COLLINEAR, lower=True)
    kept = pivots[:rank] - 1
    inverse = lapack.dtrtri(triangle[:rank, :rank], lower=True)[0]
    return Basis(support[kept], np.tril(inverse) * scales[kept])


def basis_on(covariance: Covariance, support: Array) -> Basis:
    return independent_basis(covariance.block(support), support)


def inverse_deviations(variances: Array) -> Array:
    """One over each standard deviation, and zero for a variable that does not vary."""
    return np.where(variances > 0, variances, np.inf) ** -0.5


@dataclass(frozen=True, eq=False)
class Regression:
    """A subset problem with no constraints. Each predictor has variance 1, less what forced variables explain of it."""

    predictors: Covariance
    targets: Array

    @classmethod
    def given(cls, covariance: Covariance, targets: Array, forced: Array, free: Array) -> "Regression":
        """What is left for the `free` variables to explain once the `forced` ones are regressed out."""
        scales = inverse_deviations(covariance.diagonal)
        predictors, targets = covariance.rescaled(scales), targets * scales[:, None]
        if len(forced):
            basis = basis_on(predictors, forced)
            shared = basis.whitening @ predictors.rows(basis.members)
            targets = targets - shared.T @ basis.coordinates(targets)
            predictors = predictors.regressed(basis.members, basis.whitening)
        if len(free) < len(scales):
            predictors, targets = predictors.subset(free), targets[free]
        return cls(predictors, targets)

    @property
    def order(self) -> int:
        return len(self.targets)

    @cached_property
    def target_rows(self) -> Array:
        """C', laid out for products along the variables."""
        return np.ascontiguousarray(self.targets.T)

    def basis(self, support: Array) -> Basis:
        return independent_basis(self.predictors.block(support), support, np.ones(len(support)))

    def explained(self, support: Array) -> float:
        return self.basis(support).explained(self.targets)


def gains(numerators: Array, pivots: Array) -> Array:
    """What a predictor adds: its squared partial covariance with the targets over its partial variance."""
    return numerators / np.where(pivots > COLLINEAR, pivots, np.inf)


def damped_gains(numerators: Array, pivots: Array) -> Array:
    """For ranking. Where gains tie, rounding alone would favour the predictor that is closest to collinear."""
    return gains(numerators, pivots + _DAMPING)
