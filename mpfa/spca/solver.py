"""What the solver of every goal is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array

PROOF_TOLERANCE = 1e-9
"""A choice is proven best when no other can beat it by more than this share."""

_ROUNDING = 1e-14  # A unit vector's entry below this is rounding error, and is made zero.
_TIE = 1e-12  # Loadings this close in size count as equal, so that rounding does not decide the sign.


class Constraints(NamedTuple):
    """The largest size, and the positions of the variables forced in and of those ruled out."""

    limit: int
    force_in: Sequence[int] = ()
    rule_out: Sequence[int] = ()

    @property
    def sizes(self) -> range:
        return range(max(1, len(self.force_in)), self.limit + 1)

    def free(self, order: int) -> Array:
        """The positions, among `order` variables, of those that are neither forced in nor ruled out."""
        return np.setdiff1d(np.arange(order), [*self.force_in, *self.rule_out])


@dataclass(frozen=True, eq=False)
class Component:
    """Unit loadings on a support, and their variance. Pickled results name this class by its module."""

    support: Array
    loadings: Array
    variance: float

    def dense(self, order: int) -> Array:
        vector = np.zeros(order)
        vector[self.support] = self.loadings
        return vector

    def conventional(self) -> "Component":
        """The largest loading first, and positive. Of loadings equal in size, the first column's counts as largest."""
        sizes = np.abs(self.loadings)
        sizes[sizes < _ROUNDING] = 0.0
        sizes[sizes > sizes.max() - _TIE] = sizes.max()
        order = np.lexsort((self.support, -sizes))
        signs = np.sign(self.loadings * self.loadings[order[0]])
        return Component(self.support[order], (signs * sizes)[order] + 0.0, self.variance)

    def without_zeros(self, kept: Sequence[int] = ()) -> "Component":
        """Less the variables whose loading is zero, other than those in `kept`."""
        used = (self.loadings != 0) | np.isin(self.support, kept)
        return Component(self.support[used], self.loadings[used], self.variance)
