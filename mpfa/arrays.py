"""The array and progress types that the numerical code shares, and a few helpers on arrays."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Progress: TypeAlias = Callable[[float, str], None]
"""Called with the share of the work that is done, from 0 to 1, and a few plain words on the current step."""

TINY = 1e-300
"""Added to a divisor that can be zero. It changes no other quotient."""

ROUNDING = 1e-14
"""Some fifty units of the last place: the share of a number that a short calculation can get wrong."""

_BATCH_CELLS = 400_000
"""About 3 MB of numbers, so that the temporary arrays of a batch stay in the processor's cache."""


def silent(share: float, words: str) -> None:
    """The `Progress` of work that nobody watches."""


def batches(count: int, width: int) -> list[slice]:
    """Slices of `count` rows, few enough in each that a batch of long rows takes little memory."""
    step = max(1, _BATCH_CELLS // width)
    return [slice(start, start + step) for start in range(0, count, step)]


def running_total(lengths: Array) -> Array:
    """The cumulative sum, with a zero in front."""
    return np.concatenate([[0.0], np.cumsum(lengths)])


def subdivide(knots: Array, parts: int) -> Array:
    """The knots, with each interval between them cut into equal parts."""
    starts = knots[:-1, None]
    return np.concatenate([(starts + (knots[1:, None] - starts) * np.arange(parts) / parts).ravel(), knots[-1:]])


def share_out(total: int, weights: Array, least: Array) -> Array:
    """Whole numbers near the proportions of `weights`, none below `least`, that sum to `total` if they can."""
    ideal = weights / weights.sum() * total if weights.sum() > 0 else np.full(len(weights), total / len(weights))
    counts = np.maximum(np.floor(ideal).astype(int), least)
    while counts.sum() < total:
        counts[np.argmax(ideal - counts)] += 1
    while counts.sum() > max(total, least.sum()):
        counts[np.argmax(np.where(counts > least, counts / (ideal + TINY), 0))] -= 1
    return counts
