"""Whether a choice holds on other samples."""

import numpy as np

from mpfa.figures.choices import error_band, share_title
from mpfa.figures.marks import Trace, line
from mpfa.figures.selection import following, hover_names, name_axis, size_axis, size_line, tick_names
from mpfa.figures.theme import BLUE, FAINT, MUTED, Figure, figure
from mpfa.spca import Choice, SparsePCA
from mpfa.spca.validation import CrossValidation, Stability

_MOST_KEPT = 16
_MOST_RIVALS = 4


def held_out_figure(validation: CrossValidation, result: SparsePCA, size: int) -> Figure:
    """The goal's measure in the samples held out and in those fitted, for each size."""
    sizes, is_variance = validation.sizes, result.goal == "variance"
    whole, title = (result.total_variance, "Share of all variance") if is_variance else (1, share_title(result))
    held_out, error, training = (
        100 * values / whole for values in (validation.held_out, validation.standard_error, validation.training)
    )
    rows = np.column_stack([sizes, np.maximum(held_out, 0)])
    top = 1.07 * max(training.max(), (held_out + error).max()) if is_variance else 107
    hover: Trace = {"customdata": list(sizes), "hovertemplate": "%{fullData.name}: <b>%{y:.3~g}%</b><extra></extra>"}
    traces = [
        error_band(sizes, held_out, error),
        line(rows, "Held-out rows", BLUE, 2.5, **hover),
        line(np.column_stack([sizes, training]), "Rows fitted", MUTED, 1.75, "dot", **hover),
        following("selected", rows, sizes, [size] if size in sizes else []),
    ]
    up = {"title": {"text": title}, "ticksuffix": "%", "range": [0, top], "fixedrange": True}
    shapes = [size_line(size)]
    legend = {"traceorder": "normal"}
    return figure(
        traces, xaxis=size_axis(sizes), yaxis=up, shapes=shapes, legend=legend, hovermode="x", hoverdistance=-1
    )


def stability_figure(stability: Stability, choice: Choice) -> Figure:
    """How often the variables kept are chosen again, and their closest rivals. Of many, the least certain are shown."""
    frequencies = stability.frequencies(choice.size)
    kept = sorted(choice.variables, key=lambda name: -frequencies.get(name, 0))
    rivals = [name for name in frequencies if name not in kept][:_MOST_RIVALS]
    legend = "Kept" if len(kept) <= _MOST_KEPT else f"Kept: the {_MOST_KEPT} least certain"
    kept = kept[-_MOST_KEPT:]
    ticks = dict(zip(kept + rivals, tick_names(kept + rivals), strict=True))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": [ticks[variable] for variable in variables],
            "x": [100 * frequencies.get(variable, 0) for variable in variables],
            "hovertext": hover_names(variables),
            "hovertemplate": "%{hovertext}<br><b>%{x:.0f}%</b> of resamples<extra></extra>",
            "marker": {"color": colour, "cornerradius": 3},
        }
        for name, variables, colour in ((legend, kept, BLUE), ("Not kept", rivals, FAINT))
        if variables
    ]
    across = {"title": {"text": "Chosen in resamples"}, "ticksuffix": "%", "range": [0, 104], "fixedrange": True}
    return figure(traces, xaxis=across, yaxis=name_axis(len(ticks)), barmode="overlay", bargap=0.22, showlegend=True)
