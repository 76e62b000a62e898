"""Stage 5: doubts about what was read. A check is one file, with a function from `Evidence` to warnings.

A check never changes the reading. Its time is about linear in the table's size, and its remedy clears its warning.
"""

import dataclasses
from collections.abc import Callable, Iterable

from mpfa.tables.checks.annotations import annotation_columns
from mpfa.tables.checks.codes import codes
from mpfa.tables.checks.counts import raw_counts
from mpfa.tables.checks.detection import detection_limits
from mpfa.tables.checks.duplicates import duplicates, duplicates_in_matrix
from mpfa.tables.checks.evidence import Evidence
from mpfa.tables.checks.long_table import long_table
from mpfa.tables.checks.missing_codes import missing_codes
from mpfa.tables.checks.mostly_missing import mostly_missing
from mpfa.tables.checks.ratings import worded_ratings
from mpfa.tables.checks.several_tables import several_tables
from mpfa.tables.checks.sideways import variables_in_rows
from mpfa.tables.checks.skew import heavy_skew
from mpfa.tables.checks.survey import survey_tool
from mpfa.tables.checks.years import years
from mpfa.tables.table import TableWarning

Check = Callable[[Evidence], Iterable[TableWarning]]

_OF_LAYOUT: tuple[Check, ...] = (long_table, variables_in_rows, annotation_columns)
"""If one of these is right, the rows or columns are not what they seem, so their content is not judged."""
_OF_READING: tuple[Check, ...] = (several_tables, worded_ratings, detection_limits)
_OF_CONTENT: tuple[Check, ...] = (
    survey_tool,
    years,
    codes,
    mostly_missing,
    missing_codes,
    raw_counts,
    duplicates,
    heavy_skew,
)
"""Each sees only the columns that no earlier one has named: a code of 999 is not heavy skew as well."""


def check_samples(evidence: Evidence) -> tuple[TableWarning, ...]:
    if len(evidence.values) < 2:
        return ()
    misread = next((warning for check in _OF_LAYOUT for warning in check(evidence)), None)
    warnings = [warning for check in _OF_READING for warning in check(evidence)]
    if misread:
        return (misread, *warnings)
    remaining = evidence
    for check in _OF_CONTENT:
        if remaining.names and (found := list(check(remaining))):
            warnings += found
            remaining = remaining.without({name for warning in found for name in warning.columns})
    return tuple(_possible(warning, evidence) for warning in warnings)


def check_matrix(evidence: Evidence) -> tuple[TableWarning, ...]:
    return (*several_tables(evidence), *duplicates_in_matrix(evidence))


def _possible(warning: TableWarning, evidence: Evidence) -> TableWarning:
    """Leaving out every variable is no remedy, and nor is the logarithm of a table with negative values."""
    options = warning.remedy.options if warning.remedy else {}
    if set(options.get("exclude", ())) >= set(evidence.names) or ("transform" in options and (evidence.low < 0).any()):
        return dataclasses.replace(warning, remedy=None)
    return warning
