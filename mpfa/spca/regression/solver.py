"""From a covariance matrix and some targets to the best support of every size, each with an upper bound on its R²."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.spca.anytime import Deadline, share_time
from mpfa.spca.covariance import Covariance
from mpfa.spca.regression.model import NO_GAIN, Regression, basis_on
from mpfa.spca.regression.proof import SubsetProof
from mpfa.spca.regression.search import QUICK, THOROUGH, Breadth, search_subsets
from mpfa.spca.solver import PROOF_TOLERANCE, Constraints

_BRANCHING_UP_TO = 128  # variables; beyond it even the third size is out of reach in a moment
_PAIRS_UP_TO = 600  # variables, for which every pair is tried
_STORED_UP_TO = 2500  # variables, for which a proof with a deadline may hold all their covariances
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
    subsets = _Subsets(covariance, targets, constraints)
    exhausted = subsets.search(THOROUGH, targets.pursuits)
    progress(0.5, "Bounding what could be missing")
    bounds = subsets.prove_briefly(exhausted)
    return subsets.supports(), bounds


def quick_subsets(covariance: Covariance, targets: Targets, constraints: Constraints) -> list[Array]:
    """The same sizes from a narrower search and without bounds, for work that is repeated on many resamples."""
    subsets = _Subsets(covariance, targets, constraints)
    subsets.search(QUICK)
    return subsets.supports()


def proven_subsets(
    covariance: Covariance,
    targets: Targets,
    constraints: Constraints,
    known: tuple[Sequence[Array], Array],
    deadline: Deadline,
    first: int | None,
) -> tuple[list[Array], Array]:
    """What `best_subsets` gave, with as many more sizes proven as the time allows."""
    subsets = _Subsets(covariance, targets, constraints)
    subsets.found = [subsets.found[0]] * subsets.added[0] + [
        np.flatnonzero(np.isin(subsets.free, each)) for each in known[0]
    ]
    bounds = subsets.prove_until(known[1].copy(), deadline, first)
    return subsets.supports(), bounds


class _Subsets:
    """The problem on the free variables alone. `found[j]` is the best set of j of them to join the forced ones."""

    def __init__(self, covariance: Covariance, targets: Targets, constraints: Constraints) -> None:
        self.forced, self.free = np.array(constraints.force_in, int), constraints.free(len(covariance.diagonal))
        self.added = [size - len(self.forced) for size in constraints.sizes]
        self.base = basis_on(covariance, self.forced).explained(targets.covariances)
        self.floors = targets.own_shares[self.free]
        self.regression = Regression.given(covariance, targets.covariances, self.forced, self.free)
        self.found = [np.empty(0, int)]

    def search(self, breadth: Breadth, pursuits: Sequence[Array] = ()) -> bool:
        """Gives whether the last support found explains as much as all variables do."""
        weights = [each[self.free] for each in pursuits]
        supports, exhausted = search_subsets(self.regression, self.added[-1], breadth, weights)
        self.found += [np.array(support, int) for support in supports]
        return exhausted

    def prove_briefly(self, exhausted: bool) -> Array:
        order, searched = self.regression.order, len(self.found) - 1
        ceiling = self.regression.explained(self.found[-1]) if exhausted else 1 - self.base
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

    def prove_until(self, bounds: Array, deadline: Deadline, first: int | None) -> Array:
        """Sizes are taken from the smallest up and from the largest down, beside the size `first`."""
        positions = [
            at for at, count in enumerate(self.added) if bounds[at] > self._reached(count) * (1 + PROOF_TOLERANCE)
        ]

        def proving(order: Sequence[int]) -> Iterator[None]:
            for position in order:
                count = self.added[position]
                proof = SubsetProof(self.regression, {count: self.found[count]}, self.floors)
                for _ in proof.run_deeply(count):
                    if position not in positions:
                        break
                    self._keep(count, proof.supports[count])
                    yield
                else:
                    self._keep(count, proof.supports[count])
                    bounds[position] = self._reached(count)
                    positions[:] = [other for other in positions if other != position]
                    deadline.words = f"{len(bounds) - len(positions)} of {len(bounds)} sizes are proven"

        chosen = [at for at in positions if self.added[at] + len(self.forced) == first]
        orders = [chosen, list(positions), *([positions[::-1]] if self.regression.order <= _BRANCHING_UP_TO else [])]
        if self.regression.order <= _STORED_UP_TO:
            share_time(map(proving, orders), deadline, lambda: not positions)
        return np.minimum.accumulate(bounds[::-1])[::-1]

    def _keep(self, count: int, support: Array) -> None:
        if support is not self.found[count] and self.base + self.regression.explained(support) > self._reached(count):
            self.found[count] = support

    def _reached(self, count: int) -> float:
        return self.base + self.regression.explained(self.found[count])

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
