"""The choices a user can make about how a table is read."""

import dataclasses
import json
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from mpfa.tables.table import TableError, quoted

_VERSION = 1
_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_DECIMAL_NAMES = {"point": ".", "comma": ","}
_LISTS = ("include", "exclude", "sample_columns", "pivot", "missing_codes", "ratings")
_ENTRIES = {"missing_codes": "numbers or words", "ratings": "scales"}
_MOST_HEADER_ROWS = 5

BELOW_LIMIT = ("half", "zero", "limit", "missing")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. `None` and "auto" leave a choice to the reader, which notes what it guessed.

    kind: samples by variables ("data"), or a covariance or correlation matrix.
    header: whether the first row of the file, below any title, holds names.
    transpose: the variables are in the rows of the file.
    sheet: the name of a workbook's sheet, of an array in an npz or mat file, or of a file in a zip.
    columns: use exactly these variables.
    include: use these as variables too, though they look like identifiers or labels.
    exclude: do not use these as variables or, if the variables are in rows, as samples.
    missing: fill missing cells with their column's mean, or drop their rows.
    encoding, delimiter, decimal: for text. A space as delimiter stands for any run of spaces and tabs.
    sample_columns: if the variables are in rows, the columns that are samples, each by its name or by a prefix.
    pivot: for a long table, the columns that identify a sample, then those with the names and with the values.
    block: which of several tables in one file or sheet, counted from 1.
    header_rows: how many rows are joined into the names.
    missing_codes: what stands for a missing value, in all columns ("99") or in one ("age=99").
    below_limit: what stands for a value below a detection limit. None is half the limit, with a warning.
    ratings: scales of words such as "Never<Sometimes<Often", which are read as 1, 2, 3.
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
    sample_columns: tuple[str, ...] = ()
    pivot: tuple[str, ...] = ()
    block: int | None = None
    header_rows: int | None = None
    missing_codes: tuple[str, ...] = ()
    below_limit: Literal["half", "zero", "limit", "missing"] | None = None
    ratings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for option in ("sheet", "encoding", "delimiter", "decimal"):
            _require(isinstance(getattr(self, option), str | None), option, "text")
        for option, names in (("delimiter", _DELIMITER_NAMES), ("decimal", _DECIMAL_NAMES)):
            value = getattr(self, option)
            object.__setattr__(self, option, names.get(value, value))
        object.__setattr__(self, "missing_codes", _codes_as_text(self.missing_codes))
        for option in _LISTS if self.columns is None else ("columns", *_LISTS):
            object.__setattr__(self, option, _names(getattr(self, option), option))
        _require(self.kind in ("auto", "data", "covariance"), "kind", "auto, data or covariance")
        _require(self.missing in ("mean", "drop"), "missing", "mean or drop")
        _require(isinstance(self.header, bool | None), "header", "true, false or left out")
        _require(isinstance(self.transpose, bool), "transpose", "true or false")
        _require(self.decimal in (None, ".", ","), "decimal", "point or comma")
        _require(self.columns != (), "columns", "at least one name")
        _require(self.below_limit in (None, *BELOW_LIMIT), "below_limit", "half, zero, limit or missing")
        _require(_is_count(self.block, math.inf), "block", "a whole number from 1")
        _require(_is_count(self.header_rows, _MOST_HEADER_ROWS), "header_rows", f"from 1 to {_MOST_HEADER_ROWS}")
        _require(self.header is not False or not self.header_rows, "header_rows", "left out if there is no header")
        distinct = len(set(self.pivot)) == len(self.pivot) >= 3
        _require(distinct or not self.pivot, "pivot", "different columns: the sample's, the names' and the values'")
        for words in map(scale_words, self.ratings):
            usable = all(words) and len(set(words)) == len(words) >= 2
            _require(usable, "ratings", "different words from lowest to highest, as in Never<Sometimes<Often")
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


def scale_words(scale: str) -> list[str]:
    """The words of a rating scale, as cells are compared with them. Words that hold a < are parted by " < "."""
    return [folded(word) for word in scale.split(" < " if " < " in scale else "<")]


def folded(text: str) -> str:
    return " ".join(text.replace("’", "'").casefold().split())


def _is_count(value: object, most: float) -> bool:
    return value is None or (type(value) is int and 1 <= value <= most)


def _codes_as_text(codes: Any) -> Any:
    if isinstance(codes, Real):
        codes = [codes]
    if not isinstance(codes, list | tuple | set):
        return codes
    return [str(code) if isinstance(code, Real) else code for code in codes]


def _names(names: Any, option: str) -> tuple[str, ...]:
    allowed = f"a list of {_ENTRIES.get(option, 'column names')}"
    _require(hasattr(names, "__iter__") and not isinstance(names, bytes | dict), option, allowed)
    names = (names,) if isinstance(names, str) else tuple(names)
    _require(all(isinstance(name, str) for name in names), option, allowed)
    return names
