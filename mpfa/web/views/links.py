"""A page's settings: checked on the server, and kept in the address bar so that a link restores the view.

Short settings are the address's query: `?v=1&n=20`. Servers and proxies refuse a long one, so long settings are its
fragment, in the same spelling: `#v=1&f1=...`. A browser keeps that to itself, and Dash's router passes it on in a body.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Protocol
from urllib.parse import parse_qs, urlencode

from dash import ALL, Input, Output, State, clientside_callback, dcc

from mpfa.errors import InputError

LONGEST_QUERY = 2000
"""Half of the request line that gunicorn takes by default. assets/shell.js has the same rule."""
ROUTING_INPUTS: dict[str, Any] = {"fragment": State("_pages_location", "hash")}
"""Each page's layout gets this beside its query, and hands both to `Link.read`."""


class Field(Protocol):
    @property
    def default(self) -> Any: ...

    def parse(self, value: Any) -> Any:
        """Take a control's value or a link's text. A `ValueError` says what was expected."""


@dataclass(frozen=True)
class Number:
    default: float | None
    low: float
    high: float

    def parse(self, value: Any) -> float:
        number = _as_float(value)
        if not self.low <= number <= self.high:
            raise ValueError(f"a number from {self.low:g} to {self.high:g}")
        return number


@dataclass(frozen=True)
class Integer:
    default: int | None
    low: int
    high: int

    def parse(self, value: Any) -> int:
        number = _as_float(value)
        if not (self.low <= number <= self.high and number.is_integer()):
            raise ValueError(f"a whole number from {self.low:,} to {self.high:,}")
        return int(number)


@dataclass(frozen=True)
class Choice:
    default: str | None
    options: Collection[str]

    def parse(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise ValueError(f"one of {', '.join(self.options)}")
        return value


@dataclass(frozen=True)
class Flag:
    default: bool | None = False

    def parse(self, value: Any) -> bool:
        if value not in (True, False, "1", "0"):
            raise ValueError("1 or 0")
        return value in (True, "1")


@dataclass(frozen=True)
class Text:
    default: str | None = None
    longest: int = 500

    def parse(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.longest:
            raise ValueError(f"text of at most {self.longest:,} characters")
        return value


@dataclass(frozen=True)
class Several:
    """A tuple of values. A link repeats the name for each."""

    item: Field
    most: int
    default: tuple[Any, ...] = ()

    def parse(self, value: Any) -> tuple[Any, ...]:
        values = value if isinstance(value, list | tuple) else [value]
        if len(values) > self.most:
            raise ValueError(f"at most {self.most:,} values")
        return tuple(map(self.item.parse, values))


class Link:
    """The settings of one page, by the names that they have in its address."""

    def __init__(self, version: int, /, **fields: Field) -> None:
        self._version = version
        self._fields = fields

    def check(self, /, **values: Any) -> dict[str, Any]:
        """Every setting, with defaults for those that are missing or None. Refuses a bad one."""
        return {name: self._parse(name, values.get(name)) for name in self._fields}

    def read(self, query: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """The settings in an address, and a sentence for each one that had to be replaced by its default."""
        values, notes = self.check(), []
        query = {**query, **_fragment_settings(query.get("fragment"))}
        if query.get("v", str(self._version)) != str(self._version):
            return values, ["This link was made by another version of MPFA, so the page shows its defaults."]
        for name in self._fields:
            try:
                values[name] = self._parse(name, query.get(name))
            except InputError as error:
                notes.append(f"{error} The link's value was ignored.")
        return values, notes

    def query(self, /, **values: Any) -> str:
        """The end of the address for these settings, from the `?` or the `#` on. Defaults are left out."""
        changed = {
            name: int(value) if isinstance(value, bool) else value
            for name, value in self.check(**values).items()
            if value != self._fields[name].default
        }
        text = urlencode({"v": self._version, **changed}, doseq=True)
        return f"{'?' if len(text) < LONGEST_QUERY else '#'}{text}" if changed else ""

    def _parse(self, name: str, value: Any) -> Any:
        field = self._fields[name]
        if value is None or (value == "" and not isinstance(field, Text)):
            return field.default
        try:
            return field.parse(value)
        except ValueError as error:
            raise InputError(f"The setting '{name}' must be {error}.") from None


def _fragment_settings(fragment: object) -> dict[str, Any]:
    """As Dash gives a query. A fragment can also name a place on the page, alone or after the settings."""
    if not isinstance(fragment, str) or not fragment.startswith("#v="):
        return {}
    found = parse_qs(fragment.split("#")[1], keep_blank_values=True)
    return {name: values[0] if len(values) == 1 else values for name, values in found.items()}


def _as_float(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def address_bar(page: str) -> dcc.Store:
    """Put this in a page's layout, and send `Link.query` to `address_output`."""
    return dcc.Store(id={"address": page})


def address_output(page: str) -> Output:
    return Output({"address": page}, "data")


clientside_callback(
    "queries => { if (typeof queries[0] === 'string') mpfa.setQuery(queries[0]); }",
    Input({"address": ALL}, "data"),
    prevent_initial_call=True,
)
