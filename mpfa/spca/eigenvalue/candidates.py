"""Batches of candidate components of one size, and the moves that the search makes on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance

_TINY = 1e-18
_BLOCK_ENTRIES = 150_000


@dataclass(frozen=True)
class Candidates:
    """One candidate a row: its variables, their unit loadings, and the variance reached or expected."""

    supports: Array
    loadings: Array
    variances: Array

    def __len__(self) -> int:
        return len(self.variances)

    def __getitem__(self, rows: Array | slice) -> "Candidates":
        return Candidates(self.supports[rows], self.loadings[rows], self.variances[rows])

    @property
    def size(self) -> int:
        return self.supports.shape[1]


def join(batches: Sequence[Candidates]) -> Candidates:
    return Candidates(
        np.concatenate([batch.supports for batch in batches]),
        np.concatenate([batch.loadings for batch in batches]),
        np.concatenate([batch.variances for batch in batches]),
    )


class Moves:
    """Batched moves on one covariance matrix S, scaled so that its largest variance is about 1.

    The first `forced` variables of S stand at the head of every support, and no move takes them out.
    """

    def __init__(self, covariance: Covariance, forced: int) -> None:
        self.covariance = covariance
        self.forced = forced
        self.diagonal = covariance.diagonal
        self._tags = np.random.default_rng(0).integers(2**63, size=len(self.diagonal), dtype=np.uint64)

    def keys(self, batch: Candidates) -> Array:
        """A hash of each support that ignores the order of its variables."""
        return self._tags[batch.supports].sum(axis=1)

    def best(self, batch: Candidates, count: int) -> Candidates:
        """The `count` best candidates with distinct supports, best first."""
        order = np.argsort(-batch.variances, kind="stable")
        first = np.unique(self.keys(batch)[order], return_index=True)[1]
        return batch[order[np.sort(first)[:count]]]

    def diverse(self, batch: Candidates, count: int, overlap: float) -> Candidates:
        """The `count` best candidates, best first, of those that share under `overlap` of a better one's variables."""
        batch = batch[np.argsort(-batch.variances, kind="stable")]
        used = np.zeros(len(self.diagonal), bool)
        used[batch.supports] = True
        columns = np.cumsum(used) - 1
        members = np.zeros((len(batch), columns[-1] + 1), np.float32)
        members[np.arange(len(batch))[:, None], columns[batch.supports]] = 1.0
        alike = members @ members.T - self.forced >= overlap * (batch.size - self.forced)
        return batch[np.flatnonzero(~np.tril(alike, -1).any(axis=1))[:count]]

    def refit(self, batch: Candidates, steps: int = 2) -> Candidates:
        """Move the loadings towards the top eigenvector on each support, by gradient steps with exact line search."""
        multiply = self.covariance.on_supports(batch.supports)
        loadings = _unit(batch.loadings)
        products = multiply(loadings)
        variances = np.vecdot(loadings, products)
        for _ in range(steps):
            residuals = products - variances[:, None] * loadings
            lengths = np.sqrt(np.vecdot(residuals, residuals))
            moving = lengths > 100 * np.finfo(lengths.dtype).eps * np.abs(variances) + _TINY
            directions = residuals * (moving / (lengths + _TINY))[:, None]
            turned = multiply(directions)
            angles = (0.5 * moving * np.arctan2(2 * lengths, variances - np.vecdot(directions, turned)))[:, None]
            cosines, sines = np.cos(angles), np.sin(angles)
            loadings = cosines * loadings + sines * directions
            products = cosines * products + sines * turned
            variances = np.vecdot(loadings, products) / np.vecdot(loadings, loadings)
        return Candidates(batch.supports, loadings, variances)

    def truncate(self, vectors: Array, size: int) -> Candidates:
        """Candidates made of each vector's `size` largest entries."""
        magnitudes = np.abs(vectors)
        magnitudes[:, : self.forced] = np.inf
        supports = np.sort(_largest(magnitudes, size), axis=1)
        loadings = np.take_along_axis(vectors, supports, axis=1)
        return self.refit(Candidates(supports, loadings, np.zeros(len(vectors))), 1)

    def grow(self, batch: Candidates, count: int) -> Candidates:
        """Add to each candidate the `count` variables that promise most."""
        entering, weights, _ = self._entrants(batch, count)
        supports = np.concatenate([batch.supports, entering], axis=1)
        return self.refit(Candidates(supports, np.concatenate([batch.loadings, weights], axis=1), batch.variances), 1)

    def shrink(self, batch: Candidates, count: int) -> Candidates:
        """Take from each candidate the `count` variables that it misses least."""
        kept = _largest(self._losses(batch), batch.size - count)
        kept.sort(axis=1)
        rows = np.arange(len(batch))[:, None]
        return self.refit(Candidates(batch.supports[rows, kept], batch.loadings[rows, kept], batch.variances), 1)

    def larger_neighbours(self, batch: Candidates, count: int) -> Candidates:
        """Up to `count` ways to add one variable to each candidate, not yet refitted."""
        count = min(count, len(self.diagonal) - batch.size)
        entering, weights, gains = self._entrants(batch, count)
        return Candidates(
            np.concatenate([batch.supports.repeat(count, axis=0), entering.reshape(-1, 1)], axis=1),
            np.concatenate([batch.loadings.repeat(count, axis=0), weights.reshape(-1, 1)], axis=1),
            (batch.variances[:, None] + gains).ravel(),
        )

    def smaller_neighbours(self, batch: Candidates, count: int) -> Candidates:
        """Up to `count` ways to take one variable from each candidate, not yet refitted."""
        count = min(count, batch.size - self.forced)
        losses = self._losses(batch)
        leaving = _largest(-losses, count).reshape(-1, 1)
        rows = np.arange(len(batch)).repeat(count)[:, None]
        kept = np.arange(batch.size - 1)
        kept = kept + (kept >= leaving)
        variances = (batch.variances[rows] - losses[rows, leaving])[:, 0]
        return Candidates(batch.supports[rows, kept], batch.loadings[rows, kept], variances)

    def _entrants(self, batch: Candidates, count: int) -> tuple[Array, Array, Array]:
        """The best variables to add, each with its loading and its gain in variance.

        On the plane of x and variable j, S is [[v, g], [g, d]] with v = x'Sx, g = (Sx)_j and d = S_jj. Its top
        eigenvalue exceeds v by sqrt(h^2 + g^2) - h, where h = (v - d) / 2.
        """
        height = max(16, _BLOCK_ENTRIES // len(self.diagonal))
        if len(batch) > height:
            blocks = [self._entrants(batch[start : start + height], count) for start in range(0, len(batch), height)]
            entering, weights, gains = map(np.concatenate, zip(*blocks, strict=True))
            return entering, weights, gains
        rows = np.arange(len(batch))[:, None]
        products = self.covariance.products(batch.supports, batch.loadings)
        half_gaps = batch.variances[:, None] / 2 - self.diagonal / 2
        gains = np.square(half_gaps)
        gains += np.square(products)
        np.sqrt(gains, out=gains)
        gains -= half_gaps
        gains[rows, batch.supports] = -1.0
        entering = _largest(gains, count)
        weights = np.tan(0.5 * np.arctan2(products[rows, entering], half_gaps[rows, entering]))
        return entering, weights, gains[rows, entering]

    def _losses(self, batch: Candidates) -> Array:
        """What zeroing loading j of an eigenvector x with eigenvalue v costs: x_j^2 (v - S_jj) / (1 - x_j^2)."""
        squares = np.square(batch.loadings)
        gaps = np.maximum(batch.variances[:, None] - self.diagonal[batch.supports], 1e-6 * batch.variances[:, None])
        losses = squares * gaps / np.maximum(1 - squares, 1e-6)
        losses[:, : self.forced] = np.inf
        return losses


def _largest(values: Array, count: int) -> Array:
    """The columns of the `count` largest entries of each row, in no particular order."""
    if count == 1:
        return values.argmax(axis=1)[:, None]
    return np.argpartition(values, -count, axis=1)[:, -count:].copy()


def _unit(loadings: Array) -> Array:
    """Rows of unit length. A row of zeros becomes a row of equal loadings."""
    loadings = loadings + _TINY
    return loadings / np.sqrt(np.vecdot(loadings, loadings))[:, None]
