"""The space that a path lives in, with no path on it: a sphere, a circle, a plane or a box."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.marks import Trace, joined, labels, line, numbers
from mpfa.figures.meshes import Mesh, grid_mesh
from mpfa.figures.theme import FAINT, GRID, MUTED, PAPER, PURPLE, SURFACE, Figure, figure
from mpfa.figures.view import View

SURFACE_RADIUS = 0.985  # Just inside the unit sphere, so that lines on it are not half buried.
_REACH = 1.3
_EYE_DISTANCE, _EYE_ELEVATION = 2.4, 32
_BOX_DIAGONAL = 1.85  # In the scene's units. A box of any shape then just fits, with its labels.
_AROUND = np.linspace(0, 360, 61)
_LOW_TO_HIGH = ((0.0, GRID), (1.0, PURPLE))


@dataclass(frozen=True)
class Colouring:
    """A function to paint on the space. It takes points (B, n) in all the variables, and gives values (B,)."""

    name: str
    function: Callable[[Array], Array]

    def on(self, view: View, grid: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.function(view.lift(grid.reshape(-1, view.dimensions))).reshape(grid.shape[:-1])

    @property
    def scale(self) -> dict[str, Any]:
        bar = {"title": {"text": self.name}, "thickness": 10, "len": 0.6, "outlinewidth": 0, "xpad": 4, "nticks": 6}
        return {"colorscale": _LOW_TO_HIGH, "showscale": True, "colorbar": bar}


def space_figure(view: View, colouring: Colouring | None = None) -> Figure:
    """Add a path's traces to this figure's data. A camera that the user has moved stays while the view does."""
    if view.dimensions == 3:
        traces, layout = _sphere(view, colouring) if view.spherical else _box(view, colouring)
    else:
        traces, layout = _circle(view, colouring) if view.spherical else _plane(view, colouring)
    return figure(
        traces, showlegend=True, uirevision=f"{view.spherical}{view.variables}{view.centre.round(2)}", **layout
    )


def _on_sphere(latitudes: Array, longitudes: Array) -> Array:
    latitude, longitude = np.meshgrid(np.radians(latitudes), np.radians(longitudes), indexing="ij")
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=-1)


def sphere_mesh() -> Mesh:
    return grid_mesh(_on_sphere(np.linspace(-90, 90, 31), _AROUND))


def surface(view: View, mesh: Mesh, colouring: Colouring | None, shrink: float = 1.0) -> Trace:
    return {
        **mesh._replace(vertices=shrink * mesh.vertices).trace(),
        **(
            {"intensity": numbers(colouring.on(view, mesh.vertices)), **colouring.scale}
            if colouring
            else {"color": SURFACE}
        ),
        "lighting": {"ambient": 0.88, "diffuse": 0.14, "specular": 0.0, "facenormalsepsilon": 0},
        "lightposition": {"x": -3e4, "y": 6e4, "z": -200},  # In clip space, where one unit of z is 500 of x.
    }


def _sphere(view: View, colouring: Colouring | None) -> tuple[list[Trace], dict[str, Any]]:
    parallels = _on_sphere(np.arange(-60, 61, 30), _AROUND)
    meridians = _on_sphere(_AROUND, np.arange(0, 180, 30)).swapaxes(0, 1)
    eye = _facing(view.centre)
    tips = np.eye(3) * np.where(eye < 0, -1.0, 1.0)  # Each axis leaves the sphere on the visible side.
    words = [("−" if tip.sum() < 0 else "") + name for tip, name in zip(tips, view.axes, strict=True)]
    traces = [
        surface(view, sphere_mesh(), colouring, SURFACE_RADIUS),
        line(0.987 * joined([*parallels, *meridians]), None, FAINT, width=0.9),
        line(joined(np.outer([0.99, 1.05], tip) for tip in tips), None, MUTED, width=1),
        # plotly draws new words at half size in a trace that it reuses, and it reuses traces by their uid.
        labels(1.11 * tips, words) | {"uid": "axes" + "".join(words).encode().hex()},
    ]
    axis = {"visible": False, "range": [-_REACH, _REACH]}
    camera = {"eye": dict(zip("xyz", eye.tolist(), strict=True)), "projection": {"type": "orthographic"}}
    size = {"aspectmode": "manual", "aspectratio": dict.fromkeys("xyz", 2.24)}
    scene = {"xaxis": axis, "yaxis": axis, "zaxis": axis, "camera": camera, **size}
    return traces, {"scene": scene, "margin": {"l": 0, "r": 0, "t": 0, "b": 0}}


def _facing(target: Array) -> Array:
    """Where to look at a point of the sphere from: a little above it, and never from over a pole."""
    longitude = np.degrees(np.arctan2(target[1], target[0]))
    latitude = np.clip(np.degrees(np.arctan2(target[2], np.hypot(*target[:2]))) + 20, -55, 55)
    return 3 * _on_sphere(np.array([latitude]), np.array([longitude - 4]))[0, 0]


def _ranges(view: View) -> list[dict[str, Any]]:
    is_whole = view.spherical and not view.is_close_up
    centres, halves = (np.zeros(2), np.full(2, 1.2)) if is_whole else (view.centre, view.halves)
    return [
        {"title": {"text": name}, "range": [centre - half, centre + half], "visible": bool(name)}
        for name, centre, half in zip(view.axes, centres.tolist(), halves.tolist(), strict=True)
    ]


def _square(view: View) -> dict[str, Any]:
    across, up = _ranges(view)
    if not view.is_to_scale:
        return {"xaxis": across, "yaxis": up}
    return {"xaxis": {**across, "constrain": "domain"}, "yaxis": {**up, "scaleanchor": "x", "constrain": "domain"}}


def circle_rows(view: View) -> Array:
    reach = 2 * view.radius if view.is_close_up else np.pi
    angles = np.arctan2(view.centre[1], view.centre[0]) + np.linspace(-reach, reach, 361)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _circle(view: View, colouring: Colouring | None) -> tuple[list[Trace], dict[str, Any]]:
    rows = circle_rows(view)
    if colouring is None:
        return [line(rows, None, SURFACE, width=14), line(rows, None, FAINT, width=1)], _square(view)
    marker = {"size": 20, "color": numbers(colouring.on(view, rows)), **colouring.scale}
    return [{**line(rows, None, PAPER), "mode": "markers", "marker": marker}], _square(view)


def _level_grid(view: View) -> Array:
    """A grid through the centre of the box, along its first two axes."""
    steps = np.linspace(-1, 1, 61)
    offsets = np.stack([*np.meshgrid(steps, steps), np.zeros((61, 61))], axis=-1)
    return view.centre + view.halves * offsets[..., : view.dimensions]


def _plane(view: View, colouring: Colouring | None) -> tuple[list[Trace], dict[str, Any]]:
    traces, layout, grid = [], _square(view), _level_grid(view)
    if colouring:
        levels = {"x": numbers(grid[0, :, 0]), "y": numbers(grid[:, 0, 1]), "z": numbers(colouring.on(view, grid))}
        style = {"line": {"color": PAPER, "width": 0.5}, "opacity": 0.75, "hoverinfo": "skip", **colouring.scale}
        traces.append({"type": "contour", **levels, **style})
    if view.variables == 1:
        traces.append(line(np.array([grid[30, 0], grid[30, -1]]), None, SURFACE, width=14))
        layout["yaxis"] = {"visible": False, "range": [-0.2 * view.radius, view.radius]}
    return traces, layout


def _box(view: View, colouring: Colouring | None) -> tuple[list[Trace], dict[str, Any]]:
    axes = {
        f"{letter}axis": {**axis, "nticks": 5, "gridcolor": FAINT}
        for letter, axis in zip("xyz", _ranges(view), strict=True)
    }
    eye = _EYE_DISTANCE * _on_sphere(np.array([_EYE_ELEVATION]), np.array([view.azimuth]))[0, 0]
    sides = view.halves / view.units
    sides = _BOX_DIAGONAL * sides / np.linalg.norm(sides)
    scene = {
        **axes,
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", sides.tolist(), strict=True)),
        "camera": {"eye": dict(zip("xyz", eye.tolist(), strict=True)), "center": {"z": -0.18}},
    }
    traces = [{**surface(view, grid_mesh(_level_grid(view)), colouring), "opacity": 0.6}] if colouring else []
    return traces, {"scene": scene, "margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
