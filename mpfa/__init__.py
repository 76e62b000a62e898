"""The whole trade-off between two objectives on a Riemannian manifold, as one continuous curve.

The names in `__all__` are the public interface. They load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mpfa.errors import InputError

if TYPE_CHECKING:
    from mpfa.engine import Bounds, Equality, Front, Inequality, Objective, Problem, check_derivatives, trace
    from mpfa.problems import formula_problem, get_problem
    from mpfa.spca import Choice, SparsePCA, sparse_pca
    from mpfa.spca.examples import example_table
    from mpfa.tables import read_table

__version__ = "0.1.0"

__all__ = [
    "Bounds",
    "Choice",
    "Equality",
    "Front",
    "Inequality",
    "InputError",
    "Objective",
    "Problem",
    "SparsePCA",
    "check_derivatives",
    "example_table",
    "formula_problem",
    "get_problem",
    "read_table",
    "sparse_pca",
    "trace",
]

_HOMES = {
    "Bounds": "engine",
    "Choice": "spca",
    "Equality": "engine",
    "Front": "engine",
    "Inequality": "engine",
    "Objective": "engine",
    "Problem": "engine",
    "SparsePCA": "spca",
    "check_derivatives": "engine",
    "example_table": "spca.examples",
    "formula_problem": "problems",
    "get_problem": "problems",
    "read_table": "tables",
    "sparse_pca": "spca",
    "trace": "engine",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mpfa' has no attribute {name!r}")
    return getattr(import_module(f"mpfa.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
