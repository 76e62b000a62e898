"""Native decoders, run in a process of their own.

SciPy's mat reader can crash the interpreter on a damaged file, and calamine aborts it when an allocation fails.
Neither may take a server down. This file is also the child's script, so it imports nothing from the package.
"""

import contextlib
import io
import json
import pickle
import re
import subprocess
import sys
from typing import Any

_SECONDS = 300


def decode_apart(decoder: str, data: bytes, *arguments: Any) -> Any:
    """What the named decoder below returns. If it fails in any way, this raises a `SubprocessError`."""
    command = [sys.executable, "-P", __file__, decoder, json.dumps(arguments)]
    child = subprocess.run(command, input=data, capture_output=True, check=True, timeout=_SECONDS)
    return pickle.loads(child.stdout)  # Written by _main, not by the user.


def _matlab(data: bytes, name: str) -> Any:
    from scipy.io import loadmat

    matrix = loadmat(io.BytesIO(data), variable_names=[name])[name]
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def _workbook(data: bytes, wanted: str | None, most_cells: int) -> dict[str, Any]:
    """The wanted sheet, or else the first with a block of numbers, passing over a cover or a read-me."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):  # A lower limit may be in force already.
            resource.setrlimit(resource.RLIMIT_AS, (2**30 + 400 * most_cells,) * 2)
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


def _main(decoder: str, arguments: str) -> None:
    decoders: dict[str, Any] = {"matlab": _matlab, "workbook": _workbook}
    pickle.dump(decoders[decoder](sys.stdin.buffer.read(), *json.loads(arguments)), sys.stdout.buffer)


if __name__ == "__main__":
    _main(*sys.argv[1:])
