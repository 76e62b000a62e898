"""SPSS, Stata and SAS files, by ReadStat."""

import io
from typing import Any

import numpy as np
import pyreadstat


def decode(data: bytes, most_cells: int, most_bytes: int, reader: str, encoding: str | None) -> dict[str, Any]:
    """The columns, in which values declared as missing are NaN; or, past a limit, only the cells and bytes."""

    def read(**options: Any) -> Any:
        options |= {"encoding": encoding} if encoding and reader != "por" else {}
        return getattr(pyreadstat, f"read_{reader}")(io.BytesIO(data), output_format="dict", **options)

    header = read(metadataonly=True)[1]
    width, declared = max(header.number_columns, 1), max(header.number_rows or 0, 0)
    if declared * width > most_cells:
        return {"cells": declared * width, "bytes": 0}
    # Some writers do not state the number of rows, so the reading itself is bounded too.
    columns, about = read() if declared else read(row_limit=most_cells // width + 1)
    found = {
        "cells": sum(map(len, columns.values())),
        "bytes": sum(len(cell) for column in columns.values() for cell in column if isinstance(cell, str)),
    }
    if found["cells"] > most_cells or found["bytes"] > most_bytes:
        return found
    if found["cells"] < declared * width:
        raise ValueError("The file is cut short.")
    return found | {
        "names": list(columns),
        "columns": list(map(_cells, columns.values())),
        "value_labels": about.variable_value_labels,
        "measures": about.variable_measure,
    }


def _cells(column: Any) -> Any:
    if all(cell is None or isinstance(cell, int | float) for cell in column):
        return np.array(column, float)
    return [None if cell is None or cell != cell else str(cell).removesuffix(" 00:00:00") for cell in column]
