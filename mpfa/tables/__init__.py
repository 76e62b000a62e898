"""Reading users' tables: one reader for the page, the command line and the API.

A source becomes a sheet of cells (`sources`), the table is found in it (`layout`), its columns are given roles
(`roles`), and it is built as samples (`samples`) or as a matrix (`covariance`).
"""

from mpfa.tables.findings import Column
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.reader import Preview, preview_table, read_table
from mpfa.tables.table import Table, TableError

__all__ = ["Column", "Limits", "Preview", "ReadOptions", "Table", "TableError", "preview_table", "read_table"]
