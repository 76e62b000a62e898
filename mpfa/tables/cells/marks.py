"""Numbers that come with more: a flag, a detection limit, or the words of a rating.

Alone, "3 p" or "<18" may be a label. So a cell is read as a number only if the rest of its column bears that out.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Sheet
from mpfa.tables.cells.numbers import (
    ABOVE_LIMIT,
    BELOW_LIMIT,
    CATEGORY,
    EMPTY,
    FLAGGED,
    MISSING,
    NUMBER,
    RATING,
    TEXT,
    holds_number,
    read_cell,
)
from mpfa.tables.cells.scales import ITEMS_OF_A_SCALE, NO_ANSWER, is_rating_word
from mpfa.tables.options import ReadOptions, folded, scale_words
from mpfa.tables.table import TableError, quoted

Reading = tuple[float, int]

_NO_READING = (math.nan, TEXT)
_LONGEST_CELL = 120
_SAMPLE_ROWS = 60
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


def read_marks(sheet: Sheet, options: ReadOptions, decimal: str, everywhere: bool = False) -> None:
    """Give marked cells their numbers and states, in place.

    `everywhere` asks no column for evidence: it is for new rows, which may be few and whose variables are known.
    """
    wordy = sheet.states == TEXT
    wordy[: _header_end(sheet)] = False
    if not wordy.any():
        return
    codes, scales = (
        {folded(code) for entry in options.missing_codes for code in (entry, entry.rpartition("=")[2])},
        list(map(scale_words, options.ratings)),
    )
    special = codes.union(*scales)
    has_numbers = np.asarray(holds_number(sheet.states[_header_end(sheet) :]).any(axis=0))
    # The first rows rule out most columns of labels, and spare fetching their text.
    for column, (_, texts) in _cells(sheet, wordy[:_SAMPLE_ROWS] & ~has_numbers).items():
        if len(texts) > _SAMPLE_ROWS / 2 and not any(
            folded(text) in special or read_mark(text, decimal)[1] != TEXT for text in set(texts)
        ):
            wordy[:, column] = False
    cells = _cells(sheet, wordy)
    readings = {text: read_mark(text, decimal) for text in {text for _, texts in cells.values() for text in texts}}
    readings |= {text: (math.nan, MISSING) for text in readings if codes and folded(text) in codes}
    marked = Counter(text for _, texts in cells.values() for text in set(texts) if readings[text][1] == RATING)
    flags_in_use = any(
        readings[text][1] == FLAGGED for column, (_, texts) in cells.items() if has_numbers[column] for text in texts
    )
    with_values = np.asarray(holds_number(sheet.states).any(axis=1))
    for column, (rows, texts) in cells.items():
        own = {text: readings[text] for text in texts}
        if has_numbers[column]:  # A numbered question under the header, or a footnote, is no answer.
            uses = Counter(texts)
            alone = (text for row, text in zip(rows, texts, strict=True) if not with_values[row] and uses[text] == 1)
            own |= {text: _NO_READING for text in alone if own[text][1] == RATING and not _has_rating_word(text)}
        if rated := _rated(own, scales, everywhere):
            own |= rated
        elif not everywhere:
            others = [text for row, text in zip(rows, texts, strict=True) if with_values[row] and own[text][1] == TEXT]
            plain = int(holds_number(sheet.states[:, column]).sum()) if has_numbers[column] else 0
            if others and plain < len(texts):
                continue
            own = own if plain else _without_plain_numbers(own, len(texts), marked, flags_in_use, codes)
        changed = [
            (row, *own[text]) for row, text in zip(rows, texts, strict=True) if own.get(text, _NO_READING)[1] != TEXT
        ]
        if changed:
            down, numbers, states = map(list, zip(*changed, strict=True))
            sheet.numbers[down, column], sheet.states[down, column] = numbers, states


def read_mark(text: str, decimal: str) -> Reading:
    """The number and state of a cell that is no plain number. Below an unstated limit, the number is NaN."""
    if len(text) > _LONGEST_CELL:
        return _NO_READING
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
        return _NO_READING
    number, kind = read_cell(match["number"], decimal)
    return (number, state) if kind == NUMBER else _NO_READING


def _anchor(text: str) -> re.Match[str] | None:
    if (match := _SPACED.fullmatch(text)) and is_rating_word(match["words"]):
        return match
    return next(filter(None, (pattern.fullmatch(text) for pattern in _ANCHORED)), None)


def _has_rating_word(text: str) -> bool:
    return bool((match := _anchor(text)) and is_rating_word(match["words"]))


def _header_end(sheet: Sheet) -> int:
    """Names such as "<18" stay text: all rows are passed over down to the first wide one, unless that has numbers."""
    if sheet.variables_in_rows:  # The rows that describe the samples come first.
        return int(holds_number(sheet.states).any(axis=1).argmax())
    if sheet.header is not None:
        return int(sheet.header)
    filled = (sheet.states[:_SAMPLE_ROWS] != EMPTY).sum(axis=1)
    if not filled.any():
        return 0
    first = int((filled > filled.max() / 2).argmax())
    return first + (not holds_number(sheet.states[first]).any())


def _cells(sheet: Sheet, chosen: Array) -> dict[int, tuple[list[int], list[str]]]:
    """For each column, the rows and the text of its chosen cells. Each row is fetched once."""
    across: dict[int, list[int]] = defaultdict(list)
    for row, column in np.argwhere(chosen).tolist():
        across[row].append(column)
    cells: dict[int, tuple[list[int], list[str]]] = defaultdict(lambda: ([], []))
    for row, columns in across.items():
        for column, text in zip(columns, sheet.fetch([row], columns)[0], strict=True):
            cells[column][0].append(row)
            cells[column][1].append(text)
    return cells


def _rated(own: dict[str, Reading], scales: Iterable[list[str]], everywhere: bool) -> dict[str, Reading]:
    """A column's words by the scale that holds most of them. Other words, such as a second header, stay text."""
    words = {text: folded(text) for text in own} if scales else {}
    fits = [
        {text: (scale.index(word) + 1.0, RATING) for text, word in words.items() if word in scale} for scale in scales
    ]
    best = max(fits, key=len, default={})
    unanswered = {text for text in words if text not in best and NO_ANSWER.fullmatch(text)}
    if not everywhere and 2 * len(best) < sum(own[text][1] != MISSING for text in words.keys() - unanswered):
        return {}
    if everywhere and any(fit.keys() == best.keys() and fit != best for fit in fits):
        word = quoted(next(iter(best)))
        raise TableError(f"{word} has different places on two rating scales; write its number instead.", "ratings")
    return best | dict.fromkeys(unanswered if best or everywhere else (), (math.nan, MISSING))


def _without_plain_numbers(
    own: dict[str, Reading], count: int, anchors: Counter[str], flags_in_use: bool, codes: set[str]
) -> dict[str, Reading]:
    """What can be read in a column that has no plain number to vouch for it."""
    read = {text: reading for text, reading in own.items() if reading[1] not in (TEXT, MISSING)}
    states = {state for _, state in read.values()}
    if states == {FLAGGED}:
        # Stars on fractions mark significance, not hotels; and no unit is written p or e.
        telling = all(re.search(r"[.,][0-9]+ ?[*∗†‡]+$|[0-9] [pe]$", text) for text in read)
        return own if telling or flags_in_use else {}
    if states == {RATING} and len(own) < count:
        known = sum(map(_has_rating_word, read))
        if (
            2 * known >= len(read)
            or all(anchors[text] > 1 for text in read)
            and max(map(anchors.__getitem__, read)) >= ITEMS_OF_A_SCALE
        ):
            return own
        return own | {text: (number, CATEGORY) for text, (number, _) in read.items()}
    return own if all(folded(text) in codes for text in own) else {}
