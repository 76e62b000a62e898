"""What the reader has learnt about a source, kept even when it then fails."""

from dataclasses import dataclass, field
from typing import Literal

from mpfa.tables.table import TableError, listed, quoted

Role = Literal["variable", "label", "row names", "unused", "empty"]


@dataclass(frozen=True)
class Column:
    """A column of the source, after transposing. `numeric` says whether it could be a variable."""

    name: str
    role: Role
    numeric: bool


@dataclass
class Findings:
    """Each stage of the reader fills in its part. `folder` is what a zip puts before the names of a file's sheets."""

    format: str | None = None
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    columns: tuple[Column, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    notes: list[str] = field(default_factory=list)
    blocks: tuple[str, ...] = ()
    file_columns: tuple[str, ...] = ()
    block: int | None = None
    folder: str = ""

    def offer_sheets(self, names: list[str], wanted: str | None, noun: str) -> None:
        self.sheets = tuple(self.folder + name for name in names)
        if not names:
            raise TableError(f"The file holds no {noun}; save a table of numbers in it.")
        if wanted is not None and wanted not in names:
            raise TableError(f"There is no {noun} {quoted(wanted)}; choose from {listed(self.sheets, 8)}.", "sheet")

    def choose_sheet(self, name: str, wanted: str | None, noun: str) -> None:
        self.sheet = self.folder + name
        if wanted is None and (others := [other for other in self.sheets if other != self.sheet]):
            self.notes.append(f"Read the {noun} {quoted(name)}; the sheet option can choose {listed(others)} instead.")
