"""What the reader returns, and what it raises."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from mpfa.arrays import Array
from mpfa.errors import InputError


@dataclass(frozen=True)
class Remedy:
    """A change that settles a warning or a refusal.

    `label` says it in a few words, as on a button. `options` are keywords of `sparse_pca` with JSON values: fields of
    `ReadOptions`, or settings of the analysis such as `transform`.
    """

    label: str
    options: dict[str, Any] = field(hash=False)

    def added_to(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords in force, with this remedy applied: its lists are appended, and its other values replace."""
        merged = dict(options)
        for name, value in self.options.items():
            merged[name] = list(dict.fromkeys([*(merged.get(name) or ()), *value])) if type(value) is list else value
        return merged


@dataclass(frozen=True)
class TableWarning:
    """A reason to doubt an answer. `text` names the `columns` and says what they would do to it."""

    kind: str
    columns: tuple[str, ...]
    text: str
    remedy: Remedy | None = None


class TableError(InputError):
    """A table cannot be read.

    `option` is the field of `ReadOptions` most likely to mend it, `column` the column at fault, and `remedy` the
    options that do mend it, where these are known.
    """

    remedy: Remedy | None = None

    def __init__(
        self, message: str, option: str | None = None, column: str | None = None, remedy: Remedy | None = None
    ) -> None:
        super().__init__(message)
        self.option = option
        self.column = column
        self.remedy = remedy


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Finite numbers with names: samples by variables, or a symmetric matrix.

    `notes` holds every guess made, and `reading_options` the keywords with which `read_table` gives the table again.
    `warnings` are the doubts that remain. `missing` is true where a cell of `values` holds its column's mean in place
    of a gap, or None if there is no gap.
    """

    values: Array
    variables: tuple[str, ...]
    kind: Literal["data", "covariance"] = "data"
    row_names: tuple[str, ...] | None = None
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    filled_cells: int = 0
    dropped_rows: int = 0
    reading_options: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[TableWarning, ...] = ()
    missing: Array | None = None

    def __repr__(self) -> str:
        return f"<Table: {self.summary}>"

    @property
    def summary(self) -> str:
        """One line, such as "178 samples, 13 variables; 'class' is a label; 4 cells filled"."""
        variables = counted(len(self.variables), "variable")
        if self.kind == "covariance":
            unit_diagonal = bool((abs(self.values.diagonal() - 1) < 1e-6).all())
            return f"{'Correlation' if unit_diagonal else 'Covariance'} matrix of {variables}"
        parts = [f"{counted(len(self.values), 'sample')}, {variables}"]
        if self.labels:
            parts.append(f"{listed(list(self.labels))} {'is a label' if len(self.labels) == 1 else 'are labels'}")
        if self.filled_cells:
            parts.append(f"{counted(self.filled_cells, 'cell')} filled")
        if self.dropped_rows:
            parts.append(f"{counted(self.dropped_rows, 'row')} dropped")
        return "; ".join(parts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    """A user's text, made fit for a one-line message."""
    text = "".join(character if character.isprintable() else " " for character in text[:41])
    return f"'{text[:39]}…'" if len(text) > 40 else f"'{text}'"


def listed(names: Sequence[str], most: int = 4) -> str:
    shown = [quoted(name) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
