"""The front, among the objectives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mpfa.arrays import Array
from mpfa.engine import Front, Problem
from mpfa.engine.front.labels import stated_values
from mpfa.figures.allowed import made_allowed, surroundings
from mpfa.figures.curves import (
    SAMPLES,
    Drawn,
    Located,
    anchor_trace,
    branch_traces,
    curve_traces,
    drawn,
    is_single_point,
    reference_trace,
    skipped,
)
from mpfa.figures.marks import SKIPPED, Trace, dots, joined, labels, line
from mpfa.figures.names import objective_axes
from mpfa.figures.theme import FAINT, MUTED, PAPER, PURPLE, Figure, figure
from mpfa.numerics import numerical_work

_CLOUD = 1000  # Each dot is restyled at every redraw, which makes them the larger part of its time.


def front_figure(front: Front) -> go.Figure:
    """A chart for a notebook. It has its own background, so that it reads on a dark page too."""
    chart = objective_figure(front, cloud=False)
    chart["layout"] |= {"paper_bgcolor": PAPER, "height": 480, "margin": {"l": 24, "r": 24, "t": 48, "b": 24}}
    return go.Figure(chart)


def objective_figure(front: Front, *, cloud: bool = True, shade: bool = False) -> Figure:
    """The whole picture."""
    chart = objective_backdrop(front, cloud=cloud, shade=shade)
    chart["data"] += objective_traces(front, [drawn(front)])
    return chart


def objective_backdrop(front: Front, *, cloud: bool = True, shade: bool = False) -> Figure:
    """What does not change with the anchors, scheme or method. `shade` marks what a weighted sum cannot reach."""
    reference = front.reference(SAMPLES)
    values = attainable(front) if cloud else np.empty((0, 2))
    traces = [_cloud(front, values)] if len(values) else []
    if not is_single_point(front):
        if shade and front.jumps:
            parts = zip(front.jumps, skipped(front, reference), strict=True)
            areas = joined(np.vstack([jump.start, reference.objectives[rows], jump.end]) for jump, rows in parts)
            fill = {"fill": "toself", "fillcolor": PURPLE, "opacity": 0.2, "hoverinfo": "skip", "legendrank": 7}
            traces.append(line(areas, "Missed by weights", PURPLE, 0, meta=SKIPPED) | fill)
        traces += [reference_trace(reference, _place), *branch_traces(front, _place), *_gaps(front)]
    across, up = (
        {"title": {"text": name}, "hoverformat": ".6~g", **_range(curve, others, sign)}
        for name, curve, others, sign in zip(
            objective_axes(front), reference.objectives.T, values.T, np.where(front.maximize, -1, 1), strict=True
        )
    )
    return figure(traces, xaxis=across, yaxis=up, showlegend=True)


def objective_traces(front: Front, curves: Sequence[Drawn]) -> list[Trace]:
    """The curves and the anchors, and where the paper's method jumps."""
    if is_single_point(front):
        return [anchor_trace(front, _place)]
    return [*curve_traces(curves, _place), anchor_trace(front, _place), *_jumps(front)]


@numerical_work
def attainable(front: Front, count: int = _CLOUD) -> Array:
    """The objectives of allowed points all over a small sphere, or of seeded ones near to and far from the path."""
    problem = front.problem
    if problem is None:
        return np.empty((0, 2))
    return _finite(stated_values(problem, made_allowed(problem, _scattered(front, problem, count))))


def _scattered(front: Front, problem: Problem, count: int) -> Array:
    geometry, generator = problem.geometry, np.random.default_rng(0)
    path = geometry.flatten(front.reference(100).points)
    extent = 2.0 if is_single_point(front) else float(np.linalg.norm(np.ptp(path, axis=0)))
    if geometry.name == "sphere" and (geometry.size == 2 or (geometry.size == 3 and extent > 0.5)):
        return _lattice(geometry.size, count)
    starts = path[generator.integers(len(path), size=count)]
    if geometry.name == "euclidean" and problem.constraints:
        # Part of the way to a point of the surroundings, so that each variable moves by its own scale.
        targets = generator.uniform(*surroundings(problem, path), starts.shape)
        return starts + generator.random((count, 1)) * (targets - starts)
    directions = geometry.project(starts, generator.standard_normal(starts.shape))
    directions /= geometry.norm(starts, directions)[:, None]
    points = geometry.exp(starts, 0.7 * extent * generator.random((count, 1)) * directions)
    if geometry.compact:
        points[: count // 3] = geometry.random_points(generator, count // 3)
    return points


def _lattice(variables: int, count: int) -> Array:
    """Evenly spread points on a circle, or on a sphere by Fibonacci's spiral."""
    shares = (np.arange(count) + 0.5) / count
    turns = 2 * np.pi * shares if variables == 2 else np.pi * (3 - np.sqrt(5)) * np.arange(count)
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    heights = 2 * shares[:, None] - 1
    return ring if variables == 2 else np.hstack([np.sqrt(1 - heights**2) * ring, heights])


def _finite(values: Array) -> Array:
    return values[np.isfinite(values).all(axis=1)]


def _cloud(front: Front, values: Array) -> Trace:
    """Dots, except for a circle, whose values form a closed curve."""
    look = {"opacity": 0.6, "hoverinfo": "skip", "legendrank": 8}
    if (front.geometry.name, front.geometry.size) == ("sphere", 2) and not (
        front.problem and front.problem.constraints
    ):
        return line(np.vstack([values, values[0]]), "Attainable", FAINT, 4) | look
    return dots(values, "Attainable", FAINT, 5, outline=None) | look


def _place(located: Located) -> Array:
    return located.objectives


def _range(front: Array, cloud: Array, sign: float) -> dict[str, Any]:
    """The front, and as much of the cloud as leaves it the larger part of the chart. `sign` is -1 if high is good."""
    front, cloud = sign * front, sign * cloud
    low, high = front.min(), front.max()
    top = max(cloud.max(initial=high), high)
    if high - low > 1e-12 * abs(high) + 1e-25:
        top = min(top, high + 0.45 * (high - low))
    elif len(cloud):
        top = np.quantile(cloud, 0.95)
    ends = sign * np.array([low - 0.06 * (top - low), top + 0.05 * (top - low)])
    return {"range": sorted(ends.tolist())} if top > low else {}


def _gaps(front: Front) -> list[Trace]:
    if not front.gaps:
        return []
    sides = np.array([[gap.start, gap.end] for gap in front.gaps])
    return [
        line(joined(sides), "Gap", MUTED, 1.25, "dash", hoverinfo="skip", legendrank=5),
        dots(sides.reshape(-1, 2), None, MUTED, 15, "circle-open"),
    ]


def _jumps(front: Front) -> list[Trace]:
    """The two ends of each jump, and its weight. No line joins them, since the method finds nothing between."""
    low, high = front.mu_range or (0, 0)
    jumps = [jump for jump in front.jumps if low < jump.mu < high]
    if not jumps:
        return []
    sides = np.array([[jump.start, jump.end] for jump in jumps])
    ends = dots(sides.reshape(-1, 2), "Jump", PURPLE, 17, "square-open", legendrank=3)
    ends["marker"]["line"]["width"] = 2
    middles, first = sides.mean(axis=1), front.reference(3).objectives[:, 0]
    has_room = middles[:, 0] - first.min() > 0.4 * np.ptp(first)
    words = labels(middles, [f"\u2003jump at μ = {jump.mu:.3g}\u2003" for jump in jumps])
    return [ends, words | {"textposition": ["bottom left" if room else "top right" for room in has_room]}]
