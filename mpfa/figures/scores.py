"""The samples' scores on sparse components."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.marks import Trace, dots
from mpfa.figures.selection import hover_names, name_axis, tick_names
from mpfa.figures.theme import FAINT, INK, PALETTE, PAPER, Figure, figure

MOST_GROUPS = 2 * len(PALETTE)


def scores_figure(
    scores: Array, names: Sequence[str], labels: Sequence[str] | None = None, numbers: Sequence[int] = (1, 2)
) -> Figure:
    """`scores` has a column for each of the components `numbers`. One gives a strip for each group, and two a plane."""
    components = scores.shape[1]
    groups = _groups(labels or ["All samples"] * len(scores))
    ticks = tick_names(name for name, _, _ in groups)
    hovers = np.array(hover_names(names, 32), dtype=object)
    jitter = np.random.default_rng(0).uniform(-0.3, 0.3, len(scores))
    traces: list[Trace] = []
    for row, (tick, (_, members, look)) in enumerate(zip(ticks, groups, strict=True)):
        places = scores[members] if components > 1 else np.column_stack([scores[members], row + jitter[members]])
        values = "%{x:.3~g}, %{y:.3~g}" if components > 1 else "%{x:.3~g}"
        crowded = len(scores) > 400
        traces.append(
            dots(places, tick, size=5 if crowded else 8, outline=None if crowded else PAPER, opacity=0.7, **look)
            | {
                "text": hovers[members].tolist(),
                "hovertemplate": f"%{{text}}<br>{tick}: <b>{values}</b><extra></extra>",
            }
        )
    if components > 1:
        across, up = map(_score_axis, numbers)
        return figure(traces[::-1], xaxis=across, yaxis=up, showlegend=bool(labels), legend={"traceorder": "reversed"})
    medians = np.array([[np.median(scores[members]), row] for row, (_, members, _) in enumerate(groups)])
    middle = dots(
        medians,
        "Median",
        INK,
        24 if len(groups) < 7 else 14,
        "line-ns",
        INK,
        hovertemplate="Median: <b>%{x:.3~g}</b><extra></extra>",
    )
    middle["marker"]["line"]["width"] = 2.5
    rows = {"type": "linear", "tickmode": "array", "tickvals": list(range(len(groups))), "ticktext": ticks}
    up = name_axis(len(groups), 1) | rows
    return figure([*traces, middle], xaxis=_score_axis(numbers[0]), yaxis=up, showlegend=False)


def _score_axis(component: int) -> dict[str, Any]:
    return {"title": {"text": f"Score on component {component}"}, "zeroline": True, "zerolinecolor": FAINT}


def _groups(labels: Sequence[str]) -> list[tuple[str, Array, dict[str, Any]]]:
    """The name, the rows and the look of each of the commonest levels. The other levels share one grey group."""
    counts = Counter(labels)
    named = sorted(level for level, _ in counts.most_common(MOST_GROUPS))
    levels = np.array(labels, dtype=object)
    groups = []
    for index, level in enumerate(named):
        lap, colour = divmod(index, len(PALETTE))
        look = {"colour": PALETTE[colour], "symbol": ("circle", "diamond")[lap]}
        groups.append((level or "(blank)", np.flatnonzero(levels == level), look))
    if others := len(counts) - len(named):
        rest = np.flatnonzero([label not in named for label in labels])
        groups.append((f"{others:,} other groups" if others > 1 else "1 other group", rest, {"colour": FAINT}))
    return groups
