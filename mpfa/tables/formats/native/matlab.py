"""MATLAB files, by SciPy."""

import io
import math
from typing import Any

from scipy.io import loadmat, whosmat

_NUMERIC = ("double", "single", "int", "uint", "logical", "sparse")


def decode(data: bytes, most_cells: int, wanted: str | None) -> dict[str, Any]:
    """The numeric arrays' shapes and, unless it is too large, the wanted array or else the largest matrix."""
    shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if kind.startswith(_NUMERIC)}
    name = wanted or max(shapes, key=lambda name: (len(shapes[name]) == 2, math.prod(shapes[name])), default="")
    found: dict[str, Any] = {"shapes": shapes, "name": name}
    if name not in shapes or math.prod(shapes[name]) > most_cells:
        return found
    matrix = loadmat(io.BytesIO(data), variable_names=[name])[name]
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return found | {"array": matrix.toarray() if hasattr(matrix, "toarray") else matrix}
