"""Spreadsheets, by calamine."""

import io
import re
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def decode(data: bytes, most_cells: int, wanted: str | None) -> dict[str, Any]:
    """The wanted sheet, or else the first with a block of numbers, passing over a cover or a read-me."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    entries = [entry for entry in workbook.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    entries.sort(key=lambda entry: entry.visible != SheetVisibleEnum.Visible)
    names = [entry.name for entry in entries]
    result: dict[str, Any] = {"names": names}
    best = -1
    for name in names if wanted is None else [wanted] if wanted in names else []:
        sheet = workbook.get_sheet_by_name(name)
        found = {"name": name, "cells": sheet.height * sheet.width}
        if sheet.height * sheet.width > most_cells:
            return result | found
        rows = sheet.to_python()
        numbers = [sum(map(_is_number, row[:200])) for row in rows[:200]]
        is_table = sum(count >= 2 for count in numbers) >= 2
        if is_table or sum(numbers) > best:
            best = sum(numbers)
            result |= found | {"rows": rows, "start": sheet.start or (0, 0), "merged": sheet.merged_cell_ranges or []}
        if is_table:
            break
    return result


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float) or (
        isinstance(cell, str) and bool(re.fullmatch(r"\W*[0-9][0-9.,]*\W*", cell[:40]))
    )
