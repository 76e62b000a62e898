"""The front doors: `read_table`, and `preview_table` for showing what was understood."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.tables.building.covariance import Square, build_matrix_table, find_square
from mpfa.tables.building.samples import build_data_table
from mpfa.tables.columns.names import unique_names
from mpfa.tables.columns.notes import role_notes
from mpfa.tables.columns.roles import Guess, final_roles, guess_roles, wanted_columns
from mpfa.tables.findings import Column, Findings, Role
from mpfa.tables.formats.sources import read_source
from mpfa.tables.layout.body import Layout, find_layout
from mpfa.tables.layout.orientation import orient
from mpfa.tables.layout.row_lengths import check_row_lengths
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table, TableError

_PREVIEW_COLUMNS = 50
_PREVIEW_CHARACTERS = 100


@dataclass(frozen=True)
class Preview:
    """A table or the reason why there is none, with whatever was learnt on the way.

    `columns` lists every column after transposing; `rows` is the text of the first rows, for the first 50 columns.
    `blocks` has a title for each table, if the file holds several. `file_columns` are the names before transposing
    or pivoting.
    """

    table: Table | None
    error: TableError | None
    format: str | None
    sheets: tuple[str, ...]
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: bool | None
    columns: tuple[Column, ...]
    rows: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...]
    blocks: tuple[str, ...] = ()
    file_columns: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        return str(self.error) if self.table is None else self.table.summary


def read_table(source: Any, options: ReadOptions | None = None, **changes: Any) -> Table:
    """Read a path, bytes, an open file, an array or a data frame. A `Table` is returned as it is.

    The keywords are the fields of `ReadOptions`. What cannot be read safely raises a `TableError`.
    """
    options = ReadOptions.from_dict(dataclasses.asdict(options or ReadOptions()) | changes)
    if not isinstance(source, Table):
        return _read(source, options, Findings(), 0)
    if dataclasses.replace(options, kind="auto") != ReadOptions() or options.kind not in ("auto", source.kind):
        raise TableError("This table has been read already; give the reading options with the file instead.")
    return source


def preview_table(source: Any, options: ReadOptions | None = None, rows: int = 8) -> Preview:
    """Like `read_table`, but a bad file gives a `Preview` with an error rather than an exception."""
    findings, table, error = Findings(), None, None
    try:
        table = _read(source, options or ReadOptions(), findings, rows)
    except TableError as failure:
        # A copy, since the traceback would keep the whole file alive.
        error = TableError(str(failure), failure.option, failure.column, failure.remedy)
    return Preview(table, error, **{**vars(findings), "notes": tuple(findings.notes)})


@np.errstate(all="ignore")
def _read(source: Any, options: ReadOptions, findings: Findings, shown: int) -> Table:
    limits, notes = Limits.from_environment(), findings.notes
    sheet = read_source(source, options, limits, findings)
    if options.sheet is not None and not findings.sheets:
        raise TableError("This file has no sheets to choose from; leave the sheet option out.", "sheet")
    layout = find_layout(sheet, options, findings)
    findings.file_columns = tuple(unique_names(layout.written)[0])
    try:
        layout = check_row_lengths(layout, options, findings)
    except TableError:
        _describe(layout, findings, shown)
        raise
    layout = orient(layout, options, findings)
    names, guesses = _describe(layout, findings, shown)
    limits.check_variables(sum(guess.role == "variable" for guess in guesses))
    if not len(layout.body.rows):
        raise TableError("The table has no rows of numbers; check the file, or the header option.", "header")
    if square := find_square(layout, guesses, options, notes):
        table = _matrix(square, layout, names, options, findings)
    else:
        wanted = wanted_columns(names, [guess.role == "variable" for guess in guesses], options)
        roles = final_roles(layout.body, guesses, wanted)
        findings.columns = tuple(map(Column, names, roles, (guess.numeric for guess in guesses)))
        notes += role_notes(layout, findings.columns, guesses)
        table = build_data_table(layout, findings.columns, options, findings)
    return dataclasses.replace(table, reading_options=options.to_dict())


def _describe(layout: Layout, findings: Findings, shown: int) -> tuple[list[str], list[Guess]]:
    """Name the columns, guess their roles, and record both with the first rows."""
    names, notes = unique_names(layout.written)
    findings.notes += notes
    guesses = guess_roles(layout.body, layout.written, layout.row_names)
    findings.columns = tuple(Column(name, *guess[:2]) for name, guess in zip(names, guesses, strict=True))
    texts = layout.body.texts(slice(shown), slice(_PREVIEW_COLUMNS))
    findings.rows = tuple(tuple(text[:_PREVIEW_CHARACTERS] for text in row) for row in texts)
    return names, guesses


def _matrix(square: Square, layout: Layout, names: list[str], options: ReadOptions, findings: Findings) -> Table:
    inside = [layout.written[position] for position in square.columns]
    numbered = inside == [str(number + 1) for number in range(len(inside))]
    if (numbered or not any(inside)) and square.row_names is not None and not all(map(str.isdigit, square.row_names)):
        inside = square.row_names
    inside = unique_names(inside)[0]
    columns = [Column(name, "unused" if position else "row names", False) for position, name in enumerate(names)]
    wanted = wanted_columns(inside, [True] * len(inside), options)
    for position, name, used in zip(square.columns, inside, wanted, strict=True):
        role: Role = "variable" if used else "unused"
        columns[position] = Column(name, role, True)
    findings.columns = tuple(columns)
    if options.kind == "auto":
        findings.notes.append(
            "Read as a covariance or correlation matrix; if its rows are samples, set the kind option to data."
        )
    return build_matrix_table(square, inside, wanted, findings.notes)
