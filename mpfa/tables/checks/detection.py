"""Values below a detection limit, for which the user has chosen no substitute."""

from collections.abc import Iterator

from mpfa.tables.building.values import picked
from mpfa.tables.cells.numbers import BELOW_LIMIT
from mpfa.tables.checks.evidence import Evidence, agreeing
from mpfa.tables.table import Remedy, TableWarning, counted


def detection_limits(evidence: Evidence) -> Iterator[TableWarning]:
    below = evidence.states == BELOW_LIMIT
    if evidence.options.below_limit or not below.any():
        return
    names = picked(evidence.names, below.any(axis=0))
    text = (
        f"{agreeing(names, 'has', 'have')} {counted(below.sum(), 'value')} below a detection limit, read as half the "
        "limit (or, where none is stated, half the lowest value), not as missing. Such a substitute is a guess, and "
        "many of them distort variances and correlations."
    )
    yield TableWarning("detection-limit", tuple(names), text, Remedy("Accept half the limit", {"below_limit": "half"}))
