"""The mathematics of picking a point and of the hypervolume. Both objectives are minimised here."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import ROUNDING, Array
from mpfa.engine.front.parts import Gauge, Part, Spot
from mpfa.engine.model.scaling import QUARTER_TURN, ObjectiveScaling

_RIVALS = 4
"""The most local minima of a weighted sum that are solved. On a straight front, noise in t makes any number."""
_TIE = 1e-12
"""Scaled objectives that differ by less are equal, but for rounding."""
_SAME_SPOT = 1e-7
"""In scaled objectives. A pick this close to a part's end is at that end."""
_NO_BULGE = 1e-6
"""A front that is no further below its chord, as a share of the ranges, is straight to within its own error."""
_LEVEL_ANGLE = 1e-9
"""An angle this close to 0 or a quarter turn is at it, to within the tolerance of Newton's method."""


def corners_of_box(parts: Sequence[Part]) -> tuple[Array, Array]:
    """The ideal point and the nadir: the best and the worst of each objective on the front."""
    ends = np.array([parts[0].ends[0].objectives, parts[-1].ends[1].objectives])
    return ends.diagonal(), ends[::-1].diagonal()


def under_limit(parts: Sequence[Part], index: int, limit: float) -> Spot | None:
    """The best point for the other objective among those with objective `index` at most `limit`, if there is one."""
    slack = _TIE * parts[0].scaling.ranges[index] + ROUNDING * abs(parts[0].scaling.ideal[index])
    # Walk from the other objective's best end, so that the limited objective falls.
    order, sign = (1, -1) if index == 1 else (-1, 1)
    for part in parts[::order]:
        nearer, further = part.ends[::order]
        if nearer.objectives[index] <= limit + slack:
            return nearer
        if further.objectives[index] < limit - slack:
            return part.solve(part.reach(_level(index, limit, sign)))
        if further.objectives[index] <= limit + slack:
            return further
    return None


def _level(index: int, value: float, sign: int) -> Gauge:
    return lambda objectives, _: sign * (objectives[..., index] - value)


def lowest_sum(parts: Sequence[Part], angle: float) -> Spot:
    """The global minimiser of cos t f1 + sin t f2, scaled: where t rises through `angle`, or else at a part's end.

    Of points that tie, it is the one with the lowest f1, or with the lowest f2 if only that counts.
    """
    if not 0 < angle < QUARTER_TURN:
        return parts[0].ends[0] if angle <= 0 else parts[-1].ends[1]
    scaling, weights = parts[0].scaling, np.array([np.cos(angle), np.sin(angle)])
    crossings = []
    for part in parts:
        objectives, angles = part.rows
        for row in np.flatnonzero((angles[:-1] < angle) & (angles[1:] >= angle)).tolist():
            crossings.append((float((scaling(objectives[row : row + 2]) @ weights).min()), part, row))
    crossings.sort(key=lambda crossing: crossing[0])
    spots = [
        part.solve(part.root(lambda _, angles: np.subtract(angles, angle), row)) for _, part, row in crossings[:_RIVALS]
    ]
    spots += [end for part in parts for end in part.ends]
    sums = scaling(np.array([spot.objectives for spot in spots])) @ weights
    return spots[int(np.argmax(sums <= sums.min() + ROUNDING))]


def knee(parts: Sequence[Part]) -> tuple[Spot, float]:
    """The point furthest below the chord between the front's ends, and by what share of the ranges it is below.

    Where nothing is below the chord, it is the point that is nearest the ideal in its worse objective, and the share 0.
    """
    ideal, nadir = corners_of_box(parts)
    box = ObjectiveScaling(ideal, nadir - ideal)
    spot = lowest_sum(parts, float(parts[0].scaling.angles(box.ranges[0] / box.ranges[1])))
    bulge = float(1 - box(spot.objectives).sum())
    if bulge > _NO_BULGE:
        return spot, bulge
    spots = [part.solve(part.reach(lambda objectives, _: box(objectives) @ [1, -1])) for part in parts]
    return min(spots, key=lambda each: box(each.objectives).max()), 0.0


def angles_beside(parts: Sequence[Part], spot: Spot) -> Array:
    """The angle t with which the front arrives at a point, and with which it leaves. nan where it does neither.

    By stationarity cos t df1 + sin t df2 = 0 along a part, in scaled objectives, so t gives the slope.
    """
    scaling, angles = parts[0].scaling, np.full(2, np.nan)
    for part in parts:
        for side, end in enumerate(part.ends[::-1] if part.moves else ()):
            if np.abs((end.objectives - spot.objectives) / scaling.ranges).max() < _SAME_SPOT:
                angles[side] = end.angle
    if np.isnan(angles).all() and any(part.moves and _passes(part, spot) for part in parts):
        angles[:] = spot.angle
    return np.where(angles < _LEVEL_ANGLE, 0, np.where(angles > QUARTER_TURN - _LEVEL_ANGLE, QUARTER_TURN, angles))


def _passes(part: Part, spot: Spot) -> bool:
    first, last = part.ends
    return bool(first.objectives[0] <= spot.objectives[0] <= last.objectives[0])


def dominated_area(parts: Sequence[Part], reference: Array) -> float:
    """The area of all (f1, f2) that the front dominates and that dominate `reference`."""
    total, last = 0.0, None
    for part in parts:
        if part.ends[0].objectives[0] >= reference[0] or part.ends[1].objectives[1] >= reference[1]:
            continue
        start, end = part.reach(_level(1, reference[1], -1)), part.reach(_level(0, reference[0], 1))
        first = part.solve(start).objectives
        if first[0] >= reference[0]:
            continue
        if last is not None:
            total += (first[0] - last[0]) * (reference[1] - last[1])  # The shelf across a gap.
        total += part.area(start, end, reference[1])
        last = part.solve(end).objectives
    return 0.0 if last is None else float(total + (reference[0] - last[0]) * (reference[1] - last[1]))
