"""The continuous curve of a sparse PCA with the choices on it: among the objectives, and on the sphere."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Front
from mpfa.figures.choices import share_title
from mpfa.figures.curves import Located, anchor_trace, curve_traces, drawn, reference_trace
from mpfa.figures.marks import Trace, dots
from mpfa.figures.path import path_backdrop, path_traces
from mpfa.figures.selection import following
from mpfa.figures.theme import PURPLE, Figure, figure
from mpfa.figures.view import View, view_of
from mpfa.spca import SparsePCA


@dataclass(frozen=True)
class _Plane:
    """The smoothed l1 norm across, and the share of the full component's variance up."""

    leading_variance: float

    def of(self, objectives: Array) -> Array:
        return np.column_stack([objectives[:, 1], -100 * objectives[:, 0] / self.leading_variance])

    def place(self, located: Located) -> Array:
        return self.of(located.objectives)


def sparse_view(result: SparsePCA, front: Front) -> View:
    """The view that best shows both the path and the choices."""
    path, names = front.reference(100).points, [result.variables[index] for index in _allowed(result)]
    return view_of(np.vstack([path, _choice_points(result, path)]), True, names)


def sparse_backdrops(result: SparsePCA, front: Front, view: View) -> tuple[Figure, Figure]:
    """The two charts with the true curve and the choices, which do not depend on the anchors or the scheme."""
    assert front.problem is not None
    plane, reference = _Plane(result.leading_variance), front.reference(200)
    points = _choice_points(result, reference.points)
    objectives = figure(
        [reference_trace(reference, plane.place), *_choices(result, plane.of(front.problem.values(points)))],
        xaxis={"title": {"text": "Spread (smoothed ℓ₁ norm)"}, "hoverformat": ".5~g"},
        yaxis={"title": {"text": share_title(result)}, "ticksuffix": "%", "hoverformat": ".1f"},
        showlegend=True,
    )
    sphere = path_backdrop(front, view, branches=False)
    sphere["data"] += _choices(result, view.project(points))
    return objectives, sphere


def sparse_curves(result: SparsePCA, front: Front, view: View) -> tuple[list[Trace], list[Trace]]:
    """The interpolated curve and its anchors, for each of the two charts."""
    curves, place = [drawn(front)], _Plane(result.leading_variance).place
    return [*curve_traces(curves, place), anchor_trace(front, place)], path_traces(front, view, curves, arrows=False)


def _allowed(result: SparsePCA) -> list[int]:
    ruled_out = set(result.settings.rule_out)
    return [index for index, name in enumerate(result.variables) if name not in ruled_out]


def _choice_points(result: SparsePCA, path: Array) -> Array:
    """x and -x are one component: of each choice, this gives the one on the side of the path."""
    allowed = _allowed(result)
    points = np.array([choice.loadings[allowed] for choice in result.choices])
    closeness = points @ path.T
    return points * np.where(closeness.max(axis=1) < -closeness.min(axis=1), -1, 1)[:, None]


def _choices(result: SparsePCA, rows: Array) -> list[Trace]:
    """In a scene the selection floats a little, or the other marks would hide it."""
    sizes = result.sizes
    hover = {"customdata": list(sizes), "hovertemplate": "%{customdata} kept<extra></extra>", "legendrank": 3}
    marks = dots(rows, "Choices", PURPLE, 8 if len(sizes) <= 40 else 5, "square", outline=None, **hover)
    return [marks, following("selected", rows * (1.02 if rows.shape[1] == 3 else 1), sizes, sizes[:1])]
