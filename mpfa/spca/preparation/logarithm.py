"""Logarithms, for counts and other skewed amounts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.tables.table import listed

_ROUNDING = 1e-12  # A log-ratio below this comes from equal amounts.


@dataclass(frozen=True)
class Logarithm:
    """The natural logarithm, with `floors` standing in for each column's zeros."""

    floors: Array

    def apply(self, samples: Array) -> Array:
        return np.log(np.where(samples == 0, self.floors, samples))


def fit_logarithm(samples: Array, shared_unit: bool) -> Logarithm:
    """A zero counts as half the smallest positive value: its column's, or with a shared unit the whole table's."""
    smallest = np.where(samples > 0, samples, np.inf).min(axis=0)
    if shared_unit:
        smallest[:] = smallest.min()
    return Logarithm(np.where(np.isfinite(smallest), smallest / 2, 1.0))


def centred_ratios(logarithms: Array) -> Array:
    """Aitchison's centred log-ratio: each logarithm less its row's mean, which cancels the row's total."""
    ratios = logarithms - logarithms.mean(axis=1, keepdims=True)
    ratios[np.abs(ratios) < _ROUNDING] = 0.0
    return ratios


def check_amounts(samples: Array, variables: Sequence[str]) -> None:
    if negative := np.flatnonzero((samples < 0).any(axis=0)).tolist():
        raise InputError(
            f"There are negative values in {listed([variables[index] for index in negative])}, and they have no "
            "logarithm. Correct or exclude them, or leave the transform out."
        )
