"""Telling the formats apart, by content and never by a file's name."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats import matrix_files
from mpfa.tables.formats.memory import read_object
from mpfa.tables.formats.text import read_text
from mpfa.tables.formats.workbook import MARKUP_ALLOWANCE, check_extent, read_workbook
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, quoted

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_FORMATS = {
    rb"PK\x03\x04": "zip",
    rb"\xd0\xcf\x11\xe0": "workbook",
    rb"\x93NUMPY": "npy",
    rb"(?s)MATLAB.{118}(\0[\x01\x02]IM|[\x01\x02]\0MI)|[\0\x02]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0\w": "mat",
    rb"(?i)%%?MatrixMarket": "matrix market",
}


def read_source(source: Any, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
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
    for pattern, open_compressed in _COMPRESSIONS.items():
        if re.match(pattern, data):
            with _damage_reported("compressed file"):
                data = _expand(lambda: open_compressed(io.BytesIO(data)), limits)  # noqa: B023
            break
    name = next((name for pattern, name in _FORMATS.items() if re.match(pattern, data)), None)
    if name is None:
        return read_text(data, options, limits, findings)
    if name == "zip":
        with _damage_reported("workbook or archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.namelist()
            name = "workbook" if {"[Content_Types].xml", "content.xml"} & set(members) else name
            size = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(size, expanded=True, allowance=MARKUP_ALLOWANCE if name == "workbook" else 1)
            if name == "workbook":
                check_extent(archive, limits)
            elif all(member.endswith(".npy") for member in members):
                findings.format = "npz"
                array = matrix_files.load_npz(archive, options.sheet, limits, findings)
                return read_object(array, options, limits, findings)
            else:
                files = [member for member in members if not re.search(r"/$|(^|/)(\.|__MACOSX)", member)]
                if zipped or len(files) != 1:
                    raise TableError("This zip archive does not hold exactly one table; unpack it and choose a file.")
                data = _expand(lambda: archive.open(files[0]), limits)
        if name == "zip":
            return _read_bytes(data, options, limits, findings, zipped=True)
    findings.format = name
    with _damage_reported(name if name == "workbook" else f"{name} file"):
        if name == "workbook":
            return read_workbook(data, options, limits, findings)
        if name == "npy":
            array = matrix_files.load_npy(io.BytesIO(data), limits)
        elif name == "mat":
            array = matrix_files.load_mat(data, options.sheet, limits, findings)
        else:
            array = matrix_files.load_matrix_market(data, limits)
        return read_object(array, options, limits, findings)


def _expand(open_stream: Callable[[], Any], limits: Limits) -> bytes:
    """Measure first and keep nothing, so that a refusal takes no memory."""
    size = 0
    with open_stream() as stream:
        while block := stream.read(1_000_000):
            size += len(block)
            limits.check_bytes(size, expanded=True)
    with open_stream() as stream:
        return stream.read(size)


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
