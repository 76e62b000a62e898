"""The dropped variables of a choice, by the kept one that stands in for them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mpfa.figures.marks import dots
from mpfa.figures.selection import hover_names, name_axis, tick_names
from mpfa.figures.theme import BLUE, PAPER, Figure, figure
from mpfa.spca.measures import StandIn

MOST_KEPT = 20
MOST_DROPPED = 1000

_CROWD = 150


def stand_ins_figure(dropped: Sequence[StandIn], kept: Sequence[str]) -> Figure:
    """A row for each of the busiest kept variables, with a dot at the R² of each variable that it stands in for."""
    counts = Counter(each.kept for each in dropped)
    names = sorted(kept, key=lambda name: -counts[name])[:MOST_KEPT]
    rows = {name: row for row, name in enumerate(names)}
    shown = [each for each in dropped if each.kept in rows]
    shown = shown[:: 1 + len(shown) // (MOST_DROPPED + 1)]
    jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(shown))
    places = np.column_stack([[100 * each.r2 for each in shown], [rows[each.kept] for each in shown] + jitter])
    crowded = len(shown) > _CROWD
    marks = dots(places, "Dropped", BLUE, 5 if crowded else 11, outline=None if crowded else PAPER, opacity=0.75) | {
        "text": hover_names([each.variable for each in shown], 60),
        "hovertemplate": "%{text}<br><b>%{x:.0f}%</b> recovered<extra></extra>",
    }
    ticks = [f"{tick} ({counts[name]:,})" for tick, name in zip(tick_names(names, 22), names, strict=True)]
    up = {"type": "linear", "tickmode": "array", "tickvals": list(rows.values()), "ticktext": ticks, "showgrid": True}
    across = {"title": {"text": "Recovered (R²)"}, "ticksuffix": "%", "range": [-3, 103], "fixedrange": True}
    return figure([marks], xaxis=across | {"showgrid": False}, yaxis=name_axis(len(names), 1) | up, showlegend=False)
