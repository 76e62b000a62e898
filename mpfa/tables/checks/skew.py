"""Heavy skew in most columns, where a few large values decide the correlations."""

from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.building.values import picked
from mpfa.tables.checks.evidence import Evidence, unit_columns
from mpfa.tables.table import Remedy, TableWarning, listed

_HEAVY = 2.0
"""The skewness of an exponential distribution."""
_FEWEST_ROWS = 10
_FEWEST_COLUMNS = 3
_LEAST_RANGE = 20
"""Whole numbers within this are ratings or tallies, which a logarithm does not help."""


def heavy_skew(evidence: Evidence) -> Iterator[TableWarning]:
    values = evidence.sample
    if len(values) < _FEWEST_ROWS:
        return
    measured = (evidence.low >= 0) & ~(evidence.whole & (evidence.high - evidence.low <= _LEAST_RANGE))
    skewness = _skewness(values)
    # In few rows, even a heavy tail shows little skewness: it cannot exceed about the root of their number.
    skewed = measured & (skewness > min(_HEAVY, 0.35 * np.sqrt(len(values))))
    if skewed.sum() < max(_FEWEST_COLUMNS, len(skewed) / 2):
        return
    tails = values[:, skewed]
    smallest = np.fmin.reduce(np.where(tails > 0, tails, np.nan))
    skewed[skewed] = abs(_skewness(np.log(np.maximum(tails, smallest / 2)))) < 0.6 * skewness[skewed]
    if skewed.sum() < max(_FEWEST_COLUMNS, len(skewed) / 2):
        return
    names = picked(evidence.names, skewed)
    text = (
        f"{listed(names)} are heavily skewed. A few samples with very large values then decide the correlations, "
        "and with them the choice; on a logarithmic scale all would have their say."
    )
    yield TableWarning("skew", tuple(names), text, Remedy("Take logarithms", {"transform": "log"}))


def _skewness(values: Array) -> Array:
    units = unit_columns(values)
    return np.einsum("ij,ij,ij->j", units, units, units) * np.sqrt(np.isfinite(values).sum(axis=0))
