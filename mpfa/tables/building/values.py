"""The numbers of a block: checked, with codes and detection limits dealt with."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import ALL, Grid
from mpfa.tables.cells.numbers import (
    ABOVE_LIMIT,
    BELOW_LIMIT,
    FLAGGED,
    INFINITE,
    NUMBER,
    OTHER_MARK,
    PERCENT,
    RATING,
    holds_number,
    read_cell,
)
from mpfa.tables.cells.scales import NO_ANSWER, as_ratings, scale_of
from mpfa.tables.cells.truth import true_false_columns, with_truths
from mpfa.tables.options import ReadOptions, folded
from mpfa.tables.table import Remedy, TableError, counted, listed, quoted

_LARGEST = 1e150
"""Beyond this, squares overflow."""
SUBSTITUTES = {
    "half": (0.5, "half the limit"),
    "zero": (0.0, "zero"),
    "limit": (1.0, "the limit"),
    "missing": (np.nan, "missing"),
}
"""For each value of the below_limit option, the share of the limit that stands in, and its words."""
_MARKS = {
    FLAGGED: "Read numbers without their flags or stars, as in {}",
    RATING: "Read ratings as numbers, as in {}",
    ABOVE_LIMIT: "Read values above a limit as that limit, as in {}",
}
_MOST_STRAY_ROWS = 1000
_MOST_STRAY_WORDS = 3


def checked_numbers(block: Grid, names: Sequence[str], notes: list[str], headed: bool = True) -> Array:
    """The numbers of a block, NaN where missing. Anything else in it is refused, by row and column."""

    def refuse(faults: Array, cause: str, option: str = "exclude", remedy: Remedy | None = None) -> TableError:
        row, column = (int(index) for index in np.unravel_index(faults.argmax(), faults.shape))
        others = f" ({counted(faults.sum() - 1, 'other cell')} too)" if faults.sum() > 1 else ""
        place = block.place(row, column, quoted(names[column]))
        message = f"{quoted(block.text(row, column))} in {place} {cause.format(others)}."
        return TableError(message, option, names[column], remedy)

    binary = true_false_columns(block)
    states, values = with_truths(block, binary)
    if binary:
        notes.append(f"Read true as 1 and false as 0 in {listed([names[column] for column in binary])}.")
    if (faults := states > OTHER_MARK).any():
        row = int(faults.any(axis=1).argmax())
        if row == 0 and not headed:
            raise refuse(
                faults, "is not a number{}; correct it or, if the row holds names, set the header option", "header"
            )
        if faults[row].sum() > 1 and not holds_number(states[row]).any():
            remedy = (
                "remove the row, put an empty one above it if it heads another table, or transpose if it holds labels"
            )
            raise refuse(faults, "is in a row of text{}; " + remedy, "header" if row == 0 else "transpose")
        advice = "correct it, declare it in the missing_codes option or exclude the column"
        raise refuse(faults, "is not a number{}; " + advice, remedy=_for_words(block, faults))
    if (faults := states == OTHER_MARK).any():
        raise refuse(
            faults, "has another decimal mark than the rest{}; correct it or set the decimal option", "decimal"
        )
    if (faults := states == INFINITE).any():
        raise refuse(faults, "is infinite{}; correct it, empty the cell or exclude the column")
    if (faults := (values > _LARGEST) | (values < -_LARGEST)).any():
        raise refuse(faults, "is too large to square{}; correct it or change the column's unit")
    if (percent := (states == PERCENT).any(axis=0)).any():
        # Beside 12%, 0.3 is a share as well; but 30 may mean either 30% or 3000%.
        if (faults := (states == NUMBER) & percent & (abs(values) > 1)).any():
            raise refuse(faults, "lacks the percent sign that others in its column have{}; write them all alike")
        notes.append(f"Read the percentages in {listed(picked(names, percent))} as fractions: 5% is 0.05.")
    for state, note in _MARKS.items():
        if (marked := block.states == state).any():
            example = quoted(block.text(*divmod(int(marked.argmax()), len(names))))
            notes.append(f"{note.format(example)}: {listed(picked(names, marked.any(axis=0)))}.")
    return values


def _for_words(block: Grid, faults: Array) -> Remedy | None:
    """Words among the variables are ratings or, if they are few, most likely say why a value is missing."""
    rows = np.flatnonzero(faults.any(axis=1))[:_MOST_STRAY_ROWS].tolist()
    words = list(dict.fromkeys(text for row in rows for text in block.texts([row], faults[row])[0]))
    if scale := scale_of({folded(word) for word in words if not NO_ANSWER.fullmatch(word)}):
        beside_numbers = holds_number(block.states[:, faults.any(axis=0)]).any()
        return None if beside_numbers or len(scale) < 2 else as_ratings([scale])
    if len(words) > _MOST_STRAY_WORDS:
        return None
    return Remedy(f"Read {listed(words)} as missing", {"missing_codes": words})


def sample_values(
    block: Grid, names: Sequence[str], options: ReadOptions, notes: list[str], headed: bool = True
) -> Array:
    """The checked numbers of samples, with missing-value codes blanked and non-detects substituted."""
    values = checked_numbers(block, names, notes, headed)
    _blank_codes(values, names, options.missing_codes, notes)
    if (below := block.states == BELOW_LIMIT).any():
        rule = options.below_limit or "half"
        # An unstated limit is taken as the column's lowest stated one or, failing that, its lowest detection.
        stated, detected = (np.fmin.reduce(np.where(cells & (values > 0), values, np.nan)) for cells in (below, ~below))
        limits = np.where(np.isnan(values), np.where(np.isnan(stated), detected, stated), values)
        share, words = SUBSTITUTES[rule]
        columns = listed(picked(names, below.any(axis=0)))
        values[below] = share * limits[below] if share else 0.0
        notes.append(f"Read {counted(below.sum(), 'cell')} below a detection limit as {words}: {columns}.")
    return values


def _blank_codes(values: Array, names: Sequence[str], codes: Sequence[str], notes: list[str]) -> None:
    """Codes that are words were blanked with the other marks. Numbers are blanked here, so that no row's name is."""
    positions = {name: position for position, name in enumerate(names)} if codes else {}
    blanked = np.zeros(len(names), int)
    for entry in codes:
        name, _, code = entry.rpartition("=")
        if name and name not in positions:
            continue
        columns = slice(positions[name], positions[name] + 1) if name else ALL
        number, state = read_cell(code, ".")
        number = read_cell(code, ",")[0] if state == OTHER_MARK else number
        # Single precision, as in many binary formats, holds -99.99 only nearly.
        found = (values[:, columns] == number) | (values[:, columns] == float(np.float32(number)))
        values[:, columns][found] = np.nan
        blanked[columns] += found.sum(axis=0)
    if blanked.any():
        notes.append(
            f"Read {counted(blanked.sum(), 'cell')} with a declared code as missing: {listed(picked(names, blanked))}."
        )


def picked(names: Sequence[str], chosen: Array) -> list[str]:
    return [names[index] for index in np.flatnonzero(chosen).tolist()]
