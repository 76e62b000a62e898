"""The rate of exchange at a point of a front, in words."""

import math

import numpy as np

from mpfa.arrays import Array

_SAME_RATE = 1e-4
"""Rates on two sides of a point that differ by a smaller share read alike in three digits."""


def exchange_sentence(names: tuple[str, str], mu: Array) -> str:
    """`mu` is what a unit of f2 costs in f1 just before the point and just after, or nan where the front stops."""
    (first, second), (before, after) = names, mu.tolist()
    if math.isnan(before) and math.isnan(after):
        return "No trade-off passes through this point."
    if np.isclose(before, after, rtol=_SAME_RATE, atol=0) and 0 < after < math.inf:
        return f"Here a gain of 1 in {second} costs {after:.3g} in {first}, for small changes."
    towards_first = _price(first, second, math.inf if before == 0 else 1 / before)
    prices = "; ".join(filter(None, [towards_first, _price(second, first, after)]))
    stops = math.isnan(before) or math.isnan(after)
    return f"{'The front stops here' if stops else 'The rate changes here'}: {prices}."


def _price(gained: str, paid: str, rate: float) -> str:
    if math.isnan(rate):
        return ""
    if rate == 0:
        return f"a first gain in {gained} costs next to nothing in {paid}"
    if rate == math.inf:
        return f"a first gain in {gained} costs out of all proportion in {paid}"
    return f"a gain of 1 in {gained} costs {rate:.3g} in {paid}"
