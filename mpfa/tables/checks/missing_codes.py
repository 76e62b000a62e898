"""Numbers such as 99 or -99.99 that stand for a missing value."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, agreeing
from mpfa.tables.table import Remedy, TableWarning

_NINES = [10**digits - less for digits in range(2, 10) for less in (1, 2, 3)]
_HIGH = (7, 8, 9, 77, 88, 777, 888, 7777, 8888, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99, *_NINES)
_CODES = np.array([*_HIGH, *(-code for code in _HIGH), -1, -2, -3, -4, -5, -66, -666, -9.9, -9.99, -999.25, -32768])
_CODES = np.union1d(_CODES, _CODES.astype(np.float32))
_NARROW = 50
_SMALL = 15
_FEWEST_VALUES = 5


def missing_codes(evidence: Evidence) -> Iterator[TableWarning]:
    found = {}
    for column in np.flatnonzero(np.isin(evidence.low, _CODES) | np.isin(evidence.high, _CODES)).tolist():
        if codes := _codes_in(evidence.known(column)):
            found[column] = codes
    small = np.flatnonzero(evidence.whole & (evidence.high <= _SMALL))
    if sum(evidence.high[column] >= 8 and column not in found for column in small.tolist()) > len(small) / 10:
        # Other scales here reach 8 or 10, so a 9 is more likely an answer.
        found = {
            column: rest for column, codes in found.items() if (rest := [code for code in codes if not 0 < code < 10])
        }
    if len(evidence.names) > _NARROW:
        found = _beyond_chance(evidence, found)
    if not found:
        return
    names = [evidence.names[column] for column in found]
    entries, shown = [], []
    for code in sorted({code for codes in found.values() for code in codes}, key=abs, reverse=True):
        text = f"{code:.7g}" if code % 1 else f"{code:.0f}"
        holders = [column for column, codes in found.items() if code in codes]
        # Where another column holds the same number as a measurement, the code is declared column by column.
        elsewhere = (evidence.values == code).any(axis=0).sum() > len(holders)
        entries += [f"{evidence.names[column]}={text}" for column in holders] if elsewhere else [text]
        shown.append(text)
    words = " and ".join(shown[:3])
    text = (
        f"{agreeing(names, 'holds', 'hold')} {words}, apart from all other values, as a code for a missing value "
        "would be. Counted as measurements, a few such cells can decide the whole component."
    )
    yield TableWarning(
        "missing-code", tuple(names), text, Remedy(f"Read {words} as missing", {"missing_codes": entries})
    )


def _codes_in(values: Array) -> list[float]:
    levels, counts = np.unique(values, return_counts=True)
    usual = np.isin(levels, _CODES)
    high = _peeled(levels, counts, usual)
    size = len(levels) - len(high)
    return [*high, *(-code for code in _peeled(-levels[:size][::-1], counts[:size][::-1], usual[:size][::-1], True))]


def _peeled(levels: Array, counts: Array, usual: Array, negated: bool = False) -> list[float]:
    """The most of the highest levels that are all usual codes and stand apart from the rest."""
    first = len(levels) - int(np.r_[usual[::-1], False].argmin())
    for start in range(max(first, 2), len(levels)):
        rest, code, uses = levels[:start], levels[start], int(counts[start:].sum())
        if code <= 0 or counts[:start].sum() < _FEWEST_VALUES:
            continue
        if _is_negative_code(rest, code, uses) if negated else _is_high_code(rest, levels[start:], uses):
            return levels[start:].tolist()
    return []


def _is_high_code(rest: Array, codes: Array, uses: int) -> bool:
    gap, span = codes[0] - rest[-1], rest[-1] - rest[0]
    if codes[0] < 10:  # Beside ratings from 1 to 5, or to 7; counts that reach 9 start from 0 and leave no hole.
        rating = rest[0] == 1 and (np.diff(rest) == 1).all() and codes[-1] >= 9
        return bool(rating and gap >= 2 and uses >= 2 and (rest[-1] <= 5 or (rest[-1] == 7 and uses >= 3)))
    if codes[-1] in (77, 88, 777, 888) and uses < 2:
        return False
    return bool(gap > span * (2 if uses == 1 and codes[-1] < 100 else 1 if codes[0] < 100 or uses == 1 else 0.25))


def _is_negative_code(negated_rest: Array, size: float, uses: int) -> bool:
    low, high = -negated_rest[-1], -negated_rest[0]
    if size >= 10:
        return bool(low >= 0 or size + low > (high - low) * (1 if uses == 1 and size % 1 == 0 and size < 900 else 0.25))
    whole = (negated_rest % 1 == 0).all()
    if size < 7:  # Small ones could be the low end of a scale such as -2 to 2, unless they leave a hole.
        return bool(low >= 0 and uses >= 2 and (low >= 1 and high > 2 * size or not whole and high > 2 * size))
    return bool(low >= 0 and (uses >= 2 or whole))


def _beyond_chance(evidence: Evidence, found: dict[int, list[float]]) -> dict[int, list[float]]:
    """Among many columns of counts some will peak at 99. A code must be commoner there than the numbers below it."""
    peaks = Counter(evidence.high.tolist())

    def stands_out(code: float) -> bool:
        rivals = max(peaks[code - step] for step in range(3, 9)) if code > 10 else peaks[code + 1] + peaks[code + 2]
        return code < 0 or (peaks[code] > 3 * rivals and (evidence.values == code).sum() >= 3)

    return {column: codes for column, codes in found.items() if any(map(stands_out, codes))}
