"""The choices of a sparse PCA: what each size keeps, and with which variables."""

from collections.abc import Sequence

import numpy as np

from mpfa.figures.marks import Trace, dots, line
from mpfa.figures.selection import following, hover_names, name_axis, size_axis, size_frame, size_line, tick_names
from mpfa.figures.theme import BLUE, DIVERGING, FAINT, GREEN, INK, PAPER, SKY, VERMILION, Figure, figure, packed
from mpfa.spca import Choice, SparsePCA

MOST_BARS = 20
MOST_MAPPED = 150
MOST_NAMED = 32

_BY_SIGN = ((0, VERMILION), (0.5, VERMILION), (0.5, BLUE), (1, BLUE))


def share_title(result: SparsePCA) -> str:
    return "Share of the full component" if result.component == 1 else "Share of the most it can add"


def tradeoff_figure(result: SparsePCA, size: int, pins: Sequence[int] = ()) -> Figure:
    """Variance kept against variables kept, with the room that the upper bounds leave above it."""
    sizes, choices = result.sizes, result.choices
    rows = np.array([[choice.size, 100 * choice.share_of_leading] for choice in choices])
    hover = "%{x} kept: <b>%{y:.1f}%</b><br>%{text} of all variance<extra></extra>"
    curve = line(rows, "Best found", BLUE, 2.5, hovertemplate=hover, legendrank=1) | {
        "text": [f"{choice.share_of_total:.1%}" for choice in choices],
        "customdata": list(sizes),
        "mode": "lines+markers" if len(sizes) <= 64 else "lines",
        "marker": {"size": 8 if len(sizes) <= 32 else 5, "line": {"color": PAPER, "width": 1}},
    }
    traces, top = [curve], rows[:, 1].max()
    if all(choice.proven for choice in choices):
        curve["name"] = "Proven best"
    else:
        bounds = np.minimum([100 * choice.upper_bound / result.leading_variance for choice in choices], 100)
        outline = np.vstack([np.column_stack([sizes, bounds]), rows[::-1]])
        fill: Trace = {"fill": "toself", "fillcolor": SKY, "opacity": 0.22, "hoverinfo": "skip", "legendrank": 2}
        traces.insert(0, line(outline, "Could be missing", SKY, 0, **fill))
        top = min(bounds.max(), 1.6 * top)
    knee = dots(rows[[sizes.index(result.suggestion.size)]], "Suggested", GREEN, 24, "circle-open", hoverinfo="skip")
    knee["marker"]["line"]["width"] = 2
    traces += [knee, following("pinned", rows, sizes, pins), following("selected", rows, sizes, [size])]
    return figure(
        traces,
        xaxis=size_axis(sizes),
        yaxis={"title": {"text": share_title(result)}, "ticksuffix": "%", "range": [0, 1.07 * top], "fixedrange": True},
        shapes=[size_line(size)],
        hovermode="x",
        hoverdistance=-1,
        showlegend=True,
    )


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
    across = {"title": {"text": "Loading"}, "zeroline": True, "zerolinecolor": FAINT, "fixedrange": True}
    return figure([bars], xaxis=across, yaxis=name_axis(len(names)), bargap=0.22)


def map_figure(result: SparsePCA, size: int) -> Figure:
    """Each variable's loading at each size, for the first variables to enter and an even spread of sizes."""
    names, loadings = result.loading_map()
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
