"""The search for the best support of every size.

Scouting climbs a ladder of sizes with many starts, to find the promising groups of variables. A beam search then
sweeps up and down through every size, adding or removing one variable, until no size improves. A sweep up followed
by a sweep down tries the swaps.
"""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.candidates import Candidates, Moves, join, largest
from mpfa.spca.companions import Companions
from mpfa.spca.covariance import Covariance, Spectrum

_LADDER_RATIO = 1.4
_NEIGHBOURS = 4


@dataclass(frozen=True)
class Effort:
    """How widely to search: starts for each rung of the ladder, rounds of exchanges, beam width and sweeps."""

    starts: int
    rounds: int
    width: int
    sweeps: int


THOROUGH = Effort(starts=160, rounds=6, width=8, sweeps=8)
QUICK = Effort(starts=24, rounds=3, width=1, sweeps=2)


def search_supports(
    covariance: Covariance, spectrum: Spectrum, companions: Companions, forced: int, limit: int, effort: Effort
) -> list[Array]:
    """The best support found for each size from max(1, forced) to `limit`. Each holds the first `forced` variables."""
    moves = Moves(covariance, forced)
    beams = _Beams(moves, effort.width)
    smallest = max(1, forced)
    beams.offer(_smallest_candidates(moves, effort.width))
    carried = None
    for size in _ladder(smallest, limit):
        starts = [_companion_starts(moves, companions, size, effort), _spectral_starts(moves, spectrum, size)]
        if carried is not None:
            starts.append(moves.grow(carried, size - carried.size))
        carried = _scout(moves, join(starts), effort)
        beams.offer(carried)
    for sweep in range(effort.sweeps):
        if sweep % 2:
            for size in range(limit, smallest, -1):
                beams.extend(size, -1)
        else:
            for size in range(smallest, limit):
                beams.extend(size, +1)
    return [beams.leader(size) for size in range(smallest, limit + 1)]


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


def _scout(moves: Moves, batch: Candidates, effort: Effort) -> Candidates:
    """Improve the starts by letting variables in and the weakest out again, with fewer survivors each round."""
    batch = moves.best(batch, len(batch))
    survivors = len(batch)
    carried = max(effort.width, survivors // 4)
    active = batch
    for round_number in range(effort.rounds):
        count = min(max(1, batch.size // (3 + round_number)), len(moves.diagonal) - batch.size)
        if not count or not len(active):
            break
        changed = moves.shrink(moves.grow(active, count), count)
        survivors = max(effort.width, survivors * 2 // 3)
        batch = moves.best(join([batch, changed]), max(survivors, carried))
        active = moves.best(changed[changed.variances > active.variances * (1 + 1e-5)], survivors)
    return batch[:carried]


def _smallest_candidates(moves: Moves, count: int) -> Candidates:
    if moves.forced:
        support = np.arange(moves.forced)
        variance, loadings = moves.covariance.component(support)
        return Candidates(support[None], loadings[None], np.array([variance], loadings.dtype))
    variables = np.argsort(-moves.diagonal, kind="stable")[:count]
    return Candidates(variables[:, None], np.ones_like(moves.diagonal[variables, None]), moves.diagonal[variables])


def _companion_starts(moves: Moves, companions: Companions, size: int, effort: Effort) -> Candidates:
    """Supports made of one variable and its closest companions, for the variables where that promises most."""
    variances = moves.diagonal[companions.variables]
    promise = variances + np.square(companions.strengths[:, : size - 1]).sum(axis=1) / np.maximum(variances, 1e-12)
    count = max(4, int(effort.starts * min(1.0, (4 / size) ** 0.5)))
    variables = companions.variables[np.argsort(-promise, kind="stable")[:count]]
    return _truncated(moves, moves.covariance.rows(variables), size)


def _spectral_starts(moves: Moves, spectrum: Spectrum, size: int) -> Candidates:
    return _truncated(moves, spectrum.vectors.astype(moves.diagonal.dtype), size)


def _truncated(moves: Moves, vectors: Array, size: int) -> Candidates:
    magnitudes = np.abs(vectors)
    magnitudes[:, : moves.forced] = np.inf
    supports = np.sort(largest(magnitudes, size), axis=1)
    loadings = np.take_along_axis(vectors, supports, axis=1)
    return moves.refit(Candidates(supports, loadings, np.zeros(len(vectors))), 1)
