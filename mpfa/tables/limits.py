"""How large a table may be. Each limit is an environment variable, read when a table is."""

import math
import os
from dataclasses import dataclass

from mpfa.tables.table import TableError, quoted

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 250 * MEGABYTE
    variables: int = 100_000
    cells: int = 25_000_000

    @classmethod
    def from_environment(cls) -> "Limits":
        return cls(
            file_bytes=_setting("MPFA_MAX_FILE_MB", cls.file_bytes, MEGABYTE),
            variables=_setting("MPFA_MAX_VARIABLES", cls.variables),
            cells=_setting("MPFA_MAX_CELLS", cls.cells),
        )

    @property
    def summary(self) -> str:
        return f"Up to {self.file_bytes / MEGABYTE:g} MB, {self.variables:,} variables and {self.cells:,} cells"

    def check_bytes(self, size: int, *, expanded: bool = False, allowance: int = 1) -> None:
        """`allowance` multiplies the limit, for formats whose markup outweighs their numbers."""
        if size > (limit := allowance * self.file_bytes):
            raise TableError(
                f"The file {'expands to more than' if expanded else 'is larger than'} the limit of "
                f"{limit / MEGABYTE:g} MB; save fewer rows or columns, or raise MPFA_MAX_FILE_MB."
            )

    def check_cells(self, cells: int) -> None:
        if cells > self.cells:
            raise TableError(
                f"The table spans at least {cells:,} cells and the limit is {self.cells:,}; "
                "save fewer rows or columns, or raise MPFA_MAX_CELLS."
            )

    def check_variables(self, variables: int) -> None:
        if variables > self.variables:
            raise TableError(
                f"The table has more than the limit of {self.variables:,} variables; "
                "transpose it if its columns are samples, save fewer, or raise MPFA_MAX_VARIABLES.",
                "transpose",
            )


def _setting(name: str, default: int, unit: int = 1) -> int:
    text = os.environ.get(name, "").strip()
    try:
        value = float(text) * unit if text else default
    except ValueError:
        value = math.nan
    if not 1 <= value < math.inf:
        raise TableError(f"The setting {name} is {quoted(text)}; set it to a positive number.")
    return round(value)
