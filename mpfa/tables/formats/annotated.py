"""What GCT and GEO files share: variables in rows, with rows that describe the samples."""

import dataclasses

import numpy as np

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.cells.numbers import EMPTY, TEXT
from mpfa.tables.findings import Findings
from mpfa.tables.formats.text import sheet_of_records
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions


def annotated_sheet(
    records: dict[int, str],
    delimiter: str,
    described: tuple[int, int],
    options: ReadOptions,
    limits: Limits,
    findings: Findings,
) -> Sheet:
    """A sheet from records by their line numbers, the header first.

    `described` counts the rows below the header, and the columns beside the names, that hold no measurements.
    """
    findings.delimiter = delimiter
    findings.notes.append(
        f"Read the rows as variables and the columns as samples, as the {findings.format} format has them."
    )
    options = dataclasses.replace(options, transpose=True)
    sheet = sheet_of_records(list(records.values()), np.array(list(records)), delimiter, options, limits, findings)
    for states in (sheet.states[: 1 + described[0]], sheet.states[:, : 1 + described[1]]):
        states[states != EMPTY] = TEXT
    return dataclasses.replace(sheet, header=True, row_names=True, variables_in_rows=True)
