"""From a sheet to a body of cells with a name for each column, samples in rows."""

import dataclasses
import re
from dataclasses import dataclass

import numpy as np

from mpfa.tables.cells import EMPTY, TEXT, holds_number
from mpfa.tables.findings import Findings
from mpfa.tables.grid import Grid, Selection, Sheet
from mpfa.tables.header import guess_header, tidy
from mpfa.tables.options import ReadOptions
from mpfa.tables.roles import guess_roles
from mpfa.tables.table import TableError, counted, listed, quoted
from mpfa.tables.trimming import text_rows, trim

# Tables of read counts place each gene on its chromosome, in columns of numbers that are no samples.
_CHROMOSOME = {"chr", "chrom", "chromosome"}
_LOCUS = {*_CHROMOSOME, "start", "end", "stop", "length", "pos", "position", "strand"}


@dataclass(frozen=True)
class Layout:
    """`written` holds the names as in the file, "" where there is none.

    `row_names` says whether the first column is known to name the rows; None leaves that to be guessed.
    `samples` is what the header said, once transposing has made rows of its columns.
    """

    body: Grid
    written: list[str]
    row_names: bool | None
    header_fields: int = 0
    samples: list[str] | None = None

    def take(self, rows: Selection) -> "Layout":
        return dataclasses.replace(self, body=self.body.take(rows))


def find_layout(sheet: Sheet, options: ReadOptions, findings: Findings) -> Layout:
    """The table as it stands in the file."""
    grid = Grid.of(sheet)
    if not sheet.states.size and sheet.header is not None:
        raise TableError("The table is empty; give at least two rows of numbers.")
    if sheet.header is None:
        grid = trim(grid, options, findings)
    header = sheet.header if options.header is None or sheet.header else options.header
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


def check_row_lengths(layout: Layout, options: ReadOptions, findings: Findings) -> Layout:
    """In text, a row with too few or too many fields may have its cells in the wrong columns."""
    body = layout.body
    if body.sheet.fields is None or not body.states.size:
        return layout
    counts = body.sheet.fields[body.rows]
    steps = np.diff(counts)
    staircase = (steps == 1).all() or (len(steps) > 1 and (steps == -1).all())
    if staircase and len(steps) and counts.min() <= 2 and options.kind != "data":
        return layout  # One triangle of a matrix.
    if findings.header:
        named = body.columns[np.flatnonzero(layout.written)]
        width = int(named.max(initial=0)) + 1
        most = max(width, layout.header_fields)
    else:
        most = int(np.bincount(counts).argmax()) if len(counts) > 2 else int(counts[0])
        width = int(body.columns[body.columns < most].max(initial=0)) + 1
    long = (body.states[:, body.columns >= most] != EMPTY).any(axis=1)
    if long.any():
        row = int(long.argmax())
        raise TableError(
            f"Row {body.line(row)} has {counts[row]} fields where {most} are expected; "
            "put quotes around cells that hold the delimiter, or set the delimiter option.",
            "delimiter",
        )
    short = (counts < width) & holds_number(body.states).any(axis=1)
    if not short.any():
        return layout
    row = int(short.argmax())
    if options.missing == "drop" and not short.all():
        findings.notes.append(f"Dropped {counted(short.sum(), 'row')} with too few fields, from row {body.line(row)}.")
        return layout.take(~short)
    cause = "the file may be cut short" if row == len(counts) - 1 else "it is not clear which cells are missing"
    remedy = "complete the row, or set the missing option to drop"
    if short.all():
        remedy = "put quotes around names that hold the delimiter, or set the delimiter option"
    raise TableError(
        f"Row {body.line(row)} has {counted(counts[row], 'field')} where {width} are expected, so {cause}; {remedy}.",
        "delimiter" if short.all() else "missing",
    )


def orient(layout: Layout, options: ReadOptions, findings: Findings) -> Layout:
    """Samples in rows. Rows of text under the header are skipped or, by transposing, become labels."""
    wordy = text_rows(layout.body.states)
    if options.transpose:
        return _transpose(layout, layout.body.take(~wordy), findings)
    if not findings.header or layout.body.sheet.header is not None or len(wordy) < 2:
        return layout
    if not holds_number(layout.body.states[0]).any():  # A rule, or a row of units that has none to give.
        wordy[0] |= all(re.fullmatch("[-–—]+", text) for text in layout.body.row(0))
    count = int(wordy.argmin())
    if not count:
        return layout
    text = next(filter(None, layout.body.row(0)), "")
    findings.notes.append(
        f"Skipped {counted(count, 'row')} of text under the header, starting with {quoted(text)}; "
        "if the variables are in rows, transpose the table."
    )
    return layout.take(slice(count, None))


def _transpose(layout: Layout, numeric_rows: Grid, findings: Findings) -> Layout:
    body = layout.body
    roles = [guess.role for guess in guess_roles(numeric_rows, layout.written, layout.row_names)]
    if _CHROMOSOME & set(map(str.lower, layout.written)):
        roles = ["unused" if name.lower() in _LOCUS else role for name, role in zip(layout.written, roles, strict=True)]
    described = [column for column, role in enumerate(roles) if role in ("row names", "label", "unused")]
    samples = [column for column, role in enumerate(roles) if role == "variable"]
    naming = roles.index("row names") if "row names" in roles else next(iter(described), None)
    unknown = naming is None and layout.row_names is None and len(samples) > 2
    if unknown and guess_header(body.take(columns=samples).transpose()):
        naming = samples.pop(0)
        findings.notes.append("Took the numbers in the first column as the variables' names.")
    if skipped := [layout.written[column] or f"x{column + 1}" for column in described if column != naming]:
        findings.notes.append(f"Left out {listed(skipped)}, which describe the variables and are not samples.")
    written = [""] * len(body.rows) if naming is None else list(map(tidy, body.column(naming)))
    titles = [layout.written[column] for column in samples] if findings.header else None
    known = False if findings.header or layout.row_names is False else None
    return Layout(body.take(columns=samples).transpose(), written, known, samples=titles)
