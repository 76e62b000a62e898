"""What each column is for: a variable, a label or the rows' names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import CATEGORY, TEXT, holds_number
from mpfa.tables.cells.truth import true_false_columns
from mpfa.tables.findings import Role
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, listed, quoted

_MOST_CLASSES = 30
_LEAST_SERIAL = 100
_SAMPLE_ROWS = 1000
_MOST_LISTING = 50
_PERSON = "subject|patient|participant|respondent"
_THING = f"{_PERSON}|sample|specimen|case|row|record|serial|customer|client|employee|student|account|order|invoice"
# Names that mean an identifier whatever the values, and names that do if no value repeats.
_IDENTIFIER = re.compile(
    rf"(?i:(.*[ _.-])?(id|uuid)|id[ _.-].*|({_THING}|user|gene|probe|study|item|product)(id|key)|{_PERSON}"
    rf"|({_THING}|roll|sr|sl)[ _.-]*(#|no|nr|num|number|code( number)?)\.?|s[ _.-]*no\.?"
    r"|zip([ _]?code)?|post(al)?[ _]?code|plz|entrez.*)|.*[a-z](Id|ID)"
)
_PERHAPS_IDENTIFIER = re.compile(
    r"(?i)index|idx|level_0|row([ _.]?names?)?|#|n[or°º]\.?|№|obs(ervation)?|sample|case|record|name|key|gene|probe"
    r"|[pu]id|seqn"
)
_UNNAMED = re.compile(r"Unnamed: [0-9]+(\.[0-9]+)?|\.\.\.1|__index_level_0__")
_CLASS = re.compile(
    r"(?i)(.*[ _.-])?(class|label|target|group|cluster|category|species|cultivar)|classes|labels|klasse|gruppe"
    r"|type|outcome|diagnosis|batch|treatment|condition"
)
_DATE_NAME = re.compile(r"(?i)(.*[ _.-])?(?<![ _.-]to[ _.-])(date|datetime|datum|timestamp)")
_DATE = re.compile(r"[0-9]{1,4}[-/. ]+\w{1,9}[-/., ]+[0-9]{1,4}\b|[A-Z][a-z]{2,8} [0-9]{1,2}, [0-9]{4}")


class Guess(NamedTuple):
    """`reason` completes "it ..." for a numeric column that is no variable, or perhaps should be none."""

    role: Role
    numeric: bool
    reason: str = ""


_SAVED_INDEX = "has no name of its own, like a saved index"
_TRUE_FALSE = Guess("label", True, "holds true and false")
_CODED = Guess("label", True, "holds the codes of classes")


def is_identifier_name(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name) or _PERHAPS_IDENTIFIER.fullmatch(name))


def is_counter(values: Array) -> bool:
    return len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def guess_roles(body: Grid, written: Sequence[str], row_names: bool | None) -> list[Guess]:
    numbers, words = holds_number(body.states).sum(axis=0).tolist(), (body.states == TEXT).sum(axis=0).tolist()
    guesses: list[Guess] = []
    binary = set(true_false_columns(body.take(slice(_SAMPLE_ROWS))))
    coded = (body.states == CATEGORY).any(axis=0).tolist()
    listing = _listing(body, [column for column, count in enumerate(words) if 0 < count <= numbers[column]])
    named, leading = False, row_names is not False
    counters = _counters(body, written) if leading else set()
    for column, name in enumerate(written):
        numeric = numbers[column] >= max(words[column], 1)
        first = column == 0 and leading
        if not numbers[column] and not words[column]:
            guess = Guess("empty", False)
        elif first and (row_names or _UNNAMED.fullmatch(name) or (not name and _others_named(written))):
            guess = Guess("row names", numeric, _SAVED_INDEX if numeric and not row_names else "")
        elif coded[column] and numeric:
            guess = _CODED
        elif column in listing:
            guess = Guess("label", False)
        elif column in binary:
            guess = _TRUE_FALSE
        elif not numeric or (words[column] and _IDENTIFIER.fullmatch(name)):
            likely = first or (column < 10 and is_identifier_name(name))
            names_rows = likely and not named and _can_name_rows(body, column, name)
            guess = Guess("row names" if names_rows else "label", False)
        elif _DATE_NAME.fullmatch(name):
            guess = Guess("label", True, "is named like a date")
        elif first or column in counters or _is_telling(name):
            guess = _guess_numeric(body.take(columns=[column]), name, first, column in counters)
        elif leading and not name and _others_named(written) and _is_whole(body.numbers(columns=[column])):
            guess = Guess("label", True, _SAVED_INDEX)
        else:
            guess = Guess("variable", True)
        if guess.role == "row names" and named:
            guess = guess._replace(role="unused")
        named |= guess.role == "row names"
        leading &= not name and guess.role != "variable"
        guesses.append(guess)
    if all(guess.role != "variable" for guess in guesses):  # A table of what is present and what is absent.
        return [Guess("variable", True) if guess in (_TRUE_FALSE, _CODED) else guess for guess in guesses]
    return guesses


def _listing(body: Grid, mixed: list[int]) -> set[int]:
    """Columns such as MaxQuant's peptide counts, whose cells list one number or several: 5;5;1."""
    firsts = {column: int((body.states[:, column] == TEXT).argmax()) for column in mixed[:_MOST_LISTING]}
    return {column for column, row in firsts.items() if re.fullmatch(r"[0-9.]+(;[0-9.]+)+", body.text(row, column))}


def _others_named(written: Sequence[str]) -> bool:
    return sum(map(bool, written)) >= max(1, len(written) / 2)


def _can_name_rows(body: Grid, column: int, name: str) -> bool:
    texts = body.column(column)
    return len(set(texts)) == len(texts) and not _CLASS.fullmatch(name) and not _DATE.match(texts[0])


def _is_telling(name: str) -> bool:
    return bool(_CLASS.fullmatch(name) or _UNNAMED.fullmatch(name)) or is_identifier_name(name)


def _is_whole(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known)) and bool((known == known.round()).all())


def _levels(values: Array) -> int:
    return len(np.unique(values[np.isfinite(values)]))


def _counters(body: Grid, written: Sequence[str]) -> set[int]:
    """The columns that only count the rows.

    Measurements can rise by one too. So these do not count: a short run, a run from another small number than 0 or 1
    (ages, temperatures), and a column that is named in series with its neighbour.
    """
    if len(body.rows) < 5:
        return set()
    head = body.numbers(slice(5))
    counters = set()
    for column in np.flatnonzero((np.diff(head, axis=0) == 1).all(axis=0)).tolist():
        name, start = written[column], head[0, column]
        placed = (column == 0 or bool(name)) and (start in (0, 1) or (column == 0 and start >= _LEAST_SERIAL))
        long = len(body.rows) >= 10 or name in ("", "X")
        if placed and long and not _in_series(written, column) and is_counter(body.numbers(columns=[column])[:, 0]):
            counters.add(column)
    return counters


def _in_series(written: Sequence[str], column: int) -> bool:
    """Whether a name and the one beside it run on, as a and b, or x1 and x2."""
    pairs = [written[start : start + 2] for start in (column - 1, column) if 0 <= start < len(written) - 1]
    return any(
        left[:-1] == right[:-1] and ord(right[-1]) - ord(left[-1]) == 1 for left, right in pairs if left and right
    )


def _guess_numeric(column: Grid, name: str, first: bool, counts: bool) -> Guess:
    values = column.numbers()[:, 0]
    if not _is_whole(values):
        return Guess("variable", True)
    levels = _levels(values)
    distinct = levels == len(values)
    if _CLASS.fullmatch(name) and levels <= min(_MOST_CLASSES, max(3, len(values) / 2)):
        return Guess("label", True, "is named like a class and holds a few whole numbers")
    if _IDENTIFIER.fullmatch(name) or _UNNAMED.fullmatch(name) or (distinct and is_identifier_name(name)):
        role: Role = "row names" if distinct else "label"
        return Guess(role, True, "is named like an identifier and holds whole numbers")
    if counts:
        return Guess("row names", True, "only counts the rows")
    if first and distinct and any(re.fullmatch("0[0-9]{2,}", text) for text in column.take(slice(100)).column(0)):
        return Guess("row names", True, "holds codes with leading zeros")
    suspect = len(values) >= (10 if is_counter(values) else 20)
    if first and distinct and suspect and column.sheet.header is not False:
        return Guess("variable", True, "holds whole numbers that never repeat")
    return Guess("variable", True)


def wanted_columns(
    names: Sequence[str], by_default: Sequence[bool], options: ReadOptions, file_columns: Sequence[str]
) -> list[bool]:
    """Which columns are variables, once the user has had their say. A column of the file can always be excluded."""
    known = set(names)
    for option in ("columns", "include", "exclude"):
        allowed = known.union(file_columns) if option == "exclude" else known
        if unknown := [name for name in getattr(options, option) or () if name not in allowed]:
            raise TableError(f"There is no column {quoted(unknown[0])}; choose from {listed(names, 6)}.", option)
    for name, _, code in (entry.rpartition("=") for entry in options.missing_codes):
        if name and code.lstrip("-")[:1].isdigit() and name not in known.union(file_columns):
            raise TableError(f"There is no column {quoted(name)}; choose from {listed(names, 6)}.", "missing_codes")
    chosen, excluded = {*(options.columns or ()), *options.include}, set(options.exclude)
    return [
        name not in excluded and (name in chosen or (default and options.columns is None))
        for name, default in zip(names, by_default, strict=True)
    ]


def final_roles(body: Grid, guesses: Sequence[Guess], wanted: Sequence[bool]) -> list[Role]:
    """A column that the user leaves out still serves as a label, if it sorts the rows into a few classes."""
    roles: list[Role] = []
    room = 10  # Leaving out thousands of count columns must not make thousands of labels.
    for column, (guess, used) in enumerate(zip(guesses, wanted, strict=True)):
        if used or guess.role != "variable":
            roles.append("variable" if used else guess.role)
            continue
        values = body.numbers(columns=[column])
        few = _is_whole(values) and 1 < _levels(values) <= min(_MOST_CLASSES, len(values) / 4)
        roles.append("label" if few and room > 0 else "unused")
        room -= bool(few)
    return roles
