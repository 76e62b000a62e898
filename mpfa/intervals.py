"""Interval arithmetic on arrays, rounded outward.

NumPy cannot set the rounding mode, so each result is moved outward by more than its error can be. IEEE 754 rounds
+, * and / to half a unit in the last place. Library functions are not correctly rounded, and get a far wider margin.
Ends may be infinite, and are never nan. Callers silence NumPy's floating-point warnings.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np
import scipy.special
from numpy.typing import NDArray

from mpfa.arrays import Array

ULP = 2.0**-52
"""As a share of a number, at least one unit in its last place."""
_LIBRARY = 256 * ULP
"""NumPy tests its elementary functions to 4 units. This also covers a whole power of up to 101 by multiplication."""
_FRACTIONAL_POWER = 2.0**-35
"""Also covers the rounding of p - 1 in the derivative of u^p, which counts |ln u| <= 745 times."""
UNDERFLOW = 1e-150
"""More than any underflow loses, and large enough that products of it are not slow subnormal numbers."""
_LARGEST = float(np.finfo(float).max)

Mask = NDArray[np.bool_]
Rates = Literal["none", "gradients", "slopes"]
"""Slopes S need only give f(x) - f(c) = S . (x - c) at the box's centre c. They can be half as wide as gradients, and
serve the mean-value form as well, but do not show that a function is monotone."""


@dataclass(frozen=True, slots=True)
class Interval:
    """All the real numbers from `lower` to `upper`, for each entry of two arrays or of two floats."""

    lower: Any
    upper: Any

    def __neg__(self) -> "Interval":
        return Interval(-self.upper, -self.lower)

    def __add__(self, other: "Interval") -> "Interval":
        if self.is_number and self.lower == 0:
            return other
        return _outward(self.lower + other.lower, self.upper + other.upper)

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        if other.is_number:
            return self.scaled(other.lower)
        if self.is_number:
            return other.scaled(self.lower)
        ends = [mine * theirs for mine in (self.lower, self.upper) for theirs in (other.lower, other.upper)]
        # 0 * inf is nan, and stands for 0. Another pair of ends gives that 0 too, except in [0, 0] * [-inf, inf].
        product = _outward(_nan_to_zero(reduce(np.fmin, ends)), _nan_to_zero(reduce(np.fmax, ends)))
        # A product keeps a sign that is certain, so that an infinite slope of one sign does not become one of both.
        up, down, other_up, other_down = self.lower >= 0, self.upper <= 0, other.lower >= 0, other.upper <= 0
        starts_at_zero = (up & other_up | down & other_down) & (product.lower == 0)
        ends_at_zero = (up & other_down | down & other_up) & (product.upper == 0)
        return Interval(product.lower - UNDERFLOW * ~starts_at_zero, product.upper + UNDERFLOW * ~ends_at_zero)

    @property
    def is_number(self) -> bool:
        """Whether this is one exact number for the whole batch."""
        return isinstance(self.lower, float) and isinstance(self.upper, float) and self.lower == self.upper

    def scaled(self, factor: float) -> "Interval":
        if factor < 0:
            return -self.scaled(-factor)
        if factor in (0, 1):
            return self if factor else exactly(0.0)
        product = _outward(factor * self.lower, factor * self.upper)
        return Interval(product.lower - UNDERFLOW * (self.lower != 0), product.upper + UNDERFLOW * (self.upper != 0))

    @property
    def centre(self) -> Array:
        return np.clip(self.lower / 2 + self.upper / 2, self.lower, self.upper)

    def hull(self, other: "Interval") -> "Interval":
        return Interval(np.minimum(self.lower, other.lower), np.maximum(self.upper, other.upper))

    def clipped(self, least: float, most: float) -> "Interval":
        return Interval(np.clip(self.lower, least, most), np.clip(self.upper, least, most))

    def magnitude(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.lower, -self.upper), 0.0), np.maximum(-self.lower, self.upper))


def exactly(number: float) -> Interval:
    return Interval(np.float64(number), np.float64(number))


def about(number: float) -> Interval:
    """Holds a constant that a library computed."""
    exact = exactly(number)
    return _widened(exact.lower, exact.upper)


def either(first: Mask, this: Interval, other: Interval) -> Interval:
    return Interval(np.where(first, this.lower, other.lower), np.where(first, this.upper, other.upper))


def _nan_to_zero(values: Array) -> Array:
    is_nan = np.isnan(values)
    return np.where(is_nan, 0.0, values) if is_nan.any() else values


def _outward(lower: Array, upper: Array, share: float = ULP) -> Interval:
    """An end that overflowed inward, where inf - inf is nan, becomes the largest float."""
    return Interval(
        np.fmin(lower - abs(lower) * share, _LARGEST / 2), np.fmax(upper + abs(upper) * share, -_LARGEST / 2)
    )


def _widened(lower: Array, upper: Array, share: float = _LIBRARY) -> Interval:
    return _outward(lower - UNDERFLOW, upper + UNDERFLOW, share)


class Image(NamedTuple):
    """A function's values on the part of an interval where it is defined."""

    values: Interval
    everywhere: Any = np.True_
    """Whether the function is defined and continuous on the whole interval."""
    nowhere: Any = np.False_


_REALS = Interval(-np.inf, np.inf)


def _monotone(
    function: Callable[[Array], Array],
    domain: tuple[float, float] = (-np.inf, np.inf),
    *,
    least: float = -np.inf,
    has_poles: bool = False,
    share: float = _LIBRARY,
) -> Callable[[Interval], Image]:
    """`least` is a value that the function is never below. With `has_poles` the domain's ends are not part of it."""
    start, end = domain

    def image(argument: Interval) -> Image:
        lower, upper = argument.lower, argument.upper
        first, last = function(np.clip(lower, start, end)), function(np.clip(upper, start, end))
        values = _widened(np.minimum(first, last), np.maximum(first, last), share).clipped(least, np.inf)
        inside = (lower >= start) & (upper <= end)
        if has_poles:
            inside = inside & (lower != start) & ((upper != end) | math.isinf(end))
        return Image(values, inside, (upper < start) | (lower > end))

    return image


def _may_hold(argument: Interval, offset: float, period: float) -> Mask:
    """Whether offset + k * period is in the interval for some whole k, or too close to tell."""
    turns = _widened((argument.lower - offset) / period, (argument.upper - offset) / period)
    return np.ceil(turns.lower - _LIBRARY) <= turns.upper + _LIBRARY


def _wave(function: Callable[[Array], Array], crest: float) -> Callable[[Interval], Image]:
    def image(argument: Interval) -> Image:
        first, last = function(argument.lower), function(argument.upper)
        lower = np.where(_may_hold(argument, crest + math.pi, math.tau), -1.0, np.minimum(first, last) - _LIBRARY)
        upper = np.where(_may_hold(argument, crest, math.tau), 1.0, np.maximum(first, last) + _LIBRARY)
        return Image(Interval(lower, upper).clipped(-1.0, 1.0))

    return image


def _tangent(argument: Interval) -> Image:
    has_pole = _may_hold(argument, math.pi / 2, math.pi)
    return Image(either(has_pole, _REALS, _widened(np.tan(argument.lower), np.tan(argument.upper))), ~has_pole)


def _reciprocal(argument: Interval) -> Image:
    lower, upper = argument.lower, argument.upper
    is_positive, is_negative = (lower >= 0) & (upper > 0), (upper <= 0) & (lower < 0)
    size = argument.magnitude()
    inverse = _widened(1 / size.upper, 1 / abs(size.lower), ULP).clipped(0.0, np.inf)
    return Image(either(is_positive, inverse, either(is_negative, -inverse, _REALS)), (lower > 0) | (upper < 0))


def _whole_power(values: Array, exponent: int) -> Array:
    if exponent == 1:
        return values
    half = _whole_power(values, exponent // 2)
    return half * half * values if exponent % 2 else half * half


def power(base: Interval, exponent: float) -> Image:
    """A fractional power is defined from zero up, as it is for floats."""
    if exponent in (0, 1):
        return Image(base if exponent else exactly(1.0))
    if exponent < 0:
        positive = power(base, -exponent)
        inverse = _reciprocal(positive.values)
        return Image(inverse.values, positive.everywhere & inverse.everywhere, positive.nowhere)
    if not exponent.is_integer():
        return _monotone(lambda values: values**exponent, (0.0, np.inf), least=0.0, share=_FRACTIONAL_POWER)(base)
    base = base if exponent % 2 else base.magnitude()
    values = _outward(_whole_power(base.lower, int(exponent)), _whole_power(base.upper, int(exponent)), _LIBRARY)
    return Image(Interval(values.lower - UNDERFLOW * (base.lower != 0), values.upper + UNDERFLOW * (base.upper != 0)))


def times_own_log(argument: Interval) -> Image:
    """u ln u, which tends to 0 with u. As a product of two intervals it would be unbounded there."""
    base = argument.clipped(0.0, np.inf)
    first, last = scipy.special.xlogy(base.lower, base.lower), scipy.special.xlogy(base.upper, base.upper)
    trough = about(1 / math.e)
    has_trough = (base.lower <= trough.upper) & (base.upper >= trough.lower)
    lower = np.where(has_trough, -trough.upper, np.minimum(first, last))
    return Image(_widened(lower, np.maximum(first, last)), argument.lower > 0, argument.upper < 0)


_rising_cosh = _monotone(np.cosh, least=1.0)

ELEMENTARY: dict[str, Callable[[Interval], Image]] = {
    "exp": _monotone(np.exp, least=0.0),
    "log": _monotone(np.log, (0.0, np.inf), has_poles=True),
    "sin": _wave(np.sin, math.pi / 2),
    "cos": _wave(np.cos, 0.0),
    "tan": _tangent,
    "asin": _monotone(np.asin, (-1.0, 1.0)),
    "acos": _monotone(np.acos, (-1.0, 1.0), least=0.0),
    "atan": _monotone(np.atan),
    "sinh": _monotone(np.sinh),
    "cosh": lambda argument: _rising_cosh(argument.magnitude()),
    "tanh": _monotone(np.tanh),
    "asinh": _monotone(np.asinh),
    "acosh": _monotone(np.acosh, (1.0, np.inf), least=0.0),
    "atanh": _monotone(np.atanh, (-1.0, 1.0), has_poles=True),
    "erf": _monotone(scipy.special.erf),
}


class Enclosure(NamedTuple):
    """What is certain about a function of n variables on each of B boxes."""

    values: Interval
    """(B,). They hold every value that the function takes in the box."""
    gradients: Interval
    """(B, n). Where it is defined everywhere, they hold the gradient of each smooth piece that meets the box."""
    everywhere: Mask
    nowhere: Mask


@runtime_checkable
class Enclosable(Protocol):
    """A function that can be bounded on boxes."""

    @property
    def enclosure_cost(self) -> int:
        """About how many interval operations one box takes."""

    def enclose(self, boxes: Interval, rates: Rates = "gradients") -> Enclosure:
        """`boxes` are (B, n). `rates` says what the result's `gradients` hold."""
