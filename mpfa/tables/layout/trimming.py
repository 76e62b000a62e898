"""Finding the table among what surrounds it: empty rows and columns, titles, footnotes and totals."""

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import EMPTY, TEXT, holds_number
from mpfa.tables.findings import Findings
from mpfa.tables.layout.summaries import summary_rows
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted, quoted

QUALTRICS_MARK = '"ImportId"'
"""In every cell of the third row of a Qualtrics header, which never holds the names."""
_LONGEST_PREAMBLE = 200


def numeric_columns(states: Array) -> Array:
    """Columns with numbers, and no more words than numbers."""
    numbers = holds_number(states).sum(axis=0)
    return (numbers > 0) & (numbers >= (states == TEXT).sum(axis=0))


def text_rows(states: Array) -> Array:
    """Rows with words where the others have numbers: names, units or the samples' classes."""
    has_numbers = holds_number(states).any(axis=1)
    block = states[:, numeric_columns(states[has_numbers])]
    return (block == TEXT).any(axis=1) & ~holds_number(block).any(axis=1)


def trim(grid: Grid, options: ReadOptions, findings: Findings) -> Grid:
    grid = without_blanks(grid)
    if not grid.states.size:
        raise TableError("The file holds no cells; check that the table was saved in it.", _other_sheet(findings))
    if not holds_number(grid.states).any():
        return grid
    grid = without_blanks(_without_titles(grid, options, findings))
    return without_blanks(_without_footer(grid, options, findings))


def _other_sheet(findings: Findings) -> str | None:
    return "sheet" if len(findings.sheets) > 1 else None


def without_blanks(grid: Grid) -> Grid:
    filled = grid.states != EMPTY
    rows, columns = filled.any(axis=1), filled.any(axis=0)
    return grid if rows.all() and columns.all() else grid.take(rows, columns)


def _without_titles(grid: Grid, options: ReadOptions, findings: Findings) -> Grid:
    """Drop what stands above the header, and put the header first if other rows of text adjoin it."""
    with_numbers = grid.states[holds_number(grid.states).any(axis=1)]
    numeric = numeric_columns(with_numbers)
    typical_filled = np.median((with_numbers != EMPTY).sum(axis=1))
    typical_numbers = np.median(holds_number(with_numbers).sum(axis=1))
    head = grid.states[:_LONGEST_PREAMBLE]
    filled = (head != EMPTY).sum(axis=1)
    words, numbers = (head[:, numeric] == TEXT).sum(axis=1), holds_number(head[:, numeric]).sum(axis=1)
    words += (head[:, 0] == EMPTY) & (head[:, 1:] == TEXT).all(axis=1)  # An index may be the only numeric column.
    solid = (numbers > words) & (numbers > typical_numbers / 2) & (filled >= min(typical_filled, 3))
    end = int(solid.argmax()) if solid.any() else min(len(head), 1)
    gaps = np.flatnonzero(np.diff(grid.sheet.lines[grid.rows[: end + 1]]) > 1)

    wide = filled + (head[:, 0] == EMPTY) > typical_filled / 2
    if findings.delimiter == "," and end and not (gaps == end - 1).any() and 1 < filled[end - 1] == typical_filled / 2:
        # Twice as many whole numbers as names: decimal commas were split, and the rows must be refused as too long.
        wide[end - 1] = not (grid.numbers([end]) % 1 > 0).any()
    candidates = [row for row in range(end) if words[row] > numbers[row] and wide[row]]
    candidates = [row for row in candidates if QUALTRICS_MARK not in grid.text(row, 0)]
    if candidates and options.header is not False:
        fullest = max(filled[candidates])
        block = max((gap + 1 for gap in gaps if gap < candidates[-1]), default=0)
        candidates = [row for row in candidates if row >= block]
        # A title may have as many fields as the header; but it is prose, or longer than the rows of numbers.
        header = max(
            candidates,
            key=lambda row: (
                filled[row] <= (with_numbers != EMPTY).any(axis=0).sum(),
                grid.rows[row] not in grid.sheet.prose,
                len(set(grid.row(row)) - {""}),
            ),
        )
        above = [row for row in candidates if row < header and filled[row] >= fullest - 1 and options.transpose]
        kept = np.concatenate([[header, *above], np.arange(header + 1, len(grid.rows))])
    else:
        start = 0
        while start < end and not (wide[start] and words[start] > numbers[start]):
            begins_with_text = head[start, (head[start] != EMPTY).argmax()] == TEXT
            set_apart = numeric[0] or (gaps >= start).any() or filled[start] == 1
            if not (begins_with_text and set_apart) and not _states_dimensions(grid, start):
                break
            start += 1
        kept = np.arange(start, len(grid.rows))
    if skipped := len(grid.rows) - len(kept):
        first = next(filter(None, grid.row(0)), "")
        findings.notes.append(f"Skipped {counted(skipped, 'row')} above the table, starting with {quoted(first)}.")
    return grid.take(kept)


def _states_dimensions(grid: Grid, row: int) -> bool:
    """A line such as "178,13" above the numbers: it starts with the count of the rows below it, and is much shorter."""
    if grid.sheet.fields is None or grid.numbers([row], [0])[0, 0] != len(grid.rows) - row - 1:
        return False
    fields = grid.sheet.fields[grid.rows[row:]]
    return bool(2 * fields[0] <= fields[1:].min())


def _without_footer(grid: Grid, options: ReadOptions, findings: Findings) -> Grid:
    filled = (grid.states != EMPTY).sum(axis=1)
    width, end = filled.max(), len(filled)
    lines, names = grid.sheet.lines[grid.rows], set(grid.row(0))
    gaps = np.flatnonzero(np.diff(lines) > 1)
    last_block = gaps[-1] + 1 if len(gaps) and gaps[-1] >= max(end - 10, 2) and len(gaps) < end / 3 else end
    while end > max(2, len(filled) - _LONGEST_PREAMBLE):
        row = grid.states[end - 1]
        first = int((row != EMPTY).argmax())
        # The last row of a triangular matrix is short too, but it starts with a name from the header.
        remark = row[first] == TEXT and filled[end - 1] <= width / 2 and grid.text(end - 1, first) not in names
        if remark and (end > last_block or not holds_number(row).any()):
            end -= 1
        elif count := summary_rows(grid.take(slice(end)), options.transpose):
            end -= count
        else:
            break
    if skipped := len(filled) - end:
        text = next(filter(None, grid.row(end)), "")
        findings.notes.append(f"Skipped {counted(skipped, 'row')} below the table, starting with {quoted(text)}.")
    return grid.take(slice(end))
