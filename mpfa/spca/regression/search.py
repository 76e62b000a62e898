"""The search for the best support of every size: greedy paths, then a beam search that adds, drops and swaps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.regression.greedy import greedy_path
from mpfa.spca.regression.model import NO_GAIN, Regression, damped_gains

Support = tuple[int, ...]

_VISIT_OVERHEAD = 3e6  # What the interpreter spends on one visit, in multiplications that take as long.
_ELEMENTWISE = 100  # Likewise, for the elementwise work on one swap.


@dataclass(frozen=True)
class Breadth:
    """How widely to search. Work is counted in multiplications, so that the same input gives the same output."""

    beam: int  # supports kept of each size
    work: float  # when S is stored whole
    wide_work: float  # for each entry of a wide table, where more search mostly fits noise


THOROUGH = Breadth(beam=4, work=8e9, wide_work=7000)
QUICK = Breadth(beam=1, work=3e8, wide_work=500)


def search_subsets(
    regression: Regression, limit: int, breadth: Breadth, pursuits: Sequence[Array] = ()
) -> tuple[list[Support], bool]:
    """The best support found of each size from 1 on, and whether the last explains as much as all variables do.

    The list stops short of `limit` when more variables would add nothing. No support is worse than that of forward
    selection, or of matching pursuit with any of the weights in `pursuits`.
    """
    beams = _Beams(regression, limit, breadth.beam)
    for pursuit in (None, *pursuits):
        beams.offer_path(*greedy_path(regression, limit, pursuit=pursuit))
    if not beams.values:
        return [], True
    rank = regression.predictors.entry_cost
    wide_work = max(breadth.wide_work * rank * regression.order, breadth.work / 10)
    if unfinished := beams.improve(wide_work if regression.predictors.is_implicit else breadth.work):
        beams.offer_path(*greedy_path(regression, limit, start=beams.leader(unfinished)))
    supports = [beams.leader(size) for size in sorted(beams.values)]
    return supports, len(supports) < limit or len(supports) == regression.order


class _Beams:
    """The best few supports of each size, with their R², and a memory of those whose neighbours have been offered."""

    def __init__(self, regression: Regression, limit: int, width: int) -> None:
        self._regression = regression
        self._limit = limit
        self._width = width
        self._visited: set[Support] = set()
        self.values: dict[int, dict[Support, float]] = {}

    def leader(self, size: int) -> Support:
        return next(iter(self.values[size]))

    def offer_path(self, path: list[int], reached: list[float]) -> None:
        for size, value in enumerate(reached, start=1):
            self._offer(path[:size], value)

    def improve(self, work: float) -> int | None:
        """Visit supports until none is new. If the work runs out first, gives the size that the first pass reached.

        Small sizes come first, as they matter most and cost least. Passes then go down and up in turn.
        """
        order, targets = self._regression.targets.shape
        passes, visits = 0, 1
        while visits:
            visits = 0
            for size in sorted(self.values, reverse=passes % 2 == 1):
                cost = size * order * (self._regression.predictors.entry_cost + 2 * (size + targets) + _ELEMENTWISE)
                while (support := self._unvisited(size)) is not None:
                    work -= cost + _VISIT_OVERHEAD
                    if work < 0:
                        return None if passes else size
                    self._visited.add(support)
                    visits += 1
                    for neighbour, value in _neighbours(self._regression, support, self._width):
                        self._offer(neighbour, self._checked(neighbour, value))
            passes += 1
        return None

    def _unvisited(self, size: int) -> Support | None:
        """Nothing is left to find at a size whose leader explains what the largest one does."""
        if size > 1 and self._best(size - 1) >= self._best(max(self.values)) - NO_GAIN:
            return None
        return next((support for support in self.values[size] if support not in self._visited), None)

    def _checked(self, members: list[int], estimate: float) -> float:
        """A would-be leader is evaluated afresh, since rounding flatters supports that are nearly collinear."""
        if len(members) in self.values and estimate > self._best(len(members)):
            if estimate <= self._best(len(members)) + NO_GAIN:
                return self._best(len(members))
            return min(self._regression.explained(np.array(members)), 1.0)
        return estimate

    def _best(self, size: int) -> float:
        return next(iter(self.values[size].values()))

    def _offer(self, members: Iterable[int], value: float) -> None:
        support = tuple(sorted(members))
        if not 1 <= len(support) <= self._limit:
            return
        beam = self.values.get(len(support), {})
        if support in beam or (len(beam) == self._width and value <= min(beam.values()) + NO_GAIN):
            return
        ranked = sorted([*beam.items(), (support, value)], key=lambda entry: -entry[1])
        self.values[len(support)] = dict(ranked[: self._width])


def _neighbours(regression: Regression, support: Support, count: int) -> Iterator[tuple[list[int], float]]:
    """The `count` best supports with one variable more, one fewer, and one swapped, each with its R².

    Let q_i be the unit direction that member i alone contributes, y_i its covariances with the targets, and a_ij that
    with variable j. Removing i loses |y_i|². Variable j, with partial variance d_j and partial covariances e_j given
    the whole support, then gains |e_j + a_ij y_i|² / (d_j + a_ij²).
    """
    basis = regression.basis(np.array(support))
    if len(basis.members) < len(support):
        return
    members = basis.members.tolist()
    shared = basis.whitening @ regression.predictors.rows(basis.members)
    fitted = basis.coordinates(regression.targets)
    explained = float(np.square(fitted).sum())
    pivots = regression.predictors.diagonal - np.einsum("ij,ij->j", shared, shared)
    residuals = regression.target_rows - fitted.T @ shared
    numerators = np.einsum("ij,ij->j", residuals, residuals)

    rises = damped_gains(numerators, pivots)
    rises[members] = 0.0
    for entering in _best(rises, count):
        if rises[entering] > NO_GAIN:
            yield [*members, entering], explained + rises[entering]

    directions = basis.whitening.T / np.linalg.norm(basis.whitening, axis=0)[:, None]
    contributions = directions @ fitted
    losses = np.square(contributions).sum(axis=1)
    for leaving in _best(-losses, count):
        yield members[:leaving] + members[leaving + 1 :], explained - losses[leaving]

    overlaps = directions @ shared
    swapped = np.dot(2 * contributions, residuals)
    swapped += overlaps * losses[:, None]
    swapped *= overlaps
    swapped += numerators
    swapped = damped_gains(swapped, np.square(overlaps, out=overlaps) + pivots)
    swapped[:, members] = 0.0
    entrants = swapped.argmax(axis=1)
    regained = swapped[np.arange(len(members)), entrants]
    for leaving in _best(regained - losses, count):
        if regained[leaving] > NO_GAIN:
            others = members[:leaving] + members[leaving + 1 :]
            yield [*others, int(entrants[leaving])], explained + regained[leaving] - losses[leaving]


def _best(values: Array, count: int) -> list[int]:
    """The positions of the `count` largest values."""
    if len(values) <= count:
        return list(range(len(values)))
    return np.argpartition(values, -count)[-count:].tolist()
