"""The front door."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table


def read_table(source: Any, options: ReadOptions | None = None, **changes: Any) -> Table:
    """Read a plain CSV file, an array or a data frame."""
    options = ReadOptions.from_dict((options or ReadOptions()).to_dict() | changes)
    if isinstance(source, Table):
        return source
    names = getattr(source, "columns", None)
    if isinstance(source, str | Path | bytes):
        stream = io.StringIO((source if isinstance(source, bytes) else Path(source).read_bytes()).decode())
        names = stream.readline().strip().split(",")
        source = np.loadtxt(stream, delimiter=",", ndmin=2)
    values = np.array(source, dtype=float)
    if options.transpose:
        values, names = values.T, None
    variables = tuple(map(str, names)) if names is not None else tuple(f"x{i + 1}" for i in range(values.shape[1]))
    symmetric = values.shape[0] == values.shape[1] and np.allclose(values, values.T)
    matrix = options.kind == "covariance" or (options.kind == "auto" and symmetric)
    return Table(values, variables, "covariance" if matrix else "data")
