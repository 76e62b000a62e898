"""Upper bounds on the variance of any component with at most k variables, for every k at once.

S is positive semidefinite here, up to its `deficit`. T stands for a support of size k.
"""

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.companions import Companions, scan_companions
from mpfa.spca.covariance import Covariance, Spectrum

_RESCANNED = 64


def upper_bounds(covariance: Covariance, companions: Companions, limit: int) -> Array:
    """Bounds for k = 1 to `limit`: the least of the trace, spectral and, given a full scan, row bounds."""
    diagonal = covariance.diagonal
    trace = _top_sums(diagonal, limit) + covariance.deficit * np.arange(limit)
    bounds = np.minimum(trace, _spectral_bounds(covariance.spectrum, limit))
    if len(companions.variables) == len(diagonal):
        rows = _row_bounds(diagonal, _safe_strengths(covariance, companions), limit)
        bounds[: len(rows)] = np.minimum(bounds[: len(rows)], rows)
    return bounds


def tighten(bounds: Array, deficit: float) -> Array:
    """Carry bounds for k = 1, 2, ... upward: the best variance for each variable kept cannot rise with k.

    Averaging over the k ways to leave one variable out shows that one of them keeps (k - 1) / k of the variance.
    """
    sizes = np.arange(1, len(bounds) + 1)
    return np.minimum(bounds, np.minimum.accumulate((bounds + deficit) / sizes) * sizes - deficit)


def _top_sums(values: Array, limit: int) -> Array:
    """The sums of the 1, 2, ..., `limit` largest values."""
    return np.cumsum(np.sort(values)[::-1][:limit])


def _spectral_bounds(spectrum: Spectrum, limit: int) -> Array:
    """S <= l_(p+1) I + sum over i <= p of (l_i - l_(p+1)) v_i v_i', and the sum is bounded on T by its trace."""
    bounds = np.full(limit, spectrum.values[0])
    squares = np.square(spectrum.vectors)
    floors = spectrum.values[1:] if len(spectrum.values) > 1 else []
    for rank, floor in enumerate(floors, start=1):
        bounds = np.minimum(bounds, floor + _top_sums((spectrum.values[:rank] - floor) @ squares[:rank], limit))
    return bounds


def _safe_strengths(covariance: Covariance, companions: Companions) -> Array:
    """The scanned strengths, by variable, raised by the most that single precision can have lost.

    The rows that decide the bound for pairs are read again in full precision, so that it can close.
    """
    diagonal = covariance.diagonal
    strengths = companions.strengths[np.argsort(companions.variables)].astype(float)
    rounding = (covariance.entry_cost + 4) * float(np.finfo(companions.strengths.dtype).eps)
    strengths += rounding * (diagonal.max() + covariance.deficit)
    decisive = np.argsort(-(diagonal + strengths[:, 0]))[:_RESCANNED]
    strengths[decisive] = scan_companions(covariance, decisive).strengths
    return strengths


def _row_bounds(diagonal: Array, strengths: Array, limit: int) -> Array:
    """Gershgorin's bound, and two from the Frobenius norm, each with the k - 1 strongest entries of every row.

    A symmetric k x k matrix with zero trace and norm w has no eigenvalue above w sqrt((k - 1) / k).
    """
    bounds = np.empty(min(limit, strengths.shape[1]))
    radii, squares = np.zeros((2, len(diagonal)))
    for size in range(1, len(bounds) + 1):
        off_diagonal = np.partition(squares, -size)[-size:].sum()
        whole = np.partition(squares + np.square(diagonal), -size)[-size:].sum()
        centred = diagonal.max() + np.sqrt(off_diagonal * (size - 1) / size)
        bounds[size - 1] = min((diagonal + radii).max(), centred, np.sqrt(whole))
        radii += strengths[:, size - 1]
        squares += np.square(strengths[:, size - 1])
    return bounds
