"""Centring, scaling and dropping constant columns."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca.covariance import Covariance, DenseCovariance, eigenvalue_deficit, sample_covariance
from mpfa.tables import Table

_SMALLEST, _LARGEST = 1e-100, 1e100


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


def fit_scaling(samples: Array, center: bool, scale: bool) -> Scaling:
    """Means and standard deviations (divisor m - 1). A column that is constant here gets no weight when scaled."""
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
    return Scaling((origins + means) * magnitudes * center, divisors)


def kept_columns(table: Table) -> Array:
    """The columns that take part: all of a covariance matrix, and those of a table that are not constant."""
    if table.kind == "covariance":
        return np.arange(len(table.variables))
    columns = np.flatnonzero(varying_columns(table.values))
    if not len(columns):
        raise InputError("Every column is constant, so there is no variance to explain. Check the table's layout.")
    return columns


def kept_samples(table: Table) -> Array:
    columns = kept_columns(table)
    return table.values if len(columns) == len(table.variables) else table.values[:, columns]


def prepared_samples(table: Table, center: bool, scale: bool) -> Array:
    samples = kept_samples(table)
    return fit_scaling(samples, center, scale).apply(samples)


def table_covariance(table: Table, center: bool, scale: bool) -> Covariance:
    """The matrix S of a table."""
    if table.kind == "covariance":
        _check_magnitude(np.sqrt(max(0.0, table.values.diagonal().max())))
        return DenseCovariance(table.values, eigenvalue_deficit(table.values))
    samples = prepared_samples(table, center, scale)
    _check_magnitude(max(samples.max(), -samples.min()))
    return sample_covariance(samples)


def describe_preparation(table: Table, center: bool, scale: bool) -> str:
    if table.kind == "covariance":
        return "The matrix was used as given."
    done = {
        (True, True): "centred and scaled to unit variance",
        (True, False): "centred, and left in its own units",
        (False, True): "divided by its standard deviation, and not centred",
        (False, False): "neither centred nor scaled",
    }
    return f"Each variable was {done[center, scale]} (divisor m - 1)."


def _check_magnitude(magnitude: float) -> None:
    if magnitude == 0:
        raise InputError("Every variance is zero, so there is nothing to explain. Check the matrix.")
    if not _SMALLEST < magnitude < _LARGEST:
        raise InputError(f"Values of about {magnitude:.0e} are too extreme to work with. Scale them or change units.")
