"""Reading marked cells, declared codes and rating words as numbers or as gaps.

Alone, "3 p" or "<18" may be a label. So a cell is recoded only if the rest of its column bears that out.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Sheet
from mpfa.tables.cells.marks import NO_READING, Reading, has_rating_word, read_mark
from mpfa.tables.cells.numbers import CATEGORY, EMPTY, FLAGGED, MISSING, RATING, TEXT, holds_number
from mpfa.tables.cells.scales import ITEMS_OF_A_SCALE, NO_ANSWER
from mpfa.tables.options import ReadOptions, folded, scale_words
from mpfa.tables.table import TableError, quoted

_SAMPLE_ROWS = 60
_EUROSTAT_CORNER = "\\time"


def recode(sheet: Sheet, options: ReadOptions, decimal: str, everywhere: bool = False) -> None:
    """Give such cells their numbers and states, in place.

    `everywhere` asks no column for evidence: it is for new rows, which may be few and whose variables are known.
    """
    if not (sheet.states == TEXT).any():
        return
    codes = {folded(code) for entry in options.missing_codes for code in (entry, entry.rpartition("=")[2])}
    scales = list(map(scale_words, options.ratings))
    start, numeric = _header_end(sheet), holds_number(sheet.states)
    plain, valued_rows = numeric[start:].sum(axis=0), np.asarray(numeric.any(axis=1))
    cells = _candidates(sheet, start, plain, codes.union(*scales), decimal)
    readings = {text: read_mark(text, decimal) for text in {text for _, texts in cells.values() for text in texts}}
    declared = {text: (math.nan, MISSING) for text in readings if codes and folded(text) in codes}
    readings |= declared
    anchors = Counter(text for _, texts in cells.values() for text in set(texts) if readings[text][1] == RATING)
    among_numbers = (text for column, (_, texts) in cells.items() if plain[column] for text in texts)
    flags_in_use = any(readings[text][1] == FLAGGED for text in among_numbers)
    flags_in_use |= _EUROSTAT_CORNER in sheet.fetch([0], [0])[0][0].lower()
    for column, (rows, texts) in cells.items():
        own, uses = {text: readings[text] for text in texts}, Counter(texts)
        in_data = {text for row, text in zip(rows, texts, strict=True) if valued_rows[row]}
        if plain[column]:  # A numbered question under the header, or a footnote, is no answer.
            alone = [text for text in own.keys() - in_data if uses[text] == 1 and own[text][1] == RATING]
            own |= {text: NO_READING for text in alone if not has_rating_word(text)}
        if rated := _rated(own, scales, everywhere):
            own |= rated
        elif not everywhere:
            if plain[column] < len(texts) and any(own[text][1] == TEXT for text in in_data):
                own = {}
            elif not plain[column]:
                own = _without_plain_numbers(own, len(texts), anchors, flags_in_use)
        for row, text in zip(rows, texts, strict=True):
            if (reading := declared.get(text) or own.get(text, NO_READING))[1] != TEXT:
                sheet.numbers[row, column], sheet.states[row, column] = reading


def _candidates(
    sheet: Sheet, start: int, plain: Array, special: set[str], decimal: str
) -> dict[int, tuple[list[int], list[str]]]:
    """The cells of text below the header. The first rows rule out most columns of labels, and spare fetching them."""
    wordy = sheet.states == TEXT
    wordy[:start] = False
    for column, (_, texts) in _cells(sheet, wordy[:_SAMPLE_ROWS] & (plain == 0)).items():
        telling = any(folded(text) in special or read_mark(text, decimal)[1] != TEXT for text in set(texts))
        if len(texts) > _SAMPLE_ROWS / 2 and not telling:
            wordy[:, column] = False
    return _cells(sheet, wordy)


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
    own: dict[str, Reading], count: int, anchors: Counter[str], flags_in_use: bool
) -> dict[str, Reading]:
    """What can be read in a column that has no plain number to vouch for it."""
    read = {text: reading for text, reading in own.items() if reading[1] not in (TEXT, MISSING)}
    states = {state for _, state in read.values()}
    if states == {FLAGGED}:
        # Stars on fractions mark significance, not hotels; and these flags are no units.
        telling = all(re.search(r"[.,][0-9]+ ?[*∗†‡]+$|[0-9] (b|b?e|b?ep|p)$", text) for text in read)
        return own if telling or flags_in_use else {}
    if states == {RATING} and len(own) < count:
        known = sum(map(has_rating_word, read))
        if (
            2 * known >= len(read)
            or all(anchors[text] > 1 for text in read)
            and max(map(anchors.__getitem__, read)) >= ITEMS_OF_A_SCALE
        ):
            return own
        return own | {text: (number, CATEGORY) for text, (number, _) in read.items()}
    return {}
