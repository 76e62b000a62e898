"""The search for the best support of every size.

Scouting climbs a ladder of sizes with many starts, to find the promising groups of variables. A beam search then
sweeps up and down through every size, adding or removing one variable, until no size improves. A sweep up followed
by a sweep down tries the swaps.
"""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance, Spectrum
from mpfa.spca.eigenvalue.candidates import Candidates, Moves, join
from mpfa.spca.eigenvalue.companions import Companions

_LADDER_RATIO = 1.4
_NEIGHBOURS = 4
_CONTESTED = 0.95
_SAME_GROUP = 0.8


@dataclass(frozen=True)
class Effort:
    """How widely to search."""

    starts: int  # on each rung of the ladder; fewer for large sizes
    rounds: int  # of exchanges for each start
    passes: int  # over the ladder
    width: int  # of the beam
    sweeps: int  # through every size


THOROUGH = Effort(starts=160, rounds=6, passes=5, width=8, sweeps=8)
QUICK = Effort(starts=32, rounds=4, passes=1, width=2, sweeps=2)


def search_supports(
    covariance: Covariance, spectrum: Spectrum, companions: Companions, forced: int, limit: int, effort: Effort
) -> list[Array]:
    """The best support found for each size from max(1, forced) to `limit`. Each holds the first `forced` variables."""
    moves = Moves(covariance, forced)
    beams = _Beams(moves, effort.width)
    smallest = max(1, forced)
    beams.offer(_smallest_candidates(moves, effort.width))
    scouts = _Scouts(moves, spectrum, companions, effort)
    for batch in scouts.explore(_ladder(smallest, limit)):
        beams.offer(batch)
    for sweep in range(effort.sweeps):
        if sweep % 2:
            for size in range(limit, smallest, -1):
                beams.extend(size, -1)
        else:
            for size in range(smallest, limit):
                beams.extend(size, +1)
    return [beams.leader(size) for size in range(smallest, limit + 1)]


class _Scouts:
    """Many starts on a few sizes, each improved by exchanges, with more starts where unrelated groups nearly tie."""

    def __init__(self, moves: Moves, spectrum: Spectrum, companions: Companions, effort: Effort) -> None:
        self._moves = moves
        self._spectrum = spectrum
        self._companions = companions
        self._effort = effort

    def explore(self, ladder: list[int]) -> list[Candidates]:
        """The best distinct candidates on each rung. Passes go up and down in turn, carrying their finds along.

        They stop early when two in a row have gained nothing.
        """
        found: dict[int, Candidates] = {}
        totals = []
        for number in range(self._effort.passes):
            carried = None
            for size in reversed(ladder) if number % 2 else ladder:
                if not number or self._contested(found[size]):
                    starts = [self._starts(size, number)]
                    if carried is not None:
                        starts.append(self._resized(carried, size))
                    finds = [self._improve(join(starts)), *([found[size]] if number else [])]
                    found[size] = self._moves.diverse(join(finds), 3 * self._effort.width, _SAME_GROUP)
                carried = found[size]
            totals.append(sum(np.log(batch.variances[0] + 1e-9) for batch in found.values()))
            if number >= 2 and totals[-1] < totals[-3] + 1e-3:
                break
        return list(found.values())

    def _contested(self, batch: Candidates) -> bool:
        rivals = self._moves.diverse(batch, 3, 0.5)
        return len(rivals) == 3 and rivals.variances[-1] > _CONTESTED * rivals.variances[0]

    def _resized(self, batch: Candidates, size: int) -> Candidates:
        if size > batch.size:
            return self._moves.grow(batch, size - batch.size)
        return self._moves.shrink(batch, batch.size - size)

    def _starts(self, size: int, number: int) -> Candidates:
        """Single variables with their closest companions, the most promising first; and the leading eigenvectors."""
        moves, companions = self._moves, self._companions
        variances = moves.diagonal[companions.variables]
        promise = variances + np.square(companions.strengths[:, : size - 1]).sum(axis=1) / np.maximum(variances, 1e-12)
        count = max(4, int(self._effort.starts * min(1.0, (4 / size) ** 0.5)))
        ranking = companions.variables[np.argsort(-promise, kind="stable")]
        generator = np.random.default_rng([size, number])
        places = np.arange(number * count, (number + 1) * count)
        # Some come from far down the ranking, whose top can be filled by one large group.
        places = np.union1d(places, (len(ranking) ** generator.uniform(0.6, 1, count // 4)).astype(int))
        variables = ranking[places[places < len(ranking)]]
        blocks = np.array_split(variables, 1 + len(variables) * len(moves.diagonal) // 1_000_000)
        rank = len(self._spectrum.values)
        mixtures = generator.standard_normal((rank, rank)) if number else np.eye(rank)
        spectral = moves.truncate((mixtures @ self._spectrum.vectors).astype(moves.diagonal.dtype), size)
        return join([spectral, *(moves.truncate(moves.covariance.rows(block), size) for block in blocks if len(block))])

    def _improve(self, batch: Candidates) -> Candidates:
        """Let variables in and the weakest out again, with smaller exchanges and fewer survivors each round."""
        moves, effort = self._moves, self._effort
        active = batch = moves.diverse(batch, len(batch), _SAME_GROUP)
        survivors = len(batch)
        for number in range(effort.rounds):
            count = min(max(1, batch.size // (3 + number)), len(moves.diagonal) - batch.size)
            if not count or not len(active):
                break
            changed = moves.shrink(moves.grow(active, count), count)
            survivors = max(effort.width, survivors * 2 // 3)
            batch = moves.diverse(join([batch, changed]), max(survivors, 3 * effort.width), _SAME_GROUP)
            active = changed[changed.variances > active.variances * (1 + 1e-5)]
            active = moves.diverse(active, survivors, _SAME_GROUP)
        return batch


class _Beams:
    """The best few candidates of each size, with a memory of what has been tried."""

    def __init__(self, moves: Moves, width: int) -> None:
        self._moves = moves
        self._width = width
        self._beams: dict[int, Candidates] = {}
        self._tried: dict[int, set[int]] = {-1: set(), 0: set(), +1: set()}

    def leader(self, size: int) -> Array:
        return self._beams[size].supports[0]

    def offer(self, batch: Candidates) -> None:
        batch = self._moves.refit(self._untried(self._moves.best(batch, self._width), 0))
        rivals = [self._beams[batch.size]] if batch.size in self._beams else []
        self._beams[batch.size] = self._moves.best(join([*rivals, batch]), self._width)

    def extend(self, size: int, step: int) -> None:
        """Offer the neighbours of this size's beam to the size `step` away."""
        parents = self._untried(self._beams[size], step)
        if len(parents):
            neighbours = self._moves.larger_neighbours if step > 0 else self._moves.smaller_neighbours
            self.offer(neighbours(parents, _NEIGHBOURS))

    def _untried(self, batch: Candidates, step: int) -> Candidates:
        keys = self._moves.keys(batch).tolist()
        fresh = np.array([key not in self._tried[step] for key in keys])
        self._tried[step].update(keys)
        return batch[fresh]


def _ladder(smallest: int, limit: int) -> list[int]:
    sizes = [smallest]
    while sizes[-1] < limit:
        sizes.append(min(limit, max(sizes[-1] + 1, int(sizes[-1] * _LADDER_RATIO))))
    return sizes[1:]


def _smallest_candidates(moves: Moves, count: int) -> Candidates:
    if moves.forced:
        support = np.arange(moves.forced)
        variance, loadings = moves.covariance.component(support)
        return Candidates(support[None], loadings[None], np.array([variance], loadings.dtype))
    variables = np.argsort(-moves.diagonal, kind="stable")[:count]
    return Candidates(variables[:, None], np.ones_like(moves.diagonal[variables, None]), moves.diagonal[variables])
