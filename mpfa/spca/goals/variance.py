"""Sparse PCA proper: the support T on which S has the largest top eigenvalue."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.spca.anytime import Deadline
from mpfa.spca.covariance import Covariance
from mpfa.spca.eigenvalue.solver import best_components, proven_components, quick_components
from mpfa.spca.goals.base import Goal, Trial
from mpfa.spca.solver import Component, Constraints
from mpfa.spca.wording import percent

if TYPE_CHECKING:
    from mpfa.spca.choices import Choice


class Variance(Goal):
    """Maximise x'Sx over unit vectors x with at most k non-zero loadings. This rewards variables that repeat."""

    name = "variance"
    title = "Strongest group"
    question = "Which variables move together most strongly?"
    measure = "Share of the first principal component's variance"
    verb = "keep"

    def best(
        self, covariance: Covariance, constraints: Constraints, progress: Progress
    ) -> tuple[list[Component], Array]:
        return best_components(covariance, constraints, progress)

    def proven(
        self,
        covariance: Covariance,
        constraints: Constraints,
        known: tuple[Sequence[Component], Array],
        deadline: Deadline,
        first: int | None,
    ) -> tuple[list[Component], Array]:
        return proven_components(covariance, constraints, known, deadline, first)

    def quick(self, covariance: Covariance, constraints: Constraints) -> list[Component]:
        return quick_components(covariance, constraints)

    def criteria(self, covariance: Covariance, supports: Sequence[Array]) -> Array:
        return np.array([covariance.component(support)[0] for support in supports])

    def trial(self, covariance: Covariance, constraints: Constraints, unseen: Array) -> Trial:
        """Held-out variance is the mean squared score of the unseen rows."""
        components = self.quick(covariance, constraints)
        scores = [unseen[:, component.support] @ component.loadings for component in components]
        training = np.array([component.variance for component in components])
        return Trial(np.square(scores).sum(axis=1), len(unseen), training)

    def criterion(self, choice: "Choice") -> float:
        return choice.variance

    def unit(self, leading_variance: float) -> float:
        return leading_variance

    def claim(self, choice: "Choice", component: int) -> str:
        leading, total = percent(choice.share_of_leading), percent(choice.share_of_total)
        if component == 1:
            return f"{leading} of what the first principal component explains ({total} of all variance)"
        return (
            f"{leading} of the most that component {component} can add "
            f"({total} of all variance, and {percent(choice.cumulative_share)} with the earlier components)"
        )
