"""A header of several rows, such as Close and Volume above AAA, BBB and CCC."""

from collections import Counter

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import EMPTY, TEXT, holds_number
from mpfa.tables.columns.names import tidy
from mpfa.tables.layout.header import are_years
from mpfa.tables.layout.trimming import numeric_columns
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError

_GUESSED_TIERS = (2, 3)
_SAMPLE_ROWS = 200


def joined_header(grid: Grid, options: ReadOptions) -> tuple[list[str], Grid, int] | None:
    """The joined names, the body and the number of rows joined; or None if one row holds the names.

    The grid starts at one row of the header. The others may have been trimmed away as titles, or still be in it.
    """
    if options.header_rows == 1 or options.header is False or (options.transpose and not options.header_rows):
        return None
    sheet, top = Grid.of(grid.sheet).take(columns=grid.columns), int(grid.rows[0])
    below = grid.states[1:_SAMPLE_ROWS]
    numeric = numeric_columns(below[holds_number(below).any(axis=1)])
    if count := options.header_rows:
        wordy = np.r_[~holds_number(below[:count]).any(axis=1), False].argmin()
        above = np.r_[(sheet.states[max(top - count, 0) : top][::-1] != EMPTY).any(axis=1), False].argmin()
        start = top - int(min(above, max(count - 1 - wordy, 0)))
        if start + count > grid.rows[-1]:
            raise TableError("No row is left below the header; set the header_rows option lower.", "header_rows")
    elif window := _guess_window(sheet, top, numeric):
        start, count = window
    else:
        return None
    names = _join(sheet.texts(slice(start, start + count)), numeric)
    body = grid.take(grid.rows >= start + count)
    if len(body.rows) and (body.states[0, numeric] == EMPTY).all() and numeric.any():
        # pandas gives the name of its index a row of its own.
        names = [tidy(own) or name for own, name in zip(body.row(0), names, strict=True)]
        body = body.take(slice(1, None))
    return names, body, count


def _guess_window(sheet: Grid, top: int, numeric: Array) -> tuple[int, int] | None:
    """The fewest rows that tell the columns apart where no single row does, with groups above their members."""
    if numeric.sum() < 4 or _distinct(sheet.row(top), numeric):
        return None
    for count in _GUESSED_TIERS:
        for start in range(max(top - count + 1, 0), min(top, len(sheet.rows) - count - 1) + 1):
            rows = sheet.take(slice(start, start + count))
            if not all(_is_tier(rows, row, numeric) for row in range(count)):
                continue
            texts = rows.texts()
            groups = Counter(np.array(_carried(texts[0]), object)[numeric].tolist())
            grouped = sum(size > 1 for name, size in groups.items() if name) >= 2
            grouped |= (rows.states[0, numeric] == EMPTY).sum() >= 2 and max(groups.values()) > 2 and start == top
            if grouped and _distinct(_join(texts, numeric), numeric):
                return start, count
    return None


def _is_tier(rows: Grid, row: int, numeric: Array) -> bool:
    states = rows.states[row, numeric]
    if holds_number(states).any():
        return are_years(rows.numbers([row], numeric)[0][states != EMPTY])
    return bool((states == TEXT).any())


def _distinct(names: list[str], numeric: Array) -> bool:
    used = [name for name, is_numeric in zip(names, numeric, strict=True) if is_numeric]
    return all(used[1:]) and len(set(used)) == len(used)


def _carried(names: list[str]) -> list[str]:
    """A merged cell is saved as its text and then blanks."""
    carried: list[str] = []
    for name in names:
        carried.append(name or (carried[-1] if carried else ""))
    return carried


def _join(rows: list[list[str]], numeric: Array) -> list[str]:
    spread = [*map(_carried, rows[:-1]), rows[-1]]
    for carried, row in zip(spread, rows, strict=True):  # The corner's words are not a group's name.
        first = next((column for column, name in enumerate(row) if name and numeric[column]), len(row))
        carried[:first] = row[:first]
    return [
        tidy(" ".join(dict.fromkeys(row[column] for row in (spread if is_numeric and rows[-1][column] else rows))))
        for column, is_numeric in enumerate(numeric)
    ]
