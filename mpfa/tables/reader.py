"""The front doors: `read_table`, and `preview_table` for showing what was understood."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.building.covariance import build_matrix_table
from mpfa.tables.building.samples import build_data_table, no_variables
from mpfa.tables.building.square import Square, find_square
from mpfa.tables.building.values import picked, sample_values
from mpfa.tables.cells.recoding import recode
from mpfa.tables.checks import check_matrix, check_samples
from mpfa.tables.checks.evidence import Evidence
from mpfa.tables.checks.ratings import worded_ratings
from mpfa.tables.columns.names import unique_names
from mpfa.tables.columns.notes import role_notes
from mpfa.tables.columns.roles import Guess, final_roles, guess_roles, wanted_columns
from mpfa.tables.columns.survey import with_declared_survey
from mpfa.tables.findings import Column, Findings
from mpfa.tables.formats.sources import read_source
from mpfa.tables.layout.arrangement import arrange
from mpfa.tables.layout.body import Layout, find_layout
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table, TableError, listed

_PREVIEW_COLUMNS = 50
_PREVIEW_CHARACTERS = 100


@dataclass(frozen=True)
class Preview:
    """A table or the reason why there is none, with whatever was learnt on the way.

    `columns` lists every column after transposing; `rows` is the text of the first rows, for the first 50 columns.
    `blocks` has a title for each table, if the file holds several, and `block` is the one read. `file_columns` are the
    names before transposing or pivoting.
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
    block: int | None = None

    @property
    def summary(self) -> str:
        return str(self.error) if self.table is None else self.table.summary


def read_table(source: Any, options: ReadOptions | None = None, **changes: Any) -> Table:
    """Read a table of samples, or a covariance or correlation matrix.

    The format is told by the content. Where it declares a layout, that is obeyed. Every guess goes into the table's
    `notes`, and every doubt that could change an answer into its `warnings`.

    Parameters
    ----------
    source : path, bytes, open file, array, sparse matrix, dict of columns, data frame or Table
        Delimited text, a workbook, npy, npz, mat, Matrix Market, GCT, a GEO series matrix, ARFF or JSON, compressed
        or not. With the extra ``formats``, also Parquet, Feather, SPSS, Stata and SAS. A `Table` is returned as it is.
    options : ReadOptions, optional
        All the choices below as one value. Keywords override it.
    kind : {"auto", "data", "covariance"}
        Samples by variables, or a matrix.
    header : bool, optional
        Whether the first row, below any title, holds names.
    header_rows : int, optional
        How many rows are joined into the names.
    sheet : str, optional
        A workbook's sheet, an array in an npz or mat file, or a file in a zip.
    block : int, optional
        Which of several tables in one file or sheet, from 1.
    transpose : bool
        The variables are in rows.
    sample_columns : list of str
        If the variables are in rows, the columns that are samples, by name or prefix.
    pivot : list of str
        For a long table: the columns that identify a sample, then the column of names and the column of values.
    columns, include, exclude : list of str
        Use exactly these variables; use these too, whatever they look like; do not use these.
    missing : {"mean", "drop"}
        Fill missing cells with their column's mean, or drop their rows.
    missing_codes : list of numbers or str
        What stands for a missing value: ``99`` in all columns, or ``"age=99"`` in one.
    below_limit : {"half", "zero", "limit", "missing"}, optional
        What stands for ``<0.5``. By default half the limit, with a warning.
    ratings : list of str
        Scales such as ``"Never<Sometimes<Often"``, whose words are read as 1, 2, 3.
    encoding, delimiter, decimal : str, optional
        For text.

    Returns
    -------
    Table
        Finite `values` with their `variables`, `row_names` and `labels`; `missing` marks the cells that were filled.
        Each of its `warnings` has a `kind`, `columns`, a `text` and, where options can settle it, a `remedy`.

    Raises
    ------
    TableError
        If the source cannot be read safely, or exceeds a limit. The message names the cause and what to do.

    Examples
    --------
    >>> from mpfa import read_table
    >>> text = b"plant,year,height,mass\\na,2021,1.2,30\\nb,2023,1.5,\\nc,2022,1.1,26\\n"
    >>> table = read_table(text)
    >>> table.summary
    '3 samples, 3 variables; 1 cell filled'
    >>> warning = table.warnings[0]
    >>> warning.kind, warning.remedy.options
    ('year', {'exclude': ['year']})
    >>> read_table(text, **warning.remedy.options).variables
    ('height', 'mass')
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
    learnt = {name: value for name, value in vars(findings).items() if name != "folder"}
    learnt["notes"] = tuple(findings.notes)
    return Preview(table, error, **learnt)


@np.errstate(all="ignore")
def _read(source: Any, options: ReadOptions, findings: Findings, shown: int) -> Table:
    limits, given = Limits.from_environment(), options.to_dict()
    sheet = read_source(source, options, limits, findings)
    recode(sheet, options, findings.decimal or options.decimal or ".")
    options = dataclasses.replace(options, transpose=options.transpose or sheet.variables_in_rows)
    layout = find_layout(sheet, options, findings)
    findings.file_columns = tuple(unique_names(layout.written)[0])
    try:
        layout = arrange(layout, options, limits, findings)
    except TableError:
        _describe(layout, findings, shown)
        raise
    names, guesses = _describe(layout, findings, shown)
    limits.check_variables(sum(guess.role == "variable" for guess in guesses))
    if not len(layout.body.rows):
        raise TableError("The table has no rows of numbers; check the file, or the header option.", "header")
    if square := find_square(layout, guesses, options, findings.notes):
        table = _matrix(square, layout, names, options, findings)
    else:
        table = _samples(layout, names, guesses, options, findings)
    return dataclasses.replace(table, reading_options=given)


def _describe(layout: Layout, findings: Findings, shown: int) -> tuple[list[str], list[Guess]]:
    """Name the columns, guess their roles, and record both with the first rows."""
    names, notes = unique_names(layout.written)
    findings.notes += notes
    guesses = with_declared_survey(layout, guess_roles(layout.body, layout.written, layout.row_names))
    findings.columns = tuple(Column(name, *guess[:2]) for name, guess in zip(names, guesses, strict=True))
    texts = layout.body.texts(slice(shown), slice(_PREVIEW_COLUMNS))
    findings.rows = tuple(tuple(text[:_PREVIEW_CHARACTERS] for text in row) for row in texts)
    return names, guesses


def _samples(layout: Layout, names: list[str], guesses: list[Guess], options: ReadOptions, findings: Findings) -> Table:
    wanted = wanted_columns(names, [guess.role == "variable" for guess in guesses], options, findings.file_columns)
    roles = final_roles(layout.body, guesses, wanted)
    findings.columns = tuple(map(Column, names, roles, (guess.numeric for guess in guesses)))
    findings.notes += role_notes(layout, findings.columns, guesses)
    used = np.flatnonzero(wanted)
    variables, block = [names[position] for position in used], layout.body.take(columns=used)
    if not variables:
        for warning in worded_ratings(Evidence(layout, options, findings, [], block.numbers(), block.states)):
            message = f"The ratings in {listed(warning.columns)} are words; read them as numbers by the ratings option."
            raise TableError(message, "ratings", remedy=warning.remedy)
        raise no_variables(options, findings)
    values = sample_values(block, variables, options, findings.notes, findings.header is not False or options.transpose)
    states = block.states
    if (hollow := _hollow(values, variables, options, findings)).any():
        variables, values, states = picked(variables, ~hollow), values[:, ~hollow], states[:, ~hollow]
    # The checks come first, as they must see the gaps.
    warnings = check_samples(Evidence(layout, options, findings, variables, values, states))
    return dataclasses.replace(build_data_table(layout, values, options, findings), warnings=warnings)


def _hollow(values: Array, variables: list[str], options: ReadOptions, findings: Findings) -> Array:
    """The variables that held nothing but codes or non-detects. Unless they were asked for, they count as empty."""
    hollow = np.asarray(np.isnan(values).all(axis=0))
    names = picked(variables, hollow)
    if not names or hollow.all() or {*(options.columns or ()), *options.include}.intersection(names):
        return np.zeros_like(hollow)
    findings.notes.append(f"Left out {listed(names)}, which had no measured values.")
    empty = {name: Column(name, "empty", False) for name in names}
    findings.columns = tuple(empty.get(column.name, column) for column in findings.columns)
    return hollow


def _matrix(square: Square, layout: Layout, names: list[str], options: ReadOptions, findings: Findings) -> Table:
    columns = [Column(name, "unused" if position else "row names", False) for position, name in enumerate(names)]
    wanted = wanted_columns(square.names, [True] * len(square.names), options, findings.file_columns)
    for position, name, used in zip(square.columns, square.names, wanted, strict=True):
        if position >= 0:
            columns[position] = Column(name, "variable" if used else "unused", True)
    findings.columns = tuple(columns)
    if options.kind == "auto":
        findings.notes.append(
            "Read as a covariance or correlation matrix; if its rows are samples, set the kind option to data."
        )
    table = build_matrix_table(square.block, square.names, wanted, findings.notes)
    evidence = Evidence(layout, options, findings, list(table.variables), table.values, square.block.states)
    return dataclasses.replace(table, warnings=check_matrix(evidence))
