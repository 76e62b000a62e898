"""A problem's limits in a 3D scene: the allowed part of the sphere, or the surfaces of its constraints."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Problem
from mpfa.figures.flat_limits import ALLOWED
from mpfa.figures.marks import Trace, joined, line
from mpfa.figures.meshes import Level, Mesh, box_edges, clipped, zero_surface
from mpfa.figures.space import SURFACE_RADIUS, Colouring, sphere_mesh, surface
from mpfa.figures.theme import FAINT, MUTED, PAPER, SKY
from mpfa.figures.view import View

_CELLS = 34
"""Along each side of the box. A torus then has some 2,500 vertices, which turn smoothly without a graphics card."""
_MOST_SURFACES = 6
"""More walls than this hide the path, and each costs a mesh."""
_PAST_BOX = 1.13
"""A surface net stops a cell short of its grid, so the grid is this much wider than what is shown."""
_FLAT = {"ambient": 1, "diffuse": 0, "specular": 0}
_SHADED = {"ambient": 0.62, "diffuse": 0.5, "specular": 0.08, "facenormalsepsilon": 0, "vertexnormalsepsilon": 0}


def _sides(low: Array, high: Array) -> list[Level]:
    def side(axis: int, sign: int, bound: float) -> Level:
        return lambda rows: sign * (rows[:, axis] - bound)

    limits = [(axis, sign, bounds[axis]) for sign, bounds in ((-1, low), (1, high)) for axis in range(3)]
    return [side(*limit) for limit in limits if np.isfinite(limit[2])]


def _levels(problem: Problem, view: View, *, equalities: bool) -> list[Level]:
    def in_view(level: Level) -> Level:
        return lambda rows: level(view.lift(rows))

    return [in_view(each.function.value) for each in problem.constraints.general if each.is_equality == equalities]


def _cut(mesh: Mesh, levels: Sequence[Level]) -> tuple[Mesh, Array]:
    """What all the levels leave of a mesh, and the edges along which they cut it."""
    rim = np.empty((0, 2, 3))
    for level in levels:
        mesh, edges = clipped(mesh, level)
        rim = np.concatenate([rim[level(rim.mean(axis=1)) <= 0] if len(rim) else rim, edges])
    return mesh, rim


def _strokes(edges: Array, colour: str, width: float) -> list[Trace]:
    return [line(joined(edges), None, colour, width)] if len(edges) else []


def _named(trace: Trace, name: str = ALLOWED) -> Trace:
    return trace | {"name": name, "legendrank": 9}


def _negated(level: Level) -> Level:
    return lambda rows: np.nan_to_num(-level(rows), nan=-1)


def on_sphere(problem: Problem, view: View, colouring: Colouring | None) -> list[Trace]:
    """In place of the sphere's own surface: the allowed part, and the rest left blank."""
    limits, whole = problem.constraints, sphere_mesh()
    levels = _sides(limits.lower, limits.upper) + _levels(problem, view, equalities=False)
    allowed, rim = _cut(whole, levels)

    def blank(mesh: Mesh) -> Trace:
        return surface(view, mesh, None, SURFACE_RADIUS) | {"color": PAPER, "lighting": _FLAT}

    if equalities := _levels(problem, view, equalities=True):
        curves = [stroke for level in equalities for stroke in _strokes(0.99 * clipped(allowed, level)[1], SKY, 5)]
        return [surface(view, whole, colouring, SURFACE_RADIUS), *map(_named, curves)]
    offcuts = [clipped(whole, _negated(level))[0] for level in levels]
    part = surface(view, allowed, colouring, SURFACE_RADIUS)
    rest = [blank(mesh) for mesh in offcuts if len(mesh.triangles)]
    return [part if colouring else _named(part), *rest, *_strokes(0.992 * rim, MUTED, 1.25)]


def in_box(problem: Problem, view: View, colouring: Colouring | None) -> list[Trace]:
    """Each equality as its surface, or with none the walls of the inequalities. The path shows through them."""
    limits = problem.constraints
    low, high = view.within(limits.lower, limits.upper)
    equalities, inequalities = (_levels(problem, view, equalities=kind) for kind in (True, False))
    reach, traces = _PAST_BOX * (high - low) / 2, []
    for level in (equalities or inequalities)[:_MOST_SURFACES]:
        whole = zero_surface(level, (low + high) / 2 - reach, (low + high) / 2 + reach, _CELLS)
        mesh, rim = _cut(whole, _sides(low, high) + [other for other in inequalities if other is not level])
        if len(mesh.triangles):
            drawn = surface(view, mesh, colouring) | {"lighting": _SHADED, "opacity": 0.36 if equalities else 0.25}
            name = ALLOWED if len(equalities) == 1 else "Limits"
            traces += [drawn if colouring else _named(drawn | {"color": SKY}, name), *_strokes(rim, MUTED, 1)]
    is_box = not (view.basis @ np.isinf(limits.upper - limits.lower)).any()
    return traces + (_strokes(box_edges(low, high), FAINT, 1.5) if is_box and not equalities else [])
