"""From a covariance matrix and some targets to the best support of every size, each with an upper bound on its R²."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.spca.covariance import Covariance
from mpfa.spca.regression.model import NO_GAIN, Regression, basis_on
from mpfa.spca.regression.proof import SubsetProof
from mpfa.spca.regression.search import QUICK, THOROUGH, Breadth, search_subsets
from mpfa.spca.solver import Constraints

_BRANCHING_UP_TO = 128  # variables; beyond it even the third size is out of reach in a moment
_PAIRS_UP_TO = 600  # variables, for which every pair is tried
_PROOF_ENTRIES = 1e7  # numbers held over all levels of the proof: a few tenths of a second


@dataclass(frozen=True)
class Targets:
    """What is to be predicted, scaled to a total variance of 1.

    covariances: of each variable with each target.
    variance: the targets' total variance before they were scaled.
    own_shares: for each variable that is itself a target, its share of the total; otherwise zero.
    pursuits: the weights of any matching pursuits that should seed the search, one for each variable.
    """

    covariances: Array
    variance: float
    own_shares: Array
    pursuits: Sequence[Array] = ()


def best_subsets(
    covariance: Covariance, targets: Targets, constraints: Constraints, progress: Progress
) -> tuple[list[Array], Array]:
    """The best support found for each size, and the upper bounds. S is semidefinite."""
    progress(0.05, "Searching for the best variables")
    subsets = _Subsets(covariance, targets, constraints, THOROUGH)
    progress(0.5, "Bounding what could be missing")
    bounds = subsets.prove()
    return subsets.supports(), bounds


def quick_subsets(covariance: Covariance, targets: Targets, constraints: Constraints) -> list[Array]:
    """The same sizes from a narrower search and without bounds, for work that is repeated on many resamples."""
    return _Subsets(covariance, targets, constraints, QUICK).supports()


class _Subsets:
    """The problem on the free variables alone. `found[j]` is the best set of j of them to join the forced ones."""

    def __init__(self, covariance: Covariance, targets: Targets, constraints: Constraints, breadth: Breadth) -> None:
        self.forced, self.free = np.array(constraints.force_in, int), constraints.free(len(covariance.diagonal))
        self.added = [size - len(self.forced) for size in constraints.sizes]
        self.base = basis_on(covariance, self.forced).explained(targets.covariances)
        self.floors = targets.own_shares[self.free]
        self.regression = Regression.given(covariance, targets.covariances, self.forced, self.free)
        pursuits = [weights[self.free] for weights in targets.pursuits] if breadth is THOROUGH else []
        supports, self.exhausted = search_subsets(self.regression, self.added[-1], breadth, pursuits)
        self.found = [np.array(support, int) for support in ((), *supports)]

    def prove(self) -> Array:
        order, searched = self.regression.order, len(self.found) - 1
        ceiling = self.regression.explained(self.found[-1]) if self.exhausted else 1 - self.base
        bounds = np.full(self.added[-1] + 1, ceiling)
        bounds[0] = 0.0
        if searched:
            bounds[1] = self.regression.explained(self.found[1])
        largest = searched if order <= _BRANCHING_UP_TO else min(searched, 2) if order <= _PAIRS_UP_TO else 0
        if largest >= 2:
            proof = SubsetProof(self.regression, dict(enumerate(self.found[2 : largest + 1], start=2)), self.floors)
            for size, bound in proof.run(_PROOF_ENTRIES / order).items():
                self.found[size], bounds[size] = proof.supports[size], min(bound, ceiling)
        return self.base + np.minimum.accumulate(bounds[::-1])[::-1][self.added]

    def supports(self) -> list[Array]:
        """A size that gains nothing keeps the support of the size below. No support is empty."""
        best, value, chosen = self.found[0], 0.0, []
        for support in self.found:
            if (explained := self.regression.explained(support)) > value + NO_GAIN:
                best, value = support, explained
            chosen.append(np.concatenate([self.forced, self.free[best]]))
        fallback = self.free[[self.regression.predictors.diagonal.argmax()]] if len(self.free) else self.forced
        supports = [chosen[min(count, len(chosen) - 1)] for count in self.added]
        return [support if len(support) else fallback for support in supports]
