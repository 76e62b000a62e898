"""One plotly template and one colour-blind-safe palette.

Figures are always written in the light colours. In the dark scheme the browser swaps each key of `DARK` for its
value, so a figure that takes its colours from here needs no second version and no server call.
"""

import base64
import html
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Figure: TypeAlias = dict[str, Any]

# The hues of Okabe and Ito's palette for colour-blind readers.
BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
AMBER = "#e69f00"
PURPLE = "#b8609a"
SKY = "#56b4e9"
PALETTE = (BLUE, VERMILION, GREEN, AMBER, PURPLE, SKY)

VIOLET = "#6d28d9"  # Their amber and purple mark the selection and the folds, so a fourth scheme needs another hue.

SELECTED = AMBER

INK = "#1b2433"
MUTED = "#5a6678"
FAINT = "#b4bdca"
GRID = "#e8ecf2"
SURFACE = "#dde5f0"
PAPER = "#fffffe"  # Not quite white, so that a deliberate white is left alone in the dark.
CLEAR = "rgba(0,0,0,0)"

TINTS = {MUTED: "#97a1b0", PURPLE: "#d3aed0"}
"""Opaque colours that look like these two, faded over a surface."""

DIVERGING = ((0.0, VERMILION), (0.5, GRID), (1.0, BLUE))

DARK = {
    BLUE: "#4aa8f0",
    VERMILION: "#f5823c",
    GREEN: "#2cc79c",
    AMBER: "#ffc233",
    PURPLE: "#dd8fc0",
    SKY: "#a5dcfa",
    VIOLET: "#c4a7ff",
    INK: "#e7ecf4",
    MUTED: "#a0abbd",
    FAINT: "#556176",
    GRID: "#293243",
    SURFACE: "#3b4860",
    PAPER: "#171e2b",
    TINTS[MUTED]: "#76839a",
    TINTS[PURPLE]: "#80658b",
}

FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'

_AXIS = {"gridcolor": GRID, "linecolor": FAINT, "zeroline": False, "exponentformat": "power"}
_FLAT_AXIS = {**_AXIS, "automargin": True, "showline": True, "title": {"standoff": 10, "font": {"color": INK}}}
_SCENE_AXIS = {**_AXIS, "showbackground": False, "showspikes": False}

TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 13, "color": MUTED},
        "colorway": PALETTE,
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": FAINT, "font": {"family": FONT, "color": INK}},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "bgcolor": CLEAR},
        "modebar": {"bgcolor": CLEAR, "color": FAINT, "activecolor": INK},
        "xaxis": _FLAT_AXIS,
        "yaxis": _FLAT_AXIS,
        "scene": {"xaxis": _SCENE_AXIS, "yaxis": _SCENE_AXIS, "zaxis": _SCENE_AXIS},
    }
}


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    """A themed figure as a plain dictionary, which Dash and `plotly.graph_objects.Figure` both take."""
    return {"data": traces, "layout": {"template": TEMPLATE, **layout}}


def empty_figure(words: str) -> Figure:
    """A figure that says why there is nothing to draw."""
    note = {"text": escape(words), "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure([], xaxis={"visible": False}, yaxis={"visible": False}, annotations=[note])


def escape(text: str) -> str:
    """Make a user's text literal in a chart, where plotly would read tags and `%{...}` fields in it."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def packed(values: ArrayLike) -> dict[str, str]:
    """Numbers as base64 in single precision: a quarter of their size as JSON, and finer than any screen."""
    array = np.ascontiguousarray(values, dtype="<f4")
    shape = ",".join(map(str, array.shape))
    return {"dtype": "f4", "bdata": base64.b64encode(array.tobytes()).decode(), "shape": shape}
