"""A table of samples: its numbers checked, its missing cells dealt with, its labels collected."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import INFINITE, NUMBER, OTHER_MARK, PERCENT, holds_number
from mpfa.tables.cells.truth import true_false_columns, with_truths
from mpfa.tables.columns.names import tidy
from mpfa.tables.findings import Column, Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table, TableError, counted, listed, quoted

_LARGEST = 1e150
"""Beyond this, squares overflow."""
_MISSING_CODES = (-999, -9999, -99999, -999.25, -9999.9)


def checked_numbers(block: Grid, names: Sequence[str], notes: list[str], headed: bool = True) -> Array:
    """The numbers of a block, NaN where missing. Anything else in it is refused, by row and column."""

    def refuse(faults: Array, cause: str, option: str = "exclude") -> TableError:
        row, column = (int(index) for index in np.unravel_index(faults.argmax(), faults.shape))
        others = f" ({counted(faults.sum() - 1, 'other cell')} too)" if faults.sum() > 1 else ""
        place = block.place(row, column, quoted(names[column]))
        message = f"{quoted(block.text(row, column))} in {place} {cause.format(others)}."
        return TableError(message, option, names[column])

    binary = true_false_columns(block)
    states, values = with_truths(block, binary)
    if binary:
        notes.append(f"Read true as 1 and false as 0 in {listed([names[column] for column in binary])}.")
    if (faults := states > OTHER_MARK).any():
        row = int(faults.any(axis=1).argmax())
        if row == 0 and not headed:
            raise refuse(
                faults, "is not a number{}; correct it or, if the row holds names, set the header option", "header"
            )
        if faults[row].sum() > 1 and not holds_number(states[row]).any():
            remedy = "remove the row, or transpose the table if it holds labels"
            raise refuse(faults, "is in a row of text{}; " + remedy, "header" if row == 0 else "transpose")
        raise refuse(faults, "is not a number{}; correct it, empty the cell or exclude the column")
    if (faults := states == OTHER_MARK).any():
        raise refuse(
            faults, "has another decimal mark than the rest{}; correct it or set the decimal option", "decimal"
        )
    if (faults := states == INFINITE).any():
        raise refuse(faults, "is infinite{}; correct it, empty the cell or exclude the column")
    if (faults := (values > _LARGEST) | (values < -_LARGEST)).any():
        raise refuse(faults, "is too large to square{}; correct it or change the column's unit")
    if (percent := (states == PERCENT).any(axis=0)).any():
        # Beside 12%, 0.3 is a share as well; but 30 may mean either 30% or 3000%.
        if (faults := (states == NUMBER) & percent & (abs(values) > 1)).any():
            raise refuse(faults, "lacks the percent sign that others in its column have{}; write them all alike")
        notes.append(f"Read the percentages in {listed(_picked(names, percent))} as fractions: 5% is 0.05.")
    return values


def build_data_table(layout: Layout, columns: Sequence[Column], options: ReadOptions, findings: Findings) -> Table:
    body, notes = layout.body, findings.notes
    used = [position for position, column in enumerate(columns) if column.role == "variable"]
    if not used:
        raise _no_variables(options, findings)
    names = [columns[position].name for position in used]
    values = checked_numbers(body.take(columns=used), names, notes, findings.header is not False or options.transpose)
    missing = np.isnan(values)
    if (hollow := missing.all(axis=0)).any():
        name = names[hollow.argmax()]
        raise TableError(f"The column {quoted(name)} holds no numbers; exclude it.", "exclude", name)
    kept = ~np.asarray(missing.any(axis=1) if options.missing == "drop" else missing.all(axis=1))
    if kept.sum() < 2:
        if options.missing == "drop" and len(kept) >= 2:
            raise TableError("Fewer than two rows are complete; set the missing option to mean.", "missing")
        raise TableError("The table has only one row of numbers; at least two samples are needed.", "transpose")
    if dropped := int((~kept).sum()):
        notes.append(
            f"Dropped {counted(dropped, 'row')} with {'no' if options.missing == 'mean' else 'missing'} values."
        )
        values, missing = values[kept], missing[kept]
    if coded := [code for code in _MISSING_CODES if np.isin(code, np.fmin.reduce(values))]:
        notes.append(f"Kept {coded[0]} as a number; if it stands for a missing value, empty those cells.")
    if filled := int(missing.sum()):
        gapped = np.asarray(missing.any(axis=0))
        means = np.zeros(len(names))
        means[gapped] = np.nanmean(values[:, gapped], axis=0)
        # The mean of equal numbers can differ from them by rounding, which would hide a constant column.
        np.copyto(values, np.clip(means, np.fmin.reduce(values), np.fmax.reduce(values)), where=missing)
        notes.append(
            f"Filled {counted(filled, 'missing cell')} with the column mean: {listed(_picked(names, gapped))}."
        )
    row_names, labels = descriptions(layout, columns, kept)
    values, gaps = np.ascontiguousarray(values), missing if filled else None
    return Table(values, tuple(names), "data", row_names, labels, tuple(notes), filled, dropped, missing=gaps)


def descriptions(
    layout: Layout, columns: Sequence[Column], kept: Array
) -> tuple[tuple[str, ...] | None, dict[str, tuple[str, ...]]]:
    positions = [position for position, column in enumerate(columns) if column.role in ("label", "row names")]
    row_names, labels = None, {}
    rows = np.flatnonzero(kept)
    texts: list[list[str]] = [[] for _ in positions]
    for start in range(0, len(rows) if positions else 0, 10_000):
        block = layout.body.texts(rows[start : start + 10_000], positions)
        for collected, cells in zip(texts, zip(*block, strict=True), strict=True):
            tidied = {cell: tidy(cell) for cell in set(cells)}
            collected += map(tidied.__getitem__, cells)
    for position, collected in zip(positions, texts, strict=True):
        if columns[position].role == "label":
            labels[columns[position].name] = tuple(collected)
        else:
            row_names = tuple(collected)
    if layout.samples is not None:
        titles = tuple(_picked(layout.samples, kept))
        if len(set(titles)) <= len(titles) / 2:  # A header such as tumour, tumour, normal, normal.
            labels.setdefault("header", titles)
        else:
            row_names = titles
    return row_names, labels


def _no_variables(options: ReadOptions, findings: Findings) -> TableError:
    if options.exclude or any(column.numeric for column in findings.columns):
        return TableError("No column is left as a variable; include at least one.", "include")
    if findings.format == "text":
        return TableError("No column holds numbers; check the file, or set the delimiter option.", "delimiter")
    remedy = "choose another sheet" if len(findings.sheets) > 1 else "give a table with numeric columns"
    return TableError(f"No column holds numbers; {remedy}.", "sheet" if len(findings.sheets) > 1 else None)


def _picked(names: Sequence[str], chosen: Array) -> list[str]:
    return [names[index] for index in np.flatnonzero(chosen).tolist()]
