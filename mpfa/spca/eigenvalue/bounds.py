"""Upper bounds on the variance of any component with at most k variables, for every k at once.

S is positive semidefinite here, up to its `deficit`. T stands for a support of size k.
"""

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance, Spectrum
from mpfa.spca.eigenvalue.companions import Companions

_EXACT_ENTRIES = 150_000


def upper_bounds(covariance: Covariance, strengths: Array | None, limit: int) -> Array:
    """Bounds for k = 1 to `limit`: the least of the trace, spectral and, given `safe_strengths`, row bounds."""
    diagonal = covariance.diagonal
    trace = _top_sums(diagonal, limit) + covariance.deficit * np.arange(limit)
    bounds = np.minimum(trace, _spectral_bounds(covariance.spectrum, limit))
    if strengths is not None:
        rows = _row_bounds(diagonal, strengths, limit)
        rows[1:2] = _pair_bound(covariance, strengths[:, 0])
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
    for rank, floor in enumerate(spectrum.values[1:], start=1):
        bounds = np.minimum(bounds, floor + _top_sums((spectrum.values[:rank] - floor) @ squares[:rank], limit))
    return bounds


def safe_strengths(covariance: Covariance, companions: Companions) -> Array | None:
    """The strengths by variable, raised by the most that single precision can have lost. None after a partial scan."""
    if len(companions.variables) < len(covariance.diagonal):
        return None
    strengths = companions.strengths[np.argsort(companions.variables)].astype(float)
    rounding = (covariance.entry_cost + 4) * float(np.finfo(companions.strengths.dtype).eps)
    strengths += rounding * (covariance.diagonal.max() + covariance.deficit)
    return strengths


def _pair_bound(covariance: Covariance, strongest: Array) -> float:
    """Exact for the variables whose pairs can be best by Gershgorin's bound, and that bound for the others."""
    diagonal = covariance.diagonal
    reach = diagonal + strongest
    order = np.argsort(-reach)
    exact, others = np.split(order, [max(8, _EXACT_ENTRIES // len(order))])
    entries = covariance.rows(exact)
    entries[np.arange(len(exact)), exact] = 0.0
    half_gaps = (diagonal[exact, None] - diagonal) / 2
    return max((diagonal + half_gaps + np.hypot(half_gaps, entries)).max(), reach[others].max(initial=0.0))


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
