"""Several tables in one sheet: one below another, each with its header, or side by side."""

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import EMPTY, TEXT, holds_number
from mpfa.tables.findings import Findings
from mpfa.tables.layout.header import are_years
from mpfa.tables.layout.trimming import numeric_columns, without_blanks
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted

_MOST_HEADER_ROWS = 3
_MOST_BREAKS = 5000
"""More blank lines than this are a file's spacing, and do not part tables."""


def choose_block(grid: Grid, options: ReadOptions, findings: Findings) -> Grid:
    """The wanted table. By default the largest of a stack; those side by side stay together, as they may be one."""
    cells = without_blanks(grid)
    free_form = cells.states.size and grid.sheet.header is None
    stacked = _stacked(cells) if free_form else {}
    blocks = stacked or (_side_by_side(cells) if free_form else {})
    findings.blocks = tuple(title for title, _ in blocks.values())
    if (options.block or 1) > max(len(blocks), 1):
        held = counted(max(len(blocks), 1), "table")
        raise TableError(f"The file holds {held}; set the block option no higher, or leave it out.", "block")
    if not stacked and not (blocks and options.block):
        return grid
    findings.block = options.block or max(blocks, key=lambda number: holds_number(blocks[number][1].states).sum())
    return blocks[findings.block][1]


def _stacked(grid: Grid) -> dict[int, tuple[str, Grid]]:
    """A table starts after a blank line or a title, with words or years above its numbers."""
    numbers = holds_number(grid.states)
    valued = np.flatnonzero(numbers.any(axis=1))
    titles = ((grid.states != EMPTY).sum(axis=1) == 1) & ~numbers.any(axis=1)
    parted = np.r_[True, (np.diff(grid.sheet.lines[grid.rows]) > 1) | titles[:-1]]
    parted[1:] |= parted[:-1] & ~numbers[:-1].any(axis=1)  # A title of several cells.
    breaks = np.flatnonzero(parted & ~titles)
    if not 1 < len(breaks) <= _MOST_BREAKS:
        return {}
    headers: list[int] = []
    for row in breaks.tolist():
        first = int(np.searchsorted(valued, row, side="right"))
        if first == len(valued) or valued[first] > row + _MOST_HEADER_ROWS or not _heads(grid, row, valued[first]):
            continue
        if headers and np.searchsorted(valued, row) <= np.searchsorted(valued, headers[-1], side="right"):
            headers.pop()  # No numbers since the last candidate, which was therefore a title.
        headers.append(row)
    if len(headers) < 2:
        return {}
    starts = [0, *(int(valued[np.searchsorted(valued, row) - 1]) + 1 for row in headers[1:])]
    for place, row in enumerate(headers[1:], 1):  # A title may hold a number, such as a year.
        while starts[place] > headers[place - 1] + 2 and _is_title(grid, numbers, starts[place] - 1):
            starts[place] -= 1
        starts[place] = min(starts[place], row)
    blocks = {}
    for number, (start, header, end) in enumerate(zip(starts, headers, [*starts[1:], len(grid.rows)], strict=True), 1):
        titled = header > start and (grid.states[header - 1] != EMPTY).sum() == 1
        title = next(filter(None, grid.row(header - 1))) if titled else f"from row {grid.line(header)}"
        blocks[number] = title, without_blanks(grid.take(slice(start, end)))
    return blocks


def _is_title(grid: Grid, numbers: Array, row: int) -> bool:
    return bool(
        grid.line(row) > grid.line(row - 1) + 1 and (grid.states[row] != EMPTY).sum() == 1 < numbers[row - 1].sum()
    )


def _heads(grid: Grid, row: int, below: int) -> bool:
    numeric = holds_number(grid.states[below])
    states = grid.states[row, numeric]
    if (states == TEXT).sum() >= max(2, numeric.sum() / 2) and not holds_number(states).any():
        names = [name for name, used in zip(grid.row(row), numeric, strict=True) if used and name]
        return len(set(names)) > len(names) / 2 or below > row + 1  # Otherwise the samples' classes.
    top, under = (grid.numbers([place], holds_number(grid.states[row]))[0] for place in (row, below))
    return len(top) >= 2 and are_years(top) and len(set(top)) == len(top) and not (abs(under - top) < 100).any()


def _side_by_side(grid: Grid) -> dict[int, tuple[str, Grid]]:
    """Blocks of numbers with a blank column between them, which differ in height or repeat each other's names."""
    edges = [0, *(np.flatnonzero(np.diff(grid.columns) > 1) + 1).tolist(), len(grid.columns)]
    if not 2 < len(edges) <= _MOST_BREAKS:
        return {}
    parts = [without_blanks(grid.take(columns=slice(start, end))) for start, end in zip(edges, edges[1:], strict=False)]
    parts = [part for part in parts if numeric_columns(part.states[holds_number(part.states).any(axis=1)]).sum() >= 2]
    if len(parts) < 2:
        return {}
    ends = {int(part.rows[holds_number(part.states).any(axis=1)][-1]) for part in parts}
    tops = [tuple(part.row(max(int(holds_number(part.states).any(axis=1).argmax()) - 1, 0))) for part in parts]
    if len(ends) == 1 and len(set(tops)) == len(tops):
        return {}
    return {number: (f"from column {part.columns[0] + 1}", part) for number, part in enumerate(parts, 1)}
