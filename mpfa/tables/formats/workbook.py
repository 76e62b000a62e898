"""Spreadsheets: xlsx, xls and ods, read by calamine."""

import re
import zipfile
from typing import IO, Any
from xml.parsers import expat

from mpfa.tables.cells.grid import Sheet, sheet_of_rows
from mpfa.tables.findings import Findings
from mpfa.tables.formats.native import decode_apart
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import counted

MARKUP_ALLOWANCE = 5
"""A workbook's XML may be this many times the limit on file size: it spends about 40 bytes on a number."""

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")


def read_workbook(data: bytes, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    found = decode_apart("workbook", data, limits, options.sheet)
    findings.offer_sheets(found["names"], options.sheet, "sheet")
    findings.choose_sheet(found["name"], options.sheet, "sheet")
    limits.check_cells(found["cells"])
    _spread_merged_cells(found["rows"], found["start"], found["merged"], findings)
    return sheet_of_rows(found["rows"], options, findings, first=found["start"][0] + 1)


def _spread_merged_cells(rows: list[list[Any]], start: tuple[int, int], ranges: list[Any], findings: Findings) -> None:
    """A merged cell stores its value once. Repeat it downwards, and a number sideways too, but not a title."""
    spread = 0
    for (top, left), (bottom, right) in ranges:
        top, bottom, left, right = top - start[0], bottom - start[0], left - start[1], right - start[1]
        if not (0 <= top < len(rows) and 0 <= left < len(rows[top])) or (value := rows[top][left]) == "":
            continue
        count = 1 if isinstance(value, str) else len(rows[top][left : right + 1])
        for row in rows[top : bottom + 1]:
            row[left : left + count] = [value] * count
        spread += bottom > top or count > 1
    if spread:
        findings.notes.append(f"Repeated the value of {counted(spread, 'merged range')} in each of its cells.")


def check_extent(archive: zipfile.ZipFile, limits: Limits) -> None:
    """Refuse a sheet that spans too many cells before calamine, which allocates the whole rectangle, sees it."""
    for member in archive.infolist():
        with archive.open(member) as stream:
            if member.filename == "content.xml":
                _OpenDocumentExtent(limits).check(stream)
            elif member.filename.lower().endswith(".xml"):
                _check_excel_extent(stream, limits)


def _check_excel_extent(stream: IO[bytes], limits: Limits) -> None:
    height = width = 0
    carried = b""
    while block := stream.read(1_000_000):
        if found := _FILLED_CELL.findall(carried + block):
            columns, rows = map(set, zip(*found, strict=True))
            height = max(height, *map(int, rows))
            width = max(width, *map(_column_number, columns))
            limits.check_cells(height * width)
        carried = block[-1000:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


class _OpenDocumentExtent:
    """Counts an ods file's cells, where one element can stand for millions. All sheets are loaded, so all count."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.earlier = self.row = self.column = self.height = self.width = 0

    def check(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "office:value" in attributes or "table:formula" in attributes:
                self.height, self.width = self.row, max(self.width, self.column)
                self.limits.check_cells(self.earlier + self.height * self.width)
        elif tag == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag == "table:table":
            self.earlier += self.height * self.width
            self.row = self.height = self.width = 0
