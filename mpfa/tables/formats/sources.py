"""Telling the formats apart, by content and never by a file's name."""

import dataclasses
import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.archive import decompressed, unpacked_table
from mpfa.tables.formats.arff import read_arff
from mpfa.tables.formats.arrow import read_arrow
from mpfa.tables.formats.decoding import decode
from mpfa.tables.formats.foreign import refuse_foreign
from mpfa.tables.formats.gct import read_gct
from mpfa.tables.formats.geo import read_series_matrix
from mpfa.tables.formats.json_tables import read_json
from mpfa.tables.formats.matlab import read_mat
from mpfa.tables.formats.matrix_market import read_matrix_market
from mpfa.tables.formats.memory import read_object
from mpfa.tables.formats.numpy_files import load_npz, read_npy
from mpfa.tables.formats.readstat import read_statistics_file
from mpfa.tables.formats.text import read_text
from mpfa.tables.formats.workbook import MARKUP_ALLOWANCE, check_extent, read_workbook
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, listed, quoted

Reader = Callable[[Any, ReadOptions, Limits, Findings], Sheet]

# Each format's name, how its bytes or its text begin, and its reader. Other text is delimited.
_BINARY: list[tuple[str, bytes, Reader]] = [
    ("workbook", rb"\xd0\xcf\x11\xe0", read_workbook),
    ("npy", rb"\x93NUMPY", read_npy),
    (
        "mat",
        rb"(?s)MATLAB.{118}(\0[\x01\x02]IM|[\x01\x02]\0MI)|[\0\x02]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0\w",
        read_mat,
    ),
    ("Parquet", rb"(?s)PAR1.{0,40}[\0-\x08\x15]", read_arrow),
    ("Feather", rb"(?s)ARROW1\0\0|FEA1.{0,3}\0|\xff\xff\xff\xff...\0", read_arrow),
    ("SPSS", rb"\$FL[23]@\(#\)", read_statistics_file),
    ("SPSS portable", rb"(?s).{0,60}ASCII SPSS PORT FILE", read_statistics_file),
    ("Stata", rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01[\0 ]", read_statistics_file),
    ("SAS", rb"\0{12}\xc2\xea\x81\x60", read_statistics_file),
    ("SAS transport", rb"HEADER RECORD\*{7}LIB", read_statistics_file),
]
_TEXTUAL: list[tuple[str, str, Reader]] = [
    ("matrix market", r"(?i)%%?MatrixMarket", read_matrix_market),
    ("GCT", r'\s*"?#1\.[23]"?[\t,; ]*\n[\s,;]*[0-9]+[\t,; ]+[0-9]+', read_gct),
    ("GEO", r'(?s)\s*"?!(Series|Sample)_(?=.*\n"?!series_matrix_table_begin)', read_series_matrix),
    ("ARFF", r"(?i)(?:\s++|%[^\n]*+)*+@relation\b", read_arff),
    ("JSON", r'\s*(\[?\s*\{\s*"|\[\s*\[)', read_json),
]


def read_source(source: Any, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    sheet = _read_any(source, options, limits, findings)
    if options.sheet is not None and not findings.sheets:
        raise TableError("This file has no sheets to choose from; leave the sheet option out.", "sheet")
    return sheet


def _read_any(source: Any, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    if isinstance(source, str | os.PathLike):
        source = _read_path(os.fspath(source), limits)
    elif hasattr(source, "read") and not hasattr(source, "columns"):
        source = source.read(limits.file_bytes + 1)
        source = source.encode(errors="replace") if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        findings.format = "array"
        return read_object(source, options, limits, findings)
    limits.check_bytes(len(source))
    return _read_bytes(bytes(source), options, limits, findings)


def _read_path(path: str, limits: Limits) -> bytes:
    try:
        limits.check_bytes(os.path.getsize(path))
        with open(path, "rb") as file:
            return file.read(limits.file_bytes + 1)
    except TableError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a file name"
        name = quoted(os.path.basename(path) or path)
        raise TableError(f"Cannot open {name}: {reason.lower()}; check the path.") from None


def _read_bytes(data: bytes, options: ReadOptions, limits: Limits, findings: Findings, zipped: bool = False) -> Sheet:
    with _damage_reported("compressed file"):
        data = decompressed(data, limits)
    if data.startswith(b"PK\x03\x04"):
        return _read_zip(data, options, limits, findings, zipped)
    for name, pattern, read in _BINARY:
        if re.match(pattern, data):
            return _read_as(name, read, data, options, limits, findings)
    refuse_foreign(data)
    text = decode(data, options.encoding, findings)
    for name, start, read in _TEXTUAL:
        if re.match(start, text):
            return _read_as(name, read, text, options, limits, findings)
    return read_text(text, options, limits, findings)


def _read_as(
    name: str, read: Reader, content: bytes | str, options: ReadOptions, limits: Limits, findings: Findings
) -> Sheet:
    findings.format = name
    with _damage_reported(name if name == "workbook" else f"{name} file"):
        return read(content, options, limits, findings)


def _read_zip(data: bytes, options: ReadOptions, limits: Limits, findings: Findings, zipped: bool) -> Sheet:
    """A zip file is a workbook, a set of arrays, or an archive around another file."""
    with _damage_reported("workbook or archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.namelist()
        is_workbook = bool({"[Content_Types].xml", "content.xml"} & set(members))
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(size, expanded=True, allowance=MARKUP_ALLOWANCE if is_workbook else 1)
        if is_workbook:
            check_extent(archive, limits)
        elif all(member.endswith(".npy") for member in members):
            findings.format = "npz"
            return read_object(load_npz(archive, options.sheet, limits, findings), options, limits, findings)
        elif zipped:
            raise TableError("This zip archive holds another one; unpack it and choose a file.")
        else:
            data, sheet = unpacked_table(archive, options.sheet, limits, findings)
    if is_workbook:
        return _read_as("workbook", read_workbook, data, options, limits, findings)
    found = _read_bytes(data, dataclasses.replace(options, sheet=sheet), limits, findings, zipped=True)
    if sheet is not None and findings.sheets and findings.sheet != findings.folder + sheet:
        raise TableError(f"There is no file {quoted(sheet)}; choose from {listed(findings.sheets, 8)}.", "sheet")
    return found


@contextmanager
def _damage_reported(noun: str) -> Iterator[None]:
    """Decoders raise all sorts of things on a damaged file, and a Rust panic is not even an `Exception`."""
    try:
        yield
    except BaseException as error:
        if isinstance(error, TableError) or not (isinstance(error, Exception) or "Panic" in type(error).__name__):
            raise
        message = f"The {noun} is damaged, cut short or protected by a password; save it again, or as CSV."
        raise TableError(message) from error
