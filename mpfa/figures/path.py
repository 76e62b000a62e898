"""The path of best compromises, among the variables."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Front
from mpfa.figures import flat_limits, solid_limits
from mpfa.figures.allowed import limited_view
from mpfa.figures.curves import (
    SAMPLES,
    Drawn,
    anchor_trace,
    branch_traces,
    curve_traces,
    is_single_point,
    reference_trace,
    skipped,
)
from mpfa.figures.marks import SKIPPED, Trace, broken, faded, joined, line
from mpfa.figures.names import objective_names, subscripted
from mpfa.figures.space import Colouring, circle_rows, space_figure
from mpfa.figures.theme import INK, PURPLE, Figure
from mpfa.figures.view import View, view_of
from mpfa.numerics import numerical_work

_HALO_OPACITY = 0.35
_BELOW_PATH = 0.994
_AT_REST = 1e-9
"""An anchor with this share of the greatest speed is at a vertex of the limits, and heads nowhere."""


def front_view(front: Front, names: Sequence[str] | None = None) -> View:
    """The view of a front's path. It depends on the problem alone, not on the anchors, scheme or method."""
    points, is_spherical = front.reference(100).points, front.geometry.name == "sphere"
    names = names or list(map(subscripted, front.variables))
    if front.problem is None or not front.problem.constraints:
        return view_of(points, is_spherical, names)
    return view_of(points, True, names) if is_spherical else limited_view(front.problem, points, names)


@numerical_work
def _setting(front: Front, view: View, colouring: Colouring | None) -> Figure:
    """The space, with as much of the problem's limits and objectives as its picture can show truthfully."""
    chart, problem = space_figure(view, colouring), front.problem
    if problem is None or view.is_projection:
        return chart
    traces, names, is_limited = chart["data"], objective_names(front), bool(problem.constraints)
    if view.dimensions == 3:
        if is_limited and view.spherical:
            traces[:1] = solid_limits.on_sphere(problem, view, colouring)
        elif is_limited:
            walls = solid_limits.in_box(problem, view, colouring)
            traces[:] = walls if problem.constraints.general else traces + walls
    elif view.spherical:
        if is_limited:
            allowed = flat_limits.on_curve(problem, view, circle_rows(view))
            traces[:] = [*traces, *allowed] if colouring else [*allowed, traces[-1]]
    elif view.variables == 1:
        if is_limited:
            traces[-1:] = flat_limits.on_curve(problem, view, flat_limits.line_rows(view))
        traces += flat_limits.graphs(problem, view, names)
    else:
        traces += flat_limits.region(problem, view, filled=not colouring) if is_limited else []
        traces += [] if colouring else flat_limits.contours(problem, view, names)
    return chart


def path_backdrop(
    front: Front, view: View, colouring: Colouring | None = None, *, branches: bool = True, shade: bool = False
) -> Figure:
    """What does not change with the anchors, scheme or method. `shade` marks what a weighted sum cannot reach."""
    chart = _setting(front, view, colouring)
    if is_single_point(front):
        return chart
    reference = front.reference(SAMPLES)
    rows = view.project(reference.points)
    pieces = [broken(rows[part], reference.segment[part]) for part in skipped(front, reference) if len(part) > 1]
    if shade and pieces:
        chart["data"].append(_halo(joined(pieces), view))
    chart["data"].append(reference_trace(reference, view.place))
    if branches:
        chart["data"] += branch_traces(front, view.place)
    return chart


def _halo(rows: Array, view: View) -> Trace:
    """A broad band behind the path. On a sphere it lies just below the path, and elsewhere the path shows through."""
    if view.spherical and view.dimensions == 3:
        return faded(line(_BELOW_PATH * rows, None, PURPLE, 9, meta=SKIPPED), _HALO_OPACITY)
    return line(rows, None, PURPLE, 14 if view.dimensions == 2 else 9, opacity=_HALO_OPACITY, meta=SKIPPED)


def path_traces(front: Front, view: View, curves: Sequence[Drawn], *, arrows: bool = True) -> list[Trace]:
    """The curves, the anchors and their velocities."""
    anchors = front.anchors
    if is_single_point(front):
        return [anchor_trace(front, view.place)]
    # Within limits, an arrow on arriving at a corner or an end would point where the path may not go.
    steps = np.abs(np.diff(anchors.objectives, axis=0)).sum(axis=1)
    goes_on = np.append((steps > _AT_REST * steps.max()) & (np.diff(anchors.segment) == 0), False)
    rows = goes_on if front.problem and front.problem.is_piecewise and goes_on.any() else slice(None)
    velocities = [velocity_trace(view, anchors.points[rows], anchors.velocities[rows])] if arrows else []
    return [*velocities, *curve_traces(curves, view.place), anchor_trace(front, view.place)]


def velocity_trace(view: View, points: Array, velocities: Array) -> Trace:
    """Arrows at those points that have room for one. Length shows speed, within limits that keep it legible."""
    length = 0.26 * view.radius
    points, velocities = (rows.reshape(len(rows), -1) for rows in (points, velocities))
    speeds = np.linalg.norm(velocities, axis=1, keepdims=True) + 1e-300
    moves = speeds[:, 0] > _AT_REST * speeds.max()
    points, velocities, speeds = points[moves], velocities[moves], speeds[moves]
    chosen = _spaced(view.project(points) / view.units, 1.1 * length)
    points, velocities, speeds = points[chosen], velocities[chosen], speeds[chosen]
    tails = view.project(points) / view.units
    along = _unit(view.project(points + 1e-5 * view.radius * velocities / speeds) / view.units - tails)
    tips = tails + along * length * np.clip(speeds / np.median(speeds), 0.5, 1.4)
    if view.dimensions == 2:
        across = along[:, ::-1] * [1, -1]
    else:
        across = _unit(np.cross(along, tails if view.spherical else np.array([0.1, -0.2, 1.0])))
    back, side = tips - 0.22 * length * along, 0.11 * length * across
    strokes = np.stack([tails, tips, back + side, tips, back - side], axis=1)
    return line(joined(strokes * view.units), "Velocity", INK, 1.25, hoverinfo="skip", meta="arrow", legendrank=3)


def _spaced(rows: Array, distance: float) -> list[int]:
    """The first row, then each that is at least `distance` from all those taken before it."""
    chosen, free = [], np.ones(len(rows), bool)
    while free.any():
        chosen.append(int(free.argmax()))
        free &= np.linalg.norm(rows - rows[chosen[-1]], axis=1) >= distance
    return chosen


def _unit(rows: Array) -> Array:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)
