"""Delimited text: CSV, TSV, aligned columns and cells pasted from a spreadsheet."""

import csv
import re
from collections import Counter
from itertools import islice

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Sheet
from mpfa.tables.cells.marks import read_mark
from mpfa.tables.cells.numbers import EMPTY, TEXT, guess_decimal, read_cell, read_cells
from mpfa.tables.cells.scales import is_rating_word
from mpfa.tables.findings import Findings
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted

_DELIMITERS = "\t;|, "
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(?:#(?![0-9]|N/?[ABDV]\b|[A-Z/0]+[!?]|[0-9a-fA-F]{6}\b)#*|%+|//|!) *")
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|%PDF|\{\\rtf)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")
_CHUNK_CELLS = 50_000
_LABEL_ALLOWANCE = 1_000
"""Columns beyond the limit on variables that are let through, since they may turn out to be labels."""


def read_text(text: str, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    if _MARKUP.match(text[:200]):
        raise TableError("This is an HTML, XML or PDF document, not a table; save it as CSV or xlsx.")
    findings.format = "text"
    head = [match[0] for match in islice(re.finditer(r"[^\n]+", text), 200)]
    declaration = _DECLARATION.fullmatch(head[0]) if head else None
    delimiter = options.delimiter or (declaration[1] if declaration else _guess_delimiter(head))
    findings.delimiter = delimiter
    limits.check_cells(least_cells(text, delimiter))
    lines = text.split("\n")
    del text
    if declaration:
        lines[lines.index(head[0])] = ""
    _blank_comments(lines, delimiter, findings)
    _join_quoted_lines(lines, delimiter)
    kept = np.flatnonzero(np.fromiter(map(bool, map(str.strip, lines)), bool, len(lines)))
    records = [lines[index] for index in kept.tolist()]
    del lines
    return sheet_of_records(records, kept + 1, delimiter, options, limits, findings)


def sheet_of_records(
    records: list[str], lines: Array, delimiter: str, options: ReadOptions, limits: Limits, findings: Findings
) -> Sheet:
    """A sheet with a row for each line of delimited text."""
    fields = np.fromiter((_count_fields(record, delimiter) for record in records), np.int64, len(records))
    width = int(fields.max(initial=0))
    limits.check_cells(len(records) * width)
    if not options.transpose:
        limits.check_variables(width - _LABEL_ALLOWANCE)

    # From the end, so that a title or a header of wavelengths has no say.
    marked = (record for record in reversed(records) if delimiter != "," or '"' in record)
    cells = (cell for record in marked for cell in split(record, delimiter))
    findings.decimal = decimal = options.decimal or guess_decimal(cells, delimiter, findings.notes)

    def padded(record: str) -> list[str]:
        row = split(record, delimiter)
        return row if len(row) == width else row + [""] * (width - len(row))

    def fetch(down: list[int], across: list[int]) -> list[list[str]]:
        return [[row[column].strip() for column in across] for row in (padded(records[index]) for index in down)]

    numbers, states = np.empty((len(records), width)), np.empty((len(records), width), np.int8)
    step = max(1, _CHUNK_CELLS // max(width, 1))
    for start in range(0, len(records), step):
        chunk: list[str] = []
        for record in records[start : start + step]:
            chunk += padded(record)
        values, kinds = read_cells(chunk, decimal)
        numbers[start : start + step] = values.reshape(-1, width)
        states[start : start + step] = kinds.reshape(-1, width)
    prose = tuple(
        row for row, record in enumerate(records[:200]) if re.match(rf'[^"]*?{re.escape(delimiter)} \S', record)
    )
    return Sheet(numbers, states, fetch, lines, fields, prose)


def split(record: str, delimiter: str) -> list[str]:
    if '"' not in record:
        return record.split(None if delimiter == " " else delimiter)
    if delimiter == " ":
        record = record.replace("\t", " ").strip()
    try:
        return next(csv.reader([record], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):  # A cell longer than the csv module takes, or a delimiter that it does not.
        return record.split(delimiter)


def _count_fields(record: str, delimiter: str) -> int:
    return len(split(record, delimiter)) if delimiter == " " or '"' in record else record.count(delimiter) + 1


def least_cells(text: str, delimiter: str) -> int:
    """The number of cells, found without splitting the text, so that too many are refused cheaply."""
    count, quoted_now = text.count("\n"), False
    for start in range(0, len(text), 1_000_000):
        pieces = text[start : start + 1_000_000].split('"')
        outside = "x".join(pieces[quoted_now::2])
        quoted_now ^= len(pieces) % 2 == 0
        if delimiter == " ":
            codes = np.frombuffer(outside.encode(errors="replace"), np.uint8)
            count += int(((codes[1:-1] > 32) & (codes[:-2] <= 32)).sum()) - outside.count("\n") - 1
        else:
            count += outside.count(delimiter)
    return count


def _guess_delimiter(head: list[str]) -> str:
    """The mark that leaves the most characters inside numbers, in lines of equal length."""
    sample = [line[:1_000_000] for line in head if line.strip() and not _COMMENT.match(line)][-20:]
    if len(head) > 2 and "," not in head[0] and all(map(_DECIMAL_COMMA.fullmatch, head[1:])):
        return ";"  # One name above one column of numbers.
    scores = {}
    for delimiter in _DELIMITERS:
        counts = [_count_fields(line, delimiter) for line in sample]
        if sum(count > 1 for count in counts) < max(1, len(sample) / 2):
            continue
        regular = Counter(counts).most_common(1)[0][1] / len(sample)
        covered = sum(
            len(cell.strip()) + 1
            for line in sample
            for cell in split(line[:200], delimiter) + (split(line[-200:], delimiter) if len(line) > 400 else [])
            if _is_value(cell.strip())
        )
        # Spaces occur inside names and numbers, and commas inside numbers, so they must do clearly better.
        weight = {" ": 0.78 if regular == 1 else 0.6, ",": 0.8}.get(delimiter, 1.0)
        if delimiter in "\t;" and regular >= 0.75 and covered:
            weight = 10.0
        scores[delimiter] = weight * (1 + covered) * (0.5 + regular)
    return max(scores, key=scores.__getitem__, default=",")


def _is_value(cell: str) -> bool:
    state = read_cell(cell, ".")[1]
    return state != EMPTY and (state != TEXT or read_mark(cell, ".")[1] != TEXT or is_rating_word(cell))


def _blank_comments(lines: list[str], delimiter: str, findings: Findings) -> None:
    """Blank out comment lines, except a header written as one, as `numpy.savetxt` does."""
    comments = [index for index, line in enumerate(lines) if _COMMENT.match(line)]
    if not comments:
        return
    marked = set(comments)
    first = next((index for index, line in enumerate(lines) if line.strip() and index not in marked), None)
    if first is None:
        return
    cells = split(lines[first], delimiter)
    numeric = sum(read_cell(cell, ".")[1] != TEXT for cell in cells[-50:])
    skipped = 0
    for index in comments:
        line = lines[index]
        fits = _count_fields(line, delimiter) == len(cells)
        if index > first and fits and not line.lstrip().startswith("# "):
            continue
        if index == first - 1 and numeric > min(len(cells), 50) / 3:
            if fits and re.match(r"#[,;\t|]|# of |%", line):
                continue
            if _count_fields(bare := _COMMENT.sub("", line, count=1), delimiter) == len(cells):
                lines[index] = bare
                findings.notes.append(f"Read the comment in row {index + 1} as the top of the table.")
                continue
        lines[index] = ""
        skipped += 1
    if skipped:
        findings.notes.append(f"Skipped {counted(skipped, 'comment line')}.")


def _join_quoted_lines(lines: list[str], delimiter: str) -> None:
    """Put a record whose quoted cell spans lines on its first line, and blank out the others."""
    for start, line in enumerate(lines):
        if '"' not in line or line.count('"') % 2 == 0:
            continue
        if not re.search(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*+$', line):
            continue  # A quote inside a cell, as in 5" disk.
        following = (lines[index] for index in range(start, len(lines)))
        try:
            reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
            next(reader)
        except (csv.Error, ValueError):
            raise TableError(f"A quotation mark in row {start + 1} is never closed; close or remove it.") from None
        end = start + reader.line_num
        lines[start:end] = [" ".join(lines[start:end])] + [""] * (end - start - 1)
