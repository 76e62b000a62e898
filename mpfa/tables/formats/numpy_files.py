"""NumPy's npy and npz, and SciPy's sparse npz. A declared shape is checked before anything is loaded."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np

from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import check_shape, read_object
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError


def read_npy(data: bytes, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    return read_object(load_npy(io.BytesIO(data), limits), options, limits, findings)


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
    if (np.diff(matrix.indptr) < 0).any():  # That check passes over a matrix that claims to be empty.
        raise ValueError("The row pointers are out of order.")
    return matrix


def _choose(shapes: dict[str, tuple[int, ...]], wanted: str | None, findings: Findings) -> str:
    """The wanted array, or else the largest matrix."""
    findings.offer_sheets(list(shapes), wanted, "numeric array")
    name = wanted or max(shapes, key=lambda name: (len(shapes[name]) == 2, math.prod(shapes[name])))
    findings.choose_sheet(name, wanted, "array")
    return name
