"""Rows of totals, means and other statistics, which spreadsheets put under the samples."""

import re

import numpy as np

from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import TEXT, holds_number

_SUM_OR_MEAN = re.compile(r"(?i)(grand )?total[es]?|sum(me)?|gesamt|mean|average|avg|mittelwert|moyenne")
_STATISTIC = re.compile(
    rf"{_SUM_OR_MEAN.pattern}|m|n|count|median|min(imum)?|max(imum)?|range|var(iance|ianz)?|s\.?[de]\.?|sem|cv"
    r"|std?\.? ?(dev(iation)?\.?)?|standard ?(deviation|error|abweichung)|stabw|[ée]cart[ -]type"
)
_DESCRIPTIVE = re.compile(r"(?i)\b(alpha|α|ω|reliability|skew(ness)?|kurtosis|means|ave|cr|obs|sample size)\b")
_CHECKED_COLUMNS = 20
_FEWEST_ROWS = 3
_FEWEST_ROWS_UNNAMED = 6


def summary_rows(grid: Grid, variables_in_rows: bool) -> int:
    """How many of the last rows sum up the rows above them."""
    if _ends_like_a_matrix(grid):
        return 0
    names: list[str] = []
    for row in range(len(grid.rows) - 1, _FEWEST_ROWS - 1, -1):
        texts = (text.rstrip(":") for text in grid.texts([row], slice(3))[0])
        name = next(filter(_STATISTIC.fullmatch, texts), None)
        if name is None or name in names:
            break
        names.insert(0, name)
    start = len(grid.rows) - len(names)
    sums = [row for row, name in enumerate(names, start) if _SUM_OR_MEAN.fullmatch(name)]
    # The rows that a total or a mean covers are the samples, even if the last of them is called Max.
    misfits = {end: _misfit(grid, sums[0], end) for end in range(start, sums[0] + 1)} if sums else {}
    if misfits and min(misfits.values()) <= 1:
        return len(grid.rows) - min(misfits, key=misfits.__getitem__)
    if variables_in_rows:
        return 0
    if sums and len(names) > 1 and not set(names) & set(grid.row(0)):  # Such as the means under a correlation matrix.
        return len(grid.rows) - sums[0]
    return int(_is_unnamed_total(grid))


def is_statistic(name: str) -> bool:
    return bool(_STATISTIC.fullmatch(name) or _DESCRIPTIVE.search(name))


def _ends_like_a_matrix(grid: Grid) -> bool:
    """In a covariance matrix, the row of a variable that totals the others totals their rows too."""
    last = grid.numbers([-1])[0]
    last = last[np.isfinite(last)][1:]  # Without what may be the row's number.
    if not 1 < len(last) < len(grid.rows) <= len(last) + 2:
        return False
    return np.allclose(last, grid.numbers(slice(-len(last), None), [-1])[:, 0], rtol=0.01, atol=0)


def _misfit(grid: Grid, row: int, end: int) -> float:
    """How far most of a row lies from the totals or the means of the rows before `end`. Rounding explains up to 1."""
    columns = np.flatnonzero(holds_number(grid.states[row]))[-_CHECKED_COLUMNS:]
    if not len(columns):
        return np.inf
    stated, misfits = grid.numbers([row], columns)[0], []
    for start in (0, 1):  # With and without a first row, which may be a header of years.
        above = grid.numbers(slice(start, end), columns)
        total = np.nansum(above, axis=0)
        mean = total / np.maximum(np.isfinite(above).sum(axis=0), 1)
        from_total = abs(stated - total) / (0.01 * abs(total) + 1e-8)
        apart = np.fmin(from_total, abs(stated - mean) / (0.01 * abs(mean) + 0.005))
        misfits.append(np.sort(np.nan_to_num(apart, nan=np.inf))[int(0.7 * len(apart))])
    return float(min(misfits))


def _is_unnamed_total(grid: Grid) -> bool:
    """With no name to go by, every number must be the sum of those above, and two must be sums of several."""
    if len(grid.rows) < _FEWEST_ROWS_UNNAMED or (grid.states[-1] == TEXT).any():
        return False
    telling = 0
    for column in np.flatnonzero(holds_number(grid.states[-1]))[-_CHECKED_COLUMNS:].tolist():
        numbers = np.nan_to_num(grid.numbers(columns=[column])[:, 0])
        above, stated = numbers[:-1], numbers[-1]
        if not np.isclose(stated, above.sum(), rtol=1e-9, atol=0):
            return False
        telling += bool(stated) and int(np.count_nonzero(above)) >= _FEWEST_ROWS
    return telling >= 2
