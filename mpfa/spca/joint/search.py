"""The search for the supports of several components together.

A population of candidates climbs by truncated gradient steps, a component at a time. After each round its worse half
is replaced by copies of the better half, in which two components have traded places or some have been seeded afresh.
"""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.spca.joint.adjusted import adjusted_variances, gradient_weights, polish

_STEPS = np.array([0.03, 0.1, 0.3, 1.0, 3.0, 10.0])  # in units of the step of the power method
_SWAPS = 3  # variables tried in place of a component's weakest, by gradient and again by unexplained variance
_ROUNDS = 16
_SWEEPS = 4  # over all components, in each round
_POPULATION = (4, 48)  # the least and the most
_SWEEP_WORK = 3e6  # The population shrinks to keep its size times components times variables squared below this.
_POLISHED = 4
_DISTINCT = 1e-7  # Candidates closer than this in adjusted variance are taken for the same.


def search_together(
    matrix: Array, start: Array, sizes: Sequence[int], forced: Array, disjoint: bool, progress: Progress
) -> Array:
    """Loadings, a row for each component, at least as good as `start`. `forced` marks variables in every support.

    The matrix is semidefinite, and its largest variance is about 1.
    """
    count = int(np.clip(_SWEEP_WORK / (len(sizes) * len(matrix) ** 2), *_POPULATION))
    population = _Population(matrix, np.tile(start, (count, 1, 1)), sizes, forced, disjoint)
    population.reseed(np.arange(1, count), np.ones((count - 1, len(sizes)), bool))
    for number in range(_ROUNDS):
        progress(number / _ROUNDS, "Optimising the components together")
        if number:
            population.breed()
        for component in list(range(len(sizes))) * _SWEEPS:
            population.climb(component)
    leaders = [start, *population.loadings[population.ranking()[:_POLISHED]]]
    finalists = np.array([start, *(polish(matrix, rows, (rows != 0) | forced) for rows in leaders)])
    values = adjusted_variances(finalists @ matrix @ finalists.mT).sum(axis=1)
    return finalists[np.argmax(values >= values.max() * (1 - 1e-12))]


class _Population:
    """`loadings` has the shape (candidates, components, variables), and `products` is that times S."""

    def __init__(self, matrix: Array, loadings: Array, sizes: Sequence[int], forced: Array, disjoint: bool) -> None:
        self._matrix, self._sizes, self._forced, self._disjoint = matrix, sizes, forced, disjoint
        self._generator = np.random.default_rng(0)
        self.loadings, self.products = loadings, loadings @ matrix

    def ranking(self) -> Array:
        """Best first, and repeats last."""
        values = adjusted_variances(self.products @ self.loadings.mT).sum(axis=1)
        order = np.argsort(-values, kind="stable")
        repeated = np.append(False, -np.diff(values[order]) < _DISTINCT * values.max())
        return order[np.argsort(repeated, kind="stable")]

    def breed(self) -> None:
        parents, children = np.array_split(self.ranking(), 2)
        self.loadings[children] = self.loadings[parents[: len(children)]]
        components = len(self._sizes)
        fresh = np.zeros((len(children), components), bool)
        for row, child in enumerate(children):
            pair = self._generator.choice(components, min(2, components), replace=False)
            if row % 3 == 0:
                self._trade(child, pair)
            else:
                fresh[row, pair[: row % 3]] = True
        self.products[children] = self.loadings[children] @ self._matrix
        self.reseed(children, fresh)

    def reseed(self, rows: Array, fresh: Array) -> None:
        """Start the components marked `fresh` anew, from a random variable and its closest companions.

        Variables are drawn by the variance that the other components leave them, and companions by what is left too.
        """
        self.loadings[rows] *= ~fresh[:, :, None]
        self.products[rows] *= ~fresh[:, :, None]
        for component in self._generator.permutation(len(self._sizes)):
            if len(chosen := rows[fresh[:, component]]):
                explained, allowed = self._explained(chosen, component), self._allowed(chosen, component)
                left = np.maximum(self._matrix.diagonal() - np.square(explained).sum(axis=1), 0.0) + 1e-12
                pivots = (np.square(left) / self._generator.exponential(size=left.shape) * allowed).argmax(axis=1)
                positions = np.arange(len(chosen))
                seeds = self._matrix[pivots] - (explained[positions, None, :, pivots] @ explained)[:, 0]
                seeds[positions, pivots] += 1e-9
                self._put(chosen, component, self._truncated(seeds * allowed, component))

    def climb(self, component: int) -> None:
        """Give each candidate the best of several changes to one component, of which one is no change."""
        rows = np.arange(len(self.loadings))
        gram = self.products @ self.loadings.mT
        current, allowed = self.loadings[:, component], self._allowed(rows, component)
        gradient = (gradient_weights(gram)[:, component, None] @ self.products)[:, 0] * allowed
        slope = np.vecdot(gradient, current)[:, None]
        tangent = gradient / np.maximum(slope, 1e-12) - current
        steps = current[:, None] + _STEPS[:, None] * tangent[:, None]
        left = self._matrix.diagonal() - np.square(self._explained(rows, component)).sum(axis=1)
        swaps = [self._swaps(current, promise, tangent, allowed) for promise in (np.abs(tangent), left)]
        trials = self._truncated(np.concatenate([current[:, None], steps, *swaps], axis=1), component)

        grams = np.repeat(gram[:, None], trials.shape[1], axis=1)
        grams[:, :, component] = grams[:, :, :, component] = trials @ self.products.mT
        products = (trials.reshape(-1, len(self._matrix)) @ self._matrix).reshape(trials.shape)
        grams[:, :, component, component] = np.vecdot(trials, products)
        best = adjusted_variances(grams).sum(axis=2).argmax(axis=1)
        self.loadings[:, component], self.products[:, component] = trials[rows, best], products[rows, best]

    def _swaps(self, current: Array, promise: Array, signs: Array, allowed: Array) -> Array:
        """The weakest variable's loading, handed to each of the most promising variables outside the support."""
        rows, count = np.arange(len(current))[:, None], min(_SWAPS, len(self._matrix))
        outside, removable = allowed & (current == 0), (current != 0) & ~self._forced
        entering = np.argpartition(np.where(outside, -promise, np.inf), count - 1, axis=1)[:, :count]
        leaving = np.where(removable, np.abs(current), np.inf).argmin(axis=1)[:, None]
        swaps = np.repeat(current[:, None], count, axis=1)
        swaps[rows, np.arange(count), leaving] = 0.0
        swaps[rows, np.arange(count), entering] = np.copysign(current[rows, leaving], signs[rows, entering])
        possible = outside[rows, entering] & removable[rows, leaving]
        return np.where(possible[:, :, None], swaps, current[:, None])

    def _trade(self, row: int, pair: Array) -> None:
        traded = self.loadings[row, pair[::-1]]
        self.loadings[row, pair] = [self._truncated(*each) for each in zip(traded, pair, strict=True)]

    def _explained(self, rows: Array, component: int) -> Array:
        """Each variable's covariances with orthonormal combinations of the other components' scores."""
        products, loadings = (np.delete(each[rows], component, axis=1) for each in (self.products, self.loadings))
        gram = products @ loadings.mT + 1e-9 * np.eye(loadings.shape[1])
        return np.linalg.inv(np.linalg.cholesky(gram)) @ products

    def _allowed(self, rows: Array, component: int) -> Array:
        if not self._disjoint:
            return np.ones((len(rows), len(self._matrix)), bool)
        return np.count_nonzero(np.delete(self.loadings[rows], component, axis=1), axis=1) == 0

    def _truncated(self, vectors: Array, component: int) -> Array:
        """The forced entries and the largest others, as many as the component may have, at unit length."""
        magnitudes = np.where(self._forced, np.inf, np.abs(vectors))
        kept = np.argpartition(magnitudes, -self._sizes[component], axis=-1)[..., -self._sizes[component] :]
        entries = np.take_along_axis(vectors, kept, axis=-1)
        entries += ~entries.any(axis=-1, keepdims=True) * self._forced[kept]
        truncated = np.zeros_like(vectors)
        np.put_along_axis(truncated, kept, entries / np.linalg.norm(entries, axis=-1, keepdims=True), axis=-1)
        return truncated

    def _put(self, rows: Array, component: int, loadings: Array) -> None:
        self.loadings[rows, component], self.products[rows, component] = loadings, loadings @ self._matrix
