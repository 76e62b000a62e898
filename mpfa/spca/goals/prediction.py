"""What the goals share whose criterion is the R² of a regression on the variables kept."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.spca.anytime import Deadline
from mpfa.spca.covariance import Covariance
from mpfa.spca.goals.base import Goal, Trial
from mpfa.spca.regression.model import NO_GAIN, basis_on
from mpfa.spca.regression.solver import Targets, best_subsets, proven_subsets, quick_subsets
from mpfa.spca.solver import Component, Constraints
from mpfa.spca.wording import percent, percent_predicted

if TYPE_CHECKING:
    from mpfa.spca.choices import Choice


class Prediction(Goal):
    """Maximise the R² of some targets. The loadings are the regression weights of the first principal component."""

    verb = "reproduce"

    @abstractmethod
    def targets(self, covariance: Covariance) -> Targets:
        """What is to be predicted, from a semidefinite S."""

    @abstractmethod
    def observed(self, covariance: Covariance, samples: Array) -> tuple[Array, float]:
        """The unscaled targets on prepared samples, and their sum of squares, with any part that they leave out."""

    @abstractmethod
    def describe_targets(self, component: int) -> str:
        """The targets in plain words, for the component with this number."""

    def ceilings(self, covariance: Covariance, sizes: range) -> Array:
        """Upper bounds for each size that need no search."""
        return np.ones(len(sizes))

    def best(
        self, covariance: Covariance, constraints: Constraints, progress: Progress
    ) -> tuple[list[Component], Array]:
        definite = covariance.semidefinite
        supports, bounds = best_subsets(definite, self.targets(definite), constraints, progress)
        return _components(covariance, supports), np.minimum(bounds, self.ceilings(definite, constraints.sizes))

    def proven(
        self,
        covariance: Covariance,
        constraints: Constraints,
        known: tuple[Sequence[Component], Array],
        deadline: Deadline,
        first: int | None,
    ) -> tuple[list[Component], Array]:
        definite, before = covariance.semidefinite, ([component.support for component in known[0]], known[1])
        supports, bounds = proven_subsets(definite, self.targets(definite), constraints, before, deadline, first)
        return _components(covariance, supports), bounds

    def quick(self, covariance: Covariance, constraints: Constraints) -> list[Component]:
        definite = covariance.semidefinite
        return _components(covariance, quick_subsets(definite, self.targets(definite), constraints))

    def criteria(self, covariance: Covariance, supports: Sequence[Array]) -> Array:
        definite = covariance.semidefinite
        targets = self.targets(definite).covariances
        return np.array([basis_on(definite, support).explained(targets) for support in supports])

    def trial(self, covariance: Covariance, constraints: Constraints, unseen: Array) -> Trial:
        """Held-out R² is 1 - |Y - X_T B|² / |Y|², with the targets Y and weights B defined by the training rows."""
        if covariance.diagonal.max() <= 0:
            nothing = np.zeros(len(constraints.sizes))
            return Trial(nothing, 0.0, nothing)
        targets = self.targets(covariance)
        observed, total = self.observed(covariance, unseen)
        judged: dict[bytes, tuple[float, float]] = {}
        supports = quick_subsets(covariance, targets, constraints)
        for key, support in {support.tobytes(): support for support in supports}.items():
            basis = basis_on(covariance, support)
            fitted = basis.coordinates(targets.covariances)
            predicted = unseen[:, basis.members] @ basis.whitening.T @ fitted * np.sqrt(targets.variance)
            judged[key] = np.vdot(predicted, 2 * observed - predicted), np.square(fitted).sum()
        explained, training = np.transpose([judged[support.tobytes()] for support in supports])
        return Trial(explained, total, training)

    def claim(self, choice: "Choice", component: int) -> str:
        fitted, what = percent(choice.share), self.describe_targets(component)
        if choice.held_out_r2 is None or not choice.overfitted:
            return f"{fitted} of {what}"
        return f"{percent_predicted(choice.held_out_r2)} of {what} on held-out rows ({fitted} on the rows fitted)"


def leading_covariances(covariance: Covariance) -> Array:
    """Each variable's covariance with the first principal component's scores at unit variance: sqrt(l_1) v_1."""
    return np.sqrt(max(covariance.spectrum.values[0], 0.0)) * covariance.spectrum.vectors[0]


def _components(covariance: Covariance, supports: Sequence[Array]) -> list[Component]:
    distinct = {support.tobytes(): support for support in supports}
    components = {key: _component(covariance, support) for key, support in distinct.items()}
    return [components[support.tobytes()] for support in supports]


def _component(covariance: Covariance, support: Array) -> Component:
    """A collinear variable gets a loading of zero. If the support knows nothing of the first principal component,
    its own top eigenvector stands in."""
    definite, support = covariance.semidefinite, np.sort(support)
    basis, leading = basis_on(definite, support), leading_covariances(definite)
    if basis.explained(leading) > NO_GAIN:
        loadings = np.zeros(len(support))
        loadings[np.searchsorted(support, basis.members)] = basis.weights(leading)
        loadings /= np.linalg.norm(loadings)
    else:
        loadings = covariance.component(support)[1]
    variance = max(float(loadings @ covariance.block(support) @ loadings), 0.0)
    return Component(support, loadings, variance).conventional()
