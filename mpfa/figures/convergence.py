"""The schemes' errors on a logarithmic axis. Each line carries its name at its end, in place of a legend."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Errors, fitted_order
from mpfa.figures.marks import Trace, broken, line
from mpfa.figures.schemes import scheme_colour, scheme_symbol, scheme_title
from mpfa.figures.theme import MUTED, PAPER, Figure, figure

_ROUNDING = 1e-16
_LABEL_HEIGHT = 0.13


def _trace(scheme: str, across: Array, errors: Array, hover: str, **properties: Any) -> Trace:
    rows = np.column_stack([across, np.maximum(errors, _ROUNDING)])
    marker = {
        "symbol": scheme_symbol(scheme),
        "size": 8,
        "color": scheme_colour(scheme),
        "line": {"color": PAPER, "width": 1},
    }
    style = {"mode": "lines+markers", "marker": marker, "hovertemplate": f"{hover}<br>error %{{y:.2e}}", **properties}
    return line(rows, scheme_title(scheme), scheme_colour(scheme), 2.25) | style


def _chart(
    traces: list[Trace], across: dict[str, Any], title: str, span: Array, ends: Mapping[str, tuple[float, str]]
) -> Figure:
    """`span` holds errors that must be in view, and `ends` the height and the second line of each scheme's label."""
    powers = np.log10(np.maximum(span, _ROUNDING))
    low, high = float(powers.min()) - 0.2 - 0.06 * float(np.ptp(powers)), float(powers.max()) + 0.3
    shares = {scheme: (np.log10(max(end, _ROUNDING)) - low) / (high - low) for scheme, (end, _) in ends.items()}
    order = sorted(shares, key=lambda scheme: shares[scheme])
    heights = _spread(np.array([shares[scheme] for scheme in order]))
    names = [
        {
            "text": f"<b>{scheme_title(scheme)}</b>{ends[scheme][1]}",
            "font": {"color": scheme_colour(scheme)},
            "xref": "paper",
            "x": 1,
            "xanchor": "left",
            "yref": "paper",
            "y": height,
            "yanchor": "middle",
            "showarrow": False,
            "align": "left",
        }
        for scheme, height in zip(order, heights.tolist(), strict=True)
    ]
    up = {"title": {"text": title}, "type": "log", "range": [low, high], "dtick": 1 + int((high - low) / 8)}
    return figure(traces, xaxis=across, yaxis=up, annotations=names, showlegend=False, margin={"r": 80})


def _spread(heights: Array) -> Array:
    """Push rising heights apart until their labels do not overlap, and keep them within the chart."""
    heights = np.clip(heights, _LABEL_HEIGHT / 2, 1 - _LABEL_HEIGHT / 2)
    for _ in range(20):
        overlaps = np.maximum(_LABEL_HEIGHT - np.diff(heights), 0) / 2
        heights = np.clip(heights - np.append(overlaps, 0) + np.append(0, overlaps), 0.04, 0.96)
    return heights


def order_figure(
    anchors: Sequence[int], errors: Mapping[str, Array], title: str, fitted: Mapping[str, Array] | None = None
) -> Figure:
    """Errors against the number of anchors. The points that `fitted` marks get a least-squares line and its slope."""
    counts, traces, ends = np.array(anchors, dtype=float), [], {}
    for scheme, values in errors.items():
        used = fitted[scheme] & (values > 0) if fitted else np.zeros(len(counts), bool)
        order = fitted_order(counts[used], values[used])
        ends[scheme] = (values[-1], "" if order is None else f"<br>order {order:.2f}")
        if order is not None:
            level = np.exp(np.mean(np.log(values[used] * counts[used] ** order)))
            fit = np.column_stack([counts, level * counts**-order])[used][[0, -1]]
            traces.append(line(fit, None, scheme_colour(scheme), 1, "dash", opacity=0.7))
        traces.append(_trace(scheme, counts, values, "%{x} anchors"))
    ticks = [count for count in (2, 3, 4, 6, 8, 12, 20, 40, 60, 100, 200) if anchors[0] <= count <= anchors[-1]]
    across = {"title": {"text": "Anchors, N"}, "type": "log", "tickvals": ticks}
    return _chart(traces, across, title, np.concatenate(list(errors.values())), ends)


def time_figure(anchors: Sequence[int], seconds: Mapping[str, Array], errors: Mapping[str, Array]) -> Figure:
    """Errors against the time taken. The number of anchors is written along the lowest line."""
    hover = "%{customdata} anchors in %{x:.1f} ms"
    traces = [_trace(name, 1000 * seconds[name], errors[name], hover, customdata=list(anchors)) for name in errors]
    lowest = int(np.argmin([values[-1] for values in errors.values()]))
    traces[lowest] |= {
        "mode": "lines+markers+text",
        "text": [f"N = {count}" for count in anchors],
        "textposition": "bottom left",
        "textfont": {"color": MUTED, "size": 11},
    }
    longest = 1000 * float(np.max(list(seconds.values())))
    across = {"title": {"text": "Time, in milliseconds"}, "range": [-0.15 * longest, 1.05 * longest]}
    ends = {scheme: (values[-1], "") for scheme, values in errors.items()}
    return _chart(traces, across, "Largest error on the manifold", np.concatenate(list(errors.values())), ends)


def along_figure(errors: Mapping[str, Errors], parameter: str) -> Figure:
    """The error at each point of the path. It vanishes at the anchors, so the axis stops short of the lowest values."""
    traces, ends, span = [], {}, []
    for scheme, measured in errors.items():
        rows = broken(np.column_stack([measured.parameters, measured.on_manifold]), measured.segment)
        style = {"mode": "lines", "line": {"color": scheme_colour(scheme), "width": 1.5}}
        traces.append(_trace(scheme, rows[:, 0], rows[:, 1], "at %{x:.4g}", **style))
        ends[scheme] = (float(np.quantile(measured.on_manifold[-len(rows) // 10 :], 0.8)), "")
        span += [measured.on_manifold.max(), np.quantile(measured.on_manifold, 0.1), ends[scheme][0]]
    return _chart(traces, {"title": {"text": parameter}}, "Error on the manifold", np.array(span), ends)
