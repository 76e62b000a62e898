"""From a covariance matrix to the best component of every size, each with an upper bound."""

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.numerics import numerical_work
from mpfa.spca.covariance import Covariance
from mpfa.spca.eigenvalue.bounds import tighten, upper_bounds
from mpfa.spca.eigenvalue.companions import Companions, scan_companions, variables_to_scan
from mpfa.spca.eigenvalue.proof import examine
from mpfa.spca.eigenvalue.search import QUICK, THOROUGH, Effort, search_supports
from mpfa.spca.solver import PROOF_TOLERANCE, Component, Constraints

_NO_GAIN = 1e-13
_FULL_SCAN_WORK = 6e10
_QUICK_SCAN_ROWS = 400
_SMALL = 30
_MEDIUM = 128
_FIRST_NODES = 1000  # for each size of a small problem
_FURTHER_NODES = 1_000_000  # for all the sizes that these leave open
_MEDIUM_WORK = 6_000_000  # nodes times matrix entries


@numerical_work
def best_components(
    covariance: Covariance, constraints: Constraints, progress: Progress
) -> tuple[list[Component], Array]:
    """The best component found for each size, and the upper bounds."""
    search = _Search(covariance, constraints)
    progress(0.05, "Comparing the variables")
    order = len(search.variables)
    companions = search.scan(int(_FULL_SCAN_WORK / (order * search.covariance.entry_cost)))
    progress(0.3, "Searching for the best variables")
    search.run(companions, THOROUGH)
    progress(0.7, "Bounding what could be missing")
    bounds = search.bound(companions, lambda share, words: progress(0.7 + 0.3 * share, words))
    return search.components(), bounds


@numerical_work
def quick_components(covariance: Covariance, constraints: Constraints) -> list[Component]:
    """The same sizes from a narrower search and without bounds, for work that is repeated on many resamples."""
    search = _Search(covariance, constraints)
    search.run(search.scan(_QUICK_SCAN_ROWS), QUICK)
    return search.components()


class _Search:
    """The problem in working form: forced variables first, ruled-out ones gone, and the largest variance 1."""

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
        return scan_companions(self.single, variables_to_scan(self.covariance, max(rows, _QUICK_SCAN_ROWS)))

    def run(self, companions: Companions, effort: Effort) -> None:
        # Single precision is twice as fast, but cannot rank variables whose variances lie far apart.
        even = np.median(self.covariance.diagonal) > 1e-3 and len(self.variables) > _SMALL
        working = self.single if even else self.covariance
        supports = search_supports(working, self.covariance.spectrum, companions, self.forced, self.sizes[-1], effort)
        for size, support in zip(self.sizes, supports, strict=True):
            self.best[size] = self._fit(support)
        self._carry_upward()

    def bound(self, companions: Companions, progress: Progress) -> Array:
        bounds = upper_bounds(self.covariance, companions, self.sizes[-1])
        if self.forced:
            bounds[: self.forced] = self.best[self.forced].variance
        else:
            bounds = tighten(bounds, self.covariance.deficit)
        if len(self.variables) <= _MEDIUM:
            for size in self._prove(bounds, progress):
                bounds[size - 1] = min(bounds[size - 1], self._level(size))
        if not self.forced:
            bounds = tighten(bounds, self.covariance.deficit)
        bounds = np.minimum.accumulate(bounds[::-1])[::-1][self.sizes[0] - 1 :]
        return np.maximum(bounds, [self.best[size].variance for size in self.sizes]) * self.unit

    def components(self) -> list[Component]:
        found = [self.best[size] for size in self.sizes]
        if not self.forced:
            single = self._single_variable()
            found = [single if component is found[0] else component for component in found]
        return [self._restore(component) for component in found]

    def _single_variable(self) -> Component:
        """Scaled variables all tie on their own: take the one that weighs most in the next sizes, else the first."""
        diagonal = self.covariance.diagonal
        weights = np.zeros(len(diagonal))
        for size in self.sizes[1:4]:
            if self.best[size] is not self.best[1]:
                weights[self.best[size].support] += 0.1**size * np.square(self.best[size].loadings)
        weights[diagonal < diagonal.max() * (1 - _NO_GAIN)] = -1.0
        return Component(np.array([weights.round(12).argmax()]), np.ones(1), self.best[1].variance)

    def _prove(self, bounds: Array, progress: Progress) -> set[int]:
        """The sizes that branch and bound proves within its budget.

        A small problem has all its sizes examined together, and then the hard ones in turn, the most extreme first.
        A medium one gets a moment's work, spent on its smallest sizes.
        """
        order = len(self.variables)
        matrix = self.covariance.rows(np.arange(order))
        waiting = [size for size in self.sizes if bounds[size - 1] > self._level(size)]
        proven: set[int] = set()
        budget = _MEDIUM_WORK // order**2
        if order <= _SMALL:
            proven = self._settle(matrix, waiting, _FIRST_NODES)[0]
            waiting = sorted(set(waiting) - proven, key=lambda size: min(size, order - size))
            budget = _FURTHER_NODES
        for done, size in enumerate(waiting):
            if budget <= 0:
                break
            progress(done / len(waiting), f"Proving the best choice of {size} variables")
            settled, nodes = self._settle(matrix, [size], budget)
            proven |= settled
            budget -= nodes
        return proven

    def _settle(self, matrix: Array, sizes: list[int], budget: int) -> tuple[set[int], int]:
        """Examine sizes, and again whenever a better support turns up. Gives the proven ones and the nodes spent."""
        proven: set[int] = set()
        nodes, allowed = 0, budget * len(sizes)
        while sizes and nodes <= allowed:
            verdict = examine(matrix, self.forced, {size: self._level(size) for size in sizes}, budget)
            proven |= verdict.proven
            nodes += verdict.nodes + len(matrix)  # A restart is never free, so the loop ends.
            for size, support in verdict.better.items():
                self.best[size] = max(self.best[size], self._fit(support), key=lambda found: found.variance)
            self._carry_upward()
            sizes = list(verdict.better)
        return proven, nodes

    def _level(self, size: int) -> float:
        return max(self.best[size].variance, _NO_GAIN) * (1 + PROOF_TOLERANCE / 2)

    def _fit(self, support: Array) -> Component:
        support = np.sort(support)
        variance, loadings = self.covariance.component(support)
        return Component(support, loadings, max(variance, 0.0))

    def _carry_upward(self) -> None:
        """A size that gains nothing keeps the component of the size below."""
        for size in self.sizes[1:]:
            if self.best[size].variance <= self.best[size - 1].variance * (1 + _NO_GAIN):
                self.best[size] = self.best[size - 1]

    def _restore(self, component: Component) -> Component:
        """Back to the user's variables and units."""
        restored = Component(self.variables[component.support], component.loadings, component.variance * self.unit)
        return restored.conventional().without_zeros(self.variables[: self.forced].tolist())
