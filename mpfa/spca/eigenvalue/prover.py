"""Upper bounds for every size, brought down to the best components known: in a moment, or for as long as allowed."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.spca.anytime import Deadline, share_time
from mpfa.spca.eigenvalue.bounds import safe_strengths, tighten, upper_bounds
from mpfa.spca.eigenvalue.companions import Companions
from mpfa.spca.eigenvalue.duals import Thresholding, relaxation
from mpfa.spca.eigenvalue.proof import examine
from mpfa.spca.eigenvalue.screening import Screen
from mpfa.spca.eigenvalue.working import WorkingProblem

SMALL = 30
"""With at most this many variables, every size is proven by default."""

_FIRST_NODES = 1000  # for each size of a small problem
_FURTHER_NODES = 1_000_000  # for all the sizes that these leave open

# Beyond that, work is counted as nodes times (their matrix entries plus the interpreter's overhead).
_NODE_OVERHEAD = 1500
_MEDIUM = 128  # Up to this many variables the search is quick, which leaves more time for proofs.
_MEDIUM_WORK = 6e6
_LARGE_WORK = 2e6
_FIRST_PASS_WORK = 1e6  # for each size, when there is a deadline; it grows from pass to pass
_PASS_GROWTH = 4
_MOST_SCREENED = (400, 1500)  # variables whose block of S is screened: by default, and with a deadline
_MOST_BRANCHED = 300  # The stack of a proof on n variables can hold n³ numbers.
_LAST_PASS_WORK = 1e14  # days of work; passes only get here when no size can be attempted
_BISECTIONS = 3  # weaker levels tried for a size that resists its proof

_RELAXED_UP_TO = 400  # rank of S, beyond which one update takes too long to be of use
_UPDATES = 40  # of the relaxation, for one penalty; it has converged by then
_WORTHWHILE = 2e-3  # A penalty is left once it could not lower any bound by this share.
_PENALTIES = 64
_GOLDEN = (5**0.5 - 1) / 2


class Prover:
    """`bounds[k - 1]` is the upper bound for size k, in the problem's unit. Better supports go to the problem."""

    def __init__(self, problem: WorkingProblem, companions: Companions) -> None:
        self._problem, self._order = problem, len(problem.variables)
        covariance = problem.covariance
        strengths = safe_strengths(covariance, companions)
        self._screen = Screen(covariance, strengths, problem.forced)
        self.bounds = upper_bounds(covariance, strengths, problem.sizes[-1])
        if problem.forced:
            self.bounds[: problem.forced] = problem.best[problem.forced].variance
        self._propagate()

    def final_bounds(self) -> Array:
        """For the problem's sizes, in the user's unit."""
        self._propagate()
        sizes, best = self._problem.sizes, self._problem.best
        return np.maximum(self.bounds[sizes[0] - 1 :], [best[size].variance for size in sizes]) * self._problem.unit

    def lower_to(self, bounds: Array) -> None:
        """Take in other valid bounds for the problem's sizes."""
        own = self.bounds[self._problem.sizes[0] - 1 :]
        np.minimum(own, bounds, out=own)

    def prove_briefly(self, progress: Progress) -> None:
        """A fixed amount of work, so that the same input gives the same output.

        A small problem has all its sizes examined together, and then the hard ones in turn, the most extreme first.
        A larger one gets a moment, spent from its smallest size up, since each proof screens for the next.
        """
        if self._order > SMALL:
            work = _MEDIUM_WORK if self._order <= _MEDIUM else _LARGE_WORK
            for size in self._open():
                work -= self._attempt(size, None, work, _MOST_SCREENED[0])
                if work <= 0 or size in self._open():
                    break
            return
        everything = np.arange(self._order)
        self._settle(everything, self._open(), _FIRST_NODES)
        waiting, budget = sorted(self._open(), key=lambda size: min(size, self._order - size)), _FURTHER_NODES
        for done, size in enumerate(waiting):
            if budget <= 0:
                break
            progress(done / len(waiting), f"Proving the best choice of {size} variables")
            budget -= self._settle(everything, [size], budget)

    def prove_until(self, deadline: Deadline, first: int | None) -> None:
        """Branch and bound shares the time with the two dual bounds. The size `first` has a share of its own."""
        methods = [self._branching(deadline, self._problem.sizes[-1]), self._relaxing(first), self._thresholding(first)]
        if first is not None:
            methods.insert(0, self._branching(deadline, first))

        def finished() -> bool:
            waiting, sizes = len(self._open()), len(self._problem.sizes)
            deadline.words = f"{sizes - waiting} of {sizes} sizes are proven"
            return not waiting

        share_time(methods, deadline, finished)

    def _open(self) -> list[int]:
        return [size for size in self._problem.sizes if self._is_open(size)]

    def _is_open(self, size: int) -> bool:
        return self.bounds[size - 1] > self._problem.level(size) * (1 + 1e-12)

    def _propagate(self) -> None:
        """Let each size's bound limit those of its neighbours."""
        for size in self._problem.sizes[1:]:
            self.bounds[size - 1] = min(self.bounds[size - 1], self._screen.bound(size, self.bounds[size - 2]))
        if not self._problem.forced:
            self.bounds = tighten(self.bounds, self._problem.covariance.deficit)
        self.bounds = np.minimum.accumulate(self.bounds[::-1])[::-1]

    def _attempt(
        self, size: int, level: float | None, work: float, most: int, stop: Callable[[], bool] = bool
    ) -> float:
        """Screen, then branch, to bring a size's bound down to `level` or to the best known. Gives the work spent."""
        members = self._screen.survivors(size, level or self._problem.level(size), self.bounds[size - 2], most)
        if members is None:
            return 0.0
        if len(members) < size:
            self.bounds[size - 1] = min(self.bounds[size - 1], level or self._problem.level(size))
            return _NODE_OVERHEAD
        cost = len(members) ** 2 + _NODE_OVERHEAD
        if len(members) > min(_MOST_BRANCHED, work / cost):  # A proof takes about a node for each variable at least.
            return 0.0
        return cost * self._settle(members, [size], int(work / cost), level, stop)

    def _settle(
        self, members: Array, sizes: list[int], budget: int, floor: float | None = None, stop: Callable[[], bool] = bool
    ) -> int:
        """Examine sizes on some variables, and again whenever a better support turns up. Gives the nodes spent."""
        problem, matrix = self._problem, self._problem.covariance.block(members)
        nodes, allowed = 0, budget * len(sizes)
        while sizes and nodes <= allowed:
            levels = {size: max(problem.level(size), floor or 0.0) for size in sizes}
            verdict = examine(matrix, problem.forced, levels, budget, stop)
            for size in verdict.proven:
                self.bounds[size - 1] = min(self.bounds[size - 1], levels[size])
            nodes += verdict.nodes + len(matrix)  # A restart is never free, so the loop ends.
            for size, support in verdict.better.items():
                problem.offer(size, members[support])
            sizes = list(verdict.better)
        return nodes

    def _branching(self, deadline: Deadline, largest: int) -> Iterator[None]:
        """Passes over the open sizes with ever more work. Where the proof fails, weaker levels are tried."""
        work = _FIRST_PASS_WORK
        while work < _LAST_PASS_WORK and (waiting := [size for size in self._open() if size <= largest]):
            for place, size in enumerate(waiting):
                failed: float | None = None
                for _ in range(1 + _BISECTIONS):
                    if not self._is_open(size):
                        break
                    before = self.bounds[size - 1]
                    level = None if failed is None else (failed + before) / 2
                    # The smallest open size gets most, since its proof is what screens the next.
                    self._attempt(size, level, work / (1 + place), _MOST_SCREENED[1], deadline.passed)
                    if self.bounds[size - 1] == before:
                        failed = level or self._problem.level(size)
                    yield
                self._propagate()
            work *= _PASS_GROWTH

    def _penalties(self, first: int | None) -> Iterator[float]:
        """The penalty that suits size k is near the slope of the curve there. They come in an evenly spread order."""
        sizes, best = self._problem.sizes, self._problem.best
        slopes = np.gradient([best[size].variance for size in sizes]) if len(sizes) > 1 else np.ones(1)
        for number in range(_PENALTIES):
            if not (waiting := self._open()):
                return
            size = waiting[int(len(waiting) * ((0.5 + number * _GOLDEN) % 1) ** 1.5)]
            size = first if first in waiting and number % 4 == 0 else size
            ceiling = self.bounds[size - 1] / size  # A steeper line through the bound would be negative at 0.
            slope = min(max(slopes[sizes.index(size)], 1e-3 * ceiling), ceiling)
            yield slope * (ceiling / slope) ** (0.7 * ((0.3 + number * 2**0.5) % 1) - 0.1)

    def _relaxing(self, first: int | None) -> Iterator[None]:
        covariance, sizes = self._problem.covariance, np.array(self._problem.sizes)
        rank = covariance.entry_cost if covariance.is_implicit else self._order
        if rank > _RELAXED_UP_TO:
            return
        vectors = covariance.factor.T
        for penalty in self._penalties(first):
            for lower, intercept in itertools.islice(relaxation(vectors, penalty), _UPDATES):
                self.lower_to(intercept + penalty * sizes)
                yield
                if (lower + penalty * sizes >= self.bounds[sizes - 1] * (1 - _WORTHWHILE)).all():
                    break

    def _thresholding(self, first: int | None) -> Iterator[None]:
        thresholding, penalties = Thresholding(self._problem.covariance), list(self._penalties(first))
        yield from thresholding.collect(min(penalties, default=1.0))
        for penalty in penalties:
            if penalty >= thresholding.least_penalty:
                self.lower_to(thresholding.intercept(penalty) + penalty * np.array(self._problem.sizes))
                yield
