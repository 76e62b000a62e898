"""Years and other parts of a date among the variables."""

from collections.abc import Iterator

import numpy as np

from mpfa.tables.checks.evidence import Evidence, agreeing, leave_out, name_words
from mpfa.tables.table import TableWarning

_YEAR_WORDS = {"year", "yr", "fyear", "jahr", "année", "annee", "año", "ano", "anno", "jaar"}
_TIME_WORDS = {*_YEAR_WORDS, "time", "date", "period", "cohort", "born", "birth", "yob", "built", "season", "years"}
_CALENDAR = {
    "month": 12,
    "mon": 12,
    "monat": 12,
    "quarter": 4,
    "qtr": 4,
    "weekday": 7,
    "dow": 7,
    "day": 366,
    "week": 53,
    "hour": 24,
}
"""Each part of a date, with its largest value."""
_EARLIEST_NAMED, _LATEST_NAMED = 1000, 2200
_EARLIEST, _LATEST = 1850, 2035
"""Without a telling name, only this narrower span is evidence."""
_FEWEST_ROWS = 8


def years(evidence: Evidence) -> Iterator[TableWarning]:
    low, high = evidence.low, evidence.high
    recent = evidence.whole & (low >= _EARLIEST) & (high <= _LATEST)
    # Where many columns lie near 2000, such as counts or calories, one more is no year.
    near = (high >= _EARLIEST / 2) & (low <= 2 * _LATEST) & (high - low < _LATEST / 4)
    singular = near.sum() <= max(2, 0.2 * len(near)) and len(evidence.values) >= _FEWEST_ROWS
    names = []
    for column in np.flatnonzero(evidence.doubtable).tolist():
        name = evidence.names[column]
        unnamed = singular and evidence.is_prominent(column) and (recent[column] or _is_compact_date(evidence, column))
        if unnamed or _is_named_time(name, low[column], high[column], evidence.whole[column]):
            names.append(name)
    if names:
        text = (
            f"{agreeing(names, 'looks like a year or a date', 'look like years or dates')}, not like a measurement. "
            "Time goes with whatever has a trend, so it can enter the choice and push a real variable out."
        )
        yield TableWarning("year", tuple(names), text, leave_out(names))


def _is_named_time(name: str, low: float, high: float, whole: bool) -> bool:
    words = name_words(name)
    if low >= _EARLIEST_NAMED and high <= _LATEST_NAMED and "per" not in words:
        if any(word.startswith("year") or word.endswith(("year", "yr")) for word in words) and whole:
            return True
        if _TIME_WORDS.intersection(words) and (low >= _EARLIEST or words[0] in _YEAR_WORDS):
            return True
    if len(words) != 1 or not whole:
        return False
    return words[0] in _YEAR_WORDS or (low >= 0 and high <= _CALENDAR.get(words[0], -1))


def _is_compact_date(evidence: Evidence, column: int) -> bool:
    """Dates written as 202401 or 20240131."""
    for scale in (100, 10_000):
        if (
            evidence.whole[column]
            and _EARLIEST <= evidence.low[column] / scale <= evidence.high[column] / scale <= _LATEST
        ):
            values = evidence.known(column)
            months, days = values % scale // (scale // 100), values % 100
            return bool(((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())
    return False
