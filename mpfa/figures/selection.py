"""What the sparse-PCA charts share: the marks of the selected size, and names cut to fit.

assets/spca-charts.js moves these marks in the browser, so that choosing a size needs no request.
"""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from os.path import commonprefix
from typing import Any, Literal

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.marks import Trace, dots
from mpfa.figures.theme import FAINT, INK, PAPER, PURPLE, SELECTED, escape

_ZERO_WIDTH_SPACE = "\u200b"
_CONTEXT = 8
_STYLES = {"selected": (SELECTED, 16, "circle", INK), "pinned": (PURPLE, 14, "diamond", PAPER)}


def following(role: Literal["selected", "pinned"], rows: Array, sizes: range, marked: Iterable[int]) -> Trace:
    """Markers on the `marked` sizes. `rows` holds the place of every size, and travels with the trace."""
    places = _rounded(rows)
    shown = [places[sizes.index(size)] for size in marked]
    trace = dots(rows[:1], None, *_STYLES[role], meta={"role": role, "first": sizes[0], "places": places})
    return trace | {axis: [place[index] for place in shown] for index, axis in enumerate("xyz"[: rows.shape[1]])}


def size_line(size: int) -> dict[str, Any]:
    """An upright line at the selected size, under the data."""
    extent = {"x0": size, "x1": size, "yref": "paper", "y0": 0, "y1": 1}
    return {"name": "selected", "type": "line", "layer": "below", "line": {"color": SELECTED, "width": 1.5}, **extent}


def size_frame(size: int) -> dict[str, Any]:
    """A frame round the selected size's column."""
    frame = {"type": "rect", "x0": size - 0.5, "x1": size + 0.5, "layer": "above"}
    return size_line(size) | frame | {"line": {"color": SELECTED, "width": 2}}


def size_axis(sizes: range) -> dict[str, Any]:
    """The number of variables, with whole numbers as ticks."""
    room = max(0.5, 0.025 * len(sizes))
    return {
        "title": {"text": "Variables kept"},
        "range": [sizes[0] - room, sizes[-1] + room],
        "showgrid": False,
        "fixedrange": True,
        "ticks": "outside",
        "tickcolor": FAINT,
        **({"dtick": 1} if len(sizes) <= 14 else {}),
    }


def _shortened(name: str, longest: int) -> str:
    """A name on one line. A long one loses its middle, since names often differ only at the end."""
    name = " ".join(name.split())
    tail = longest // 3
    return name if len(name) <= longest else f"{name[: longest - tail - 1]}…{name[-tail:]}"


def short_names(names: Iterable[str], longest: int) -> list[str]:
    """Names that fit. Those that would then look alike lose what they share at either end instead."""
    names = list(names)
    short = [_shortened(name, longest) for name in names]
    alike = defaultdict(list)
    for position, name in enumerate(short):
        alike[name].append(position)
    for positions in alike.values():
        if len({names[position] for position in positions}) > 1:
            for position, core in zip(positions, _cores([names[position] for position in positions]), strict=True):
                short[position] = _shortened(core, longest)
    return short


def _cores(names: list[str]) -> list[str]:
    start = _shared_start(names)
    end = _shared_start([name[start:][::-1] for name in names])
    return [f"{'…' * bool(start)}{name[start : len(name) - end]}{'…' * bool(end)}" for name in names]


def _shared_start(names: list[str]) -> int:
    """How much to cut: up to the word in which the names first differ, or up to a few characters before that place."""
    shared = commonprefix(names)
    return max(shared.rfind(" ") + 1, len(shared) - _CONTEXT)


def tick_names(names: Iterable[str], longest: int = 26) -> list[str]:
    """Users' names for a category axis: literal, short, and all distinct, or plotly would merge their rows."""
    seen: Counter[str] = Counter()
    ticks = []
    for name in short_names(names, longest):
        ticks.append(escape(name) + _ZERO_WIDTH_SPACE * seen[name])
        seen[name] += 1
    return ticks


def hover_names(names: Sequence[str], longest: int = 180) -> list[str]:
    return ["<br>".join(map(escape, textwrap.wrap(name, 45))) for name in short_names(names, longest)]


def name_axis(rows: int, least: int = 8) -> dict[str, Any]:
    """Names from the top down. There is room for at least `least` rows, so that a lone bar stays slim."""
    return {
        "type": "category",
        "range": [max(rows, least) - 0.5, -0.5],
        "tickmode": "linear",
        "fixedrange": True,
        "showgrid": False,
        "showline": False,
        "ticks": "",
        "tickfont": {"color": INK, "size": 12},
        "ticklabelstandoff": 6,
    }


def _rounded(rows: Array) -> list[list[float]]:
    return np.vectorize(lambda value: float(f"{value:.8g}"))(rows).tolist()
