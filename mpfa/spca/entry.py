"""`sparse_pca`, the front door."""

from collections.abc import Iterable
from typing import Any

from mpfa.arrays import Progress, silent
from mpfa.errors import InputError
from mpfa.spca.analysis import analyse
from mpfa.spca.result import SparsePCA
from mpfa.spca.settings import MOST_COMPONENTS, Scale, SparseSettings, as_names
from mpfa.spca.stages import stage
from mpfa.tables import read_table


def sparse_pca(
    source: Any,
    *,
    goal: str = "variance",
    center: bool = True,
    scale: Scale = True,
    transform: str | None = None,
    fill: str = "mean",
    max_variables: int = 100,
    force_in: str | Iterable[str] = (),
    rule_out: str | Iterable[str] = (),
    accepted: Iterable[int] = (),
    progress: Progress | None = None,
    **reader_options: Any,
) -> SparsePCA:
    """Find the best few variables of a table, for every number of them from 1 to `max_variables`.

    Parameters
    ----------
    source : path, array, data frame or Table
        Samples by variables, or a covariance or correlation matrix, which is used as given.
    goal : {"variance", "scores", "table"}
        What makes a set T of variables best. `variance`: they move together most strongly, so that the top eigenvalue
        of S[T, T] is largest. `scores`: they reproduce the first principal component with the highest R². `table`:
        they reproduce all variables with the highest R².
    center : bool
        Subtract each variable's mean.
    scale : bool or "pareto"
        Divide each variable by its standard deviation, or by the square root of that.
    transform : {None, "log", "clr"}
        First take logarithms, or centred log-ratios, which suit counts whose totals differ from row to row.
    fill : {"mean", "low-rank"}
        Fill a gap with its column's mean, or with what a factor model expects from the rest of its row.
    max_variables : int
        The largest size searched.
    force_in, rule_out : names
        Variables that are in every choice, and in none.
    accepted : sizes
        Of earlier components, found under the same settings. `[5]` asks for the second, after a first of 5 variables.
    progress : callable, optional
        Called with the share of the work done and a few words.
    **reader_options
        Passed to `read_table`.

    Returns
    -------
    SparsePCA
        Its `choice` gives the best set of a size, or the suggested one.

    Raises
    ------
    InputError
        If the table cannot be read or a setting is impossible. The message names the cause and the remedy.

    References
    ----------
    Liu, Absil and Chen, "MPFA: A Pareto Front Approximation Method for Riemannian Bi-objective Optimization", for the
    goal `variance` and its continuous curve. `scores` is known as projection sparse PCA, and `table` as principal
    variables or column subset selection.

    Examples
    --------
    >>> import mpfa
    >>> result = mpfa.sparse_pca(mpfa.example_table("breast-cancer"), goal="scores")
    >>> result.choice().sentence
    '3 of 30 variables reproduce 97% of the first principal component.'
    """
    settings = SparseSettings(
        center, scale, max_variables, as_names(force_in), as_names(rule_out), goal, transform, fill
    )
    sizes = list(accepted) if isinstance(accepted, Iterable) else [accepted]
    if len(sizes) >= MOST_COMPONENTS:
        raise InputError(f"There can be at most {MOST_COMPONENTS} components.")
    stages = [stage(progress or silent, done, len(sizes) + 1) for done in range(len(sizes) + 1)]
    result = SparsePCA(**analyse(read_table(source, **reader_options), settings, (), stages[0]))
    for size, report in zip(sizes, stages[1:], strict=True):
        result = result.accept(size, force_in=settings.force_in, rule_out=settings.rule_out, progress=report)
    return result
