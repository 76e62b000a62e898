"""MATLAB's mat files, up to version 7."""

import struct
import zlib

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import check_shape, read_object
from mpfa.tables.formats.native import decode_apart
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError

_MATLAB_COMPRESSED = 15


def read_mat(data: bytes, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    if data.startswith(b"MATLAB 7.3"):
        raise TableError("MATLAB 7.3 files are not read; save it again with save(name, '-v7'), or as CSV.")
    if data.startswith(b"MATLAB"):
        _check_mat_expansion(data, limits)
    found = decode_apart("matlab", data, limits, options.sheet)
    findings.offer_sheets(list(found["shapes"]), options.sheet, "numeric array")
    findings.choose_sheet(found["name"], options.sheet, "array")
    check_shape(found["shapes"][found["name"]], limits)
    return read_object(found["array"], options, limits, findings)


def _check_mat_expansion(data: bytes, limits: Limits) -> None:
    order, position, size = "<" if data[126:128] == b"IM" else ">", 128, 0
    while position + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, position)
        position += 8 + length
        if kind == _MATLAB_COMPRESSED:
            inflater = zlib.decompressobj()
            for start in range(position - length, min(position, len(data)), 2048):
                size += len(inflater.decompress(data[start : min(start + 2048, position)]))
                limits.check_bytes(size, expanded=True)
