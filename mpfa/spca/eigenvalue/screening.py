"""Which variables can be in a support of size k that reaches a level t, when no k - 1 variables exceed b < t.

Take such a support, a member j, and j's covariances s with the other members. The rest of the support has no
eigenvalue above b, so the Schur complement in tI - S can only fail to be positive if

    |s|² >= (t - S_jj) (t - b).

This holds for every member, so it removes most variables when b is the exact optimum of the size below. Each removal
weakens the others' s, and the test is repeated until none fails. The first `forced` variables are always members.
"""

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance


class Screen:
    """`strengths`, if known, bounds each variable's largest |S_ij| with j other than i, in falling order."""

    def __init__(self, covariance: Covariance, strengths: Array | None, forced: int) -> None:
        self._covariance, self._forced = covariance, forced
        self._reach = np.empty((0, 0)) if strengths is None else np.cumsum(np.square(strengths), axis=1).T

    def bound(self, size: int, below: float) -> float:
        """The highest level at which enough variables pass the test once."""
        if size - 1 > len(self._reach):
            return np.inf
        half_gaps = (below - self._covariance.diagonal[self._forced :]) / 2
        levels = below - half_gaps + np.sqrt(np.square(half_gaps) + self._reach[size - 2, self._forced :])
        return float(np.partition(levels, self._forced - size)[self._forced - size])

    def survivors(self, size: int, level: float, below: float, most: int) -> Array | None:
        """The variables that pass, in order; or None if more than `most` pass the first test."""
        diagonal = self._covariance.diagonal
        needed = (level - diagonal) * max(level - below, 0.0)
        needed[: self._forced] = 0.0
        members = np.arange(len(diagonal))
        if size - 1 <= len(self._reach):
            members = np.flatnonzero(self._reach[size - 2] >= needed)
        if len(members) > most:
            return None
        squares = np.square(self._covariance.block(members))
        np.fill_diagonal(squares, 0.0)
        while len(members) >= size:
            reach = np.partition(squares, 1 - size, axis=1)[:, 1 - size :].sum(axis=1)
            passing = reach >= needed[members] * (1 - 1e-12)
            if passing.all():
                break
            members, squares = members[passing], squares[passing][:, passing]
        return members
