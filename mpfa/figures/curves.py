"""The parts of a front that are drawn alike among the variables and among the objectives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Fold, Front, Samples
from mpfa.engine.front.records import Corner
from mpfa.figures.marks import Trace, broken, dots, faded, joined, line
from mpfa.figures.schemes import scheme_colour, scheme_title
from mpfa.figures.theme import INK, MUTED, PURPLE
from mpfa.interpolation import SCHEMES

SAMPLES = 401
METHOD_NAMES = {"arclength": "Whole front", "paper": "Paper's weights"}
SCHEME_NAMES = {name: scheme.title for name, scheme in SCHEMES.items()}

_MOST_ANCHORS = 400
_WEIGHTS_PER_SAMPLE = 30


class Located(Protocol):
    @property
    def points(self) -> Array: ...

    @property
    def objectives(self) -> Array: ...


Place: TypeAlias = Callable[[Located], Array]
"""Where a chart puts samples or anchors: a row of coordinates for each."""


@dataclass(frozen=True)
class Spots:
    points: Array
    objectives: Array


@dataclass(frozen=True)
class Drawn:
    """The samples of a front that are joined to draw it."""

    scheme: str
    samples: Samples
    rows: Array

    @property
    def points(self) -> Array:
        return self.samples.points[self.rows]

    @property
    def objectives(self) -> Array:
        return self.samples.objectives[self.rows]

    @property
    def mu(self) -> Array:
        return self.samples.mu[self.rows]

    @property
    def segment(self) -> Array:
        return self.samples.segment[self.rows]


def drawn(front: Front, count: int = SAMPLES) -> Drawn:
    """About `count` samples, evenly by length. Even steps in mu would leave most of a curve to a few of them."""
    if front.mu_range is None:
        return Drawn(front.scheme, front.sample(count), np.arange(count))
    samples = front.sample(_WEIGHTS_PER_SAMPLE * count)
    is_break = np.diff(samples.segment) > 0
    moves = np.diff(samples.objectives, axis=0) / (np.ptp(samples.objectives, axis=0) + 1e-300)
    lengths = np.concatenate([[0], np.cumsum(np.linalg.norm(moves, axis=1) * ~is_break)])
    even = np.searchsorted(lengths, np.linspace(0, lengths[-1], count))
    ends = np.flatnonzero(is_break)
    return Drawn(front.scheme, samples, np.unique([*even, *ends, *(ends + 1), len(samples) - 1]))


def is_single_point(front: Front) -> bool:
    """Anchors that differ settle it at little cost. Those of a narrow sweep can agree on a front that is no point."""
    return _are_alike(front.anchors.objectives[[0, -1]]) and _are_alike(front.reference(3).objectives)


def _are_alike(objectives: Array) -> bool:
    return bool((np.ptp(objectives, axis=0) <= 1e-13 * np.abs(objectives).max(axis=0) + 1e-25).all())


def skipped(front: Front, reference: Samples) -> list[Array]:
    """For each jump of the weighted sum, the rows of the reference that it passes over."""
    first = reference.objectives[:, 0]
    return [np.flatnonzero((first - jump.start[0]) * (first - jump.end[0]) < 0) for jump in front.jumps]


def curve_traces(curves: Sequence[Drawn], place: Place) -> list[Trace]:
    """One line for each scheme, in its own colour."""
    width = 3.5 if len(curves) == 1 else 2.5
    return [
        line(broken(place(curve), curve.segment), scheme_title(curve.scheme), scheme_colour(curve.scheme), width)
        | {"legendrank": 1}
        for curve in curves
    ]


def anchor_trace(front: Front, place: Place) -> Trace:
    """The anchors, smaller as they crowd, and thinned out where they could not be told apart."""
    count = len(front.anchors)
    rows = place(front.anchors)[:: -(-count // _MOST_ANCHORS)]
    if is_single_point(front):
        return dots(rows[:1], "Best for both", scheme_colour(front.scheme), 26, legendrank=2)
    if count > 60:
        return dots(rows, "Anchors", INK, 3.5, outline=None, legendrank=2)
    return dots(rows, "Anchors", INK, 9 if count <= 25 else 7, legendrank=2)


def reference_trace(reference: Samples, place: Place) -> Trace:
    return line(broken(place(reference), reference.segment), "True curve", INK, 1.25, "dot", legendrank=4)


def branch_traces(front: Front, place: Place) -> list[Trace]:
    """The folds and corners on the front and, faintly, the dominated stretches with theirs."""
    traces = []
    if stretches := front.dominated():
        traces.append(faded(line(joined(map(place, stretches)), "Dominated", MUTED, 1.75, legendrank=6), 0.55))
    if beaten := [fold for fold in front.folds if not fold.on_front]:
        traces.append(faded(dots(place(_spots(beaten)), None, MUTED, 7, "diamond", outline=None), 0.7))
    if folds := [fold for fold in front.folds if fold.on_front]:
        traces.append(dots(place(_spots(folds)), "Folds", PURPLE, 12 if len(folds) < 7 else 8, "diamond", legendrank=5))
    if front.corners:
        traces.append(dots(place(_spots(front.corners)), "Corners", INK, 15, "square-open", legendrank=5))
    return traces


def _spots(marks: Sequence[Fold | Corner]) -> Spots:
    return Spots(np.array([mark.point for mark in marks]), np.array([mark.objectives for mark in marks]))
