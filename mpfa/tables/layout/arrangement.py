"""The steps from the table as it stands in the file to one with a sample in each row."""

from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.layout.counters import without_counters
from mpfa.tables.layout.orientation import orient
from mpfa.tables.layout.pivot import pivot
from mpfa.tables.layout.row_lengths import check_row_lengths
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError


def arrange(layout: Layout, options: ReadOptions, limits: Limits, findings: Findings) -> Layout:
    if options.pivot and options.transpose:
        raise TableError("A table is either pivoted or transposed; leave one of the two options out.", "pivot")
    layout = without_counters(check_row_lengths(layout, options, findings), findings)
    layout = orient(layout, options, findings)
    return pivot(layout, options, limits, findings) if options.pivot else layout
