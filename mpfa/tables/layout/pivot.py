"""From a long table, with a row for each sample and name, to a wide one."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import CATEGORY, TEXT, holds_number
from mpfa.tables.columns.names import tidy, unique_names
from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted, listed, quoted


def pivot(layout: Layout, options: ReadOptions, limits: Limits, findings: Findings) -> Layout:
    """A row for each sample and a column for each name, both in the order in which they first appear."""
    body, names = layout.body, unique_names(layout.written)[0]
    if unknown := [name for name in options.pivot if name not in names]:
        raise TableError(
            f"There is no column {quoted(unknown[0])} to pivot by; choose from {listed(names, 8)}.", "pivot"
        )
    *keys, naming, value = map(names.index, options.pivot)
    if not holds_number(body.states[:, value]).any():
        raise TableError(f"The column {quoted(names[value])} holds no numbers; name the values' column last.", "pivot")
    wordy = np.flatnonzero(np.isin(body.states, (TEXT, CATEGORY)).any(axis=0)).tolist()
    codes = level_codes(body, list(dict.fromkeys([*keys, naming, *wordy])))
    samples, variables = combined([codes[key] for key in keys]), codes[naming]
    firsts, headings = (np.unique(levels, return_index=True)[1] for levels in (samples, variables))
    limits.check_cells(len(firsts) * len(headings))
    cells = np.full((len(firsts), len(headings)), -1)
    cells[samples, variables] = np.arange(len(samples))
    if (lost := cells[samples, variables] != np.arange(len(samples))).any():
        row = int(lost.argmax())
        raise TableError(
            f"Rows {body.line(row)} and {body.line(cells[samples[row], variables[row]])} both give "
            f"{quoted(body.text(row, naming))} for {quoted(body.text(row, keys[0]))}; add the column that tells them "
            "apart at the start of the pivot option, or keep one row of each such pair.",
            "pivot",
        )
    constant = [
        column for column in wordy if determines(samples, codes[column]) and column not in (*keys, naming, value)
    ]
    labels = [*(keys if len(keys) > 1 else ()), *constant]
    wide = body.gather(
        np.c_[np.repeat(firsts[:, None], len(labels), axis=1), cells], np.array([*labels, *[value] * len(headings)])
    )
    wide.states[:, : len(labels)] = TEXT
    others = [name for column, name in enumerate(names) if column not in (*keys, naming, value, *labels)]
    findings.notes.append(
        f"Pivoted {counted(len(samples), 'row')} into one {quoted(names[value])} for each {quoted(names[naming])}"
        + (f", leaving out {listed(others)}." if others else ".")
    )
    written = [*(names[column] for column in labels), *map(tidy, body.take(headings).column(naming))]
    return Layout(wide, written, False, samples=[tidy(" ".join(row)) for row in body.texts(firsts, keys)])


def level_codes(body: Grid, columns: list[int]) -> dict[int, Array]:
    """For each of these columns, its cells numbered from 0 by their text, in order of first appearance."""
    texts = body.texts(columns=columns)
    codes = {}
    for place, column in enumerate(columns):
        levels: dict[str, int] = {}
        codes[column] = np.array([levels.setdefault(row[place], len(levels)) for row in texts])
    return codes


def combined(codes: Sequence[Array]) -> Array:
    """One code for each combination of several, again in order of first appearance."""
    joint = codes[0]
    for other in codes[1:]:
        _, firsts, inverse = np.unique(joint * (other.max() + 1) + other, return_index=True, return_inverse=True)
        joint = firsts.argsort().argsort()[inverse]
    return joint


def determines(key: Array, values: Array) -> bool:
    """Whether rows with the same key always have the same value."""
    seen = np.empty(key.max() + 1, values.dtype)
    seen[key] = values
    return np.array_equal(seen[key], values, equal_nan=True)
