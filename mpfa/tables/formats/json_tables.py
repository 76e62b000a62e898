"""JSON: records in a list or one a line, lists of rows, and the other layouts that pandas writes."""

import json
import re
from collections.abc import Iterator
from typing import Any

from mpfa.tables.cells.grid import Sheet, sheet_of_rows
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import sheet_of_columns
from mpfa.tables.formats.text import least_cells
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError

_CONTENT = re.compile(r"\S")
_NO_TABLE = 'This JSON document holds no table; save a list of records such as [{"a": 1, "b": 2}], or a CSV file.'


def read_json(text: str, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    limits.check_cells(least_cells(text, ",") - text.count("\n"))
    documents = list(_documents(text))
    document = documents[0] if len(documents) == 1 else documents
    if isinstance(document, list) and len(document) == 2 and isinstance(document[0], dict) and _is_rows(document[1]):
        document = document[1]  # A page's description, then its records.
    if isinstance(document, dict):
        if (
            isinstance(document.get("columns"), list)
            and _is_rows(document.get("data"))
            and isinstance(document["data"][0], list)
        ):
            index, rows = document.get("index"), [document["columns"], *document["data"]]
            if isinstance(index, list) and len(index) == len(rows) - 1 and index != list(range(len(index))):
                rows = [[name, *row] for name, row in zip(["", *index], rows, strict=True)]
            return _of_rows(rows, options, findings, named=True)
        document = _unwrapped(document, options, findings)
    if _is_rows(document) and isinstance(document[0], list):
        return _of_rows(document, options, findings, named=False)
    if isinstance(document, dict) and all(isinstance(column, list) for column in document.values()):
        return sheet_of_columns(list(document), list(document.values()), options, findings)
    if isinstance(document, dict):
        document = _records_of_mapping(document, limits)
    if not _is_rows(document):
        raise TableError(_NO_TABLE)
    records = [dict(_flattened(record)) for record in document]
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.check_cells(len(records) * len(names))
    return sheet_of_columns(names, [[record.get(name) for record in records] for name in names], options, findings)


def _documents(text: str) -> Iterator[Any]:
    decoder, position = json.JSONDecoder(), 0
    while start := _CONTENT.search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            where = f"row {error.lineno}, character {error.colno}"
            raise TableError(f"The JSON is damaged or cut short at {where}; correct it, or save it again.") from None
        yield document


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and set(map(type, value)) in ({dict}, {list})


def _unwrapped(document: dict[str, Any], options: ReadOptions, findings: Findings) -> Any:
    """The records inside a wrapper such as {"meta": ..., "data": [...]}, if it is one."""
    tables = {name: value for name, value in _flattened(document) if _is_rows(value)}
    tables.pop("schema.fields", None)
    if not tables:
        return document
    findings.offer_sheets(list(tables), options.sheet, "list")
    name = options.sheet or max(tables, key=lambda name: len(tables[name]) * len(tables[name][0]))
    findings.choose_sheet(name, options.sheet, "list")
    return tables[name]


def _records_of_mapping(document: dict[str, Any], limits: Limits) -> list[dict[str, Any]]:
    """Columns of cells by row name, as pandas writes by default; but rows, if the outer keys count them."""
    if not all(isinstance(inner, dict) for inner in document.values()):
        return [document]
    rows = list(dict.fromkeys(row for column in document.values() for row in column))
    limits.check_cells(len(rows) * len(document))
    if not _counts(rows) and _counts(list(document)):
        return list(document.values())
    index = [{} if _counts(rows) else {"": row} for row in rows]
    return [
        first | {name: column.get(row) for name, column in document.items()}
        for first, row in zip(index, rows, strict=True)
    ]


def _counts(keys: list[str]) -> bool:
    return keys == [str(number) for number in range(len(keys))]


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _of_rows(rows: list[list[Any]], options: ReadOptions, findings: Findings, named: bool) -> Sheet:
    if len(set(map(len, rows))) > 1:
        raise TableError("The rows are not equally long; give every row the same number of cells.")
    if named:
        return sheet_of_columns(rows[0], list(zip(*rows[1:], strict=True)), options, findings)
    return sheet_of_rows(rows, options, findings)
