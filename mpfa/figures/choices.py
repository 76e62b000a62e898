"""The choices of a sparse PCA: what each size keeps, and with which variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.marks import Trace, dots, line
from mpfa.figures.selection import following, hover_names, name_axis, size_axis, size_frame, size_line, tick_names
from mpfa.figures.theme import BLUE, DIVERGING, FAINT, GREEN, INK, MUTED, PAPER, SKY, VERMILION, Figure, figure, packed
from mpfa.spca import Choice, SparsePCA
from mpfa.spca.goals import GOALS

MOST_BARS = 20
MOST_MAPPED = 150
MOST_NAMED = 32
MEASURE_NAMES = {"variance": "Variance kept", "scores": "Index matched", "table": "Table recovered"}

_LABEL_ROOM = 0.22
"""Beside the axis, in lengths of the longest bar, for the figures of short negative bars."""
_BY_SIGN = ((0, VERMILION), (0.5, VERMILION), (0.5, BLUE), (1, BLUE))


def share_title(result: SparsePCA) -> str:
    if result.goal != "variance":
        return f"{MEASURE_NAMES[result.goal]} (R²)"
    return MEASURE_NAMES[result.goal] if result.component == 1 else "Share of the most it can add"


def tradeoff_figure(result: SparsePCA, size: int, pins: Sequence[int] = (), r2: float | None = None) -> Figure:
    """The goal's measure against variables kept, with the room that the upper bounds leave above it.

    Where there is a held-out curve it is the bold one, and carries the marks. `r2` is the level to reach.
    """
    sizes, choices, held_out = result.sizes, result.choices, result.held_out
    rows = np.array([[choice.size, 100 * choice.share] for choice in choices])
    is_proven = all(choice.proven for choice in choices)
    traces = [_measured(rows, "Proven best" if is_proven else "Best found")]
    top, aim = rows[:, 1].max(), []
    if (usual_r2 := GOALS[result.goal].default_r2) is None:
        traces[0]["text"] = [f"{choice.share_of_total:.1%}" for choice in choices]
        traces[0]["hovertemplate"] = "%{x} kept: <b>%{y:.1f}%</b><br>%{text} of all variance<extra></extra>"
    else:
        top, level = 100, 100 * (r2 or usual_r2)
        aim = [
            line(
                np.array([[sizes[0] - 1, level], [sizes[-1] + 1, level]]),
                f"Aim: {level:.4g}%",
                GREEN,
                1,
                hoverinfo="skip",
            )
        ]
    room = []
    if not is_proven:
        bounds = np.minimum([100 * choice.share_bound for choice in choices], 100)
        outline = np.vstack([np.column_stack([sizes, bounds]), rows[::-1]])
        colour = SKY if held_out is None else FAINT  # That of the line which it lies on.
        fill: Trace = {"fill": "toself", "fillcolor": colour, "opacity": 0.22, "hoverinfo": "skip", "legendrank": 3}
        room = [line(outline, "Could be missing", colour, 0, **fill)]
        top = max(top, min(bounds.max(), 1.6 * top))
    if held_out is not None:
        unseen = np.column_stack([held_out.sizes, 100 * np.maximum(held_out.held_out, 0)])
        hover = {"customdata": list(sizes), "hovertemplate": "Fitted: %{y:.1f}%<extra></extra>"}
        fitted = line(rows, "Rows fitted", MUTED, 1.75, "dot", legendrank=2, **hover)
        band = error_band(held_out.sizes, 100 * held_out.held_out, 100 * held_out.standard_error)
        traces = [band, fitted, _measured(unseen, "Held-out rows")]
        rows = np.vstack([unseen, rows[len(unseen) :]])
    suggested = rows[[sizes.index(result.suggest(r2).size)]]
    ring = dots(suggested, "Suggested", GREEN, 24, "circle-open", hoverinfo="skip")
    ring["marker"]["line"]["width"] = 2
    traces += [ring, following("pinned", rows, sizes, pins), following("selected", rows, sizes, [size])]
    return figure(
        [*room, *aim, *traces],
        xaxis=size_axis(sizes),
        yaxis={
            "title": {"text": share_title(result)},
            "ticksuffix": "%",
            "range": [0, 1.08 * top],
            "nticks": 7,
            "fixedrange": True,
        },
        shapes=[size_line(size)],
        hovermode="x",
        hoverdistance=-1,
        showlegend=True,
        legend={"traceorder": "normal"},
    )


def _measured(rows: Array, name: str) -> Trace:
    return line(rows, name, BLUE, 2.5, hovertemplate="%{x} kept: <b>%{y:.1f}%</b><extra></extra>", legendrank=1) | {
        "customdata": rows[:, 0].astype(int).tolist(),
        "mode": "lines+markers" if len(rows) <= 64 else "lines",
        "marker": {"size": 8 if len(rows) <= 32 else 5, "line": {"color": PAPER, "width": 1}},
    }


def error_band(sizes: range, values: Array, errors: Array) -> Trace:
    """A shade from one error below a curve to one above it, cut off at zero."""
    edges = np.maximum([*(values + errors), *(values - errors)[::-1]], 0)
    outline = np.column_stack([[*sizes, *sizes[::-1]], edges])
    return line(outline, None, BLUE, 0, fill="toself", fillcolor=BLUE, opacity=0.15)


def loadings_figure(choice: Choice, most: int = MOST_BARS) -> Figure:
    """The largest loadings as bars."""
    names = choice.variables[:most]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": tick_names(names),
        "x": (loadings := list(choice.named_loadings.values())[:most]),
        "hovertext": hover_names(names),
        "hovertemplate": "%{hovertext}<br><b>%{x:.3f}</b><extra></extra>",
        "texttemplate": "%{x:.2f}",
        "textangle": 0,
        "textfont": {"size": 11},
        "insidetextfont": {"color": PAPER},
        "constraintext": "none",
        "marker": {"color": loadings, "colorscale": _BY_SIGN, "cmin": -1, "cmax": 1, "cornerradius": 3},
    }
    across: dict[str, Any] = {
        "title": {"text": "Loading"},
        "zeroline": True,
        "zerolinecolor": FAINT,
        "fixedrange": True,
    }
    across["autorangeoptions"] = {"include": -_LABEL_ROOM * loadings[0] if min(loadings) < 0 else 0}
    return figure([bars], meta={"room": _LABEL_ROOM}, xaxis=across, yaxis=name_axis(len(names)), bargap=0.22)


def map_figure(result: SparsePCA, size: int) -> Figure:
    """Each variable's loading at each size, for the first variables to enter and an even spread of sizes."""
    names, loadings = result.loading_map(aligned=True)
    stride = -(-len(result.sizes) // MOST_MAPPED)
    names, loadings = names[:MOST_MAPPED], loadings[:MOST_MAPPED, ::stride]
    deepest = float(np.quantile(np.abs(loadings[loadings != 0]), 0.85))
    gap = 1 if max(loadings.shape) <= 64 else 0
    cells = {
        "type": "heatmap",
        "x": list(result.sizes[::stride]),
        "y": tick_names(names),
        "z": packed(np.where(loadings == 0, np.nan, loadings)),
        "zmin": -deepest,
        "zmax": deepest,
        "xgap": gap,
        "ygap": gap,
        "colorscale": DIVERGING,
        "colorbar": {"title": {"text": "Loading"}, "thickness": 10, "len": 0.6, "outlinewidth": 0, "xpad": 4},
        "hoverongaps": False,
        "hovertemplate": "%{y}<br>%{x} kept: <b>%{z:.3f}</b><extra></extra>",
    }
    crowded = {"tickmode": "auto", "fixedrange": False}
    up = (
        name_axis(len(names), 6)
        | {"tickfont": {"color": INK, "size": 11}}
        | (crowded if len(names) > MOST_NAMED else {})
    )
    dragging = "zoom" if len(names) > MOST_NAMED else False
    return figure([cells], xaxis=size_axis(result.sizes), yaxis=up, shapes=[size_frame(size)], dragmode=dragging)
