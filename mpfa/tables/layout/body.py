"""From a sheet to a body of cells with a name for each column, samples in rows."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.tables.cells.grid import Grid, Selection, Sheet
from mpfa.tables.cells.numbers import EMPTY, TEXT, holds_number
from mpfa.tables.columns.names import tidy
from mpfa.tables.findings import Findings
from mpfa.tables.layout.blocks import choose_block
from mpfa.tables.layout.header import guess_header
from mpfa.tables.layout.tiers import joined_header
from mpfa.tables.layout.trimming import trim
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted, quoted


@dataclass(frozen=True)
class Layout:
    """`written` holds the names as in the file, "" where there is none.

    `row_names` says whether the first column is known to name the rows; None leaves that to be guessed.
    `samples` is what the header said, once transposing has made rows of its columns.
    `subheaders` are the rows of text that were skipped under the header.
    """

    body: Grid
    written: list[str]
    row_names: bool | None
    header_fields: int = 0
    samples: list[str] | None = None
    subheaders: Sequence[list[str]] = ()

    def take(self, rows: Selection) -> "Layout":
        return dataclasses.replace(self, body=self.body.take(rows))


def find_layout(sheet: Sheet, options: ReadOptions, findings: Findings) -> Layout:
    """The table as it stands in the file."""
    grid = Grid.of(sheet)
    if not sheet.states.size and sheet.header is not None:
        raise TableError("The table is empty; give at least two rows of numbers.")
    if sheet.header is None or options.block:
        grid = choose_block(grid, options, findings)
    if sheet.header is None:
        grid = trim(grid, options, findings)
        if joined := joined_header(grid, options):
            written, body, count = joined
            findings.header = True
            findings.notes[:] = [
                note for note in findings.notes if not note.startswith(f"Skipped {counted(count - 1, 'row')} above")
            ]
            findings.notes.append(
                f"Joined {count} rows into names such as {quoted(written[-1])}; the header_rows option overrides that."
            )
            return Layout(body, written, None, 0 if sheet.fields is None else int(sheet.fields[grid.rows[0]]))
    stated = True if options.header_rows else options.header
    header = sheet.header if stated is None or sheet.header else stated
    short = header is not False and _is_one_field_short(grid, findings.delimiter)
    if header is None:
        header = short or guess_header(grid)
        if not header:
            findings.notes.append(f"Row {grid.line(0)} looks like data, not names; the header option overrides that.")
        elif holds_number(grid.states[0]).any():
            findings.notes.append(f"Took the numbers in row {grid.line(0)} as names; the header option overrides that.")
    findings.header = header
    if not header:
        return Layout(grid, [""] * len(grid.columns), sheet.row_names)
    written = list(map(tidy, grid.row(0)))
    if short:
        findings.notes.append("The header is one field short, as R writes it, so the first column names the rows.")
        written = ["", *written[:-1]]
    fields = 0 if sheet.fields is None else int(sheet.fields[grid.rows[0]])
    return Layout(grid.take(slice(1, None)), written, short or sheet.row_names, fields)


def _is_one_field_short(grid: Grid, delimiter: str | None) -> bool:
    fields = grid.sheet.fields
    if fields is None or len(grid.rows) < 2 or len(grid.columns) < 2 or grid.states[0, -1] != EMPTY:
        return False
    counts = fields[grid.rows]
    if counts[0] != grid.columns[-1] or (grid.states[0, :-1] != EMPTY).mean() < 0.5:
        return False
    triangle = len(counts) > 2 and (abs(np.diff(counts[1:])) == 1).all()
    if not triangle and (grid.states[1:, -1] != EMPTY).mean() <= 0.5:
        return False
    if delimiter == "," and (np.diff(grid.numbers(slice(1, None), [0])[:, 0]) < 0).any():
        return False  # More likely a decimal comma that was split than rows out of order.
    names = grid.take(slice(1, None)).column(0)
    words = (grid.states[0] == TEXT).any() or (grid.states[1:, 0] == TEXT).all()
    return bool(words) and len(set(names)) == len(names)
