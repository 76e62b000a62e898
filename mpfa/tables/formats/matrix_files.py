"""Files of arrays: npy, npz, MATLAB mat and Matrix Market. A declared shape is checked before anything is loaded."""

import io
import math
import struct
import zipfile
import zlib
from typing import IO, Any

import numpy as np

from mpfa.tables.findings import Findings
from mpfa.tables.formats.isolated import decode_apart
from mpfa.tables.formats.memory import check_shape
from mpfa.tables.limits import Limits
from mpfa.tables.table import TableError

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical", "sparse")
_MATLAB_COMPRESSED = 15


def load_npy(stream: IO[bytes], limits: Limits) -> Any:
    shape, dtype = _npy_header(stream)
    if dtype.hasobject:
        raise TableError("The array holds pickled Python objects, which are unsafe to open; save it as floats or CSV.")
    check_shape(shape, limits)
    limits.check_cells(math.prod(shape) * len(dtype.names or "x"))
    limits.check_bytes(math.prod(shape) * dtype.itemsize, expanded=True)
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    old = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(stream)
    return shape, dtype


def load_npz(archive: zipfile.ZipFile, wanted: str | None, limits: Limits, findings: Findings) -> Any:
    def load(name: str) -> Any:
        with archive.open(f"{name}.npy") as stream:
            return load_npy(stream, limits)

    shapes = {}
    for member in archive.namelist():
        with archive.open(member) as stream:
            shapes[member.removesuffix(".npy")] = _npy_header(stream)[0]
    if not {"format", "shape", "data"} <= shapes.keys():
        return load(_choose(shapes, wanted, findings))

    from scipy import sparse

    shape = tuple(load("shape").tolist())
    check_shape(shape, limits)
    if "row" in shapes:
        return sparse.coo_array((load("data"), (load("row"), load("col"))), shape)
    with archive.open("format.npy") as stream:
        layout = np.lib.format.read_array(io.BytesIO(stream.read(1000))).astype(str).item()
    if layout not in ("csr", "csc"):
        raise TableError("This layout of sparse matrix is not read; save it in CSR, CSC or COO form.")
    build = sparse.csr_array if layout == "csr" else sparse.csc_array
    matrix = build((load("data"), load("indices"), load("indptr")), shape)
    matrix.check_format(full_check=True)  # Otherwise SciPy trusts the indices.
    return matrix


def load_mat(data: bytes, wanted: str | None, limits: Limits, findings: Findings) -> Any:
    if data.startswith(b"MATLAB 7.3"):
        raise TableError("MATLAB 7.3 files are not read; save it again with save(name, '-v7'), or as CSV.")
    from scipy.io import whosmat

    if data.startswith(b"MATLAB"):
        _check_mat_expansion(data, limits)
    shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if kind.startswith(_MATLAB_NUMBERS)}
    name = _choose(shapes, wanted, findings)
    check_shape(shapes[name], limits)
    return decode_apart("matlab", data, name)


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


def load_matrix_market(data: bytes, limits: Limits) -> Any:
    from scipy.io import mminfo, mmread

    data = data.rstrip() + b"\n"
    rows, columns, entries, *_ = mminfo(io.BytesIO(data))
    check_shape((rows, columns), limits)
    limits.check_cells(entries)
    return mmread(io.BytesIO(data))


def _choose(shapes: dict[str, tuple[int, ...]], wanted: str | None, findings: Findings) -> str:
    """The wanted array, or else the largest matrix."""
    findings.offer_sheets(list(shapes), wanted, "numeric array")
    name = wanted or max(shapes, key=lambda name: (len(shapes[name]) == 2, math.prod(shapes[name])))
    findings.choose_sheet(name, wanted, "array")
    return name
