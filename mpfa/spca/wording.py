"""Numbers as the sentences about a choice give them."""

import math


def percent(share: float) -> str:
    """A share to about two figures, never rounded to a false 0% or 100%."""
    value = 100 * share
    if 99.9 < value < 100 - 1e-7:
        return "over 99.9%"
    if 1e-7 < value < 0.1:
        return "under 0.1%"
    return f"{round(value, 1):g}%" if value < 10 or value > 99 else f"{value:.0f}%"


def percent_predicted(r2: float) -> str:
    """A held-out R² is negative when the prediction is worse than the mean, and then nothing is predicted."""
    return percent(max(r2, 0.0))


def percent_at_most(bound: float) -> str:
    """An upper bound, rounded up."""
    return f"{math.ceil(1000 * min(1.0, bound)) / 10:g}%"
