"""Parquet and Feather."""

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import declare_categories, sheet_of_columns
from mpfa.tables.formats.native import decode_apart, require
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions


def read_arrow(data: bytes, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    require("pyarrow", str(findings.format))
    found = decode_apart("arrow", data, limits, limits.file_bytes)
    limits.check_cells(found["cells"])
    limits.check_bytes(found["bytes"], expanded=True)
    # pandas stores its index last, and an unnamed one under a name of its own making.
    saved = [name in found["index"] for name in found["names"]]
    order = sorted(range(len(saved)), key=lambda place: not saved[place])
    names = ["" if found["names"][place].startswith("__index_level_") else found["names"][place] for place in order]
    sheet = sheet_of_columns(names, [found["columns"][place] for place in order], options, findings, any(saved) or None)
    labels = set(found["categories"])
    declare_categories(sheet, [column for column, place in enumerate(order) if saved[place] or place in labels])
    return sheet
