"""The rows in which a read counter reports what it could not assign to any gene."""

import re

import numpy as np

from mpfa.tables.cells.numbers import TEXT
from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.table import listed

# HTSeq's come last, with or without their underscores, and STAR's first.
_COUNTER = re.compile(
    r"(__)?(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)"
)
_MOST_COUNTERS = 5


def without_counters(layout: Layout, findings: Findings) -> Layout:
    body = layout.body
    if not body.states.size or not (body.states[:, 0] == TEXT).any():
        return layout
    rows = np.arange(len(body.rows))
    ends = np.union1d(rows[:_MOST_COUNTERS], rows[-_MOST_COUNTERS:])
    names = dict(zip(ends.tolist(), body.take(ends).column(0), strict=True))
    counters = {row: name for row, name in names.items() if _COUNTER.fullmatch(name)}
    if set(counters.values()) <= {"ambiguous"}:  # On its own, that is an ordinary word.
        return layout
    findings.notes.append(f"Left out {listed(list(counters.values()))}, which count reads that belong to no gene.")
    return layout.take(np.setdiff1d(rows, list(counters)))
