"""Rows of text with too few or too many fields."""

import numpy as np

from mpfa.tables.cells.numbers import EMPTY, holds_number
from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted


def check_row_lengths(layout: Layout, options: ReadOptions, findings: Findings) -> Layout:
    """In text, a row with too few or too many fields may have its cells in the wrong columns."""
    body = layout.body
    if body.sheet.fields is None or not body.states.size:
        return layout
    counts = body.sheet.fields[body.rows]
    steps = np.diff(counts)
    staircase = (steps == 1).all() or (len(steps) > 1 and (steps == -1).all())
    if staircase and len(steps) and (counts.min() <= 2 or len(counts) >= 4) and options.kind != "data":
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
