"""The curve along an edge of the box, which needs no Newton's method.

Where one variable x is free and no row is active, the objectives' scaled slopes a(x) and b(x) give the angle outright:
a cos t + b sin t = 0. The curve is the graph of t(x), its folds are that graph's extremes, and its states are all
worked out at once. Bounded problems have much of their front on such edges, and all of it if they have one variable.
"""

import numpy as np

from mpfa.arrays import TINY, Array, subdivide
from mpfa.engine.constraints.face import Face
from mpfa.engine.continuation.controller import TARGET_TURN, WIDEST_ANGLE_STEP
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.model.scaling import QUARTER_TURN
from mpfa.geometry.extended import join

_ROUNDS, _MOST_PARTS = 4, 8
"""Steps that turn too far are cut up, so often and into so many at most. What is sharper is left to ordinary steps."""
_SAFETY = 1.5
"""The turning is uneven within a step, so it is cut into this many times the parts that its whole turn asks for."""
_MOST_STEPS = 400
"""A curve that waves this much is mostly behind the front, where it will soon be left."""
_SHORT_OF_BOUND = 0.999
"""The share of the way that a run goes. On the bound itself a slope may be infinite, so ordinary steps do the rest."""
_UPRIGHT = 1e-9
"""With a smaller dx/ds, x stands still while t moves, and the curve is no graph."""


def _excesses(distances: Array, angles: Array, headings: Array) -> Array:
    """For each step, how many times too far it turns, or goes in t. As in `Step.turn`, the chords have a say."""
    rises = angles[1:] - angles[:-1]
    chords = np.arctan2(rises, distances[1:] - distances[:-1])
    turns = 2 * np.maximum(np.abs(chords - headings[:-1]), np.abs(headings[1:] - chords))
    halves = np.maximum(turns / TARGET_TURN, np.abs(rises) / WIDEST_ANGLE_STEP)
    return halves[::2] + halves[1::2]


def _first(flags: Array) -> int:
    """The place of the first flag that is set, or their number if none is."""
    return int(np.append(flags, True).argmax())


def run_along_edge(corrector: Corrector, face: Face, start: Corrected) -> Corrected | None:
    """A run of steps from `start` (see `Event.clear_steps`), as far as the curve is a graph. None if it is not one."""
    if face.edge is None or not face.budget.edge_steps:
        return None
    point, angle, unit = start.states[:, :-1], start.states[0, -1], face.units[face.edge]
    if not abs(rate := start.tangents[0, face.edge] / unit) > _UPRIGHT:
        return None
    sense = np.sign(rate)
    axis = np.eye(1, point.shape[1], face.edge) * (sense * unit)
    room = face.system.rooms(point)[0, int(sense > 0), face.edge] / unit
    reach = min(_SHORT_OF_BOUND * room, face.geometry.reach(point)[0])
    if not reach > face.tolerances.bifurcation:
        return None
    knots, ranges = np.linspace(0, reach, face.budget.edge_steps + 1), corrector.scaling.ranges
    for rounds_left in reversed(range(_ROUNDS)):
        distances = subdivide(knots, 2)
        points = point + distances[:, None] * axis
        local = face.linearize(points)
        corrector.tally.evaluations += len(points)
        (first, second), bends = (local.gradients[:, :, 0] / ranges).T, local.hessians[:, :, 0, 0] / ranges
        side = np.sign(first[0] * np.sin(angle) - second[0] * np.cos(angle))
        angles = np.arctan2(side * first, -side * second)
        # The derivative of a cos t + b sin t = 0 gives dt/dx, whose arctangent is the heading in the plane of x and t.
        pull = np.cos(angles) * bends[:, 0] + np.sin(angles) * bends[:, 1]
        headings = np.arctan2(sense * side * pull, np.hypot(first, second) + TINY)
        # The step that passes a weight limit is kept, since it may need cutting too.
        count = min(_first(~((angles[1:] > 0) & (angles[1:] < QUARTER_TURN))) // 2 + 1, _MOST_STEPS)
        excesses = _excesses(distances, angles, headings)[:count]
        if not (rounds_left and (excesses > 1).any()):
            break
        parts = np.where(excesses > 1, np.minimum(np.ceil(_SAFETY * excesses), _MOST_PARTS), 1)
        totals = np.append(0, np.cumsum(parts))
        knots = np.interp(np.arange(totals[-1] + 1), totals, knots[: len(totals)])
    rows = 2 * _first(~(excesses <= 1)) + 1
    if rows == 1 or not abs(angles[0] - angle) < face.tolerances.bifurcation:
        return None
    headings = headings[:rows]
    return Corrected(
        states=join(points[:rows], angles[:rows]),
        tangents=join(np.cos(headings)[:, None] * axis, np.sin(headings)),
        orientations=start.orientations.repeat(rows),
        morse_index=np.tile([0, np.inf], (rows, 1)),
        values=local.values[:rows],
        converged=np.ones(rows, bool),
    )
