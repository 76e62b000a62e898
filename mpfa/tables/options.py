"""The choices a user can make about how a table is read."""

import dataclasses
import json
from dataclasses import dataclass
from typing import Any, Literal

from mpfa.tables.table import TableError, quoted

_VERSION = 1
_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_DECIMAL_NAMES = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. `None` and "auto" leave a choice to the reader, which notes what it guessed.

    kind: samples by variables ("data"), or a covariance or correlation matrix.
    header: whether the first row of the file, below any title, holds names.
    transpose: the variables are in the rows of the file.
    sheet: the name of a workbook's sheet, or of an array in an npz or mat file.
    columns: use exactly these variables.
    include: use these as variables too, though they look like identifiers or labels.
    exclude: do not use these as variables.
    missing: fill missing cells with their column's mean, or drop their rows.
    encoding, delimiter, decimal: for text. A space as delimiter stands for any run of spaces and tabs.
    """

    kind: Literal["auto", "data", "covariance"] = "auto"
    header: bool | None = None
    transpose: bool = False
    sheet: str | None = None
    columns: tuple[str, ...] | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    missing: Literal["mean", "drop"] = "mean"
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for option in ("sheet", "encoding", "delimiter", "decimal"):
            _require(isinstance(getattr(self, option), str | None), option, "text")
        for option, names in (("delimiter", _DELIMITER_NAMES), ("decimal", _DECIMAL_NAMES)):
            value = getattr(self, option)
            object.__setattr__(self, option, names.get(value, value))
        for option in ("include", "exclude") if self.columns is None else ("columns", "include", "exclude"):
            object.__setattr__(self, option, _names(getattr(self, option), option))
        _require(self.kind in ("auto", "data", "covariance"), "kind", "auto, data or covariance")
        _require(self.missing in ("mean", "drop"), "missing", "mean or drop")
        _require(isinstance(self.header, bool | None), "header", "true, false or left out")
        _require(isinstance(self.transpose, bool), "transpose", "true or false")
        _require(self.decimal in (None, ".", ","), "decimal", "point or comma")
        _require(self.columns != (), "columns", "at least one name")
        if (mark := self.delimiter) is not None:
            usable = len(mark) == 1 and not mark.isalnum() and mark not in '"\r\n\0'
            _require(usable, "delimiter", "comma, semicolon, tab, space, pipe or one punctuation mark")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                message = f"The encoding {quoted(self.encoding)} is unknown; try utf-8, utf-16 or cp1252."
                raise TableError(message, "encoding") from None

    def to_dict(self) -> dict[str, Any]:
        """The options that differ from the defaults, and a format version, as plain JSON values."""
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        changed = {name: value for name, value in values.items() if value != getattr(ReadOptions, name)}
        return json.loads(json.dumps({"version": _VERSION, **changed}))

    @classmethod
    def from_dict(cls, stored: object) -> "ReadOptions":
        """The inverse of `to_dict`. Anything else is refused with a `TableError`."""
        if not isinstance(stored, dict) or stored.get("version", _VERSION) != _VERSION:
            raise TableError("These reading options are damaged or come from a newer version; choose them again.")
        known = [field.name for field in dataclasses.fields(cls)]
        for name in stored:
            if name not in (*known, "version"):
                raise TableError(f"There is no reading option {quoted(str(name))}; use {', '.join(known)}.")
        return cls(**{name: stored[name] for name in known if name in stored})


def _require(condition: bool, option: str, allowed: str) -> None:
    if not condition:
        raise TableError(f"The {option} option must be {allowed}.", option)


def _names(names: Any, option: str) -> tuple[str, ...]:
    _require(hasattr(names, "__iter__") and not isinstance(names, bytes | dict), option, "a list of column names")
    names = (names,) if isinstance(names, str) else tuple(names)
    _require(all(isinstance(name, str) for name in names), option, "a list of column names")
    return names
