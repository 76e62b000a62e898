"""Reading users' tables: one reader for the page, the command line and the API."""

from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.reader import read_table
from mpfa.tables.table import Table, TableError

__all__ = ["Limits", "ReadOptions", "Table", "TableError", "read_table"]
