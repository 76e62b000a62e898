"""From the text of a cell to its number, in the spellings that people and spreadsheets use."""

import math
import re
import unicodedata
from array import array
from collections.abc import Iterable

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.table import TableError, quoted

# What a cell holds. OTHER_MARK is a number only with the decimal mark that the file does not use.
# FLAGGED to ABOVE_LIMIT are numbers that came with more: see `marks`. A CATEGORY is the code of a class.
EMPTY, MISSING, NUMBER, FLAGGED, RATING, CATEGORY, BELOW_LIMIT, ABOVE_LIMIT, PERCENT, INFINITE, OTHER_MARK, TEXT = (
    range(12)
)

_MISSING = re.compile(
    r"n[./]? ?a\.?|<na>|[+-]?nan(\(\w*\))?|nat|null|\(null\)|none|nil|missing|\\n|k\. ?a\.|\?+|-+|\.+|:( ?[a-z@]{1,4})?"
    r"|#(n/a( n/a)?|n[av]|n/[bd]|div/0!|value!|wert!|ref!|num!|null!|name\?)|-?1\.#(ind|qnan)",
    re.IGNORECASE,
)
_INFINITY = re.compile(r"[+-]?(inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans({**dict.fromkeys("−‐‑‒–—", "-"), **dict.fromkeys("\u200b\u200e\u200f\ufeff"), "’": "'"})
_CURRENCY = r"(?:[A-Z]{0,2}\$|[¢-¥\u20a0-\u20c0]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł|Kč)"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[+-])? ?(?:{_CURRENCY} ?)?(?P<inner>[+(-])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9.])?)(?:[eEdD](?P<exponent>[+-][0-9]+)|[eE](?P<power>[0-9]+))?"
    rf"(?: ?(?P<percent>%)| ?{_CURRENCY})?(?P<close>[)-])?"
)
_DIGITS = {
    decimal: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other}' ])(?:[0-9]{{3}}(?P=group))*[0-9]{{3}}"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})(?:[{decimal}](?P<fraction>[0-9]*))?"
    )
    for decimal, other in (".,", ",.")
}
_AROUND_A_NUMBER = re.compile(r"^ *[<>≤≥]=? ?|(?<=[0-9])( [a-z]{1,3}| ?\*{1,3}) ?$")
_LONGEST_NUMBER = 64


def holds_number(states: Array) -> Array:
    """Which cells were meant as numbers, usable or not."""
    return (states >= NUMBER) & (states < TEXT)


def read_cell(text: str, decimal: str) -> tuple[float, int]:
    """A cell's number (NaN if it has none) and state."""
    text = text.strip()
    if len(text) > _LONGEST_NUMBER:
        return math.nan, TEXT
    if not text.isascii():
        # NFKC turns the typographic spaces into plain ones, but would also read a footnote mark as a digit.
        if any(unicodedata.category(character) == "No" for character in text):
            return math.nan, TEXT
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).strip()
    if not text:
        return math.nan, EMPTY
    if text[0] in "='":  # The two ways to make a spreadsheet keep a number as text.
        text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.strip("'")
    match = _DRESSED.fullmatch(text)
    if match is None:
        return math.nan, MISSING if _MISSING.fullmatch(text) else INFINITE if _INFINITY.fullmatch(text) else TEXT
    signs = "".join(filter(None, match.group("open", "sign", "inner", "close")))
    if signs not in ("", "+", "-", "()"):
        return math.nan, TEXT
    digits = _DIGITS[decimal].fullmatch(match["digits"])
    if digits is None:
        return math.nan, OTHER_MARK if _DIGITS["," if decimal == "." else "."].fullmatch(match["digits"]) else TEXT
    whole = re.sub("[.,' ]", "", digits["whole"]) if not digits["whole"].isdigit() else digits["whole"]
    exponent = int(match["exponent"] or match["power"] or 0) - (2 if match["percent"] else 0)
    value = float(f"{'-' if signs in ('-', '()') else ''}{whole}.{digits['fraction'] or 0}e{exponent}")
    if math.isinf(value):
        return math.nan, INFINITE
    return value, PERCENT if match["percent"] else NUMBER


def read_cells(cells: list[str], decimal: str) -> tuple[Array, Array]:
    """Numbers and states of many cells. Plain numbers never leave C; only the rest go through `read_cell`."""
    plain = cells if decimal == "." else [cell.replace(".", "x").replace(",", ".") for cell in cells]
    if "_" in "".join(cells):  # Python reads 2020_01 as a number.
        plain = [cell.replace("_", "x") for cell in plain]
    parsed, remaining = array("d"), map(float, plain)
    while len(parsed) < len(cells):
        try:
            parsed.extend(remaining)
        except ValueError:
            parsed.append(math.nan)
    numbers = np.array(parsed)
    states = np.full(len(cells), NUMBER, np.int8)
    if len(odd := np.flatnonzero(~np.isfinite(numbers))):
        texts = [cells[index] for index in odd.tolist()]
        readings = {text: read_cell(text, decimal) for text in set(texts)}
        numbers[odd], states[odd] = zip(*map(readings.__getitem__, texts), strict=True)
    return numbers, states


def guess_decimal(cells: Iterable[str], delimiter: str | None, notes: list[str]) -> str:
    """The decimal mark, by a vote of the cells that can be read only one way.

    1.234 and 1,234 can be read both ways. Without a vote the delimiter decides, where it is a safe guide.
    """
    votes = {".": 0, ",": 0}
    doubtful: list[str] = []
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        cell = _AROUND_A_NUMBER.sub("", cell)
        point, comma = read_cell(cell, ".")[0], read_cell(cell, ",")[0]
        if math.isnan(point) != math.isnan(comma):
            votes["," if math.isnan(point) else "."] += 1
        elif point != comma and not math.isnan(point):
            doubtful.append(cell.strip())
        if sum(votes.values()) >= 300 or len(doubtful) >= 10_000:
            break
    decimal = max(votes, key=votes.__getitem__)
    grouped = [cell for cell in doubtful if decimal not in cell]
    # A few odd cells must not make thousands of all the others.
    decided = votes[decimal] > len(grouped) / 50
    if doubtful and not decided:
        marks = "".join(mark for mark in ".," if any(mark in cell for cell in doubtful))
        if delimiter == "," or (marks == "." and delimiter != ";"):
            decimal = "."
        elif marks == "," and delimiter == ";":
            decimal = ","
        else:
            example = doubtful[0]
            raise TableError(
                f"{quoted(example)} could mean {read_cell(example, '.')[0]:g} or {read_cell(example, ',')[0]:g}; "
                "set the decimal option to point or comma.",
                "decimal",
            )
        grouped = [cell for cell in doubtful if decimal not in cell]
    if examples := grouped or ([] if decided else doubtful):
        reading = read_cell(examples[0], decimal)[0]
        notes.append(f"Read {quoted(examples[0])} as {reading:g}; if that is wrong, set the decimal option.")
    elif decimal == ",":
        notes.append("Read commas as decimal marks.")
    return decimal
