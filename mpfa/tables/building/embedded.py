"""A matrix as journals and statistics packages print it: among means and counts, or short of a row or a column."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.building.covariance import looks_like_matrix
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import holds_number
from mpfa.tables.columns.names import tidy
from mpfa.tables.columns.roles import Guess
from mpfa.tables.layout.body import Layout
from mpfa.tables.layout.summaries import is_statistic
from mpfa.tables.table import counted, listed

_NAMING_COLUMNS = 3
_ROWS_PER_VARIABLE = 4
"""SPSS prints a correlation, its significance and its count in three rows."""
_MOST_EXTRAS = 8
_ORDINAL = re.compile(r"[(\[]?([0-9]{1,3})(?:[.)\]:]|\s|$)")


class _Match(NamedTuple):
    """Keys that pair rows with columns, "" for none. `by_name` says that the file itself pairs them."""

    rows: list[str]
    columns: list[str]
    row_names: list[str] | None
    by_name: bool


def find_embedded(
    layout: Layout, guesses: Sequence[Guess], notes: list[str]
) -> tuple[Grid, list[int], list[str]] | None:
    """The block, its columns and its names; or None if there is no matrix, or the table is nothing but a square."""
    body = layout.body
    height, width = body.states.shape
    if height > _ROWS_PER_VARIABLE * width + _MOST_EXTRAS:
        return None
    numeric = {column for column, guess in enumerate(guesses) if guess.numeric and guess.role != "row names"}
    for match in _matches(layout, guesses):
        places = {key: row for row, key in reversed(list(enumerate(match.rows))) if key}
        pairs = [(places.pop(key), column) for column, key in enumerate(match.columns) if key in places]
        if len(pairs) < 2:
            continue
        if len(numeric) == height and set(pairs) <= set(enumerate(sorted(numeric))):
            return None
        rows, columns = map(list, zip(*_along_the_diagonal(body, pairs), strict=True))
        row_names = match.row_names or [""] * height
        _add_unprinted(body, rows, columns, row_names, layout.written)
        _add_unprinted(body.transpose(), columns, rows, layout.written, row_names)
        block = body.gather(np.array(rows)[:, None], np.array(columns))
        values = block.numbers()
        if not (_holds_correlations(values) or (match.by_name and len(rows) > 2 and _is_matrix(values))):
            continue
        if beside := [layout.written[column] or f"x{column + 1}" for column in sorted(numeric.difference(columns))]:
            notes.append(f"Left out {listed(beside)}, beside the matrix.")
        if others := int(np.delete(holds_number(body.states).any(axis=1), [row for row in rows if row >= 0]).sum()):
            notes.append(f"Left out {counted(others, 'row')} of numbers outside the matrix.")
        headed = match.row_names is None or not layout.written[pairs[0][1]].strip("()[].").isdigit()
        names = [
            layout.written[column] if column >= 0 and (headed or row < 0) else row_names[row]
            for row, column in zip(rows, columns, strict=True)
        ]
        return block, columns, names
    return None


def _matches(layout: Layout, guesses: Sequence[Guess]) -> Iterator[_Match]:
    """The ways to pair rows with columns: by name, by number, or by position."""
    body, written = layout.body, layout.written
    naming = [column for column, guess in enumerate(guesses) if not guess.numeric and guess.role != "empty"][
        :_NAMING_COLUMNS
    ]
    candidates = [layout.samples] if layout.samples else [list(map(tidy, body.column(column))) for column in naming]
    height, width = body.states.shape
    for names in candidates:
        yield _Match(list(map(_key, names)), ["" if name.isdigit() else _key(name) for name in written], names, True)
        if width <= height + _MOST_EXTRAS:
            ordinals = [_ordinal(name) for name in names]
            numbered = ordinals if any(ordinals) else [str(row + 1) for row in range(height)]
            yield _Match(numbered, list(map(_ordinal, written)), names, any(ordinals))
    if 3 <= height < width <= height + _MOST_EXTRAS:
        keys = [str(row + 1) for row in range(height)]
        for start in range(width - height + 1):
            if (body.numbers(columns=slice(start, start + height)).diagonal() == 1).all():
                yield _Match(keys, [""] * start + keys, None if any(written) else next(iter(candidates), None), False)


def _along_the_diagonal(body: Grid, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Some names may be shortened on one side. If the pairs lie on one diagonal, its ones and its gaps pair those."""
    offsets = {column - row for row, column in pairs}
    if len(offsets) > 1:
        return pairs
    (offset,), first, last = offsets, pairs[0][0], pairs[-1][0]
    rows = range(max(-offset, 0), min(len(body.rows), len(body.columns) - offset))
    return [
        (row, row + offset) for row in rows if first <= row <= last or (body.numbers([row], [row + offset]) == 1).all()
    ]


def _key(name: str) -> str:
    """R turns the spaces in a column's name into points, but not those in a row's."""
    return re.sub(r"[\s._]+", " ", name).strip().casefold()


def _ordinal(name: str) -> str:
    return match[1] if (match := _ORDINAL.match(name)) else ""


def _add_unprinted(
    grid: Grid, rows: list[int], columns: list[int], row_names: list[str], column_names: list[str]
) -> None:
    """Extend a lower triangle, in place, by the variables whose last column or first row would have been blank."""
    if -1 in rows or -1 in columns:
        return
    filled = holds_number(grid.states)
    block = filled[np.ix_(rows, columns)]
    if np.triu(block, 1).any() or not block[np.tril_indices(len(rows), -1)].all():
        return
    before, after = min(columns) - 1, max(rows) + 1
    if after == len(filled) or not filled[after, columns].all() or not _is_variable(row_names[after]):
        return
    if before >= 0 and not block.diagonal().any() and filled[rows, before].all() and _is_variable(column_names[before]):
        # Unless it is named and sized like the triangle's columns, it holds some other statistic.
        named_alike = column_names[before].isdigit() == column_names[columns[0]].isdigit()
        beyond_one = abs(grid.numbers([*rows, after], [before, *columns])) > 1
        if named_alike and beyond_one[:, 0].any() == beyond_one[:, 1:].any():
            rows.insert(0, -1)
            columns.insert(0, before)
    rows.append(after)
    columns.append(-1)


def _is_variable(name: str) -> bool:
    return bool(name) and not is_statistic(name)


def _holds_correlations(values: Array) -> bool:
    """Fractions up to 1, symmetric or in one triangle, around a diagonal of ones, blanks or bracketed reliabilities."""
    diagonal, apart = values.diagonal(), np.where(np.eye(len(values), dtype=bool), np.nan, values)
    if not ((diagonal == 1) | ~(diagonal >= 0)).all() or (abs(apart) > 1).any() or not (apart % 1 > 0).any():
        return False
    return bool(np.isfinite(np.fmax(apart, apart.T)).sum() > apart.size / 3) and looks_like_matrix(
        np.where(np.eye(len(values)), 1, values)
    )


def _is_matrix(values: Array) -> bool:
    return bool((values.diagonal() == 1).all() and (abs(values) <= 1).all()) or looks_like_matrix(values)
