"""The warnings that only the analysis can raise: a component that is noise, and a choice that rests on gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mpfa.arrays import Array
from mpfa.numerics import numerical_work
from mpfa.spca.goals import GOALS
from mpfa.spca.preparation import Prepared, kept_columns, prepare
from mpfa.spca.regression.model import inverse_deviations
from mpfa.spca.settings import SparseSettings
from mpfa.spca.solver import Component
from mpfa.spca.wording import percent
from mpfa.tables import Remedy, Table, TableWarning
from mpfa.tables.table import listed

_SHUFFLES = 199
_SIGNIFICANCE = 0.025  # the share of noise tables that pass for signal
_SHUFFLED_CELLS = 10_000  # Up to here shuffling takes a moment, and beyond it the Tracy-Widom law is accurate.
_TRACY_WIDOM_QUANTILE = 1.454  # the 97.5th percentile
_TRACY_WIDOM_BEYOND_DOUBT = 6.0  # exceeded by noise less than once in 100,000 times

_MANY_GAPS = 0.1  # A smaller share of gaps in a column weakens its correlations by about a twentieth at most.
_SIZES_COMPARED = 20  # Larger choices dilute any one group.
_MATERIAL_LOSS = 0.1  # of the criterion


@dataclass(frozen=True)
class _Spread:
    """Johnstone's (2001) centre and scale of the largest eigenvalue that independent unit variables give."""

    centre: float
    scale: float

    @classmethod
    def of(cls, rows: int, columns: int) -> "_Spread":
        roots = np.sqrt([rows - 1.5, columns - 0.5])
        return cls(roots.sum() ** 2 / (rows - 1), roots.sum() * (1 / roots).sum() ** (1 / 3) / (rows - 1))


@numerical_work
def noise_warnings(prepared: Prepared, settings: SparseSettings) -> list[TableWarning]:
    """Horn's parallel analysis: does the top eigenvalue of the correlations exceed that of shuffled columns?"""
    if prepared.samples is None or not settings.center or len(prepared.variables) < 2:
        return []
    scales = inverse_deviations(prepared.covariance.diagonal)
    correlations = prepared.covariance if settings.scale is True else prepared.covariance.rescaled(scales)
    leading, spread = correlations.spectrum.values[0], _Spread.of(*prepared.samples.shape)
    if leading > spread.centre + _TRACY_WIDOM_BEYOND_DOUBT * spread.scale:
        return []
    chance = spread.centre + _TRACY_WIDOM_QUANTILE * spread.scale
    if prepared.samples.size <= _SHUFFLED_CELLS:
        chance = _shuffled_quantile(prepared.samples * scales)
    if leading > chance * (1 + 1e-9):
        return []
    rows, columns = prepared.samples.shape
    text = (
        f"The first principal component is no stronger than noise: it holds {percent(leading / columns)} of the "
        f"standardised variance, and {columns:,} unrelated variables in {rows:,} rows reach "
        f"{percent(min(1.0, chance / columns))} by chance. The variables chosen may be an accident of these rows. "
        "Cross-validate the choice, or add rows."
    )
    return [TableWarning("noise", (), text)]


def _shuffled_quantile(standard: Array) -> float:
    shuffled = np.random.default_rng(0).permuted(np.broadcast_to(standard.T, (_SHUFFLES, *standard.T.shape)), axis=2)
    if shuffled.shape[1] > shuffled.shape[2]:
        shuffled = shuffled.transpose(0, 2, 1)
    leading = np.linalg.eigvalsh(shuffled @ shuffled.transpose(0, 2, 1))[:, -1] / (len(standard) - 1)
    return float(np.sort(leading)[-round(_SIGNIFICANCE * (_SHUFFLES + 1))])


@numerical_work
def filling_warnings(table: Table, settings: SparseSettings, components: Sequence[Component]) -> list[TableWarning]:
    """Warn if, with the gaps filled from a low-rank model, other variables would clearly beat some size's choice."""
    if table.missing is None or settings.fill != "mean":
        return []
    gapped = table.missing[:, kept_columns(table)].mean(axis=0) >= _MANY_GAPS
    if not gapped.any():
        return []
    refilled, goal = prepare(table, replace(settings, fill="low-rank")), GOALS[settings.goal]
    constraints = settings.constraints(refilled.variables)
    constraints = constraints._replace(limit=constraints.sizes[:_SIZES_COMPARED][-1])
    rivals = goal.quick(refilled.covariance, constraints)
    ours, theirs = (
        goal.criteria(refilled.covariance, [component.support for component in each[: len(rivals)]])
        for each in (components, rivals)
    )
    losses = np.nan_to_num(1 - ours / theirs)
    worst = int(losses.argmax())
    if losses[worst] <= _MATERIAL_LOSS:
        return []
    differing = np.setxor1d(rivals[worst].support, components[worst].support)
    involved = differing[gapped[differing]] if gapped[differing].any() else np.flatnonzero(gapped)
    names = [refilled.variables[index] for index in involved]
    text = (
        f"The choice depends on how the gaps in {listed(names)} are filled. The column means weaken their "
        f"correlations. With the gaps filled from the other columns, the best {constraints.sizes[worst]:,} would be "
        f"{listed([refilled.variables[index] for index in np.sort(rivals[worst].support)])}."
    )
    return [TableWarning("filling", tuple(names), text, Remedy("Fill gaps from other columns", {"fill": "low-rank"}))]


def table_warnings(table: Table, settings: SparseSettings) -> list[TableWarning]:
    """The reader's warnings, less those that a transform in force has answered."""
    return [
        warning
        for warning in table.warnings
        if not (settings.transform and warning.remedy and "transform" in warning.remedy.options)
    ]
