"""A GEO series matrix: lines about the series and its samples, then a table between two markers."""

from collections import defaultdict

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.annotated import annotated_sheet
from mpfa.tables.formats.text import least_cells, split
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"
_DESCRIPTIONS = {"!Sample_title": "title", "!Sample_source_name_ch1": "source"}


def read_series_matrix(text: str, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    delimiter = options.delimiter or next((mark for mark in "\t;," if mark in text[:40]), "\t")
    limits.check_cells(least_cells(text, delimiter))
    lines = text.split("\n")
    begin, end = (
        next((row for row, line in enumerate(lines) if line.lstrip('"').startswith(marker)), None)
        for marker in (_BEGIN, _END)
    )
    if begin is None or end is None:
        raise TableError(
            f"The GEO series matrix has no line {_END if begin else _BEGIN}; it may be cut short, so fetch it again."
        )
    table = [(row + 1, lines[row]) for row in range(begin + 1, end) if lines[row].strip()]
    if len(table) < 2:
        raise TableError(
            "This GEO series matrix lists samples but no values; use the series' supplementary file of counts."
        )
    samples = len(split(table[0][1].rstrip(delimiter), delimiter)) - 1
    labels = _labels([split(line, delimiter) for line in lines[:begin] if "!Sample_" in line[:9]], samples)
    # These rows are put together here, so they get line numbers that no row of the file has.
    described = {
        -number: delimiter.join('"' + cell.replace('"', '""') + '"' for cell in [name, *cells])
        for number, (name, cells) in enumerate(labels.items())
    }
    records = dict(table[:1]) | described | dict(table[1:])
    return annotated_sheet(records, delimiter, (len(labels), 0), options, limits, findings)


def _labels(rows: list[list[str]], samples: int) -> dict[str, list[str]]:
    """The samples' characteristics. They go by their keys, as in "tissue: liver", since a row can mix several."""
    labels: dict[str, list[str]] = defaultdict(lambda: [""] * samples)
    for number, (field, *cells) in enumerate(rows):
        varies = len(set(cells)) > 1
        for sample, cell in enumerate(cells[:samples]):
            if field.startswith("!Sample_characteristics") and cell.strip():
                key, colon, value = cell.partition(":")
                name = key.strip() if colon else f"characteristic {number + 1}"
                labels[name if field.endswith("ch1") else f"{name} ({field[-3:]})"][sample] = (
                    value if colon else key
                ).strip()
            elif field in _DESCRIPTIONS and varies:
                labels[_DESCRIPTIONS[field]][sample] = cell
    return dict(sorted(labels.items(), key=lambda item: item[0] in _DESCRIPTIONS.values()))
