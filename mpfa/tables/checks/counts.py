"""Raw counts, whose first component is the samples' totals."""

from collections.abc import Iterator

import numpy as np

from mpfa.tables.checks.evidence import Evidence, unit_columns
from mpfa.tables.table import Remedy, TableWarning, listed

_FEWEST_COLUMNS = 8
_MANY_COLUMNS = 50
_LARGEST_SCORE = 100
"""Ratings, marks and percentages stay within this, and their total is what users want to measure."""
_LEAST_DEPTH_SPREAD = 0.1
_LEAST_CORRELATION = 0.5


def raw_counts(evidence: Evidence) -> Iterator[TableWarning]:
    width = len(evidence.names)
    if width < _FEWEST_COLUMNS or (evidence.low < 0).any():
        return
    values = np.nan_to_num(evidence.sample)
    totals, means = values.sum(axis=1), values.mean(axis=0)
    if not totals.any() or totals.std() < _LEAST_DEPTH_SPREAD * totals.mean():
        return
    low, high = np.quantile(means[means > 0], [0.1, 0.9])
    whole = evidence.whole.mean() >= 0.9
    # Estimated counts and intensities are not whole, but they are many, and span orders of magnitude.
    abundances = width >= _MANY_COLUMNS and high > 10 * low
    large = np.nanmedian(evidence.high) > _LARGEST_SCORE and high > 1.5 * low
    sparse = (
        (values == 0).mean() > 0.3
        and np.nanmax(evidence.high) > 4 * np.nanmedian(evidence.high)
        and np.nanmax(evidence.high) >= 20
    )
    if (
        not (abundances or (whole and (large or (sparse and width >= 2 * _FEWEST_COLUMNS))))
        or means.max() > means.sum() / 2
    ):
        return
    with_totals = unit_columns(totals[:, None])[:, 0] @ unit_columns(values)
    following = np.median(with_totals[means > 0])
    if following < _LEAST_CORRELATION and not (whole and abundances and np.nanmax(evidence.high) > _LARGEST_SCORE):
        return
    text = (
        f"{listed(evidence.names)} look like raw counts or intensities, and the samples' totals differ up to "
        f"{totals.max() / totals[totals > 0].min():,.1f}-fold. The component may then be just that total, such as "
        "sequencing depth, and hide how the samples differ in composition."
    )
    yield TableWarning("counts", tuple(evidence.names), text, Remedy("Use centred log-ratios", {"transform": "clr"}))
