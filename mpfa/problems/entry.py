"""What the catalogue holds about one problem."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    title: str
    description: str
    """One line on what the problem teaches."""
    formulas: tuple[str, str, str] | None = None
    """f1, f2 and the manifold, as `formula_problem` takes them. None for the sparse-PCA examples."""
    where: str = ""
    maximize: tuple[bool, bool] = (False, False)
    names: tuple[str, str] | None = None
    group: str = "From the paper"
