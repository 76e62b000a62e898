"""Reading users' tables: one reader for the page, the command line and the API.

A source becomes a sheet of cells (`formats`), the table is found in it (`layout`), its columns are given names and
roles (`columns`), it is built as samples or as a matrix (`building`), and doubts become warnings (`checks`).
"""

from mpfa.tables.findings import Column
from mpfa.tables.limits import Limits
from mpfa.tables.new_rows import read_new_rows
from mpfa.tables.options import ReadOptions
from mpfa.tables.reader import Preview, preview_table, read_table
from mpfa.tables.table import Remedy, Table, TableError, TableWarning

__all__ = [
    "Column",
    "Limits",
    "Preview",
    "ReadOptions",
    "Remedy",
    "Table",
    "TableError",
    "TableWarning",
    "preview_table",
    "read_new_rows",
    "read_table",
]
