"""Tables that are already in memory: arrays, sparse matrices, lists of rows and data frames."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid, Sheet, as_text, number_states, read_objects, sheet_of_rows
from mpfa.tables.cells.numbers import CATEGORY, EMPTY, TEXT, holds_number
from mpfa.tables.columns.roles import is_identifier_name
from mpfa.tables.findings import Findings
from mpfa.tables.layout.header import guess_header
from mpfa.tables.layout.trimming import numeric_columns
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, quoted

_SAMPLE_ROWS = 50


def read_object(source: Any, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    if hasattr(source, "to_frame"):
        source = source.to_frame()
    if hasattr(source, "iloc"):
        limits.check_cells(source.size)
        return _read_frame(source, options, findings)
    if hasattr(source, "toarray"):
        check_shape(source.shape, limits)
        source = source.toarray()
    if isinstance(source, Mapping) or hasattr(source, "columns"):
        names = list(source if isinstance(source, Mapping) else getattr(source, "column_names", source.columns))
        return sheet_of_columns(names, [_as_array(source[name]) for name in names], options, findings)
    array = _as_array(source)
    if array.dtype.names:
        return sheet_of_columns(array.dtype.names, [array[name] for name in array.dtype.names], options, findings)
    check_shape(array.shape, limits)
    if array.ndim == 1:
        array = array[:, None]
    if array.dtype.kind not in "biuf":
        return sheet_of_rows(array.tolist(), options, findings)
    numbers = np.asarray(array, float)

    def fetch(down: list[int], across: list[int]) -> list[list[str]]:
        return [list(map(as_text, row)) for row in numbers[np.ix_(down, across)].tolist()]

    return Sheet(numbers, number_states(numbers), fetch, 1 + np.arange(len(array)), header=False, row_names=False)


def check_shape(shape: tuple[int, ...], limits: Limits) -> None:
    if len(shape) not in (1, 2):
        raise TableError(f"A table has rows and columns, but this has {len(shape)} dimensions; give a 2-D array.")
    limits.check_cells(math.prod(max(int(length), 1) for length in shape))


def _as_array(source: Any) -> Array:
    if np.ma.isMaskedArray(source) and source.dtype.kind in "biuf":
        return np.ma.filled(source.astype(float), np.nan)
    try:
        array = np.asarray(source)
    except ValueError:
        raise TableError("The rows are not equally long; give every row the same number of cells.") from None
    if array.dtype.kind == "c":
        raise TableError("The table holds complex numbers; take their real parts or their magnitudes first.")
    return array.astype(str) if array.dtype.kind in "mM" else array


def _read_frame(frame: Any, options: ReadOptions, findings: Findings) -> Sheet:
    def flat(name: Any) -> str:
        return " ".join(map(as_text, name)) if isinstance(name, tuple) else as_text(name)

    def cells(series: Any) -> Array:
        if series.dtype.kind in "iufc":
            return _as_array(series.to_numpy(complex if series.dtype.kind == "c" else float, na_value=np.nan))
        return series.to_numpy(object, na_value=None) if series.dtype.kind not in "mM" else series.to_numpy(object)

    names = list(map(flat, frame.columns))
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in set(frame.dtypes)):
        columns = list(frame.to_numpy(float).T)
    else:
        columns = [cells(series) for _, series in frame.items()]
    numbered = frame.index.dtype.kind in "iu"
    if options.transpose:  # Row numbers name the variables only if no column does, as it would in a file.
        indexed = not (numbered and frame.index.name is None and _first_names_rows(frame))
    else:
        indexed = not (numbered and np.array_equal(frame.index, np.arange(len(frame))))
    if indexed:
        names, columns = ["", *names], [np.array(list(map(flat, frame.index)), object), *columns]
    sheet = sheet_of_columns(names, columns, options, findings, indexed or None)
    for position, dtype in enumerate(frame.dtypes, start=indexed):
        if dtype.name == "category":
            sheet.states[1:, position] = TEXT
    return sheet


def _first_names_rows(frame: Any) -> bool:
    """Whether a column could name the rows: one of words, or a first one named like an identifier or an axis."""
    if not frame.size:
        return False
    if is_identifier_name(str(frame.columns[0])):
        return True
    head = frame.iloc[:_SAMPLE_ROWS, :_SAMPLE_ROWS].to_numpy(object, na_value=None).tolist()
    grid = Grid.of(sheet_of_rows(head, ReadOptions(decimal="."), Findings()))
    if not numeric_columns(grid.states)[(grid.states == TEXT).any(axis=0)].all():
        return True
    return isinstance(frame.columns[0], str) and len(grid.columns) > 2 and guess_header(grid.transpose())


def sheet_of_columns(
    names: Sequence[Any], cells: Sequence[Any], options: ReadOptions, findings: Findings, indexed: bool | None = None
) -> Sheet:
    """A sheet from arrays or lists, with their names in its first row. `indexed` says that the first is an index."""
    columns = [column if isinstance(column, np.ndarray) else np.fromiter(column, object) for column in cells]
    height = len(columns[0]) if columns and columns[0].ndim else 0
    for name, column in zip(names, columns, strict=True):
        if column.shape != (height,):
            raise TableError(f"The column {quoted(str(name))} is not a list of {height} cells like the first one.")
    numbers = np.full((height + 1, len(columns)), np.nan, order="F")
    for position, column in enumerate(columns):
        if column.dtype.kind in "iuf":
            numbers[1:, position] = column
    states = number_states(numbers)
    states[0] = TEXT
    for position, column in enumerate(columns):
        if position == 0 and indexed:
            states[0, 0], states[1:, 0] = EMPTY, TEXT
        elif column.dtype.kind not in "iuf":
            numbers[1:, position], states[1:, position] = read_objects(_as_array(column).tolist(), options, findings)

    def fetch(down: list[int], across: list[int]) -> list[list[str]]:
        return [[as_text(columns[place][row - 1] if row else names[place]) for place in across] for row in down]

    return Sheet(numbers, states, fetch, np.arange(height + 1), header=True, row_names=indexed)


def declare_categories(sheet: Sheet, columns: Iterable[int]) -> None:
    """Mark the numbers in these columns as the codes of classes."""
    for column in columns:
        states = sheet.states[:, column]
        states[holds_number(states)] = CATEGORY
