"""Native decoders, run in a process of their own.

SciPy's mat reader can crash the interpreter on a damaged file, calamine aborts it when an allocation fails, and Arrow
and ReadStat are C++ and C. None may take a server or a user's Python down. The other files here run only in the
child, by path: they import nothing from the package, and each has a `decode(data, most_cells, ...)`.
"""

import importlib.util
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from mpfa.tables.limits import Limits
from mpfa.tables.table import TableError

_SECONDS = 300
# Thread pools and Arrow's own allocator reserve address space by the gigabyte, which the child's limit would count.
_FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


def decode_apart(decoder: str, data: bytes, limits: Limits, *arguments: Any) -> Any:
    """What the named decoder returns. If it fails in any way, this raises a `SubprocessError`."""
    script = str(Path(__file__).with_name("child.py"))
    command = [sys.executable, "-P", script, decoder, json.dumps([limits.cells, *arguments])]
    environment = os.environ | _FRUGAL
    child = subprocess.run(command, input=data, capture_output=True, check=True, timeout=_SECONDS, env=environment)
    return pickle.loads(child.stdout)  # Written by child.py, not by the user.


def require(library: str, format_name: str) -> None:
    """Refuse a format whose optional library is absent."""
    if importlib.util.find_spec(library) is None:
        raise TableError(
            f"{format_name} files need the extra 'formats'; in MPFA's folder run pip install '.[formats]' "
            f"(or anywhere, pip install {library}), or save the table as CSV."
        )
