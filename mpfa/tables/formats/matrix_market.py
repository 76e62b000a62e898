"""Matrix Market. It is parsed here, strictly: SciPy's parser crashes on some files, and reads 2,7 as 2."""

import io
import re

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.cells.grid import Sheet
from mpfa.tables.findings import Findings
from mpfa.tables.formats.memory import check_shape, read_object
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import TableError, counted, quoted

_BANNER = re.compile(
    r"%%?matrixmarket\s+(?:matrix|vector)\s+(array|coordinate)\s+(real|double|(?:unsigned-)?integer|pattern|complex)"
    r"\s+(general|symmetric|hermitian|skew-symmetric)\b"
)
_NUMBER = re.compile(r"(?i)[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([ed][-+]?[0-9]+)?|nan|inf(inity)?)")
_CONTENT = re.compile(r"(?m)^[ \t]*[^%\s].*")
_FORTRAN_EXPONENTS = str.maketrans("dD", "ee")


def read_matrix_market(text: str, options: ReadOptions, limits: Limits, findings: Findings) -> Sheet:
    if not (banner := _BANNER.match(text[:200].lower())):
        raise TableError("The Matrix Market banner is unknown; write it like %%MatrixMarket matrix array real general.")
    storage, field, symmetry = banner.groups()
    if field == "complex":
        raise TableError("The table holds complex numbers; take their real parts or their magnitudes first.")
    sparse = storage == "coordinate"
    size = _CONTENT.search(text)
    words = size[0].split() if size else []
    if " vector " in banner[0] and len(words) == 1 + sparse:
        raise TableError("This Matrix Market file holds a vector; save a matrix, or save it as CSV.")
    if not size or len(words) != 2 + sparse or not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
        counts = "rows, columns and entries" if sparse else "rows and columns"
        raise TableError(
            f"The Matrix Market file is damaged; its first line below the comments must give the {counts}."
        )
    rows, columns, *stated = map(int, words)
    check_shape((rows, columns), limits)
    limits.check_cells(sum(stated))
    if not rows or not columns:
        raise TableError(f"The matrix is declared as {rows} by {columns}, so it is empty; save one with numbers.")
    if symmetry != "general" and rows != columns:
        raise TableError(f"A {symmetry} matrix is square, not {rows} by {columns}; correct its size or its banner.")
    entries = _entries(text, size.end(), 1 if not sparse else 2 if field == "pattern" else 3)
    if sparse:
        _check_count(len(entries), stated)
        matrix, given = _scattered(entries, (rows, columns), findings)
    else:
        matrix, given = _dense(entries[:, 0], (rows, columns), symmetry)
    if symmetry != "general":
        matrix = _mirrored(matrix, given, symmetry)
    return read_object(matrix, options, limits, findings)


def _entries(text: str, start: int, width: int) -> Array:
    if not _CONTENT.search(text, start):
        return np.empty((0, width))
    try:
        stream = io.BytesIO(text[start:].translate(_FORTRAN_EXPONENTS).encode())
        entries = np.loadtxt(stream, comments="%", ndmin=2, encoding="utf-8")
        if entries.shape[1] == width:
            return entries
    except ValueError:
        pass
    for line in _CONTENT.finditer(text, start):
        words = line[0].partition("%")[0].split()
        if len(words) != width or not all(map(_NUMBER.fullmatch, words)):
            row = text.count("\n", 0, line.start()) + 1
            raise TableError(
                f"The Matrix Market file is damaged: row {row} is {quoted(line[0].strip())}; "
                f"write {counted(width, 'number')} there, with a point as the decimal mark."
            )
    raise TableError("The Matrix Market file is damaged; save it again, or as CSV.")


def _check_count(count: int, allowed: list[int]) -> None:
    if count not in allowed:
        raise TableError(
            f"The Matrix Market file is damaged or cut short: it has {count:,} entries where its size calls for "
            f"{allowed[0]:,}; save it again, or correct the size."
        )


def _dense(values: Array, shape: tuple[int, int], symmetry: str) -> tuple[Array, Array]:
    """The matrix, and which of its cells are given: all, or a triangle, column by column."""
    given = np.ones(shape, bool)
    if symmetry != "general" and len(values) != given.size:
        given = np.tril(given, -1 if symmetry == "skew-symmetric" else 0)
    _check_count(len(values), [int(given.sum())])
    matrix = np.zeros(shape)
    matrix.T[given.T] = values
    return matrix, given


def _scattered(entries: Array, shape: tuple[int, int], findings: Findings) -> tuple[Array, Array]:
    places = entries[:, :2]
    if (faults := ~((places >= 1) & (places <= shape) & (places == places.round())).all(axis=1)).any():
        row, column = places[faults.argmax()]
        raise TableError(
            f"The entry at ({row:g}, {column:g}) lies outside the {shape[0]} by {shape[1]} matrix; "
            "count rows and columns from 1, or correct the size."
        )
    index = tuple(places.astype(np.intp).T - 1)
    matrix, given = np.zeros(shape), np.zeros(shape, bool)
    np.add.at(matrix, index, entries[:, 2] if entries.shape[1] > 2 else 1)
    given[index] = True
    if repeats := len(entries) - int(given.sum()):
        findings.notes.append(f"Added up {counted(repeats, 'repeat')} of a cell that was listed before.")
    return matrix, given


def _mirrored(matrix: Array, given: Array, symmetry: str) -> Array:
    """Complete a matrix from one triangle. A pair that is listed on both sides counts once, and must agree."""
    mirror = -matrix.T if symmetry == "skew-symmetric" else matrix.T
    if (faults := given & given.T & ~np.isclose(matrix, mirror, rtol=1e-9, atol=0, equal_nan=True)).any():
        row, column = np.argwhere(faults)[0] + 1
        raise TableError(
            f"The entries at ({row}, {column}) and ({column}, {row}) are not {symmetry}; "
            "list one triangle only, or write general in the banner."
        )
    return np.where(given, matrix, mirror) + 0.0  # Adding zero turns -0 into 0.
