"""The bordered system of `bordered.py` for wide data, whose cost is in reading A from memory."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from mpfa.arrays import TINY, Array
from mpfa.engine.model.demand import Demand, demand
from mpfa.numerics import workspace
from mpfa.spca.bordered import Eliminating, Solved, System, reduced_factors

_BLOCK_CELLS = 200_000
"""A block stays in the processor's cache while a few vectors meet it, and BLAS multiplies it without making a copy."""
_ROUGH_STEP = 1e-4
"""Where Newton's method may end on a step this long, gradients in single precision are exact enough."""
_FAR_FROM_LAST = 1.2
"""After a step this many times too long to be its last, Newton's method goes on, and one refinement is enough."""
_DELICATE = 32
"""Variables with the smallest diagonal entries, which a refined solve takes apart. Few pass near zero at once."""
_FAR_BELOW = 10
"""An entry that is not this many times below the mean is no more delicate than the rest."""
_OUTLYING = 4
"""A variable whose weight has changed by this many times the usual amount is brought up to date."""
_SLOW = 0.2
"""A refinement that leaves more than this share of the error calls for a new Gram matrix."""
_ERROR_PER_STEP, _ERRORS = 10, (1e-6, 1e-2)
"""A solution's relative error may be as large as the turn over Newton's step, from single precision to a safe turn."""
_LEAST_UNCHECKED = 1e-4
"""A solution that must be closer than this is always refined."""
_SENSITIVITIES = (0.1, 100.0)
"""About the least that is met, with few variables, and the most, where the covariance's top eigenvalues lie close."""
_SINGLE_PRECISION = 1e-7
"""The roughness of a Gram matrix that is new."""
_GROWING_DOUBT, _FADING_DOUBT = 2, 0.85
"""A sensitivity is only measured by refining. Each solve that it spares, or each new matrix that it asks for, moves it
this much towards being measured again."""


@dataclass
class _Kept:
    """What one solve leaves for the next."""

    weights: Array
    gram: Array
    """A W A' for those weights."""
    sensitivity: float
    """A solution's relative error before it is refined, over the matrix's. It changes slowly along the curve."""


class _Blocks:
    """A in single precision, in blocks of columns. A product with four vectors then costs little more than with one."""

    def __init__(self, rough: Array, size: float) -> None:
        rank, self._count = rough.shape
        blocks = -(-rough.size // _BLOCK_CELLS)
        width = -(-self._count // blocks)
        padded = np.pad(rough, ((0, 0), (0, blocks * width - self._count)))
        self._blocks = np.ascontiguousarray(padded.reshape(rank, blocks, width).swapaxes(0, 1))
        self._size = size

    def _in_blocks(self, rows: Array) -> Array:
        return rows.reshape(len(rows), len(self._blocks), -1).swapaxes(0, 1)

    def _room(self, count: int) -> Array:
        return np.zeros((count, self._blocks[:, 0].size), np.float32)

    def scores(self, vectors: Array, without: Array | slice = slice(0)) -> Array:
        """A v for each row v, with the variables `without` left out."""
        sizes, rough = np.sqrt(np.vecdot(vectors, vectors))[:, None] + TINY, self._room(len(vectors))
        np.multiply(vectors, 1 / sizes, out=rough[:, : self._count])
        rough[:, : self._count][:, without] = 0
        return (self._in_blocks(rough) @ self._blocks.mT).sum(axis=0, dtype=float) * (sizes * self._size)

    def spread(self, scores: Array) -> Array:
        """A'y for each row y."""
        sizes, rough = np.abs(scores).max(axis=1, keepdims=True) + TINY, self._room(len(scores))
        np.matmul((scores / sizes).astype(np.float32), self._blocks, out=self._in_blocks(rough))
        return rough[:, : self._count] * (sizes * self._size)


class Refining(Eliminating):
    """Patches the last point's A D^-1 A', and makes up for its error by iterative refinement of the reduced system.

    A product with A costs a twentieth of that matrix. Between nearby points most of D changes by one common factor.
    """

    def __init__(self, factor: Array) -> None:
        super().__init__(factor)
        self._blocks = _Blocks(self._rough, self._size)
        # Single variables are picked out often, so each lies in one piece.
        self._rough = np.asfortranarray(self._rough)

    def covariances(self, points: Array) -> tuple[Array, Array]:
        if not _is_rough(demand()):
            return super().covariances(points)
        scores = self._blocks.scores(points)
        return scores, self._blocks.spread(scores)

    def _scores(self, vectors: Array, delicate: Array, apart: Array) -> Array:
        return self._blocks.scores(vectors, delicate) + vectors[:, delicate] @ apart.T

    def _gram_of(self, variables: Array, weights: Array) -> Array:
        """A W A' over a few variables, with weights of either sign."""
        rows, scale = self._rough.T[variables], np.abs(weights).max(initial=0) + TINY
        return ((rows * (weights / scale).astype(rows.dtype)[:, None]).T @ rows) * (self._size**2 * scale)

    def _refined(self, system: System, kept: _Kept, roughness: float, delicate: Array) -> Solved | None:
        """The kept matrix is A W A' over all but the `delicate` variables, to this `roughness`. None if that fails."""
        rank, apart, inverse = len(self.factor), self.factor[:, delicate], 1 / system.diagonal
        rows, borders = np.array([system.point, system.row]), np.array([system.point, system.column])
        loads, lasts = np.ascontiguousarray(system.right[:-1].T), system.right[-1]
        is_loaded = loads.any(axis=1)

        def moves(smalls: Array) -> Array:
            mixtures = system.pull * smalls[:, :rank]
            pulled = self._blocks.spread(mixtures)
            pulled[:, delicate] = mixtures @ apart
            pulled += smalls[:, rank:] @ borders
            np.subtract(loads, pulled, out=pulled)
            pulled *= inverse
            return pulled

        sides = np.concatenate([rows, borders[1:], loads[is_loaded]])
        sides *= inverse
        crossed, products = self._scores(sides, delicate, apart), np.empty((rank + 2, rank + 2))
        products[:rank, :rank] = kept.gram + (apart * inverse[delicate]) @ apart.T
        products[rank:, :rank], products[:rank, rank:] = crossed[:2], crossed[[0, 2]].T
        products[rank:, rank:] = np.vecdot(sides[:2, None], borders)
        factors, pivots, sign = reduced_factors(products, system)

        def improved(smalls: Array, reached: Array) -> Array:
            """`reached` holds [A; x; row] v, for the moves v that these reduced unknowns give."""
            reached[:, :rank] -= smalls[:, :rank]
            reached[:, -1] += system.corner * smalls[:, -1] - lasts
            return smalls + lapack.dgetrs(factors, pivots, reached.T)[0].T

        smalls, reached = np.zeros((2, len(loads), rank + 2))
        reached[is_loaded] = np.hstack([crossed[3:], np.vecdot(sides[3:, None], rows)])
        smalls = improved(smalls, reached)
        vectors, changes = moves(smalls), np.ones(len(loads))
        step = np.hypot(np.linalg.norm(vectors[:-1]), np.linalg.norm(smalls[:-1, -1]))
        allowed = _allowed_errors(step, len(loads))
        is_rough = ~(2 * kept.sensitivity * roughness < allowed) | (allowed < _LEAST_UNCHECKED)
        if not is_rough.any() and roughness > _SINGLE_PRECISION:
            kept.sensitivity *= _GROWING_DOUBT
        is_first = True
        while is_rough.any():
            old_vectors, old_ends, old_changes = vectors, smalls[:, -1], changes
            reached = np.hstack([self._scores(vectors, delicate, apart), np.vecdot(vectors[:, None], rows)])
            smalls = improved(smalls, reached)
            vectors = moves(smalls)
            old_vectors -= vectors
            changes = _lengths(old_vectors, old_ends - smalls[:, -1]) / (_lengths(vectors, smalls[:, -1]) + TINY)
            if is_first and roughness > _SINGLE_PRECISION:
                kept.sensitivity = np.fmax(changes.max() / roughness, _SENSITIVITIES[0])
            is_first = False
            if not (changes <= _SLOW * old_changes)[is_rough].all():
                return None
            # What is left is the last change times the rate at which the changes fall.
            is_rough &= changes**2 > allowed * old_changes
            if step > _FAR_FROM_LAST * demand().last_step:
                break
        return np.column_stack([vectors, smalls[:, -1]]).T, sign

    def solve(self, system: System) -> Solved:
        weights, room = 1 / system.diagonal, workspace()
        delicate = _delicate(system.diagonal)
        weights[delicate] = 0
        sensitivity = _SENSITIVITIES[1]
        if kept := room.get(self):
            patched, changed, growth = _patched(weights, kept.weights)
            # Errors of any sign in the weights add up as those of a random matrix do.
            roughness = 2 * np.sqrt(len(self.factor)) * np.linalg.norm(weights - patched) / (weights.sum() + TINY)
            if kept.sensitivity * roughness < _SLOW:
                update = self._gram_of(changed, weights[changed] - growth * kept.weights[changed])
                kept.weights, kept.gram = patched, growth * kept.gram + update
                if solved := self._refined(system, kept, roughness + 2 * _SINGLE_PRECISION, delicate):
                    return solved
            sensitivity = np.clip(_FADING_DOUBT * kept.sensitivity, *_SENSITIVITIES)
        room[self] = kept = _Kept(weights, self._gram(weights), sensitivity)
        return self._refined(system, kept, _SINGLE_PRECISION, delicate) or super().solve(system)


def _patched(weights: Array, old_weights: Array) -> tuple[Array, Array, float]:
    """Weights close to the new ones: the old times a common growth, but for a few that are brought up to date."""
    growth = np.minimum(weights, 2 * weights.mean()).sum() / np.minimum(old_weights, 2 * old_weights.mean()).sum()
    patched = growth * old_weights
    changes = np.abs(weights - patched)
    changed = np.flatnonzero(changes > _OUTLYING * np.minimum(changes, patched).mean())
    patched[changed] = weights[changed]
    return patched, changed, growth


def _allowed_errors(step: float, count: int) -> Array:
    """The relative errors of Newton's step, which is this long, and of the tangent after it."""
    needed = demand()
    if _is_rough(needed):
        return np.full(count, _ERRORS[1])
    allowed = np.full(count, min(max(_ERROR_PER_STEP * step, _ERRORS[0]), _ERRORS[1]))
    allowed[:-1] += needed.step_slack / (step + TINY)
    allowed[-1] += needed.tangent_slack
    return allowed


def _is_rough(needed: Demand) -> bool:
    return _ROUGH_STEP < needed.last_step < np.inf


def _delicate(diagonal: Array) -> Array:
    """The variables whose entries are negative, or are among the few smallest and far below the mean."""
    small = np.flatnonzero(diagonal < abs(diagonal.mean()) / _FAR_BELOW)
    if len(small) <= _DELICATE:
        return small
    return small[diagonal[small] < max(np.partition(diagonal[small], _DELICATE)[_DELICATE], 0)]


def _lengths(vectors: Array, ends: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors) + ends**2)
