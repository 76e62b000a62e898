"""Filling gaps: with each column's mean, or with what a factor model expects from the rest of the row.

A mean knows nothing of the other columns, so it weakens every correlation of a column with gaps. The factor model is
z = W f + e on standardised columns, with f standard normal and e independent with variances psi. It is fitted to the
observed cells alone by expectation-maximisation (Rubin and Thayer, 1982), and a gap gets its conditional mean.
"""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import sample_covariance

_FITTED_ROWS = 2000  # More rows would cost time and hardly move the loadings.
_FEWEST_OBSERVED = 8  # A column with fewer values would fit any factor, so it keeps its mean.
_PRIOR_ROWS = 1.0  # Shrinks W towards 0 and psi towards 1 as one more row would, so no column is fitted exactly.
_ITERATIONS = 50
_SETTLED = 2e-3  # The relative change in psi at which the fit stops.
_BLOCK_ROWS = 10_000  # Bounds the memory for the rows' posterior covariances.


@dataclass(frozen=True)
class Filling:
    """Column means and deviations, and the model's `loadings` W and `noise` psi. With no factors, gaps get the mean."""

    means: Array
    deviations: Array
    loadings: Array
    noise: Array

    def apply(self, samples: Array) -> Array:
        gaps = np.isnan(samples)
        if not gaps.any():
            return samples
        filled = np.where(gaps, self.means, samples)
        for start in range(0, len(samples) if self.loadings.shape[1] else 0, _BLOCK_ROWS):
            block, unknown = filled[start : start + _BLOCK_ROWS], gaps[start : start + _BLOCK_ROWS]
            factors = _posterior((block - self.means) / self.deviations, ~unknown, self.loadings, self.noise)[0]
            block += unknown * (factors @ self.loadings.T) * self.deviations
        return filled


def fit_filling(samples: Array, low_rank: bool) -> Filling:
    """`samples` has NaN in its gaps."""
    observed = ~np.isnan(samples)
    counts = observed.sum(axis=0)
    means = (samples / np.maximum(counts, 1)).sum(axis=0, where=observed)
    # The mean of equal numbers can differ from them by rounding, which would hide a constant column.
    means = np.nan_to_num(np.clip(means, np.fmin.reduce(samples), np.fmax.reduce(samples)))
    ones = np.ones(len(means))
    if not low_rank:
        return Filling(means, ones, np.zeros((len(means), 0)), ones)
    centred = np.where(observed, samples - means, 0.0)
    deviations = np.sqrt(np.square(centred).sum(axis=0) / np.maximum(counts - 1, 1))
    observed &= (counts >= _FEWEST_OBSERVED) & (deviations > 0)
    deviations[deviations == 0] = 1.0
    rows = np.random.default_rng(0).permutation(len(samples))[:_FITTED_ROWS]
    return Filling(means, deviations, *_factor_model((centred / deviations * observed)[rows], observed[rows]))


def _factor_model(standard: Array, observed: Array) -> tuple[Array, Array]:
    """It has a factor for each eigenvalue above the Marchenko-Pastur edge of noise, and one for what gaps hide."""
    rows, columns = standard.shape
    known, squares = observed.astype(float), np.square(standard).sum(axis=0)
    spectrum = sample_covariance(standard * np.sqrt((rows - 1) / np.where(squares > 0, squares, np.inf))).spectrum
    rank = min(1 + int((spectrum.values > (1 + np.sqrt(columns / rows)) ** 2).sum()), len(spectrum.values), columns - 1)
    loadings = spectrum.vectors[:rank].T * np.sqrt(np.maximum(spectrum.values[:rank], 0.0))
    noise = np.ones(columns)
    for _ in range(_ITERATIONS if rank else 0):
        factors, uncertainty = _posterior(standard, known, loadings, noise)
        moments = (uncertainty + factors[:, :, None] * factors[:, None, :]).reshape(rows, -1)
        normal = (known.T @ moments).reshape(columns, rank, rank) + _PRIOR_ROWS * noise[:, None, None] * np.eye(rank)
        crossed = standard.T @ factors
        loadings = np.linalg.solve(normal, crossed[:, :, None])[:, :, 0]
        previous = noise
        noise = (squares - np.vecdot(loadings, crossed) + _PRIOR_ROWS) / (known.sum(axis=0) + _PRIOR_ROWS)
        if np.abs(noise / previous - 1).mean() < _SETTLED:
            break
    return loadings, noise


def _posterior(standard: Array, observed: Array, loadings: Array, noise: Array) -> tuple[Array, Array]:
    """The mean and covariance of each row's factors, given its observed cells. `standard` is zero in the gaps."""
    columns, rank = loadings.shape
    weighted = loadings / noise[:, None]
    information = observed @ (weighted[:, :, None] * loadings[:, None, :]).reshape(columns, -1)
    uncertainty = np.linalg.inv(information.reshape(-1, rank, rank) + np.eye(rank))
    return (uncertainty @ (standard @ weighted)[:, :, None])[:, :, 0], uncertainty
