"""Step 3: from one anchor to the next, by a prediction and Newton's steps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Anchors, Survey
from mpfa.engine.model.cost import Tally
from mpfa.engine.search.descent import descend
from mpfa.engine.search.scalarization import WeightedSum
from mpfa.figures.marks import line
from mpfa.figures.teaching import Mark, arrow, globe, label, level_lines, marker, paint, plane, spots
from mpfa.figures.theme import BLUE, FAINT, INK, VERMILION
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.link import LINK, OWN, trace_settings_of
from mpfa.web.views.explore.results import surveyed, traced
from mpfa.web.views.explore.words import scientific
from mpfa.web.views.learn.example import BOWLS, SUBJECT, in_explore, weighted_sum
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

ANCHORS = 4
SETTINGS = BOWLS | {"method": "paper", "weights": OWN, "low": 0.3, "high": 1.8, "n": ANCHORS}
CLOSE_ENOUGH = 1e-8

_MOST_STEPS = 12
_ZOOM = 2.8
_RINGS = 0.55


def newton_steps(found: Survey, anchors: Anchors, index: int) -> Array:
    """The guess at the anchor after this one, along this one's velocity, and then each of Newton's iterates."""
    geometry, mu = found.problem.geometry, anchors.mu[index : index + 2]
    guess = geometry.exp(anchors.points[index], np.diff(mu) * anchors.velocities[index])
    merit, iterates = WeightedSum(found.scaling.weights(found.scaling.angles(mu[1:]))), [guess]
    for count in range(1, _MOST_STEPS):
        point = descend(found.problem, merit, guess[None], Tally(), iterations=count).points[0]
        # An iteration whose step the line search refuses leaves the point where it was.
        if (point != iterates[-1]).any():
            iterates.append(point)
        if geometry.dist(point, anchors.points[index + 1]) < CLOSE_ENOUGH:
            break
    return np.array(iterates)


def _misses(distances: Array, count: int) -> list[Mark]:
    """The first `count` of the distances, and the rest faintly."""
    rows = np.column_stack([np.arange(len(distances)), np.log10(np.maximum(distances, 1e-13))])
    marks = [line(rows, None, FAINT, 2, "dot"), spots(rows, FAINT, 10)]
    if count:
        marks += [line(rows[:count], None, VERMILION, 3), spots(rows[:count], VERMILION, 12), marker(rows[count - 1])]
    beside = {"xanchor": "left", "yanchor": "bottom", "xshift": 8, "yshift": 5}
    return marks + [label(rows[step], scientific(distances[step]), 0, 0) | beside for step in range(count)]


def _frames(found: Survey, anchors: Anchors, index: int, iterates: Array) -> Iterator[Frame]:
    """From standing on one anchor to having found the next."""
    geometry, (here, there) = found.problem.geometry, anchors.points[index : index + 2]
    mu, goal = anchors.mu[index : index + 2].tolist()
    before, after = in_explore(SETTINGS, anchors.objectives[index : index + 2])
    shares, distances = np.linspace(0, 1, 11)[:, None], geometry.dist(iterates, there)
    stride = geometry.exp(here, shares * (goal - mu) * anchors.velocities[index])
    known = [
        spots(anchors.points[: index + 1], INK, 15),
        label(here, f"anchor {index + 1}", 70, 12),
        arrow(stride, 0.03),
    ]

    height = weighted_sum(found, mu)
    on_sphere = [
        level_lines(geometry, here, height, _RINGS),
        *known,
        marker(here),
        label(stride[6], "velocity", -70, -25),
    ]
    caption = (
        f"Anchor {index + 1} is the lowest point at μ = {mu:.2g}. Its velocity says where that point goes as μ grows."
    )
    yield Frame([on_sphere, _misses(distances, 0)], caption, before, paint(height))

    height = weighted_sum(found, goal)
    scenery = [level_lines(geometry, there, height, _RINGS), *known, label(iterates[0], "guess", -55, -35)]
    moves = geometry.exp(iterates[:-1], shares[:, None] * geometry.log(iterates[:-1], iterates[1:])).swapaxes(0, 1)
    for count, (point, miss) in enumerate(zip(iterates, map(scientific, distances), strict=True)):
        on_sphere = [*scenery, marker(point)]
        caption = f"Raise μ to {goal:.2g}, and the valley moves. The arrow's tip misses its lowest point by {miss}."
        if count:
            is_last = count == len(iterates) - 1
            on_sphere += [
                line(1.006 * moves[:count].reshape(-1, 3), None, VERMILION, 4),
                spots(iterates[:count], VERMILION, 11),
            ]
            on_sphere.append(label(point, f"anchor {index + 2}" if is_last else f"Newton step {count}", 95, 10))
            caption = (
                f"Newton step {count} leaves a miss of {miss}."
                + is_last * f" Close enough: this is anchor {index + 2}."
            )
        yield Frame([on_sphere, _misses(distances, count + 1)], caption, after, paint(height))


@cached()
def film() -> Film:
    found, front = surveyed(SUBJECT), traced(SUBJECT, trace_settings_of(LINK.check(**SETTINGS)))
    frames: list[Frame] = []
    ticks, most = {}, 0
    for index in range(ANCHORS - 1):
        iterates = newton_steps(found, front.anchors, index)
        ticks[len(frames)], most = str(index + 1) if index else "anchor 1", max(most, len(iterates))
        frames += _frames(found, front.anchors, index, iterates)
    ticks[len(frames) - 1] = str(ANCHORS)
    sphere = globe(front.anchors.points[[0, -1]].mean(axis=0), _ZOOM, weighted_sum(found, 1))
    path = front.reference(101).points
    sphere["data"].append(line(0.996 * path, None, BLUE, 3))
    name = label(
        path[np.linalg.norm(path - front.anchors.points[0], axis=1).argmin() - 3],
        "the path of lowest points",
        105,
        22,
        BLUE,
    )
    frames = [replace(frame, marks=[[*frame.marks[0], name], frame.marks[1]]) for frame in frames]
    misses = plane([], ("Newton steps taken", "Distance from the lowest point"), (-0.3, most + 0.2), (-13, 1))
    powers = range(0, -13, -3)
    misses["layout"]["xaxis"] |= {"tickvals": list(range(most)), "ticktext": ["guess", *map(str, range(1, most))]}
    misses["layout"]["yaxis"] |= {
        "tickvals": list(powers),
        "ticktext": [f"10<sup>−{-power}</sup>" if power else "1" for power in powers],
    }
    return Film(
        [Chart("Close up: guess, then correct", sphere), Chart("How far there is to go", misses)], frames, ticks
    )


STEP = Step(
    name="Anchors",
    title="Anchors and velocities",
    story=r"""
Solve only a few weights exactly. Those points are the **anchors**.

At an anchor, the shape of the valley also gives its **velocity**: where the lowest point is heading as the weight
grows. Follow that arrow, and you have a guess at the next anchor.

**Newton's method** mends the guess. It fits a bowl to the landscape and steps to the bottom of the bowl. Once it is
close, each step about doubles the number of correct digits, so an anchor is cheap.
""",
    formula=r"\dot\gamma = -\big(\operatorname{Hess}(f_1 + \mu f_2)\big)^{-1} \operatorname{grad} f_2",
    control="One move at a time",
    seconds=24,
    film=film,
)
