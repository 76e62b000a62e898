"""Two dual bounds. For each penalty rho, each gives a number phi such that no k variables exceed phi + rho k.

The bounds complement each other. Thresholding is close where many variables correlate strongly, and the relaxation
where the table has few rows. Both hold with constraints too, since they ignore them.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance

_ROUNDING = 1e-11  # Each bound is raised by this share, which is well above the error of its sums.
_MOST_ENTRIES = 1_000_000  # of S that thresholding keeps
_BLOCK_ENTRIES = 1_000_000
_POWER_STEPS = 60
_FLOOR = 1e-7  # Keeps every eigenvalue of X alive, as a multiplicative update cannot revive one.
_EXPONENT = 0.35  # p. From 0.5 on the update overshoots, and with 1 it diverges.
_NEWTON_STEPS = 30
_NEAR_ROOT = 1e-3


class Thresholding:
    """With A the matrix of |S_ij| - rho, off-diagonal entries cut at zero, x'Sx <= |x|'A|x| + rho k for a unit x.

    For any positive vector u, the top eigenvalue of A is at most the largest (Au)_i / u_i (Collatz and Wielandt).
    """

    def __init__(self, covariance: Covariance) -> None:
        self._covariance = covariance
        self._entries = sparse.csr_array((0, 0))
        self.least_penalty = 0.0

    def collect(self, least_penalty: float) -> Iterator[None]:
        """Keep the entries of S above `least_penalty`, or above a higher one if they are too many. In steps."""
        order = len(self._covariance.diagonal)
        self.least_penalty = least_penalty
        rows, columns, values = np.empty(0, int), np.empty(0, int), np.empty(0)
        for indices in np.array_split(np.arange(order), 1 + order**2 // _BLOCK_ENTRIES):
            block = np.abs(self._covariance.rows(indices))
            block[np.arange(len(indices)), indices] = 0.0
            row, column = np.nonzero(block > self.least_penalty)
            rows, columns = np.append(rows, indices[row]), np.append(columns, column)
            values = np.append(values, block[row, column])
            if len(values) > _MOST_ENTRIES:
                self.least_penalty = float(np.partition(values, -_MOST_ENTRIES // 2)[-_MOST_ENTRIES // 2])
                kept = values > self.least_penalty
                rows, columns, values = rows[kept], columns[kept], values[kept]
            yield
        self._entries = sparse.csr_array((values, (rows, columns)), shape=(order, order))

    def intercept(self, penalty: float) -> float:
        """phi, for a penalty of at least `least_penalty`."""
        matrix = self._entries.copy()
        matrix.data = np.maximum(matrix.data - penalty, 0.0)
        matrix.eliminate_zeros()
        diagonal = np.maximum(self._covariance.diagonal, 0.0) + penalty  # A + 2 rho I has no negative entry.
        vector, least = np.ones(len(diagonal)), np.inf
        for _ in range(_POWER_STEPS):
            product = matrix @ vector + diagonal * vector
            least = min(least, (product / vector).max())
            vector = np.maximum(product / product.max(), 1e-200)
        return least * (1 + _ROUNDING) - 2 * penalty


def relaxation(vectors: Array, penalty: float) -> Iterator[tuple[float, float]]:
    """Ever better pairs (lower, phi) for the relaxation of d'Aspremont, Bach and El Ghaoui (2008). S = V V'.

    With a_i the rows of V and B_i = a_i a_i' - rho I, the best variance less rho k is at most the maximum over unit z
    of the sum of max(z'B_i z, 0). For any w with w'B_i w > 0, the matrix Y_i = B_i w w'B_i / w'B_i w lies above both
    B_i and 0, so phi is the top eigenvalue of G, the sum of the Y_i. The vectors w come from a density matrix X, which
    is improved by X <- G^p X G^p. `lower` is the relaxed objective at X, below which phi can never fall.
    """
    vectors = vectors[np.vecdot(vectors, vectors) > penalty]
    if not len(vectors):
        yield 0.0, 0.0
        return
    weights = np.full(vectors.shape[1], 1 / vectors.shape[1])  # X is diagonal in the coordinates of `vectors`.
    while True:
        weighted = np.square(vectors) * weights
        roots = _secular_roots(weighted, penalty * weights)
        inverses = 1 / (roots[:, None] + penalty * weights)
        overlaps = np.vecdot(weighted, inverses)  # a_i'w, which is 1 at the root and more below it
        excess = np.maximum(overlaps - 1, 0.0)
        curvatures = overlaps * excess + roots * np.vecdot(weighted, np.square(inverses))  # w'B_i w
        factors = vectors * (excess[:, None] + roots[:, None] * inverses) / np.sqrt(curvatures)[:, None]
        dual = factors.T @ factors
        if not np.isfinite(dual).all():
            return
        values, axes = np.linalg.eigh(dual)
        yield float(roots.sum()), float(values[-1]) * (1 + _ROUNDING)
        step = axes * np.maximum(values / values[-1], 0.0) ** _EXPONENT @ axes.T
        weights, rotation = np.linalg.eigh(step * weights @ step)
        weights = np.maximum(weights / weights.sum(), _FLOOR)
        weights /= weights.sum()
        vectors = vectors @ rotation


def _secular_roots(numerators: Array, poles: Array) -> Array:
    """For each row, just below the positive root alpha of h = sum of numerators / (alpha + poles) = 1.

    1 / h is concave, so Newton's method on it rises to the root and never passes it.
    """
    roots = np.maximum(numerators.sum(axis=1) - poles.max(), 0.0)
    rows = np.arange(len(roots))
    for _ in range(_NEWTON_STEPS):
        inverses = 1 / (roots[rows, None] + poles)
        terms = numerators[rows] * inverses
        sums = terms.sum(axis=1)
        roots[rows] += sums * (sums - 1) / np.vecdot(terms, inverses) * (1 - _NEAR_ROOT / 10)
        if not len(rows := rows[sums > 1 + _NEAR_ROOT]):
            break
    return roots
