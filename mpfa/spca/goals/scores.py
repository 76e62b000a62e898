"""Projection sparse PCA: the few variables that give the same index."""

from typing import TYPE_CHECKING

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance
from mpfa.spca.goals.prediction import Prediction, leading_covariances
from mpfa.spca.regression.solver import Targets

if TYPE_CHECKING:
    from mpfa.spca.choices import Choice


class Scores(Prediction):
    """Maximise the R² of the first principal component's scores, regressed on the variables kept."""

    name = "scores"
    title = "Same index"
    question = "Which few variables give me the same index?"
    measure = "R² with the first principal component"
    default_r2 = 0.95

    def targets(self, covariance: Covariance) -> Targets:
        """Matching pursuit seeds the search, on standardised variables and, if they differ, in their own units."""
        variances = covariance.diagonal
        standardised = np.allclose(variances, variances[0], atol=0.0)
        pursuits = [np.ones(len(variances)), *([] if standardised else [variances])]
        leading = float(covariance.spectrum.values[0])
        return Targets(leading_covariances(covariance)[:, None], leading, np.zeros(len(variances)), pursuits)

    def observed(self, covariance: Covariance, samples: Array) -> tuple[Array, float]:
        scores = samples @ covariance.spectrum.vectors[:1].T
        return scores, float(np.vdot(scores, scores))

    def criterion(self, choice: "Choice") -> float:
        return choice.scores_r2 or 0.0

    def describe_targets(self, component: int) -> str:
        if component == 1:
            return "the first principal component"
        return "the leading principal component of what the earlier ones leave"
