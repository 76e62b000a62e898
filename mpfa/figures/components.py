"""Several sparse components: the scree plot beside ordinary PCA, and the biplot."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.marks import dots
from mpfa.figures.scores import scores_figure
from mpfa.figures.selection import hover_names, short_names
from mpfa.figures.theme import BLUE, CLEAR, FAINT, INK, MUTED, PAPER, Figure, escape, figure
from mpfa.spca.joint import Components

MOST_ARROWS = 12

_FURTHER = 2
"""Ordinary components beyond the sparse ones, which show whether one more would be worth asking for."""
_LONGEST_NAME = 22
_REACH = 0.8
"""The longest arrow goes this far towards the farthest sample."""
_MARGINS = np.array([0.1, 0.06])
# Names are kept apart in a plot of this many pixels, which is a phone's. A larger one only parts them further.
_PLOT = np.array([300, 330])
_LETTER_WIDTH, _LINE_HEIGHT, _NAME_GAP = 6.5, 17, 14


def scree_figure(components: Components) -> Figure:
    """The share of all variance that each sparse component adds, beside that of ordinary PCA's."""
    ordinary = components.pca_shares[: len(components.sizes) + _FURTHER]
    series = (("Sparse", components.adjusted_shares, BLUE), ("Ordinary PCA", ordinary, FAINT))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": list(range(1, len(shares) + 1)),
            "y": [100 * float(share) for share in shares],
            "texttemplate": "%{y:.2~r}%",
            "textposition": "outside",
            "cliponaxis": False,
            "hovertemplate": f"{name}, component %{{x}}: <b>%{{y:.1f}}%</b><extra></extra>",
            "marker": {"color": colour, "cornerradius": 3},
        }
        for name, shares, colour in series
    ]
    across = {"title": {"text": "Component"}, "dtick": 1, "fixedrange": True}
    up = {"title": {"text": "Share of all variance"}, "ticksuffix": "%", "fixedrange": True}
    legible = {"mode": "hide", "minsize": 9}
    return figure(traces, xaxis=across, yaxis=up, barmode="group", bargap=0.2, uniformtext=legible, showlegend=True)


def biplot_figure(
    loadings: Sequence[Mapping[str, float]],
    numbers: Sequence[int],
    scores: Array | None = None,
    names: Sequence[str] = (),
    labels: Sequence[str] | None = None,
) -> Figure:
    """The samples on the two components `numbers`, under an arrow for each of the largest loadings of either.

    All arrows are stretched by one factor to suit the scores. Without scores they are the loadings themselves.
    """
    in_turn = (name for pair in zip_longest(*loadings) for name in pair if name is not None)
    variables = list(dict.fromkeys(in_turn))[:MOST_ARROWS]
    weights = np.array([[each.get(name, 0.0) for each in loadings] for name in variables])
    if scores is None:
        axes = ({"title": {"text": f"Loading on component {number}"}} for number in numbers)
        chart, tips, everything = figure([], xaxis=next(axes), yaxis=next(axes), showlegend=False), weights, weights
    else:
        chart = scores_figure(scores, names, labels, numbers)
        tips = weights * _REACH * np.min(np.abs(scores).max(axis=0) / np.abs(weights).max(axis=0))
        everything = np.vstack([scores, tips])
    low, high = everything.min(axis=0, initial=0), everything.max(axis=0, initial=0)
    span = np.where(high > low, high - low, 1)
    low, high = low - _MARGINS * span, high + _MARGINS * span
    for axis, extent in zip(("xaxis", "yaxis"), np.column_stack([low, high]).tolist(), strict=True):
        chart["layout"][axis] |= {"range": extent, "zeroline": True, "zerolinecolor": FAINT}
    hovers = [
        f"{name}<br>Loadings: <b>{x:.2f}, {y:.2f}</b>"
        for name, (x, y) in zip(hover_names(variables), weights, strict=True)
    ]
    chart["data"].append(dots(tips, None, CLEAR, outline=None) | {"hoverinfo": "text", "hovertext": hovers})
    texts = short_names(variables, _LONGEST_NAME)
    offsets = _offsets((tips - low) / (high - low) * _PLOT, texts)
    chart["layout"]["annotations"] = [*map(_arrow, tips.tolist()), *map(_name, tips.tolist(), texts, offsets)]
    return chart


def _arrow(tip: Sequence[float]) -> dict[str, Any]:
    tail = {"axref": "x", "ayref": "y", "ax": 0, "ay": 0}
    return {"x": tip[0], "y": tip[1], "text": "", "arrowhead": 2, "arrowwidth": 1.4, "arrowcolor": INK, **tail}


def _name(tip: Sequence[float], text: str, offset: tuple[float, float]) -> dict[str, Any]:
    """A name, joined to its arrow's tip by a hairline."""
    place = {
        "x": tip[0],
        "y": tip[1],
        "ax": offset[0],
        "ay": -offset[1],
        "xanchor": "left" if offset[0] > 0 else "right",
    }
    hairline = {"arrowhead": 0, "arrowwidth": 0.6, "arrowcolor": MUTED, "standoff": 2}
    look = {"font": {"size": 11, "color": INK}, "bgcolor": PAPER, "borderpad": 0, "opacity": 0.9}
    return {"text": escape(text), **place, **hairline, **look}


def _offsets(tips: Array, texts: Sequence[str]) -> list[tuple[float, float]]:
    """For each name, the pixels across and up from its tip to the nearest free line.

    Sparse loadings put many arrows on one axis, so names at the tips themselves would lie on each other.
    """
    taken: list[tuple[float, float, float]] = []
    offsets: list[tuple[float, float]] = []
    lines = sorted(range(-2 * MOST_ARROWS, 2 * MOST_ARROWS + 1), key=lambda line: abs(line - 0.1))
    for (x, y), text in zip(tips, texts, strict=True):
        width = _LETTER_WIDTH * len(text)
        across = _NAME_GAP if x > _PLOT[0] / 3 or x < width / 2 else -_NAME_GAP
        left = min(x + across, _PLOT[0] - width) if across > 0 else x + across - width
        right = max(left, x + across) + width if across > 0 else x + across
        beside = [level for start, end, level in taken if start < right and left < end]
        free = (
            level
            for level in (y + line * _LINE_HEIGHT for line in lines)
            if 0 < level < _PLOT[1] and all(abs(level - other) > _LINE_HEIGHT - 2 for other in beside)
        )
        level = next(free, y)
        taken.append((left, right, level))
        offsets.append((across, float(level - y)))
    return offsets
