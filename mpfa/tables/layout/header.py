"""Whether the first row holds names, and what the columns are then called."""

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import EMPTY, TEXT, holds_number
from mpfa.tables.columns.roles import is_counter, is_identifier_name
from mpfa.tables.layout.trimming import numeric_columns

_SAMPLE_ROWS = 50


def guess_header(grid: Grid) -> bool:
    if len(grid.rows) < 2:
        return bool((grid.states == TEXT).any())
    first, body = grid.states[0], grid.states[1:]
    numeric = numeric_columns(body[holds_number(body).any(axis=1)])
    numbers, words = holds_number(first) & numeric, (first == TEXT) & numeric
    if not numeric.any() or words.sum() >= max(numbers.sum(), 1):
        return True
    empty_corner = first[0] == EMPTY and (first[1:] != EMPTY).all() and (body[:, 0] != EMPTY).all()
    if empty_corner and (not numeric[0] or is_counter(grid.numbers(slice(1, None), [0])[:, 0])):
        return True
    if first[0] == TEXT and is_identifier_name(grid.text(0, 0)):
        return True
    if first[0] == TEXT and _numbers_its_rows(grid):
        return True
    if numbers.sum() < 2:
        return False
    top, below = grid.numbers([0], numbers)[0], grid.numbers(slice(1, _SAMPLE_ROWS), numbers)
    if len(top) == len(grid.rows) and np.allclose(top, grid.numbers(columns=[int(numbers.argmax())])[:, 0]):
        return False  # The first row of a symmetric matrix.
    if words.any() and is_counter(top):
        return True
    return _is_axis(top, below[np.isfinite(below).any(axis=1)])


def _numbers_its_rows(grid: Grid) -> bool:
    """A printed correlation matrix names its rows, and heads its columns 1, 2, 3."""
    numbered = np.array_equal(grid.numbers([0], slice(1, None))[0], np.arange(1, len(grid.rows)))
    return numbered and not (abs(grid.numbers(slice(1, None))) > 1).any()


def _is_axis(top: Array, below: Array) -> bool:
    """Whether a row of numbers, such as years or wavelengths, is of another nature than the rows below it."""
    if not len(below) or not np.isfinite(top).all():
        return False
    known = below[np.isfinite(below)]
    whole = bool((top == top.round()).all()) and len(set(top)) == len(top)
    whole_alone = whole and (known == known.round()).mean() < 0.25
    if not _ordered(top):
        return whole_alone and len(top) >= 5
    if are_years(top) and ((known >= 1900) & (known <= 2100)).mean() < 0.5:
        return True
    if whole_alone and (len(top) >= 4 or (_even(top) and (len(top) == 3 or tuple(top) == (0, 1)))):
        return True
    # pandas numbers unnamed columns from zero; but among genotypes, 0, 1, 2 is an ordinary row.
    numbering = len(top) >= 3 and top[0] == 0 and is_counter(top) and not np.isin(known, top).all()
    if (numbering or (len(top) >= 5 and _even(top))) and _even(below).mean() < 0.2:
        return True
    if len(top) >= 8 and _ordered(below).mean() < 0.2:
        return True
    low, high = np.fmin.reduce(below), np.fmax.reduce(below)
    return len(below) >= 5 and bool((np.maximum(top - high, low - top) > 10 * (high - low)).all())


def are_years(values: Array) -> bool:
    return bool(((values >= 1900) & (values <= 2100) & (values == values.round())).all())


def _ordered(rows: Array) -> Array:
    steps = np.diff(rows)
    return np.asarray((steps > 0).all(axis=-1) | (steps < 0).all(axis=-1))


def _even(rows: Array) -> Array:
    steps = np.diff(rows)
    return np.asarray((abs(steps - steps[..., :1]) <= 0.02 * abs(steps[..., :1])).all(axis=-1))
