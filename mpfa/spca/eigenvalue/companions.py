"""Each variable's strongest covariances with the others, from which both the seeds and the bounds are drawn."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.covariance import Covariance

_DEPTH = 100
_BLOCK_ENTRIES = 500_000
_MIN_BLOCK_ROWS = 128


@dataclass(frozen=True)
class Companions:
    """For each of `variables`, the largest |S_ij| with j other than i, in falling order."""

    variables: Array
    strengths: Array


def scan_companions(covariance: Covariance, variables: Array) -> Companions:
    """Read the rows `variables` of S, a block at a time."""
    order = len(covariance.diagonal)
    depth = min(_DEPTH, order)
    strengths = np.empty((len(variables), depth), covariance.diagonal.dtype)
    height = max(_MIN_BLOCK_ROWS, _BLOCK_ENTRIES // order)
    for start in range(0, len(variables), height):
        indices = variables[start : start + height]
        block = covariance.rows(indices)
        np.abs(block, out=block)
        block[np.arange(len(indices)), indices] = 0.0
        block.partition(order - depth, axis=1)
        strengths[start : start + height] = np.sort(block[:, -depth:], axis=1)[:, ::-1]
    return Companions(variables, strengths)


def variables_to_scan(covariance: Covariance, limit: int) -> Array:
    """Every variable, or `limit` of them: half for their variance and leading loadings, half at random."""
    order = len(covariance.diagonal)
    if order <= limit:
        return np.arange(order)
    spectrum = covariance.spectrum
    ranking = np.argsort(-(covariance.diagonal + spectrum.values @ np.square(spectrum.vectors)))
    others = np.random.default_rng(0).permutation(ranking[limit // 2 :])
    return np.concatenate([ranking[: limit // 2], others])[:limit]
