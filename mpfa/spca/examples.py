"""Tables to try sparse PCA on."""

import csv
import gzip
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.resources import files

import numpy as np

from mpfa.errors import InputError
from mpfa.spca.paper import paper_matrix
from mpfa.tables import Table

_UCI = "UCI Machine Learning Repository, as distributed with scikit-learn."
_PAPER = "After an example of Liu, Absil and Chen."


@dataclass(frozen=True)
class Example:
    """`table()` loads the data, and `scale` says whether its variables should be scaled to unit variance."""

    title: str
    description: str
    credit: str
    scale: bool
    table: Callable[[], Table]


def _shipped_table(name: str) -> Table:
    """A packaged file, whose last column holds the class."""
    text = gzip.decompress((files("mpfa.spca") / "data" / f"{name}.csv.gz").read_bytes()).decode()
    header, *rows = csv.reader(text.splitlines())
    values = np.array([row[:-1] for row in rows], dtype=float)
    return Table(values, tuple(header[:-1]), labels={header[-1]: tuple(row[-1] for row in rows)})


def _paper_table(name: str) -> Table:
    factor = paper_matrix(name)
    return Table(factor.T @ factor, tuple(f"x{number}" for number in range(1, factor.shape[1] + 1)), "covariance")


def _planted_table() -> Table:
    """Noise, in which 12 variables follow one hidden factor that separates two groups, and 6 follow another."""
    generator = np.random.default_rng(12)
    samples, variables = 80, 500
    values = generator.standard_normal((samples, variables))
    names = [f"noise_{number}" for number in range(1, variables + 1)]
    group = np.arange(samples) % 2
    factors = {
        "a": 1.6 * group - 0.8 + 0.6 * generator.standard_normal(samples),
        "b": generator.standard_normal(samples),
    }
    places = iter(generator.permutation(variables))
    for (label, factor), count in zip(factors.items(), (12, 6), strict=True):
        for number in range(1, count + 1):
            place = next(places)
            values[:, place] += (-1 if number % 4 == 0 else 1) * generator.uniform(1.3, 2.0) * factor
            names[place] = f"planted_{label}{number}"
    return Table(values, tuple(names), labels={"group": tuple(f"group {member + 1}" for member in group)})


EXAMPLES = {
    "breast-cancer": Example(
        "Breast cancer",
        "569 biopsies, each with 30 measurements of its cell nuclei and a diagnosis.",
        f"W. H. Wolberg, W. N. Street and O. L. Mangasarian, 1995. {_UCI}",
        True,
        partial(_shipped_table, "breast-cancer"),
    ),
    "wine": Example(
        "Wine",
        "178 Italian wines from three cultivars, each with 13 chemical measurements.",
        f"M. Forina and others, PARVUS, Genoa. {_UCI}",
        True,
        partial(_shipped_table, "wine"),
    ),
    "digits": Example(
        "Handwritten digits",
        "1,797 digits of 8 x 8 pixels. The pixels share one unit, so they are centred but not scaled.",
        f"E. Alpaydin, 1998. {_UCI}",
        False,
        partial(_shipped_table, "digits"),
    ),
    "planted": Example(
        "Planted variables",
        "80 samples of 500 variables. Two groups, of 12 and of 6 variables, move together; the rest is noise.",
        "Simulated with a fixed seed.",
        True,
        _planted_table,
    ),
    "spca-3x6": Example(
        "The paper's 3 x 6 matrix",
        "S = A'A for a matrix A built around a sparse leading direction, neither centred nor scaled.",
        _PAPER,
        False,
        partial(_paper_table, "spca-3x6"),
    ),
    "spca-3x3": Example(
        "The paper's 3 x 3 matrix",
        "S = A'A for a seeded random matrix A, neither centred nor scaled. Its path can be seen on the sphere.",
        _PAPER,
        False,
        partial(_paper_table, "spca-3x3"),
    ),
}


def example_table(name: str) -> Table:
    """A built-in table to try sparse PCA on.

    Parameters
    ----------
    name : {"breast-cancer", "wine", "digits", "planted", "spca-3x6", "spca-3x3"}
        The first three are from the UCI Machine Learning Repository, `planted` is simulated, and the last two are
        covariance matrices after the paper's examples.

    Returns
    -------
    Table
        What `sparse_pca` takes.

    Raises
    ------
    InputError
        If there is no such example.

    Examples
    --------
    >>> import mpfa
    >>> mpfa.example_table("wine")
    <Table: 178 samples, 13 variables; 'cultivar' is a label>
    """
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r:.40}. Choose one of {', '.join(EXAMPLES)}.")
    return EXAMPLES[name].table()
