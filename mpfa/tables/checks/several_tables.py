"""A file that holds several tables."""

from collections.abc import Iterator

from mpfa.tables.checks.evidence import Evidence
from mpfa.tables.table import Remedy, TableWarning, listed, quoted


def several_tables(evidence: Evidence) -> Iterator[TableWarning]:
    titles, read = evidence.findings.blocks, evidence.findings.block
    if len(titles) < 2 or evidence.options.block:
        return
    if read is None:
        done = "They stand side by side and were read as one, which pairs rows that may be unrelated."
        remedy = Remedy("Read only the first table", {"block": 1})
    else:
        done = f"Only number {read}, {quoted(titles[read - 1])}, was read, so the answer says nothing of the rest."
        remedy = Remedy(f"Keep table {read}", {"block": read})
    yield TableWarning("several-tables", (), f"The file holds {len(titles)} tables: {listed(titles)}. {done}", remedy)
