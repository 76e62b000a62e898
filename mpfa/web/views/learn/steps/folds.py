"""Step 5: the weighted sum jumps on Problem 3, and a walk along the curve goes round the folds."""

from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Front, TraceSettings
from mpfa.figures.curves import Drawn, skipped
from mpfa.figures.marks import joined, line
from mpfa.figures.teaching import Mark, label, level_of_sum, marker, plane, pointer, spots
from mpfa.figures.theme import BLUE, FAINT, PURPLE, VERMILION
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.link import OWN, Subject
from mpfa.web.views.explore.results import surveyed, traced
from mpfa.web.views.learn.example import AXES, in_explore, lowest_points
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

_SUBJECT = Subject("problem3")
_TOP = 3.0
"""The largest weight shown. The front ends at an infinite one."""
_RAISED = np.arange(0.2, _TOP + 0.01, 0.2)
_STRIDES = 24


def _places(points: Array, mu: Array) -> Array:
    """Rows of the first chart: the angle on the circle in degrees, and the weight."""
    return np.column_stack([np.degrees(np.arctan2(points[:, 1], points[:, 0])), np.minimum(mu, 10 * _TOP)])


def _raising(front: Front, path: Drawn) -> Iterator[Frame]:
    """The first half: the weight only grows. One frame has the very weight at which two points tie."""
    found, (jump,), (passed_over,) = surveyed(_SUBJECT), front.jumps, skipped(front, path.samples)
    missed, share = np.flatnonzero(np.isin(path.rows, passed_over)), len(passed_over) / len(path.samples)
    places, weights = _places(path.points, path.mu), np.sort([*_RAISED, jump.mu])
    sides = lowest_points(found, jump.mu * np.array([1 - 1e-4, 1 + 1e-4]))
    ties = (_places(sides, np.full(2, jump.mu)), found.problem.values(sides))
    points = lowest_points(found, weights)
    values = found.problem.values(points)
    settings = {"problem": _SUBJECT.name, "method": "paper", "weights": OWN, "low": 0, "high": _TOP}
    moments = zip(weights.tolist(), _places(points, weights), values, in_explore(settings, values), strict=True)
    for mu, place, value, explore in moments:
        level = line(np.array([[-360, mu], [360, mu]]), None, PURPLE, 2)
        marks: list[list[Mark]] = [[level], [level_of_sum(value, mu, 2)]]
        for chart, rows, here, tie in zip(marks, (places, path.objectives), (place, value), ties, strict=True):
            seen = [
                part[path.mu[part] <= mu] for part in (np.arange(missed[0]), np.arange(missed[-1] + 1, len(places)))
            ]
            chart.append(line(joined(rows[part] for part in seen), None, BLUE, 6))
            if mu >= jump.mu:
                chart.append(pointer(tie[0], tie[1], VERMILION))
                chart.append(label(tie[0] + 0.25 * (tie[1] - tie[0]), "<b>the jump</b>", -10, 45, VERMILION))
                chart.append(label(rows[missed[len(missed) * 2 // 5]], "never found", 75, -45))
            chart.append(marker(tie if mu == jump.mu else here))
        if mu < jump.mu:
            caption = f"μ = {mu:.2g}. The lowest point creeps along the front, as it did before."
        elif mu == jump.mu:
            caption = f"μ = {mu:.3g}. The line touches the front twice: two distant points tie for lowest."
        else:
            caption = f"μ = {mu:.2g}. The lowest point has jumped over {share:.0%} of the front."
        yield Frame(marks, caption, explore)


def _walking(front: Front, path: Drawn) -> Iterator[Frame]:
    """The second half: about even strides along the curve, with a stop at each fold."""
    places, count = _places(path.points, path.mu), int(np.argmax(path.mu > _TOP))
    folds = sorted(int(np.linalg.norm(path.points - fold.point, axis=1).argmin()) for fold in front.folds)
    strides = np.searchsorted(places[:count, 0], np.linspace(places[0, 0], places[count - 1, 0], _STRIDES))
    strides[[np.abs(strides - fold).argmin() for fold in folds]] = folds
    for row, explore in zip(
        strides.tolist(), in_explore({"problem": _SUBJECT.name}, path.objectives[strides]), strict=True
    ):
        passed, mu = [fold for fold in folds if fold <= row], float(path.mu[row])
        marks = [
            [line(rows[: row + 1], None, BLUE, 6), spots(rows[passed], PURPLE, 16, symbol="diamond"), marker(rows[row])]
            for rows in (places, path.objectives)
        ]
        marks[0] += [
            label(places[fold], "<b>fold</b>", 0, down, PURPLE) for fold, down in zip(passed, (-45, 45), strict=False)
        ]
        words = (
            "Start again, but now take even steps along the curve, and let the weight follow.",
            "The weight is falling, yet the walk goes forward, through points that no sum would pick.",
            "The weight rises again. The walk has left no part of the front out.",
        )[len(passed)]
        words = (
            "A fold: the weight stops and turns back. To the walk it is a step like any other."
            if row in folds
            else words
        )
        yield Frame(marks, f"μ = {mu:.2f}. {words}", explore)


@cached()
def film() -> Film:
    front = traced(_SUBJECT, TraceSettings())
    samples = front.sample(4001)
    degrees = _places(samples.points, samples.mu)[:, 0]
    path = Drawn(front.scheme, samples, np.unique(np.searchsorted(degrees, np.linspace(degrees[0], degrees[-1], 271))))
    raising, walking = list(_raising(front, path)), list(_walking(front, path))
    curve = [line(_places(path.points, path.mu), None, FAINT, 4)]
    low, high = path.objectives.min(axis=0) - 0.08, path.objectives.max(axis=0) + 0.08
    return Film(
        [
            Chart(
                "The weight at which each point balances",
                plane(curve, ("Place on the circle, in degrees", "Weight μ"), (-96, 51), (-0.1, _TOP + 0.15)),
            ),
            Chart(
                "A front that bulges outward",
                plane([line(path.objectives, None, FAINT, 4)], AXES, *zip(low, high, strict=True)),
            ),
        ],
        [*raising, *walking],
        {0: "by weight", len(raising): "by arclength", len(raising) + len(walking) - 1: "end"},
        start=int(np.searchsorted(_RAISED, front.jumps[0].mu)),
    )


STEP = Step(
    name="Folds",
    title="Where weights fail",
    story=r"""
The paper's Problem 3 lives on a circle, and its front bulges away from the sliding line. The line can rest on its
two ends but never on the middle. As the weight grows, the lowest point **jumps**.

The points it skips are fair compromises too. At each, the slopes of the two goals still balance for some weight. But
along the curve, that weight rises, **folds** back, and rises again.

So step by distance along the curve, its **arclength**, and let the weight follow. MPFA does this by default.
""",
    formula=r"\operatorname{grad} f_1(x) + \mu \operatorname{grad} f_2(x) = 0",
    control="Two ways along the front",
    seconds=16,
    film=film,
)
