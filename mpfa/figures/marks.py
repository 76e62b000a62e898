"""Lines and dots from rows of coordinates: flat for two columns, in a 3D scene for three."""

from base64 import b64encode
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.theme import INK, PAPER, TINTS, packed

Trace: TypeAlias = dict[str, Any]

SKIPPED = "skipped"
"""The `meta` of traces that shade what a weighted sum cannot reach, by which a page can hide them."""


def joined(pieces: Iterable[Array]) -> Array:
    """Stack pieces with a row of nan between them, across which plotly draws no line."""
    return np.concatenate(
        [part for piece in pieces for part in (piece, np.full((1, piece.shape[1]), np.nan, np.float32))][:-1]
    )


def broken(rows: Array, segment: Array) -> Array:
    """Rows with a break wherever the segment changes."""
    return joined(np.split(rows, np.flatnonzero(np.diff(segment)) + 1))


def numbers(values: Array) -> dict[str, str]:
    """Values for a trace: in single precision, unless that would blur them, as it does 1e9 + 0.1."""
    finite = values[np.isfinite(values)]
    size = np.abs(finite).max(initial=0.0)
    if values.dtype == np.float32 or size == 0 or (1e-30 < size < 1e30 and np.ptp(finite) > 1e-3 * size):
        return packed(values)
    return {
        "dtype": "f8",
        "bdata": b64encode(values.astype("<f8").tobytes()).decode(),
        "shape": ",".join(map(str, values.shape)),
    }


def _trace(rows: Array, name: str | None, **properties: Any) -> Trace:
    return {
        "type": "scatter3d" if rows.shape[1] == 3 else "scatter",
        **{axis: numbers(column) for axis, column in zip("xyz", rows.T, strict=False)},
        **({"name": name} if name else {"showlegend": False, "hoverinfo": "skip"}),
        **properties,
    }


def line(rows: Array, name: str | None, colour: str, width: float = 3, dash: str = "solid", **properties: Any) -> Trace:
    """A line. One without a name stays out of the legend and of hover labels."""
    # plotly drops more points the wider a flat line is, which would make a polygon of the circle.
    by_kind = {"width": 2 * width} if rows.shape[1] == 3 else {"width": width, "simplify": False}
    style = {"color": colour, "dash": dash, **by_kind}
    return _trace(rows, name, mode="lines", line=style, **properties)


def dots(
    rows: Array,
    name: str | None,
    colour: str,
    size: float = 8,
    symbol: str = "circle",
    outline: str | None = PAPER,
    **properties: Any,
) -> Trace:
    """Markers. `size` gives about the same look in a flat chart and in a scene."""
    style = {
        "color": colour,
        "size": size * (0.55 if rows.shape[1] == 3 else 1),
        "symbol": symbol,
        "line": {"color": outline or colour, "width": 1.25 if outline else 0},
    }
    return _trace(rows, name, mode="markers", marker=style, **properties)


def faded(trace: Trace, opacity: float) -> Trace:
    """A line or dots, less prominent. A scene gets a tint: one translucent trace makes plotly draw all of it twice."""
    if trace["type"] == "scatter":
        return trace | {"opacity": opacity}
    part = "marker" if "marker" in trace else "line"
    return trace | {part: trace[part] | {"color": TINTS[trace[part]["color"]]}}


def labels(rows: Array, words: list[str], colour: str = INK, position: str = "middle center") -> Trace:
    """Words at points. Pass users' text through `theme.escape` first."""
    return _trace(rows, None, mode="text", text=words, textposition=position, textfont={"color": colour, "size": 13})
