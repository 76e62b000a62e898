"""Columns with more gaps than values."""

from collections.abc import Iterator

import numpy as np

from mpfa.tables.building.values import picked
from mpfa.tables.checks.evidence import Evidence, agreeing, leave_out
from mpfa.tables.table import TableWarning, counted

_LARGEST_SHARE = 0.5


def mostly_missing(evidence: Evidence) -> Iterator[TableWarning]:
    present = np.isfinite(evidence.values)
    rows, counts = int(present.any(axis=1).sum()), present.sum(axis=0)
    sparse = counts < (1 - _LARGEST_SHARE) * rows
    if not sparse.any():
        return
    names, fewest = picked(evidence.names, sparse), int(counts.min())
    effect = "Filled in, a few values can look like a perfect correlation and win the choice."
    if evidence.options.missing == "drop":
        effect = "Most rows are dropped for their sake, and the answer rests on the few that remain."
    amount = f"{'' if len(set(counts[sparse])) == 1 else 'as few as '}{counted(fewest, 'value')} in {rows:,} rows"
    text = f"{agreeing(names, 'is', 'are')} mostly missing, with {amount}. {effect}"
    yield TableWarning("mostly-missing", tuple(names), text, leave_out(names))
