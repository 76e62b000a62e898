"""Tables that are already in memory: arrays, sparse matrices, lists of rows and data frames."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Sheet, as_text, number_states, read_objects, sheet_of_rows
from mpfa.tables.cells.numbers import EMPTY, TEXT
from mpfa.tables.findings import Findings
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, quoted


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
        return _read_columns(names, [_as_array(source[name]) for name in names], None, options, findings)
    array = _as_array(source)
    if array.dtype.names:
        columns = [array[name] for name in array.dtype.names]
        return _read_columns(list(array.dtype.names), columns, None, options, findings)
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
    counting = frame.index.dtype.kind in "iu" and np.array_equal(frame.index, np.arange(len(frame)))
    index = None if counting and not options.transpose else list(map(flat, frame.index))
    sheet = _read_columns(names, columns, index, options, findings)
    for position, dtype in enumerate(frame.dtypes, start=index is not None):
        if dtype.name == "category":
            sheet.states[1:, position] = TEXT
    return sheet


def _read_columns(
    names: list[Any], columns: list[Array], index: list[str] | None, options: ReadOptions, findings: Findings
) -> Sheet:
    """A sheet whose first row holds the names and, if there is an index, whose first column holds that."""
    height = len(columns[0]) if columns and columns[0].ndim else 0
    for name, column in zip(names, columns, strict=True):
        if column.shape != (height,):
            raise TableError(f"The column {quoted(str(name))} is not a list of {height} cells like the first one.")
    if index is not None:
        names, columns = ["", *names], [np.array(index, object), *columns]
    numbers = np.full((height + 1, len(columns)), np.nan, order="F")
    for position, column in enumerate(columns):
        if column.dtype.kind in "iuf":
            numbers[1:, position] = column
    states = number_states(numbers)
    states[0] = TEXT
    for position, column in enumerate(columns):
        if position == 0 and index is not None:
            states[0, 0], states[1:, 0] = EMPTY, TEXT
        elif column.dtype.kind not in "iuf":
            numbers[1:, position], states[1:, position] = read_objects(_as_array(column).tolist(), options, findings)

    def fetch(down: list[int], across: list[int]) -> list[list[str]]:
        return [[as_text(columns[place][row - 1] if row else names[place]) for place in across] for row in down]

    sheet = Sheet(numbers, states, fetch, np.arange(height + 1), header=True)
    return sheet if index is None else dataclasses.replace(sheet, row_names=True)
