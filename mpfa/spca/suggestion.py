"""Which size to suggest, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.spca.choices import Choice, percent
from mpfa.tables.table import counted

_WINDOW = 3
_SHARP = 2.0
_STRAIGHT = 0.8


@dataclass(frozen=True)
class Suggestion:
    size: int
    reason: str


def suggest(choices: Sequence[Choice], complete: bool) -> Suggestion:
    """The knee of variance against size. `complete` says that the choices run to the last variable.

    A sharp corner marks a group of variables that belong together. Without one, the knee is the point farthest above
    the straight line between the ends: there a further variable starts to add less than the average one does.
    """
    shares = np.array([choice.share_of_leading for choice in choices])
    first, last = choices[0], choices[-1]
    if len(choices) == 1:
        return Suggestion(first.size, "It is the only size.")
    if shares[-1] - shares[0] <= 0.01 * shares[-1]:
        return Suggestion(first.size, f"Up to {last.size:,} variables, the others add almost nothing.")
    gains = np.diff(shares)
    corner = _sharp_corner(gains)
    if corner is not None:
        before, after = _gains_around(gains, corner)
        reason = (
            f"The gain drops sharply here: the last variables add {_points(before)} each, the next {_points(after)}."
        )
        return Suggestion(choices[corner].size, reason)
    knee = int(np.argmax(shares - shares[0] - gains.mean() * np.arange(len(shares))))
    if 0 < knee < len(gains) and gains[knee:].mean() < _STRAIGHT * gains[:knee].mean():
        before, after = gains[:knee].mean(), gains[knee:].mean()
        reason = (
            f"The curve bends here: up to {counted(choices[knee].size, 'variable')} each adds {_points(before)} "
            f"on average, and from there to {last.size:,} each adds {_points(after)}."
        )
        return Suggestion(choices[knee].size, reason)
    advice = "no small set stands out" if complete else "allow more variables to look further"
    return Suggestion(last.size, f"There is no knee: each variable adds about as much as the last, so {advice}.")


def _gains_around(gains: Array, position: int) -> tuple[float, float]:
    return float(gains[max(0, position - _WINDOW) : position].mean()), float(gains[position:][:_WINDOW].mean())


def _sharp_corner(gains: Array) -> int | None:
    """The position with the largest drop in gain, among those where an above-average gain at least halves."""
    drops = {}
    for position in range(1, len(gains)):
        before, after = _gains_around(gains, position)
        if before >= max(_SHARP * after, gains.mean()):
            drops[position] = before - after
    return max(drops, key=lambda position: drops[position], default=None)


def _points(gain: float) -> str:
    return percent(gain)
