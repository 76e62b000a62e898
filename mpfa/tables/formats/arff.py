"""Weka's ARFF: declared attributes, then dense or sparse rows."""

import dataclasses
import re

import numpy as np

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import declare_categories, sheet_of_columns
from mpfa.tables.formats.text import least_cells
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted, quoted

_QUOTED = r"'(?:[^'\\]|\\.)*+'" + r'|"(?:[^"\\]|\\.)*+"'
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_CELL = re.compile(rf"(?:{_QUOTED}|[^,])*+")
_COMMENT = re.compile(rf"^((?:{_QUOTED}|[^%])*+)%.*")
_WEIGHT = re.compile(r",\s*\{[0-9.eE+-]+\}$")
_NUMERIC = ("numeric", "real", "integer")


def read_arff(text: str, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    limits.check_cells(least_cells(text, ","))
    lines = [
        (number, _COMMENT.sub(r"\1", line).strip() if "%" in line else line.strip())
        for number, line in enumerate(text.split("\n"), 1)
    ]
    start = next((number for number, line in lines if line.lower().startswith("@data")), 0)
    attributes = [match.groups() for _, line in lines[:start] if (match := _ATTRIBUTE.fullmatch(line))]
    records = [(number, _WEIGHT.sub("", line)) for number, line in lines[start:] if line]
    if not attributes or not records:
        raise TableError("The ARFF file lacks its @attribute lines or the rows below @data; save it again, or as CSV.")
    if any(kind.lower().startswith("relational") for _, kind in attributes):
        raise TableError("Relational ARFF attributes are not read; flatten them in Weka, or save the table as CSV.")
    limits.check_cells(len(records) * len(attributes))
    # What a sparse row leaves out is zero or, for a class, its first value.
    defaults = [_bare(_cells(kind.strip("{}"))[0]) if kind.startswith("{") else "0" for _, kind in attributes]
    rows = [_row(line, number, defaults) for number, line in records]
    options = dataclasses.replace(options, decimal=".")
    sheet = sheet_of_columns([_bare(name) for name, _ in attributes], list(zip(*rows, strict=True)), options, findings)
    declare_categories(
        sheet, [place for place, (_, kind) in enumerate(attributes) if not kind.lower().startswith(_NUMERIC)]
    )
    return dataclasses.replace(sheet, lines=np.array([start, *(number for number, _ in records)]))


def _row(line: str, number: int, defaults: list[str]) -> list[str]:
    if not line.startswith("{"):
        row = [
            _bare(cell) for cell in (_cells(line.rstrip(",")) if "," in line else re.findall(rf"{_QUOTED}|\S+", line))
        ]
        if len(row) != len(defaults):
            expected = counted(len(defaults), "attribute")
            raise TableError(f"Row {number} has {counted(len(row), 'value')} for {expected}; correct or remove it.")
        return row
    row = defaults.copy()
    for cell in filter(str.strip, _cells(line.strip("{}"))):
        match = re.fullmatch(r"([0-9]{1,9})\s+(.+)", cell.strip())
        if not match or int(match[1]) >= len(row):
            raise TableError(f"{quoted(cell)} in row {number} is not an attribute's number and a value; correct it.")
        row[int(match[1])] = _bare(match[2])
    return row


def _cells(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return line.split(",")
    return [match[1] for match in re.finditer(rf"({_CELL.pattern}),", f"{line},")]


def _bare(cell: str) -> str:
    cell = cell.strip()
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if len(cell) > 1 and cell[0] == cell[-1] in "'\"" else cell
