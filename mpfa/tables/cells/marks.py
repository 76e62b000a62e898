"""Numbers that come with more: a flag, a detection limit, or the words of a rating."""

import math
import re

from mpfa.tables.cells.numbers import ABOVE_LIMIT, BELOW_LIMIT, FLAGGED, MISSING, NUMBER, RATING, TEXT, read_cell
from mpfa.tables.cells.scales import NO_ANSWER, is_rating_word

Reading = tuple[float, int]

NO_READING = (math.nan, TEXT)
_LONGEST_CELL = 120
_NUMBER = r"[-−+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?"
_LIMIT = r"(?:l?lo[dq]|[mir]?dl|[mr]?rl|ql|pql|lor)"
_BOUNDED = re.compile(rf"(?i)(?:nd ?)?\(?(?P<side>[<≤>≥])=? ?(?:{_LIMIT} ?)?\(?(?P<number>{_NUMBER})\)?")
_NOT_DETECTED = re.compile(
    rf"(?i)[<≤] ?{_LIMIT}|n\.? ?d\.?|bdl|bl[dq]|blo[dq]|bql|n\.n\.|not detected|non-?detect(ed)?|undetect(ed|able)"
    rf"|below (the )?({_LIMIT}|detection( limit)?|limit( of detection)?)"
)
# The letters are those of statistics offices: break, estimate, provisional and so on. Others are more often units.
_FLAGGED = re.compile(
    rf"(?P<number>{_NUMBER})(?: (?P<letters>[bcdefinprsuz]{{1,3}}|[EPR])| ?\([a-zA-Z]{{1,2}}\)| ?\[[a-z]{{1,2}}\]"
    r"| ?(?P<stars>[*∗†‡]{1,4}))"
)
_WITHHELD = re.compile(r"\[[a-z]{1,2}\]|\((?:[A-Za-z]|NA)\)")
_ANCHORED = (
    re.compile(r"\(?(?P<number>-?[0-9]{1,2}) ?[-–—=:.)(] ?(?P<words>[^\W\d].*?)\)?"),
    re.compile(r"(?P<words>[^\W\d].*?) ?(?:[(\[]| [-–=] )(?P<number>-?[0-9]{1,2})[)\]]?"),
)
_SPACED = re.compile(r"(?P<number>[0-9]{1,2}) (?P<words>.+)")


def read_mark(text: str, decimal: str) -> Reading:
    """The number and state of a cell that is no plain number. Below an unstated limit, the number is NaN."""
    if len(text) > _LONGEST_CELL:
        return NO_READING
    text = " ".join(text.split())
    if _NOT_DETECTED.fullmatch(text):
        return math.nan, BELOW_LIMIT
    if _WITHHELD.fullmatch(text):
        return math.nan, MISSING
    if match := _BOUNDED.fullmatch(text):
        state = BELOW_LIMIT if match["side"] in "<≤" else ABOVE_LIMIT
    elif match := _FLAGGED.fullmatch(text):
        state = FLAGGED
    elif match := _anchor(text):
        state = RATING
        if NO_ANSWER.fullmatch(match["words"]):
            return math.nan, MISSING
    else:
        return NO_READING
    number, kind = read_cell(match["number"], decimal)
    return (number, state) if kind == NUMBER else NO_READING


def _anchor(text: str) -> re.Match[str] | None:
    if (match := _SPACED.fullmatch(text)) and is_rating_word(match["words"]):
        return match
    return next(filter(None, (pattern.fullmatch(text) for pattern in _ANCHORED)), None)


def has_rating_word(text: str) -> bool:
    return bool((match := _anchor(text)) and is_rating_word(match["words"]))
