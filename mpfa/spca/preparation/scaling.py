"""Centring and scaling."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.settings import Scale


@dataclass(frozen=True)
class Scaling:
    """A shift and a divisor for each column, fitted on some samples and applicable to others."""

    shifts: Array
    divisors: Array

    def apply(self, samples: Array) -> Array:
        prepared = samples - self.shifts
        prepared /= self.divisors
        return prepared


def varying_columns(samples: Array) -> Array:
    """Whether each column varies by more than the rounding of its values."""
    highest, lowest = samples.max(axis=0) / 2, samples.min(axis=0) / 2
    return highest - lowest > 4 * np.finfo(float).eps * np.maximum(np.abs(highest), np.abs(lowest))


def fit_scaling(samples: Array, center: bool, scale: Scale) -> Scaling:
    """Means and standard deviations (divisor m - 1), or for Pareto scaling the deviations' square roots.

    A column that is constant here gets no weight when scaled.
    """
    largest = np.maximum(np.maximum(samples.max(axis=0), -samples.min(axis=0)), np.finfo(float).tiny)
    # Squares of the raw values could overflow. Dividing by a power of two loses no digit, and nor does taking away
    # a sample, so a small spread around a large mean stays exact.
    magnitudes = np.ldexp(0.5, np.frexp(largest)[1])
    reduced = samples / magnitudes
    origins = reduced[0].copy()
    reduced -= origins
    means = reduced.mean(axis=0)
    divisors = np.ones(len(means))
    if scale:
        reduced -= means
        deviations = np.sqrt(np.einsum("ij,ij->j", reduced, reduced) / (len(samples) - 1))
        divisors = np.where(varying_columns(samples), deviations * magnitudes, np.inf)
    return Scaling((origins + means) * magnitudes * center, np.sqrt(divisors) if scale == "pareto" else divisors)
