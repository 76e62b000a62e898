"""Raw counts, whose first component is the samples' totals."""

from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, unit_columns
from mpfa.tables.table import Remedy, TableWarning, listed

_FEWEST_COLUMNS = 8
_MANY_COLUMNS = 50
_LARGEST_RATING, _LARGEST_MARK = 10, 100
"""Ratings, marks and percentages stay within these, and their total is what users want to measure."""
_LEAST_DEPTH_SPREAD = 0.1
_LEAST_CORRELATION = 0.5


def raw_counts(evidence: Evidence) -> Iterator[TableWarning]:
    """Counts are not negative and have no ceiling. Their columns differ in size, and their rows in total."""
    width, highs = len(evidence.names), np.nan_to_num(evidence.high)
    if width < _FEWEST_COLUMNS or (evidence.low < 0).any() or (highs == highs.max()).sum() > max(2, width / 10):
        return
    values = np.nan_to_num(evidence.sample)
    totals, means = values.sum(axis=1), values.mean(axis=0)
    if not totals.any() or totals.std() < _LEAST_DEPTH_SPREAD * totals.mean():
        return
    low, high = np.quantile(means[means > 0], [0.1, 0.9])
    whole = evidence.whole.mean() >= 0.9 and highs.max() > _LARGEST_RATING
    # Genes and taxa are many, and span orders of magnitude. So do their estimated counts, which are not whole.
    abundances = width >= _MANY_COLUMNS and high > 10 * low
    large = np.median(highs) > _LARGEST_MARK and high > 1.5 * low
    sparse = width >= 2 * _FEWEST_COLUMNS and (values == 0).mean() > 0.3 and highs.max() > 4 * np.median(highs)
    # With one column that is most of the total, the others would follow that column rather than a depth.
    with_totals = unit_columns(totals[:, None])[:, 0] @ unit_columns(values)
    following = np.median(with_totals[means > 0]) >= _LEAST_CORRELATION and means.max() < means.sum() / 2
    certain = whole and (abundances or (sparse and width >= _MANY_COLUMNS)) and _are_counts(values, means)
    if not certain and not (following and (abundances or (whole and (large or sparse)))):
        return
    text = (
        f"{listed(evidence.names)} look like raw counts or intensities, and the samples' totals differ up to "
        f"{totals.max() / totals[totals > 0].min():,.1f}-fold. The component may then be just that total, such as "
        "sequencing depth, and hide how the samples differ in composition."
    )
    yield TableWarning("counts", tuple(evidence.names), text, Remedy("Use centred log-ratios", {"transform": "clr"}))


def _are_counts(values: Array, means: Array) -> bool:
    """Counts vary at least as a Poisson variable does, and the more the larger they are."""
    variances = values.var(axis=0)
    used = variances > 0
    ranks = [sizes[used].argsort().argsort() for sizes in (means, variances)]
    return bool(np.median(variances[used] / means[used]) > 0.8 and np.corrcoef(*ranks)[0, 1] > 0.9)
