"""What each column is for: a variable, a label or the rows' names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells import TEXT, holds_number
from mpfa.tables.findings import Role
from mpfa.tables.grid import Grid
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, listed, quoted

_MOST_CLASSES = 30
# Names that mean an identifier whatever the values, and names that do if no value repeats.
_IDENTIFIER = re.compile(
    r"(?i:(.*[ _.-])?(id|uuid)|id[ _.-].*|(sample|subject|patient|customer|user|row|gene|probe|case)id"
    r"|(sample|subject|patient|case|row|record|serial|sr|sl|s)[ _.-]*(no|nr|number|code( number)?)\.?"
    r"|zip([ _]?code)?|post(al)?[ _]?code|plz|entrez.*)|.*[a-z](Id|ID)"
)
_PERHAPS_IDENTIFIER = re.compile(
    r"(?i)index|idx|level_0|row([ _.]?names?)?|#|n[or°º]\.?|№|obs(ervation)?|sample|subject|patient|participant"
    r"|respondent|case|record|name|key|gene|probe"
)
_UNNAMED = re.compile(r"Unnamed: [0-9]+(\.[0-9]+)?|\.\.\.1|__index_level_0__")
_CLASS = re.compile(
    r"(?i)(.*[ _.-])?(class|label|target|group|cluster|category|species|cultivar)|classes|labels|klasse|gruppe"
    r"|type|outcome|diagnosis|batch|treatment|condition"
)
_DATE_NAME = re.compile(r"(?i)(.*[ _.-])?(date|datetime|datum|timestamp)")
_DATE = re.compile(r"[0-9]{1,4}[-/. ]+\w{1,9}[-/., ]+[0-9]{1,4}\b|[A-Z][a-z]{2,8} [0-9]{1,2}, [0-9]{4}")


class Guess(NamedTuple):
    """`reason` completes "it ..." for a numeric column that is no variable, or perhaps should be none."""

    role: Role
    numeric: bool
    reason: str = ""


def is_identifier_name(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name) or _PERHAPS_IDENTIFIER.fullmatch(name))


def is_counter(values: Array) -> bool:
    return len(values) > 1 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def guess_roles(body: Grid, written: Sequence[str], row_names: bool | None) -> list[Guess]:
    numbers, words = holds_number(body.states).sum(axis=0).tolist(), (body.states == TEXT).sum(axis=0).tolist()
    guesses: list[Guess] = []
    named = False
    for column, name in enumerate(written):
        numeric = numbers[column] >= max(words[column], 1)
        first = column == 0 and row_names is not False
        if not numbers[column] and not words[column]:
            guess = Guess("empty", False)
        elif first and (row_names or _UNNAMED.fullmatch(name) or (not name and _others_named(written))):
            guess = Guess("row names", numeric, "has no name of its own, like a saved index" if not row_names else "")
        elif not numeric or (words[column] and _IDENTIFIER.fullmatch(name)):
            likely = first or (column < 10 and is_identifier_name(name))
            names_rows = likely and not named and _can_name_rows(body, column, name)
            guess = Guess("row names" if names_rows else "label", False)
        elif _DATE_NAME.fullmatch(name):
            guess = Guess("label", True, "is named like a date")
        elif first or _CLASS.fullmatch(name) or _UNNAMED.fullmatch(name) or is_identifier_name(name):
            guess = _guess_numeric(body.take(columns=[column]), name, first)
        else:
            guess = Guess("variable", True)
        if guess.role == "row names" and named:
            guess = guess._replace(role="unused")
        named |= guess.role == "row names"
        guesses.append(guess)
    return guesses


def _others_named(written: Sequence[str]) -> bool:
    return sum(map(bool, written)) >= max(1, len(written) / 2)


def _can_name_rows(body: Grid, column: int, name: str) -> bool:
    texts = body.column(column)
    return len(set(texts)) == len(texts) and not _CLASS.fullmatch(name) and not _DATE.match(texts[0])


def _guess_numeric(column: Grid, name: str, first: bool) -> Guess:
    values = column.numbers()[:, 0]
    known = values[np.isfinite(values)]
    if not len(known) or (known != known.round()).any():
        return Guess("variable", True)
    levels = len(np.unique(known))
    distinct = levels == len(values)
    if _CLASS.fullmatch(name) and levels <= _MOST_CLASSES:
        return Guess("label", True, "is named like a class and holds a few whole numbers")
    if _IDENTIFIER.fullmatch(name) or _UNNAMED.fullmatch(name) or (distinct and is_identifier_name(name)):
        role: Role = "row names" if distinct else "label"
        return Guess(role, True, "is named like an identifier and holds whole numbers")
    # A short run such as 1, 2, 3 may well be measurements.
    if first and len(values) >= (10 if name and name != "X" else 5) and is_counter(values):
        return Guess("row names", True, "only counts the rows")
    if first and distinct and any(re.fullmatch("0[0-9]{2,}", text) for text in column.take(slice(100)).column(0)):
        return Guess("row names", True, "holds codes with leading zeros")
    if first and distinct and len(values) >= 20 and column.sheet.header is not False:
        return Guess("variable", True, "holds whole numbers that never repeat")
    return Guess("variable", True)


def wanted_columns(names: Sequence[str], by_default: Sequence[bool], options: ReadOptions) -> list[bool]:
    """Which columns are variables, once the user has had their say."""
    known = set(names)
    for option in ("columns", "include", "exclude"):
        if unknown := [name for name in getattr(options, option) or () if name not in known]:
            raise TableError(f"There is no column {quoted(unknown[0])}; choose from {listed(names, 6)}.", option)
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
        known = np.unique(values[np.isfinite(values)])
        few = 1 < len(known) <= min(_MOST_CLASSES, len(values) / 4) and (known == known.round()).all()
        roles.append("label" if few and room > 0 else "unused")
        room -= bool(few)
    return roles
