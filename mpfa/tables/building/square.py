"""Finding a covariance or correlation matrix in a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.tables.building.covariance import OR_DATA, looks_like_matrix
from mpfa.tables.building.embedded import find_embedded
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import holds_number
from mpfa.tables.columns.names import tidy, unique_names
from mpfa.tables.columns.roles import Guess
from mpfa.tables.layout.body import Layout
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted

_RELIABILITY = re.compile(r"[(\[]0?[.,][0-9]+[)\]]")
_UNIT = re.compile(r"[-–—]*|1([.,]0*)?")


@dataclass(frozen=True)
class Square:
    """A square block that is taken for a matrix. `columns` are positions in the layout, -1 for one left unprinted."""

    block: Grid
    columns: list[int]
    names: list[str]


def find_square(layout: Layout, guesses: Sequence[Guess], options: ReadOptions, notes: list[str]) -> Square | None:
    """The matrix in a table, or None if the table is samples by variables."""
    if options.kind == "data":
        return None
    body = layout.body
    if embedded := find_embedded(layout, guesses, notes):
        block, columns, names = embedded
        return Square(_without_reliabilities(block, notes), columns, unique_names(names)[0])
    columns = [position for position, guess in enumerate(guesses) if guess.numeric or guess.role == "empty"]
    if len(columns) > len(body.rows) and columns[0] == 0 and (guesses[0].role == "row names" or _counts(body)):
        columns = columns[1:]
    if len(columns) != len(body.rows) or (len(columns) < 2 and options.kind == "auto"):
        if options.kind == "auto":
            _refuse_staircase(body)
            return None
        shape = f"{counted(len(body.rows), 'row')} and {counted(len(columns), 'numeric column')}"
        raise TableError(f"A covariance matrix is square, but this table has {shape}; set the kind to data.", "kind")
    naming = next((position for position in range(len(guesses)) if position not in columns[:2]), None)
    row_names = layout.samples
    if row_names is None and naming is not None and naming not in columns:
        row_names = list(map(tidy, body.column(naming)))
    written = [layout.written[position] for position in columns]
    same_names = row_names is not None and sorted(row_names) == sorted(written) and len(set(written)) == len(written)
    block = body.take(columns=columns)
    if row_names is not None and same_names:
        rows = {name: row for row, name in enumerate(row_names)}
        block, row_names = block.take([rows[name] for name in written]), written
    if options.kind == "auto":
        named_alike = same_names and not all(name.isdigit() for name in written)
        if not named_alike and not looks_like_matrix(block.numbers()):
            if guesses[columns[0]].role != "row names":
                notes.append("The table is square but not symmetric, so it was read as samples by variables.")
            return None
    numbered = written == [str(number + 1) for number in range(len(written))]
    if (numbered or not any(written)) and row_names is not None and not all(map(str.isdigit, row_names)):
        written = row_names
    return Square(_without_reliabilities(block, notes), columns, unique_names(written)[0])


def _without_reliabilities(block: Grid, notes: list[str]) -> Grid:
    """Journals print a scale's reliability on the diagonal, in brackets. Its correlation with itself is still 1."""
    places = np.arange(len(block.rows))
    if (block.numbers().diagonal() > 0).all():
        return block
    diagonal = [block.text(place, place) for place in places.tolist()]
    if not any(map(_RELIABILITY.fullmatch, diagonal)) or not all(
        _RELIABILITY.fullmatch(text) or _UNIT.fullmatch(text) for text in diagonal
    ):
        return block
    notes.append("Took the bracketed numbers on the diagonal for reliabilities, not variances.")
    return block.gather(np.where(np.eye(len(places), dtype=bool), -1, places[:, None]), places)


def _refuse_staircase(body: Grid) -> None:
    """A triangle with a column of means beside it, say, must not pass for samples with half their cells missing."""
    if not 4 <= len(body.rows) <= len(body.columns) + 1:
        return
    steps = np.diff(holds_number(body.states).sum(axis=1))
    if (steps == 1).all() or (steps == -1).all():
        raise TableError(
            "The numbers form a triangle, as in a correlation matrix, but the table is not square; "
            f"keep one row and one column for each variable, {OR_DATA}.",
            "kind",
        )


def _counts(body: Grid) -> bool:
    return np.array_equal(body.numbers(columns=[0])[:, 0], 1 + np.arange(len(body.rows)))
