"""Which size to suggest, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.choices import Choice, percent
from mpfa.tables.table import counted

_WINDOW = 3
_SHARP = 1.8
_VERY_SHARP = 4.0
_STRAIGHT = 0.8


@dataclass(frozen=True)
class Suggestion:
    size: int
    reason: str


def suggest(choices: Sequence[Choice], complete: bool, above_noise: float) -> Suggestion:
    """The knee of variance against size. `complete` says that the choices run to the last variable.

    A sharp corner marks a group of variables that belong together. It is the knee if the group explains the share
    `above_noise`, or if it is very sharp. Otherwise the knee is the point farthest above the straight line between
    the ends: there a further variable starts to add less than the average one does.
    """
    shares = np.array([choice.share_of_leading for choice in choices])
    first, last = choices[0], choices[-1]
    if len(choices) == 1:
        return Suggestion(first.size, "It is the only size.")
    if shares[-1] - shares[0] <= 0.01 * shares[-1]:
        return Suggestion(first.size, f"Up to {last.size:,} variables, the others add almost nothing.")
    gains = np.diff(shares)
    corner = _sharp_corner(gains, np.where(shares >= above_noise, _SHARP, _VERY_SHARP))
    if corner is not None:
        before, after = _gains_around(gains, corner)
        reason = (
            f"The gain drops sharply here: the last variables add {percent(before)} each, the next {percent(after)}."
        )
        return Suggestion(choices[corner].size, reason)
    knee = int(np.argmax(shares - shares[0] - gains.mean() * np.arange(len(shares))))
    if 0 < knee < len(gains) and gains[knee:].mean() < _STRAIGHT * gains[:knee].mean():
        before, after = gains[:knee].mean(), gains[knee:].mean()
        bends = "bends here" if after < before / 2 else "is nearly straight, and bends most here"
        reason = (
            f"The curve {bends}: up to {counted(choices[knee].size, 'variable')} each adds {percent(before)} "
            f"on average, and from there to {last.size:,} each adds {percent(after)}."
        )
        return Suggestion(choices[knee].size, reason)
    advice = "no small set stands out" if complete else "allow more variables to look further"
    return Suggestion(last.size, f"There is no knee: each variable adds about as much as the last, so {advice}.")


def share_above_noise(leading: float, total: float, variables: int, samples: int | None) -> float:
    """The share of the leading variance beyond what unrelated variables reach by chance (Marchenko and Pastur)."""
    aspect = variables / samples if samples else 0.0
    return 1 - total / variables * (1 + aspect**0.5) ** 2 / leading


def _gains_around(gains: Array, position: int) -> tuple[float, float]:
    return float(gains[max(0, position - _WINDOW) : position].mean()), float(gains[position:][:_WINDOW].mean())


def _sharp_corner(gains: Array, ratios: Array) -> int | None:
    """The position with the largest drop in gain, among those where an above-average gain falls by its ratio."""
    drops = {}
    for position in range(1, len(gains)):
        before, after = _gains_around(gains, position)
        if before >= max(ratios[position] * after, gains.mean()):
            drops[position] = before - after
    return max(drops, key=lambda position: drops[position], default=None)
