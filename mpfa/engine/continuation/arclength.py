"""What neighbouring states and their unit tangents say about the curve between them."""

import numpy as np

from mpfa.arrays import TINY, Array, batches
from mpfa.geometry.extended import Extended

_OUTLIER = 10
"""An end's tangent is doubted when it misses by this many times what its neighbour's miss would explain."""
_TANGENT_NOISE = 1e-7
"""On a straight path every miss is the solver's noise, and none is mended."""


def arc_lengths(space: Extended, states: Array, tangents: Array) -> Array:
    """The length of the curve between neighbouring states, to fifth order.

    With a and b the unit tangents less the chord's direction, it is chord * (1 + (2 a.a + 2 b.b - a.b) / 30).
    """
    lengths = np.empty(len(states) - 1)
    for batch in batches(len(lengths), states.shape[1]):
        start, end = states[:-1][batch], states[1:][batch]
        ahead = space.log(start, end)
        chord = space.norm(start, ahead)[:, None] + TINY
        first, last = tangents[:-1][batch] - ahead / chord, tangents[1:][batch] + space.log(end, start) / chord
        bend = space.inner(start, first, 2 * first - last) + 2 * space.inner(end, last, last)
        lengths[batch] = chord[:, 0] * (1 + bend / 30)
    return lengths


def mend_ends(space: Extended, states: Array, tangents: Array) -> None:
    """Replace an end's unit tangent, in place, where it is out of line with its neighbours.

    A path often ends at a bifurcation or a flat minimum, where the equations leave the tangent open. On a short
    interval the chord's direction is the mean of the tangents at its ends, which gives each from the other.
    """
    if len(states) < 3:
        return
    for rows, sign in (([0, 1, 2], 1), ([-1, -2, -3], -1)):
        near, given = states[rows], tangents[rows]
        chords = space.log(near[:2], near[1:])
        widths = space.norm(near[:2], chords)
        chords *= sign / widths[:, None]
        carried = space.dlog(near[:2], near[1:], given[1:])
        implied = 2 * chords - carried
        miss, usual_miss = space.norm(near[:2], implied - given[:2])
        turn = space.norm(near[1], carried[1] - given[1])
        widening = max(1, widths[0] / widths[1])
        if miss > _OUTLIER * usual_miss * widening**2 + turn * widening / 2 + _TANGENT_NOISE:
            tangents[rows[0]] = implied[0] / space.norm(near[0], implied[0])
