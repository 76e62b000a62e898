"""SPSS, Stata and SAS, whose files say which values are missing and what each code means."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Sheet, as_text
from mpfa.tables.cells.numbers import CATEGORY
from mpfa.tables.cells.scales import ITEMS_OF_A_SCALE, NO_ANSWER, is_rating_word
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import sheet_of_columns
from mpfa.tables.formats.native import decode_apart, require
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import listed

_READERS = {"SPSS": "sav", "SPSS portable": "por", "Stata": "dta", "SAS": "sas7bdat", "SAS transport": "xport"}


def read_statistics_file(data: bytes, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    require("pyreadstat", name := str(findings.format))
    found = decode_apart("readstat", data, limits, limits.file_bytes, _READERS[name], options.encoding)
    limits.check_cells(found["cells"])
    limits.check_bytes(found["bytes"], expanded=True)
    names, columns = found["names"], found["columns"]
    shared = Counter(tuple(labels.items()) for labels in found["value_labels"].values())
    classes, unanswered = {}, []
    for place, column in enumerate(columns):
        if not (labels := found["value_labels"].get(names[place])) or not isinstance(column, np.ndarray):
            continue
        blank = np.isin(
            column,
            [code for code, label in labels.items() if NO_ANSWER.fullmatch(str(label)) and not isinstance(code, str)],
        )
        if blank.any():
            column = columns[place] = np.where(blank, np.nan, column)
            unanswered.append(names[place])
        ordered = found["measures"].get(names[place]) == "ordinal" or shared[tuple(labels.items())] >= ITEMS_OF_A_SCALE
        if not ordered and _names_classes(column, labels):
            classes[place] = column
            columns[place] = [as_text(labels.get(code, code)) for code in column.tolist()]
    if unanswered:
        findings.notes.append(f"Read answers labelled like 'refused' or 'don't know' as missing: {listed(unanswered)}.")
    sheet = sheet_of_columns(names, columns, options, findings)
    for place, codes in classes.items():  # Shown as their labels, and counted as their codes if they are included.
        sheet.numbers[1:, place] = codes
        sheet.states[1:, place][np.isfinite(codes)] = CATEGORY
    return sheet


def _names_classes(column: Array, labels: Mapping[Any, str]) -> bool:
    """Whether every value has a label, and the labels are not those of a rating."""
    codes = np.unique(column[np.isfinite(column)]).tolist()
    if not codes or not all(code in labels for code in codes):
        return False
    words = [str(labels[code]).lstrip("0123456789.-=:) ") for code in codes]
    return 2 * sum(not word or is_rating_word(word) for word in words) < len(words)
