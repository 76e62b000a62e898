"""Columns of true and false, which count as 1 and 0 when they are variables."""

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import ALL, Grid
from mpfa.tables.cells.numbers import NUMBER, TEXT, holds_number


def true_false_columns(body: Grid) -> list[int]:
    """The columns that hold true and false and nothing else, missing cells aside."""
    columns = np.flatnonzero(body.states.max(axis=0, initial=0) == TEXT)
    columns = columns[~holds_number(body.states[:, columns]).any(axis=0)]
    for rows in (slice(10), ALL):  # The first rows rule out most columns, and spare fetching their text.
        if len(columns):
            block = body.take(rows, columns)
            columns = columns[~((block.states == TEXT) & np.isnan(_truths(block))).any(axis=0)]
    return columns.tolist()


def with_truths(block: Grid, columns: list[int]) -> tuple[Array, Array]:
    """The states and numbers of a block, with these columns of true and false read as numbers."""
    states, values = block.states, block.numbers()
    if columns:
        states = states.copy()
        values[:, columns] = _truths(block.take(columns=columns))
        states[:, columns] = np.where(states[:, columns] == TEXT, NUMBER, states[:, columns])
    return states, values


def _truths(block: Grid) -> Array:
    meanings = {"true": 1.0, "false": 0.0}
    return np.array([[meanings.get(text.lower(), np.nan) for text in row] for row in block.texts()])
