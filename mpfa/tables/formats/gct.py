"""GCT 1.2 and 1.3: a version, the dimensions, a header, and in 1.3 rows that describe the samples."""

import re

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.annotated import annotated_sheet
from mpfa.tables.formats.text import least_cells, split
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError


def read_gct(text: str, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    delimiter = options.delimiter or next((mark for mark in "\t;," if mark in text[:1000]), " ")
    limits.check_cells(least_cells(text, delimiter))
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(f"{delimiter} \t")]
    sizes = [int(size) for size in re.findall("[0-9]{1,12}", lines[1][1])]
    variables, samples, row_fields, column_fields = sizes[:4] if len(sizes) >= 4 else (*sizes[:2], 1, 0)
    records = dict(lines[2:])
    rows = len(records) - 1 - column_fields
    columns = len(split(lines[2][1].rstrip(f"{delimiter} "), delimiter)) - 1 - row_fields if records else 0
    if (rows, columns) != (variables, samples):
        raise TableError(
            f"The GCT file declares {variables:,} rows and {samples:,} samples, but holds {max(rows, 0):,} and "
            f"{max(columns, 0):,}; fetch it again if it is cut short, or correct its second line."
        )
    return annotated_sheet(records, delimiter, (column_fields, row_fields), options, limits, findings)
