"""Which size to suggest, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca.choices import Choice
from mpfa.spca.validation import CrossValidation
from mpfa.spca.wording import percent, percent_predicted
from mpfa.tables.table import counted

_WINDOW = 3  # gains averaged on either side of a corner
_SHARP = 1.8  # the ratio of those averages that makes a corner
_VERY_SHARP = 4.0  # the same for a group that noise could have made
_STRAIGHT = 0.8  # with later gains above this share of the earlier ones, the curve has no bend
_LEVELLED = 0.25  # of the mean gain on the way to the peak; variables that add less are mostly fitting noise


@dataclass(frozen=True)
class Suggestion:
    size: int
    reason: str


def suggest_knee(choices: Sequence[Choice], complete: bool, above_noise: float) -> Suggestion:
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


def suggest_by_r2(choices: Sequence[Choice], held_out: CrossValidation | None, r2: float, complete: bool) -> Suggestion:
    """The smallest size that reaches `r2`, or else the size where the curve stops rising.

    The curve is the held-out one if there is any. With few rows its highest point is an accident, far out on a plateau.
    So it counts as having stopped where no number of further variables gains a fair share of the mean gain each.
    """
    curve = held_out.held_out if held_out else np.array([choice.share for choice in choices])
    where = " on held-out rows" if held_out else ""
    if len(reaching := np.flatnonzero(curve >= r2)):
        return Suggestion(choices[reaching[0]].size, f"These are the fewest variables that reach {percent(r2)}{where}.")
    peak = int(curve.argmax())
    price = _LEVELLED * (curve[peak] - curve[0]) / max(peak, 1)
    position = int(np.argmax(curve - price * np.arange(len(curve))))
    missed = f"No size reaches {percent(r2)}{where}"
    if position == len(choices) - 1 and not complete:
        reason = f"{missed}, and the curve still rises at {choices[peak].size:,}: allow more variables to look further."
        return Suggestion(choices[peak].size, reason)
    reason = f"{missed}. The curve stops rising here: the most that any size gives is {percent_predicted(curve[peak])}."
    return Suggestion(choices[position].size, reason)


def fewest_keeping(choices: Sequence[Choice], share: float, complete: bool) -> Choice:
    """The smallest choice whose goal's measure, on held-out rows where there are any, reaches `share`."""
    for choice in choices:
        if (choice.share if choice.held_out_r2 is None else choice.held_out_r2) >= share - 1e-12:
            return choice
    last = choices[-1]
    if last.held_out_r2 is not None:
        most = percent_predicted(max(choice.held_out_r2 or 0.0 for choice in choices))
        raise InputError(f"No size reproduces more than {most} on held-out rows. Ask for less, or give a size.")
    remedy = "rule out fewer variables" if complete else "allow more variables"
    raise InputError(
        f"The largest choice, {counted(last.size, 'variable')}, keeps only {percent(last.share)}. "
        f"Ask for less than {percent(share)}, or {remedy}."
    )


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
