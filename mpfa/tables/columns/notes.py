"""Telling the user which columns are no variables, and why."""

from collections.abc import Sequence

from mpfa.tables.cells.numbers import holds_number
from mpfa.tables.columns.roles import Guess
from mpfa.tables.findings import Column
from mpfa.tables.layout.body import Layout
from mpfa.tables.table import counted, listed, quoted


def role_notes(layout: Layout, columns: Sequence[Column], guesses: Sequence[Guess]) -> list[str]:
    notes = []
    labels: list[str] = []
    empty: list[str] = []
    mixed: list[str] = []
    numbers = holds_number(layout.body.states).sum(axis=0)
    for position, (column, guess) in enumerate(zip(columns, guesses, strict=True)):
        if "variable" in (column.role, guess.role):
            if guess.reason and column.role == guess.role:
                notes.append(f"The variable {quoted(column.name)} {guess.reason}; exclude it if it is an identifier.")
            continue
        subject = f"The column {quoted(column.name)}" if layout.written[position] else f"Column {position + 1}"
        handle = "it" if layout.written[position] else quoted(column.name)
        use = {"row names": "names the rows", "label": "is a label"}.get(column.role, "is not used")
        if guess.reason:
            notes.append(f"{subject} {use}, as it {guess.reason}; include {handle} to make it a variable.")
        elif column.role == "row names":
            notes.append(f"{subject} {use}.")
        else:
            (empty if column.role == "empty" else mixed if numbers[position] else labels).append(column.name)
    if len(notes) > 6:
        notes[5:] = [f"{counted(len(notes) - 5, 'more numeric column')} are not variables, for like reasons."]
    if labels:
        notes.append(f"Text and dates are labels, not variables: {listed(labels)}.")
    if mixed:
        notes.append(f"Some cells of {listed(mixed)} are numbers, but they were read as labels, like the rest.")
    if empty:
        notes.append(f"Left out {listed(empty)}, which had no values.")
    return notes
