"""Columns that repeat one another, perhaps in other units."""

from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, leave_out, unit_columns
from mpfa.tables.table import TableWarning, counted, listed

_LEAST_CORRELATION = 0.999
"""Rounding after a change of units stays above this; distinct measures of one size, like radius and area, below."""
_FALSE_ALARMS = 1e-3
_ALL_PAIRS = 200
_SKETCH, _NEIGHBOURS = 10, 4
_SKETCH_RADIUS = 6.5
"""A Gaussian sketch of 10 numbers stretches a distance by more than this once in about 100,000 times."""
_LONGEST_CHAIN = 20
"""A larger group is the nature of the data, as with the neighbouring wavelengths of a spectrum."""


def duplicates(evidence: Evidence) -> Iterator[TableWarning]:
    values = evidence.sample
    # Two columns that are zero in all but one row agree by chance, so a column's commonest value counts only once.
    ordered = np.sort(values, axis=0)
    ties = np.max(
        [(values == ordered[int(share * (len(values) - 1))]).sum(axis=0) for share in (0, 0.25, 0.5, 0.75, 1)], axis=0
    )
    informative = np.isfinite(values).sum(axis=0) - ties + 1
    usable = np.flatnonzero((informative >= 5) & (evidence.high > evidence.low))
    if len(usable) < 2:
        return
    pairs_of = _all_pairs if len(usable) <= _ALL_PAIRS else _near_pairs
    first, second, correlations, shared = pairs_of(values[:, usable])
    first, second = usable[first], usable[second]
    rows = np.minimum(shared, np.minimum(informative[first], informative[second]))
    # Unrelated columns reach r with a chance of about (1 - r^2)^((rows - 2) / 2); small whole numbers tie more often.
    coarse = evidence.whole[first] & evidence.whole[second]
    floor = np.where(coarse, np.minimum(1 / (evidence.high - evidence.low)[first] ** 2, 0.1), 1e-12)
    chance = np.maximum(1 - correlations**2, floor) ** ((rows - 2) / 2)
    telling = chance * len(usable) ** 2 / 2 < _FALSE_ALARMS
    yield from _warning(evidence.names, first[telling], second[telling])


def duplicates_in_matrix(evidence: Evidence) -> Iterator[TableWarning]:
    deviations = np.sqrt(evidence.values.diagonal())
    close = abs(evidence.values) / deviations / deviations[:, None] >= _LEAST_CORRELATION
    yield from _warning(evidence.names, *np.nonzero(np.triu(close, 1) & (deviations > 0) & (deviations > 0)[:, None]))


def _all_pairs(values: Array) -> tuple[Array, Array, Array, Array]:
    """The close pairs, with their correlations over the rows that both have, and the number of those rows."""
    present, units = np.isfinite(values).astype(float), unit_columns(values)
    shared, sums = present.T @ present, units.T @ present
    spreads = (units**2).T @ present - sums**2 / shared
    correlations = (units.T @ units - sums * sums.T / shared) / np.sqrt(spreads * spreads.T)
    varied = (spreads > 1e-9) & (spreads.T > 1e-9)
    first, second = np.nonzero(np.triu(varied & (abs(correlations) >= _LEAST_CORRELATION), 1))
    return first, second, correlations[first, second], shared[first, second]


def _near_pairs(values: Array) -> tuple[Array, Array, Array, Array]:
    """The same without comparing all pairs: close unit columns have close sketches, which a tree finds."""
    from scipy.spatial import KDTree

    units, random = unit_columns(values), np.random.default_rng(0)
    sketches = abs(units.T @ random.normal(size=(len(units), _SKETCH)))
    sketches += 1e-6 * random.normal(size=sketches.shape)  # Identical points would all share one leaf.
    radius = _SKETCH_RADIUS * np.sqrt(2 * (1 - _LEAST_CORRELATION))
    neighbours = KDTree(sketches).query(sketches, _NEIGHBOURS, distance_upper_bound=radius)[1]
    pairs = []
    for other in neighbours.T:
        own = np.flatnonzero((other < len(other)) & (other != np.arange(len(other))))
        correlations = np.einsum("ij,ij->j", units[:, own], units[:, other[own]])
        close = abs(correlations) >= _LEAST_CORRELATION
        pairs.append((own[close], other[own[close]], correlations[close]))
    first, second, correlations = map(np.concatenate, zip(*pairs, strict=True))
    return first, second, correlations, np.full(len(first), len(values))


def _warning(names: list[str], first: Array, second: Array) -> Iterator[TableWarning]:
    if not len(first):
        return
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(first)), (first, second)), shape=(len(names), len(names)))
    members: dict[int, list[str]] = {}
    for name, group in zip(names, csgraph.connected_components(links, directed=False)[1].tolist(), strict=True):
        members.setdefault(group, []).append(name)
    groups = [group for group in members.values() if len(group) > 1]
    if max(map(len, groups)) > _LONGEST_CHAIN:
        return
    others = (
        f"; so {'is' if len(groups) == 2 else 'are'} {counted(len(groups) - 1, 'other group')}"
        if len(groups) > 1
        else ""
    )
    text = (
        f"{listed(groups[0])} are nearly the same variable, with correlations of {_LEAST_CORRELATION} or more in size"
        f"{others}. Copies move together perfectly, so the choice can fill up with one measurement counted again."
    )
    columns = tuple(name for group in groups for name in group)
    yield TableWarning("duplicates", columns, text, leave_out([name for group in groups for name in group[1:]]))
