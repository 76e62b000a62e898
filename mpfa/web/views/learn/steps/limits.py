"""Step 6: the path meets a limit, slides along it, and leaves it."""

from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Problem, TraceSettings
from mpfa.figures.flat_limits import contours, region
from mpfa.figures.marks import dots, line
from mpfa.figures.path import front_view
from mpfa.figures.teaching import Mark, label, marker, plane, pointer
from mpfa.figures.theme import BLUE, GREEN, INK, MUTED, VERMILION
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.link import LINK, OWN, subject_of
from mpfa.web.views.explore.results import traced
from mpfa.web.views.learn.example import AXES, in_explore
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

WALLED: dict[str, Any] = {
    "problem": OWN,
    "f1": "(x - 1)^2 + (y - 1)^2",
    "f2": "(x - 6)^2 + 8(y - 4)^2",
    "where": "0 <= x <= 7; 0 <= y <= 5; 2y - x <= 2.5",
    "space": "euclidean",
    "variables": 0,
}
"""As Explore's settings. Without the slanted wall the path would bow out through it."""

_LEGS = (7, 18, 7)
"""The frames before the wall, along it and after it."""
_ARROW = 0.45
"""The length of the arrow for each unit of the pull."""


def _pull(problem: Problem, point: Array, mu: float) -> Array:
    """Minus the gradient of (f1 + mu f2) / (1 + mu). It is zero off the wall, and at right angles to the wall on it."""
    first, second = (objective.derivatives(point[None])[1][0] for objective in problem.objectives)
    return -(second + (first - second) / (1 + mu))


def _caption(index: int, meets: int, leaves: int) -> str:
    if index < meets:
        return "Clear of the wall, the two goals' pulls cancel. The limit changes nothing here."
    if index == meets:
        return "A corner: the path meets the wall, and must turn."
    if index < leaves:
        return "The limit 2y − x ≤ 2.5 binds. The goals pull into the wall, so the path slides along it."
    if index == leaves:
        return "Another corner: the pull on the wall has fallen to zero, and the path comes away."
    return "Clear of the wall again, and back on the path that it would have taken anyway."


@cached()
def film() -> Film:
    subjects = (subject_of(LINK.check(**WALLED | change)) for change in ({}, {"where": ""}))
    front, free = (traced(subject, TraceSettings()) for subject in subjects)
    problem, path, unlimited = front.problem, front.sample(201), free.sample(201)
    assert problem is not None
    corners = np.array([corner.point for corner in front.corners])
    scores = np.array([corner.objectives for corner in front.corners])
    # Even steps in the square root of f1 are about even steps in the plane.
    stops = np.sqrt([0, *scores[:, 0], path.objectives[-1, 0]])
    steps = np.interp(np.arange(sum(_LEGS) + 1), np.cumsum([0, *_LEGS]), stops)
    picks = [front.best_f2(step**2) for step in steps.tolist()]
    meets, leaves = np.cumsum(_LEGS[:2]).tolist()

    view = front_view(front)
    ground = [*region(problem, view), *contours(problem, view, ["f₁", "f₂"])]
    ground += [line(unlimited.points, None, MUTED, 2, "dash"), line(path.points, None, BLUE, 5)]
    ground.append(dots(corners, None, INK, 17, "square-open"))
    curves = [line(unlimited.objectives, None, MUTED, 2, "dash"), line(path.objectives, None, BLUE, 5)]
    curves.append(dots(scores, None, INK, 17, "square-open"))
    names = [
        label(path.points[0], "best for f₁", 45, 35, GREEN),
        label(path.points[-1], "best for f₂", 0, 50, VERMILION),
        label(np.array([1.1, 4.6]), "not allowed", 0, 0, MUTED),
        label(np.array([5.6, 0.5]), "allowed", 0, 0),
    ]
    cost = label(unlimited.objectives[135], "without the wall", -25, 38, MUTED)
    frames = []
    values = np.array([pick.objectives for pick in picks])
    for index, (pick, explore) in enumerate(zip(picks, in_explore(WALLED, values), strict=True)):
        on_plane: list[Mark] = [marker(pick.point), *names]
        if meets < index < leaves:
            tip = pick.point + _ARROW * _pull(problem, pick.point, pick.mu)
            on_plane.append(pointer(pick.point, tip, INK) | {"standoff": 0})
        frames.append(Frame([on_plane, [marker(pick.objectives), cost]], _caption(index, meets, leaves), explore))
    choices = plane(ground, ("x", "y"), (-0.2, 7.2), (-0.2, 5.2))
    choices["layout"]["xaxis"] |= {"constrain": "domain"}
    choices["layout"]["yaxis"] |= {"scaleanchor": "x", "constrain": "domain"}
    return Film(
        [
            Chart("A wall cuts off some choices", choices),
            Chart("The front pays for it", plane(curves, AXES, (-2, 36), (-12, 102))),
        ],
        frames,
        {0: "best f₁", meets: "meets it", leaves: "leaves it", len(frames) - 1: "best f₂"},
        start=(meets + leaves) // 2,
    )


STEP = Step(
    name="Limits",
    title="Limits bend the path",
    story=r"""
Real choices have **limits**: a budget, a size, a share that cannot be negative. Here a slanted wall cuts across the
dashed path that two goals would take. The thin rings join equal values of each goal.

Where the path meets the wall, the limit **binds**. The goals still pull outward, the wall $g = 0$ pushes back with a
force $\lambda$, and the path slides along it. Once that force has fallen to zero, the path comes away.

Each change is a **corner**. It is solved exactly and becomes an anchor, so the curve is not rounded off there.
""",
    formula=r"\nabla f_1 + \mu \nabla f_2 + \lambda \nabla g = 0,\ \ \lambda \ge 0",
    control="Along the front",
    seconds=8,
    film=film,
)
