"""Principal variables, or column subset selection: the few variables that stand in for all the others."""

from typing import TYPE_CHECKING

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance
from mpfa.spca.goals.prediction import Prediction
from mpfa.spca.regression.solver import Targets

if TYPE_CHECKING:
    from mpfa.spca.choices import Choice


class WholeTable(Prediction):
    """Maximise trace(S[:, T] S[T, T]^-1 S[T, :]) / trace(S), the R² of every variable regressed on the support T."""

    name = "table"
    title = "Whole table"
    question = "Which few variables let me drop the rest?"
    measure = "R² of the whole table"
    default_r2 = 0.9

    def targets(self, covariance: Covariance) -> Targets:
        """Rotating the targets changes no R², so a wide table needs only as many as it has rows."""
        total = covariance.diagonal.sum() or 1.0
        return Targets(covariance.square_factor / np.sqrt(total), total, covariance.diagonal / total)

    def observed(self, covariance: Covariance, samples: Array) -> tuple[Array, float]:
        return covariance.reduce(samples), float(np.vdot(samples, samples))

    def ceilings(self, covariance: Covariance, sizes: range) -> Array:
        """No k variables explain more than the first k principal components do."""
        shares = np.cumsum(covariance.eigenvalues()) / covariance.diagonal.sum()
        return shares[np.minimum(sizes, len(shares)) - 1]

    def criterion(self, choice: "Choice") -> float:
        return choice.table_r2 or 0.0

    def describe_targets(self, component: int) -> str:
        return "the whole table" if component == 1 else "what the earlier components leave of the table"
