"""Whole numbers that name things rather than measure them: codes, serial numbers and classes."""

import re
from collections.abc import Iterator

import numpy as np

from mpfa.tables.checks.evidence import Evidence, agreeing, leave_out, name_words
from mpfa.tables.table import TableWarning

# Last words that make a code of any name, and names of things that are numbered.
_CODE_WORDS = re.compile(
    r"\w*code?|\w*fips|zip|sic|naics|isco|permno|gvkey|cusip|cik|ssn|isbn|sku|phone|serial|idn(o|um|r)|ident"
    r"|\w*(?<![aou])(?<!ac|ip|ol|br|al|ap|um|ov|ig|ar|gr|am|er|pt)(?<!\b[bklmr])id"  # townid, not acid
)
_THINGS = re.compile(
    r"(firm|company|country|state|county|region|district|prov(ince)?|city|town|village|tract|site|station|plot|block"
    r"|location|centre|center|clinic|hospital|lab|store|department|dept|household|family|person|individual|child|subj"
    r"|animal|rat|mouse|pig|herd|litter|cage|team|rep|replicate|run|plate|lot|trial|session|wave|period|stratum|strata"
    r"|psu|interviewer|rater|race|ethnicity|religion|occupation|industry|sector|marital|origin|brand|variety|trt"
    r"|sample|case|item|unit|pair|study|cohort"
    r"|zone|ward|account|acct|customer|employee|ticket|branch|nation) ?(id|no|nr|num|number)?"
)
_FEWEST_ROWS = 10
_FEWEST_PER_CLASS = 3
_DENSEST_STEP = 3
"""Serial numbers skip a few, for lost cases. A measurement that only rises takes larger steps."""
_MOST_CLASSES = 30
_MOST_YEARS_OF_SCHOOL = 25


def codes(evidence: Evidence) -> Iterator[TableWarning]:
    found: dict[str, list[str]] = {}
    for column in np.flatnonzero(evidence.whole & evidence.doubtable & (evidence.low >= -1)).tolist():
        if reason := _by_name(evidence, column) or (evidence.is_prominent(column) and _by_values(evidence, column)):
            found.setdefault(reason, []).append(evidence.names[column])
    for reason, names in found.items():
        text = (
            f"{agreeing(names, 'holds', 'hold')} whole numbers that look like {reason}, not like measurements. "
            "Their size means nothing, yet they count in the component and can enter the choice."
        )
        yield TableWarning("code", tuple(names), text, leave_out(names))


def _by_name(evidence: Evidence, column: int) -> str:
    words = name_words(evidence.names[column])
    if not words or evidence.high[column] - evidence.low[column] < 2:  # Two classes are a fair variable of 0 and 1.
        return ""
    school = words == ["school"] and evidence.high[column] > _MOST_YEARS_OF_SCHOOL
    return "codes" if school or _THINGS.fullmatch(" ".join(words)) or _CODE_WORDS.fullmatch(words[-1]) else ""


def _by_values(evidence: Evidence, column: int) -> str:
    values = evidence.known(column)
    if len(values) < _FEWEST_ROWS:
        return ""
    levels, steps = np.unique(values), np.diff(values)
    numbered = levels[0] in (0, 1) and levels[-1] - levels[0] == len(levels) - 1
    alike = int(
        (
            evidence.whole
            & (evidence.low >= levels[0] - 1)
            & (evidence.high <= levels[-1] + 1)
            & (evidence.high >= levels[-1] - 1)
        ).sum()
    )
    if alike > max(2, len(evidence.names) / 2):  # Ratings or ranks, by one of which the rows may be sorted.
        return ""
    if len(levels) == len(values):
        rising = (steps > 0).all() and np.median(steps) == 1 and steps.mean() <= _DENSEST_STEP
        # Account numbers and the like come first, and share their leading digits.
        long = column == 0 and levels[0] >= 10_000 and levels[-1] - levels[0] < levels[0] / 50
        # Or they are drawn evenly from all the numbers of their length.
        digits = np.log10(np.maximum(levels, 1))
        long |= (
            len(levels) >= 30
            and 6 <= digits[0] // 1 == digits[-1] // 1
            and np.ptp(digits) > 0.8
            and np.median(digits) % 1 > 0.6
        )
        return "serial numbers" if rising or long or (numbered and alike == 1) else ""
    runs = np.diff(np.flatnonzero(np.r_[True, steps != 0, True]))
    if len(runs) == len(levels) and np.median(runs) >= _FEWEST_PER_CLASS and runs.min() > 1:
        outermost = column in (0, len(evidence.names) - 1)
        balanced = len(runs) > 2 and runs.min() == runs.max()
        if (numbered and (len(levels) > 2 or outermost)) or (balanced and column == 0):
            return "the classes or units by which the rows are sorted"
    if (
        numbered
        and len(levels) > 2
        and len(values) >= 2 * len(levels)
        and np.array_equal(values, np.resize(levels, len(values)))
    ):
        return "a count of the rows within each group"
    unnamed = evidence.findings.header is False and evidence.findings.format == "text"
    if (
        unnamed
        and numbered
        and evidence.whole.sum() == 1 < len(evidence.names)
        and column in (0, len(evidence.names) - 1)
    ):
        return "classes" if len(levels) <= min(_MOST_CLASSES, len(values) / _FEWEST_PER_CLASS) else ""
    return ""
