"""Cells before they have a meaning. Every format ends here, and the rest of the reader starts here."""

import dataclasses
import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.numbers import EMPTY, INFINITE, MISSING, NUMBER, guess_decimal, read_cells
from mpfa.tables.findings import Findings
from mpfa.tables.options import ReadOptions

Selection = Array | slice | list[int]
ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A whole source. Text is fetched when it is needed, so a number costs nine bytes.

    fetch: the text at the given rows and columns.
    lines: the number by which the user knows each row.
    fields: for text, the number of fields on each line.
    prose: for text, the early rows whose commas may be a sentence's.
    header, row_names: what the format itself says about its first row and column; None if it does not say.
    variables_in_rows: the format says so, whatever the options do.
    origin: for cells that were rearranged, where each stands in the file, as `Grid.place` puts it.
    """

    numbers: Array
    states: Array
    fetch: Callable[[list[int], list[int]], list[list[str]]]
    lines: Array
    fields: Array | None = None
    prose: tuple[int, ...] = ()
    header: bool | None = None
    row_names: bool | None = None
    variables_in_rows: bool = False
    origin: Callable[[int, int, str], str] | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """Some rows and columns of a sheet, perhaps transposed."""

    sheet: Sheet
    states: Array
    rows: Array
    columns: Array
    transposed: bool = False

    @classmethod
    def of(cls, sheet: Sheet) -> "Grid":
        return cls(sheet, sheet.states, np.arange(sheet.states.shape[0]), np.arange(sheet.states.shape[1]))

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> "Grid":
        states = self.states[rows][:, columns]
        return dataclasses.replace(self, states=states, rows=self.rows[rows], columns=self.columns[columns])

    def transpose(self) -> "Grid":
        return Grid(self.sheet, self.states.T, self.columns, self.rows, not self.transposed)

    def gather(self, rows: Array, columns: Array) -> "Grid":
        """A grid whose cell (i, j) is this one's cell (rows[i, j], columns[i, j]), or empty where either is -1."""
        rows, columns = np.broadcast_arrays(rows, columns)
        present = (rows >= 0) & (columns >= 0)
        states = np.where(present, self.states[rows, columns], EMPTY).astype(np.int8)
        numbers = np.where(present, self.numbers()[rows, columns], np.nan)

        def fetch(down: list[int], across: list[int]) -> list[list[str]]:
            return [[self.text(rows[i, j], columns[i, j]) if present[i, j] else "" for j in across] for i in down]

        def origin(row: int, column: int, name: str) -> str:
            return self.place(rows[row, column], columns[row, column], name)

        return Grid.of(Sheet(numbers, states, fetch, 1 + np.arange(len(rows)), header=True, origin=origin))

    def numbers(self, rows: Selection = ALL, columns: Selection = ALL) -> Array:
        """A new array, NaN where there is no number."""
        source = self.sheet.numbers.T if self.transposed else self.sheet.numbers
        return source[np.ix_(self.rows[rows], self.columns[columns])]

    def texts(self, rows: Selection = ALL, columns: Selection = ALL) -> list[list[str]]:
        down, across = self.rows[rows].tolist(), self.columns[columns].tolist()
        if not down or not across:
            return [[] for _ in down]
        if self.transposed:
            return [list(row) for row in zip(*self.sheet.fetch(across, down), strict=True)]
        return self.sheet.fetch(down, across)

    def row(self, row: int) -> list[str]:
        return self.texts([row])[0]

    def column(self, column: int) -> list[str]:
        return [row[0] for row in self.texts(ALL, [column])]

    def text(self, row: int, column: int) -> str:
        return self.texts([row], [column])[0][0]

    def line(self, row: int) -> int:
        return int(self.sheet.lines[self.rows[row]])

    def place(self, row: int, column: int, name: str) -> str:
        """Where a cell is in the file as the user sees it; `name` is its variable's, quoted."""
        if self.sheet.origin is not None:
            return self.sheet.origin(int(self.rows[row]), int(self.columns[column]), name)
        if self.transposed:
            return f"row {self.sheet.lines[self.columns[column]]} ({name}), column {self.rows[row] + 1}"
        return f"row {self.line(row)}, column {name}"


def number_states(numbers: Array) -> Array:
    states = np.full(numbers.shape, NUMBER, np.int8)
    states[np.isnan(numbers)] = MISSING
    states[np.isinf(numbers)] = INFINITE
    return states


def read_objects(cells: Sequence[Any], options: ReadOptions, findings: Findings) -> tuple[Array, Array]:
    """Numbers and states of typed cells, among which numbers may also be stored as text."""
    numbers = np.array([cell if type(cell) is float else np.nan for cell in cells], float)
    states = number_states(numbers)
    others = np.flatnonzero(np.isnan(numbers))
    values = [cells[index] for index in others.tolist()]
    texts = list(map(as_text, values))
    written = np.array([isinstance(value, str | bytes) for value in values], bool)
    strings = [text for text, is_string in zip(texts, written, strict=True) if is_string]
    decimal = options.decimal or guess_decimal(strings, None, findings.notes)
    numbers[others[written]], states[others[written]] = read_cells(strings, decimal)
    rest = [text for text, is_string in zip(texts, written, strict=True) if not is_string]
    numbers[others[~written]], states[others[~written]] = read_cells(rest, ".")
    return numbers, states


def sheet_of_rows(rows: Sequence[Sequence[Any]], options: ReadOptions, findings: Findings, first: int = 1) -> Sheet:
    """A sheet from equally long rows of typed cells, the first of which has the number `first`."""
    shape = len(rows), len(rows[0]) if len(rows) else 0
    numbers, states = read_objects([cell for row in rows for cell in row], options, findings)

    def fetch(down: list[int], across: list[int]) -> list[list[str]]:
        return [[as_text(rows[row][column]) for column in across] for row in down]

    return Sheet(numbers.reshape(shape), states.reshape(shape), fetch, first + np.arange(len(rows)))


def as_text(cell: Any) -> str:
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").strip()
    return "" if cell is None else str(cell).strip()
