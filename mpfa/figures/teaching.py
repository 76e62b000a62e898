"""Figures for a class: bold marks, and names written beside what they name in place of a legend.

A mark is a trace or a label. Like the functions in `marks`, each takes two coordinates or three.
"""

from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.marks import Trace, dots, joined, line
from mpfa.figures.space import Colouring, space_figure
from mpfa.figures.theme import INK, PAPER, PURPLE, SELECTED, Figure, figure
from mpfa.figures.view import view_of
from mpfa.geometry.base import Geometry

Mark: TypeAlias = dict[str, Any]
Height: TypeAlias = Callable[[Array], Array]

_LEVELS = 6
_RAISED = 1.012  # A dot on the sphere itself is half hidden by it.


def label(row: Array, words: str, across: int = 0, down: int = -45, colour: str = INK) -> Mark:
    """Words at this many pixels from a point, with a line to it. With no offset, they sit on the point."""
    leader = {"ax": across, "ay": down, "arrowhead": 0, "arrowwidth": 1.25, "arrowcolor": colour, "standoff": 6}
    return {
        **dict(zip("xyz", np.round(row, 5).tolist(), strict=False)),
        **(leader if across or down else {"showarrow": False}),
        "text": words,
        "font": {"color": colour},
        "bgcolor": PAPER,
        "borderpad": 3,
        "opacity": 0.94,
    }


def pointer(tail: Array, head: Array, colour: str) -> Mark:
    """An arrow in a flat chart, which stops short of a marker at its head."""
    ends = dict(zip(("ax", "ay", "x", "y"), np.round([*tail, *head], 5).tolist(), strict=True))
    return {
        **ends,
        "axref": "x",
        "ayref": "y",
        "text": "",
        "arrowhead": 2,
        "arrowwidth": 2.5,
        "arrowcolor": colour,
        "standoff": 13,
    }


def spots(rows: Array, colour: str, size: float, **properties: Any) -> Trace:
    rows = np.atleast_2d(rows)
    return dots(rows * _RAISED if rows.shape[1] == 3 else rows, None, colour, size, **properties)


def marker(rows: Array) -> Trace:
    """The point that the control moves."""
    rows = np.atleast_2d(rows)
    return spots(rows * _RAISED if rows.shape[1] == 3 else rows, SELECTED, 21, outline=INK)


def arrow(rows: Array, head: float) -> Trace:
    """A line on the sphere, with a head of this length at its last row."""
    tip, last = rows[-1], rows[-1] - rows[-2]
    back = last / np.linalg.norm(last) * head
    side = 0.45 * np.cross(back, tip)
    return line(1.004 * joined([rows, np.array([tip - back + side, tip, tip - back - side])]), None, INK, 3)


def globe(facing: Array, zoom: float = 1.09, height: Height | None = None) -> Figure:
    """The sphere, seen from above the point `facing`. With a `height`, it is painted from low to high."""
    chart = space_figure(view_of(facing[None], spherical=True), Colouring("", height) if height else None)
    surface, grid, *_axes = chart["data"]
    scene = chart["layout"]["scene"]
    scene["camera"]["eye"] = dict(zip("xyz", (3 * facing / np.linalg.norm(facing)).tolist(), strict=True))
    scene["aspectratio"] = {axis: zoom * size for axis, size in scene["aspectratio"].items()}
    # The scale runs past the 100 that `paint` reaches, so that marks stand out on the highest ground too.
    layout = chart["layout"] | {"showlegend": False, "hovermode": False}
    return {"data": [surface | {"showscale": False, "cmin": 0, "cmax": 150}, grid], "layout": layout}


def paint(height: Height) -> dict[str, str]:
    """What to put in place of a painted globe's `intensity`: from 0 at the lowest to 100, in one byte a corner."""
    sent = globe(np.ones(3), height=height)["data"][0]["intensity"]
    values = np.frombuffer(b64decode(sent["bdata"]), sent["dtype"])
    levels = np.round(100 * np.sqrt((values - values.min()) / np.ptp(values)))
    return {"dtype": "u1", "bdata": b64encode(levels.astype(np.uint8).tobytes()).decode()}


def level_lines(geometry: Geometry, lowest: Array, height: Height, reach: float = 1.1) -> Trace:
    """Closed lines of equal height around the lowest point of the sphere, found along rays of length `reach`."""
    turns, radii = np.linspace(0, 2 * np.pi, 55), np.linspace(0, reach, 81)
    rays = np.column_stack([np.cos(turns), np.sin(turns)]) @ geometry.basis(lowest[None])[0]
    heights = height(geometry.exp(lowest, radii[:, None, None] * rays).reshape(-1, 3)).reshape(len(radii), -1)
    climbs = np.sqrt(np.maximum.accumulate(heights - heights[0], axis=0))
    levels = climbs[-1].min() * np.arange(1, _LEVELS + 1) / _LEVELS
    reaches = np.array([np.interp(levels, climb, radii) for climb in climbs.T]).T
    return line(0.992 * joined(geometry.exp(lowest, reaches[:, :, None] * rays)), None, PURPLE, 1.5)


def plane(marks: Sequence[Trace], axes: Sequence[str], across: Sequence[float], up: Sequence[float]) -> Figure:
    """A flat chart that keeps these ranges, whatever moves in it."""
    xaxis, yaxis = (
        {"title": {"text": name}, "range": list(map(float, span)), "fixedrange": True, "nticks": 7}
        for name, span in zip(axes, (across, up), strict=True)
    )
    return figure(list(marks), xaxis=xaxis, yaxis=yaxis, showlegend=False, hovermode=False)


def level_of_sum(through: Array, mu: float, width: float, dash: str = "solid") -> Trace:
    """All (f1, f2) with the same f1 + mu * f2 as `through`: a line that runs off the chart."""
    along = 20 * np.array([mu, -1]) / np.hypot(mu, 1)
    return line(np.array([through - along, through + along]), None, PURPLE, width, dash)
