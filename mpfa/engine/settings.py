"""The settings of a trace."""

import math
from dataclasses import dataclass, replace
from numbers import Real

from mpfa.errors import InputError, check_choice, check_count
from mpfa.interpolation import DEFAULT_SCHEME, SCHEMES

METHODS = ("arclength", "paper")
DEFAULT_ANCHORS = 50
MAX_ANCHORS = 50_000
MIN_TOLERANCE = 1e-12
"""A smaller error cannot be told from that of the exact points against which it is estimated."""

_LARGEST_WEIGHT = 1e100
"""Powers of a larger weight overflow in the schemes."""
_NARROWEST_RANGE = 1e-9
"""As a share of the weights. In a narrower range, the closest anchors allowed would differ by rounding."""


def _checked_range(mu_range: object) -> tuple[float, float]:
    try:
        low, high = map(float, mu_range)  # type: ignore[call-overload]
    except (TypeError, ValueError):
        low = high = math.nan
    if isinstance(mu_range, str) or not 0 <= low < high < _LARGEST_WEIGHT:
        raise InputError(
            f"The weight range must be auto, printed, or two numbers with 0 <= low < high, not {mu_range!r}."
        )
    if high - low < _NARROWEST_RANGE * high:
        raise InputError(f"The weights {low!r} and {high!r} are too close to tell apart. Widen the range.")
    return low, high


@dataclass(frozen=True)
class TraceSettings:
    """Validated once. With neither `anchors` nor `tolerance`, there are 50 anchors."""

    anchors: int | None = None
    tolerance: float | None = None
    scheme: str = DEFAULT_SCHEME
    method: str = "arclength"
    mu_range: str | tuple[float, float] = "auto"

    def __post_init__(self) -> None:
        check_choice("scheme", self.scheme, tuple(SCHEMES))
        check_choice("method", self.method, METHODS)
        if self.anchors is not None:
            check_count("The number of anchors", self.anchors, 2, MAX_ANCHORS)
        if self.tolerance is not None:
            if self.anchors is not None:
                raise InputError("Give a number of anchors or a tolerance, not both.")
            if not isinstance(self.tolerance, Real) or not MIN_TOLERANCE <= self.tolerance < 1:
                raise InputError(
                    f"The tolerance must be at least {MIN_TOLERANCE:g} and below 1, not {self.tolerance!r}."
                )
        if not (isinstance(self.mu_range, str) and self.mu_range in ("auto", "printed")):
            object.__setattr__(self, "mu_range", _checked_range(self.mu_range))
        if self.method != "paper" and self.mu_range != "auto":
            raise InputError(
                "A weight range applies to the paper's method only. Choose that method, or leave the range out."
            )

    def for_anchors(self) -> "TraceSettings":
        """The plainest settings that give the same anchors. Cache a front under these, and call `with_scheme` on it."""
        if self.tolerance:
            return self
        return replace(self, scheme=DEFAULT_SCHEME if self.method == "paper" else placing_scheme(self.scheme))


def placing_scheme(scheme: str) -> str:
    """The scheme whose error the anchors are placed for. Schemes rougher than the default share its anchors."""
    return scheme if SCHEMES[scheme].order > SCHEMES[DEFAULT_SCHEME].order else DEFAULT_SCHEME
