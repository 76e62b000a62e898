"""Completing a covariance or correlation matrix from one triangle, and checking that it is one."""

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.building.values import checked_numbers
from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import holds_number
from mpfa.tables.table import Table, TableError, counted, listed, quoted

_SINGLE_PRECISION = 1e-6
OR_DATA = "or set the kind option to data"


def looks_like_matrix(values: Array) -> bool:
    """Symmetric, triangular, or so nearly one of these that the difference is more likely a slip than data."""
    size = len(values)
    if (triangle := _one_triangle(values)) is not None:
        gaps = np.isnan(values).any()
        return bool(gaps or (size > 2 and _excess_negativity(triangle) is None))
    diagonal = values.diagonal()
    compared = np.isfinite(values) & np.isfinite(values.T) & ((values != 0) | (values.T != 0))
    np.fill_diagonal(compared, False)
    if not compared.any():
        return bool((values == values.T).all())
    deviations = np.sqrt(abs(diagonal))
    scale = np.outer(deviations, deviations)[compared]
    entries = values[compared]
    agreeing = (abs(entries - values.T[compared]) <= _SINGLE_PRECISION * np.nan_to_num(scale)).mean()
    bounded = (diagonal > 0).all() and (abs(entries) <= 1.01 * scale).mean() > 0.9
    fractional = (entries != entries.round()).any()
    close = (abs(entries - values.T[compared]) <= 0.011 * scale).all()
    likely = (fractional and (close or (size > 2 and (diagonal == 1).all()))) or agreeing > (0.6 if fractional else 0.9)
    return bool(agreeing == 1 or (bounded and likely))


def _one_triangle(values: Array) -> Array | None:
    """The whole matrix, if one side of the diagonal is blank or all zeros and the other is not."""
    size = len(values)
    above = ~np.tri(size, dtype=bool)
    blank = np.isnan(values)
    if size > 2 and (blank == above.T[:, ::-1]).all():  # An upper triangle whose rows all start at the margin.
        shifted = np.full_like(values, np.nan)
        shifted[~above.T] = values[~blank]
        values, blank = shifted, above.T
    for absent in (blank, values == 0):
        for side in (above, above.T):
            if size > 1 and absent[side].all() and absent[side.T].mean() < (0.2 if absent is blank else 1):
                whole = np.where(side, values.T, values)
                if np.isnan(whole.diagonal()).all() and np.nanmax(abs(whole)) <= 1:
                    np.fill_diagonal(whole, 1.0)
                return whole
    return None


def build_matrix_table(block: Grid, names: list[str], wanted: list[bool], notes: list[str]) -> Table:
    values = checked_numbers(block, names, notes)
    _complete_diagonal(values)
    if (whole := _one_triangle(values)) is not None:
        ones = " and put ones on its diagonal" if np.isnan(values.diagonal()).all() else ""
        notes.append(f"Completed the matrix from one triangle{ones}.")
        values = whole
    elif np.isnan(values.diagonal()).all() and (np.nan_to_num(abs(values)) <= 1).all():
        notes.append("Put ones on the blank diagonal of the correlation matrix.")
        np.fill_diagonal(values, 1.0)
    _refuse_distances(values)
    present = holds_number(block.states)
    hollow = ~(present.any(axis=0) | present.any(axis=1)) & np.isnan(values).all(axis=0)
    if hollow.any():
        notes.append(f"Left out {listed([names[index] for index in np.flatnonzero(hollow)])}, which had no numbers.")
    kept = np.flatnonzero(np.array(wanted) & ~hollow)
    if not len(kept):
        raise TableError("No column is left as a variable; include at least one.", "include")
    values = _symmetric(values[np.ix_(kept, kept)], [names[index] for index in kept], notes)
    names = [names[index] for index in kept]
    if (negative := values.diagonal() < 0).any():
        name = names[negative.argmax()]
        raise TableError(f"The variance of {quoted(name)} is negative; correct it, {OR_DATA}.", "kind", name)
    if (smallest := _excess_negativity(values, notes)) is not None:
        raise TableError(
            f"This is no covariance matrix: scaled to correlations it has the eigenvalue {smallest:.3g}, more negative "
            f"than rounding explains; look for a mistyped entry, give the samples themselves, {OR_DATA}.",
            "kind",
        )
    return Table(values, tuple(names), "covariance", notes=tuple(notes))


def _complete_diagonal(values: Array) -> None:
    """A triangle that is printed without its last column has no last entry on its diagonal of ones."""
    diagonal = values.diagonal()
    blank = np.isnan(diagonal) & np.isfinite(np.fmax(values, values.T)).any(axis=0)
    if (diagonal == 1).any() and ((diagonal == 1) | np.isnan(diagonal)).all() and not (abs(values) > 1).any():
        values[blank, blank] = 1.0


def _refuse_distances(values: Array) -> None:
    apart = values[~np.eye(len(values), dtype=bool)]
    if not np.nan_to_num(values.diagonal()).any() and (apart > 0).any() and not (apart < 0).any():
        raise TableError(
            "This is a distance matrix: its diagonal is zero, so it has a negative eigenvalue and no variance to "
            f"explain; give the samples from which the distances came, {OR_DATA}.",
            "kind",
        )


def _symmetric(values: Array, names: list[str], notes: list[str]) -> Array:
    def pair(faults: Array) -> tuple[int, int, str]:
        row, column = divmod(int(faults.argmax()), len(values))
        return row, column, f"{quoted(names[row])} and {'itself' if row == column else quoted(names[column])}"

    if (gaps := np.isnan(values)).any():
        values = np.where(gaps, values.T, values)
        if np.isnan(values).any():
            row, _, where = pair(np.isnan(values))
            raise TableError(f"The matrix has no entry for {where}; fill it in, {OR_DATA}.", "kind", names[row])
        notes.append(f"Took {counted(gaps.sum(), 'missing cell')} from the other side of the diagonal.")
    if (values == values.T).all():
        return values
    if (faults := abs(values - values.T) > 2.001 * _rounding(values)).any():
        row, column, where = pair(faults)
        entries = f"{values[row, column]:g} one way and {values[column, row]:g} the other"
        raise TableError(f"The matrix is not symmetric: {where} have {entries}; correct it, {OR_DATA}.", "kind")
    return (values + values.T) / 2


def _rounding(values: Array) -> Array:
    """How far rounding may have moved each entry, judged by the most decimals and the most digits in use."""
    sizes = abs(values)
    sample = sizes[sizes > 0]
    decimals, digits = 0, 1
    for size in sample[:: len(sample) // 1000 + 1].tolist():
        mantissa, exponent = f"{size:.12e}".split("e")
        own = len(mantissa.rstrip("0")) - 1
        decimals, digits = max(decimals, own - 1 - int(exponent)), max(digits, own)
    last_digit = np.maximum(10.0**-decimals, 10.0 ** (np.floor(np.log10(sizes)) + 1 - digits))
    deviations = np.sqrt(sizes.diagonal())
    # Short entries such as 1 and 2 are more often exact than rounded, so they are given little room.
    rounding = np.minimum(last_digit / 2, 0.005 * sizes.max())
    return np.maximum(rounding, _SINGLE_PRECISION * np.outer(deviations, deviations))


def _excess_negativity(values: Array, notes: list[str] | None = None) -> float | None:
    """The smallest eigenvalue of the matrix scaled to correlations, if it is more negative than rounding explains.

    Independent errors move an eigenvalue by about twice the largest row norm of their standard deviations, so
    twice the largest row norm of their bounds is ample.
    """
    variances = values.diagonal()
    if not values.any():
        return None
    if not np.isfinite(values).all() or (variances < 0).any():
        return -np.inf
    deviations = np.sqrt(np.where(variances > 0, variances, 0.005 * abs(values).max()))
    scaled = values / deviations / deviations[:, None]
    if not np.isfinite(scaled).all():
        return -np.inf
    try:
        np.linalg.cholesky(scaled + _SINGLE_PRECISION * np.eye(len(values)))
    except np.linalg.LinAlgError:
        smallest = float(np.linalg.eigvalsh(scaled)[0])
    else:
        return None
    bounds = _rounding(values) / deviations / deviations[:, None]
    if smallest < -2 * np.linalg.norm(np.minimum(bounds, 0.25), axis=1).max():
        return smallest
    if notes is not None:
        notes.append(
            f"Rounding has left the matrix slightly indefinite (eigenvalue {smallest:.2g}); this is tolerated."
        )
    return None
