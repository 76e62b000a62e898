"""A table of samples: its missing cells dealt with, its labels collected."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.building.values import picked
from mpfa.tables.columns.names import tidy
from mpfa.tables.findings import Column, Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table, TableError, counted, listed, quoted

_MISSING_CODES = (-999, -9999, -99999, -999.25, -9999.9)


def build_data_table(layout: Layout, values: Array, options: ReadOptions, findings: Findings) -> Table:
    """`values` holds the variables among `findings.columns`, NaN where missing. It is filled in place."""
    columns, notes = findings.columns, findings.notes
    names = [column.name for column in columns if column.role == "variable"]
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
        notes.append(
            f"Kept {coded[0]} as a number; if it stands for a missing value, declare it in the missing_codes option."
        )
    if filled := int(missing.sum()):
        gapped = np.asarray(missing.any(axis=0))
        means = np.zeros(len(names))
        means[gapped] = np.nanmean(values[:, gapped], axis=0)
        # The mean of equal numbers can differ from them by rounding, which would hide a constant column.
        np.copyto(values, np.clip(means, np.fmin.reduce(values), np.fmax.reduce(values)), where=missing)
        notes.append(f"Filled {counted(filled, 'missing cell')} with the column mean: {listed(picked(names, gapped))}.")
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
        titles = tuple(picked(layout.samples, kept))
        if len(set(titles)) <= len(titles) / 2:  # A header such as tumour, tumour, normal, normal.
            labels.setdefault("header", titles)
        else:
            row_names = titles
    return row_names, labels


def no_variables(options: ReadOptions, findings: Findings) -> TableError:
    if options.exclude or any(column.numeric for column in findings.columns):
        return TableError("No column is left as a variable; include at least one.", "include")
    if findings.format == "text":
        return TableError("No column holds numbers; check the file, or set the delimiter option.", "delimiter")
    remedy = "choose another sheet" if len(findings.sheets) > 1 else "give a table with numeric columns"
    return TableError(f"No column holds numbers; {remedy}.", "sheet" if len(findings.sheets) > 1 else None)
