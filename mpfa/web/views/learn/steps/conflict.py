"""Step 1: dominance and the front."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import TraceSettings
from mpfa.figures.marks import line
from mpfa.figures.teaching import globe, label, marker, plane, spots
from mpfa.figures.theme import BLUE, CLEAR, FAINT, GREEN, MUTED
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.results import traced
from mpfa.web.views.learn.example import AXES, BOWLS, SUBJECT, even_dots, in_explore
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

_DOTS = 700
_POOR_CHOICE = np.array([0.66, 0.5, -0.56])
_APPROACH = 16
_ON_FRONT = np.arange(36, 101, 4)
"""Percentages of the front's length."""


def _caption(beaten_by: int, change: Array | None) -> str:
    if change is None and beaten_by:
        dots = "1 green dot is" if beaten_by == 1 else f"{beaten_by} green dots are"
        return f"{dots} better on both goals, so this choice is dominated."
    if change is None:
        return "None of these dots beats it, but the box still holds some of the front."
    if not change.any():
        return "The box is empty: nothing beats this choice on both goals. It is on the front."
    return (
        f"Still unbeaten. Along the front, f₂ has fallen by {-change[1]:.1f}, and f₁ has paid {change[0]:.1f} for it."
    )


@cached()
def film() -> Film:
    front = traced(SUBJECT, TraceSettings())
    problem, geometry, path = SUBJECT.problem(), front.geometry, front.sample(101)
    dots = even_dots(_DOTS)
    scores = problem.values(dots)
    start, arrival = _POOR_CHOICE / np.linalg.norm(_POOR_CHOICE), path.points[_ON_FRONT[0]]
    approach = geometry.exp(start, np.arange(_APPROACH)[:, None] / _APPROACH * geometry.log(start, arrival))
    points = np.vstack([approach, path.points[_ON_FRONT]])
    values = problem.values(points)

    sphere = globe(np.array([1, 0.05, 0.05]))
    sphere["data"] += [spots(dots, MUTED, 5, outline=None), line(path.points, None, BLUE, 5)]
    cloud = [spots(scores, FAINT, 7, outline=None), line(path.objectives, None, BLUE, 5, zorder=1)]
    ends = [label(path.points[0], "best for f₁", 10, 40), label(path.points[-1], "best for f₂", -10, -40)]
    frames = []
    for index, (point, value, explore) in enumerate(zip(points, values, in_explore(BOWLS, values), strict=True)):
        better = (scores < value).all(axis=1)
        corners = np.array([[-9, -9], [value[0], -9], value, [-9, value[1]]])
        box = line(corners, None, GREEN, 0, fill="toself", fillcolor=GREEN, opacity=0.14)
        on_sphere = [
            spots(dots[better], GREEN, 11, outline=None),
            marker(point),
            *ends,
            label(point, "your choice", 25, 50),
        ]
        on_chart = [
            box,
            spots(scores[better], GREEN, 9),
            marker(value) | {"zorder": 2},
            label(value, "your choice", 60, -40),
        ]
        on_chart.append(label(path.objectives[12], "<b>Pareto front</b>", 70, -75, BLUE))
        on_chart.append(
            label(np.array([-0.9, -0.75]), "<b>better on both</b>", 0, 0, GREEN) | {"xanchor": "left", "bgcolor": CLEAR}
        )
        change = value - values[_APPROACH] if index >= _APPROACH else None
        frames.append(Frame([on_sphere, on_chart], _caption(int(better.sum()), change), explore))
    return Film(
        [
            Chart("Every choice is a point of the sphere", sphere),
            Chart("Each gets two scores", plane(cloud, AXES, (-1, 11), (-1.2, 10))),
        ],
        frames,
        {0: "a poor choice", _APPROACH: "on the front", len(frames) - 1: "best f₂"},
    )


STEP = Step(
    name="Two goals",
    title="Two goals conflict",
    story=r"""
Pick a point $x$ on a globe. You may move over the surface but never leave it. A smooth space of allowed choices,
like this one, is called a **manifold**.

Each point gets two scores, $f_1$ and $f_2$, and you want both low. A choice is **dominated** when another is better
on one score and no worse on the other.

The choices that nothing dominates form a curve, and their scores form the **Pareto front**. There, one goal gains
only if the other pays. That curve is what we are after.
""",
    formula=r"\min_{\|x\| = 1}\ \big(f_1(x),\ f_2(x)\big)",
    control="Improve the choice",
    seconds=9,
    film=film,
)
