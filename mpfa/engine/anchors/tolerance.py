"""Choosing the number of anchors that reaches a tolerance."""

import math
from collections.abc import Callable

from mpfa.engine.anchors.segment import Segment
from mpfa.engine.settings import MAX_ANCHORS
from mpfa.errors import InputError
from mpfa.interpolation import DEFAULT_SCHEME, SCHEMES

_FIRST_COUNT = 8
"""Few enough to cost nothing, and usually enough for the error to follow the scheme's order."""
_SAFETY = 1.08
"""Aiming this much higher saves a further round for a near miss."""
_MAX_GROWTH = 6
"""An error from far too few anchors says little, so the count rises by no more than this factor."""
_MANY_ANCHORS, _PROGRESS = 1000, 0.9
"""With this many anchors, an error that two more rounds do not bring down to this share has met a floor."""


def to_tolerance(solve: Callable[[int], list[Segment]], scheme: str, tolerance: float) -> list[Segment]:
    """Raise the count as the scheme's order predicts, until the error is met or stops falling."""
    order, count, errors = SCHEMES[scheme].order, _FIRST_COUNT, []
    while True:
        segments = solve(count)
        errors.append(max(float(segment.errors().max()) for segment in segments))
        if errors[-1] <= tolerance:
            return segments
        is_stuck = count > _MANY_ANCHORS and len(errors) > 2 and not errors[-1] < _PROGRESS * errors[-3]
        if count == MAX_ANCHORS or is_stuck:
            remedy = f", or use the {DEFAULT_SCHEME} scheme" if order < SCHEMES[DEFAULT_SCHEME].order else ""
            raise InputError(
                f"A tolerance of {tolerance:g} is out of reach: {count:,} anchors give an error of {errors[-1]:.1e}. "
                f"Ask for a larger tolerance{remedy}."
            )
        growth = _SAFETY * (errors[-1] / tolerance) ** (1 / order)
        # In this order, an error that is nan gives the largest growth.
        count = min(math.ceil(count * min(_MAX_GROWTH, growth)) + 1, MAX_ANCHORS)
