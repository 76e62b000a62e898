"""The problem in working form, with the best component known of each size."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance
from mpfa.spca.eigenvalue.companions import Companions, scan_companions, variables_to_scan
from mpfa.spca.solver import PROOF_TOLERANCE, Component, Constraints

NO_GAIN = 1e-13
"""A smaller relative rise in variance is rounding error."""


class WorkingProblem:
    """Forced variables come first, ruled-out ones are gone, and the largest variance is 1."""

    def __init__(self, covariance: Covariance, constraints: Constraints) -> None:
        force_in = constraints.force_in
        self.variables = np.concatenate([np.array(force_in, int), constraints.free(len(covariance.diagonal))])
        if force_in or constraints.rule_out:
            covariance = covariance.subset(self.variables)
        self.unit = max(float(covariance.diagonal.max()), 0.0) or 1.0
        self.covariance = covariance.divided(self.unit)
        self.single = covariance.divided(self.unit, np.float32)
        self.forced = len(force_in)
        self.sizes = constraints.sizes
        self.best: dict[int, Component] = {}

    def scan(self, rows: int) -> Companions:
        return scan_companions(self.single, variables_to_scan(self.covariance, rows))

    def level(self, size: int) -> float:
        """If no support of this size exceeds this variance, the best one known is proven."""
        return max(self.best[size].variance, NO_GAIN) * (1 + PROOF_TOLERANCE / 2)

    def start_from(self, supports: Sequence[Array]) -> None:
        self.best = {size: self._fit(support) for size, support in zip(self.sizes, supports, strict=True)}
        self._carry_upward()

    def resume_from(self, components: Sequence[Component]) -> None:
        """The inverse of `components`."""
        order = np.argsort(self.variables)
        self.start_from([order[np.searchsorted(self.variables[order], each.support)] for each in components])

    def offer(self, size: int, support: Array) -> None:
        self.best[size] = max(self.best[size], self._fit(support), key=lambda found: found.variance)
        self._carry_upward()

    def components(self) -> list[Component]:
        """In the user's variables and units."""
        found = [self.best[size] for size in self.sizes]
        if not self.forced:
            single = self._single_variable()
            found = [single if component is found[0] else component for component in found]
        forced = self.variables[: self.forced].tolist()
        restored = (Component(self.variables[each.support], each.loadings, each.variance * self.unit) for each in found)
        return [component.conventional().without_zeros(forced) for component in restored]

    def _single_variable(self) -> Component:
        """Scaled variables all tie on their own: take the one that weighs most in the next sizes, else the first."""
        diagonal = self.covariance.diagonal
        weights = np.zeros(len(diagonal))
        for size in self.sizes[1:4]:
            if self.best[size] is not self.best[1]:
                weights[self.best[size].support] += 0.1**size * np.square(self.best[size].loadings)
        weights[diagonal < diagonal.max() * (1 - NO_GAIN)] = -1.0
        return Component(np.array([weights.round(12).argmax()]), np.ones(1), self.best[1].variance)

    def _fit(self, support: Array) -> Component:
        support = np.sort(support)
        variance, loadings = self.covariance.component(support)
        return Component(support, loadings, max(variance, 0.0))

    def _carry_upward(self) -> None:
        """A size that gains nothing keeps the component of the size below."""
        for size in self.sizes[1:]:
            if self.best[size].variance <= self.best[size - 1].variance * (1 + NO_GAIN):
                self.best[size] = self.best[size - 1]
