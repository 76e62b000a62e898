"""One step of continuation, and the predictor that proposes the next."""

import math
from functools import cached_property

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.chart import Chart
from mpfa.geometry.extended import join

_FORESEEN_TURN = 0.45
"""In radians: halfway between the turn that the controller aims at and the sharpest that it allows."""
_MOST_SPEED_UP = 10
"""A step that seems shorter than this share of itself in a chart has hardly moved the point, and only t."""
_FORESEEN_BOW = 0.012
"""A step's length times its turn. If all that turn is at one bend, the step's cubic misses by a twentieth of this."""
_SHORTER, _MOST_CUTS = 0.75, 16
"""A cut costs no solve, so each is slight. Together they can shorten a step a hundredfold."""


class Step:
    """From one solved state to the next. `size` is the distance that the predictor went."""

    def __init__(self, corrector: Corrector, start: Corrected, end: Corrected, size: float) -> None:
        self.corrector = corrector
        self.start = start
        self.end = end
        self.size = size
        self._back = corrector.space.log(end.states, start.states)
        self._chord = corrector.space.norm(end.states, self._back)[0]

    @cached_property
    def path(self) -> Path:
        """The cubic interpolant of the step, on which events are located."""
        states, tangents = (np.concatenate(pair) for pair in zip(self.start[:2], self.end[:2], strict=True))
        return Path.by_arclength(self.corrector.space, states, tangents)

    @property
    def length(self) -> float:
        return float(self.path.parameters[-1])

    @cached_property
    def turn(self) -> float:
        """The angle by which the curve turns.

        The chord turns half as far as the tangent. Taking both catches a step that lands on a parallel strand.
        """
        inner, end = self.corrector.space.inner, self.end
        carried = self.corrector.space.carried(self.start.states, end.states, self.start.tangents)
        by_tangent = inner(end.states, carried, end.tangents)[0]
        by_chord = -inner(end.states, self._back, end.tangents)[0] / self._chord
        return max(_angle(by_tangent), 2 * _angle(by_chord))

    def ends_and_middle(self) -> Array:
        """Three states, in order. The middle is near that of `path`, and far cheaper."""
        start, end = self.start, self.end
        space = self.corrector.space
        turning = space.dlog(end.states, start.states, start.tangents) - end.tangents
        middle = space.exp(end.states, self._back / 2 + self._chord / 8 * turning)
        return np.concatenate([start.states, middle, end.states])

    def may_have_leapt(self) -> bool:
        """Along one branch the orientation holds, and the Morse index changes by one at a time, at folds."""
        (fewest, most), (new_fewest, new_most) = self.start.morse_index[0], self.end.morse_index[0]
        has_flipped = self.start.orientations[0] * self.end.orientations[0] < 0
        return bool(has_flipped or max(new_fewest - most, fewest - new_most) > 1)

    def bend(self, chart: Chart | None = None) -> Array:
        """Half the second derivative of the parabola that has the end's tangent and passes through the start."""
        back, tangent, width = self._back, self.end.tangents, self._chord
        if chart:
            # The curve's speed in the chart changes more sharply than its direction, so the step is measured there.
            back = join(chart.log(self.start.states[:, :-1]), back[:, -1])
            width = max(-chart.along(back[:, :-1], tangent[:, :-1])[0], width / _MOST_SPEED_UP)
        return back / width**2 + tangent / width


def _angle(cosine: float) -> float:
    return math.acos(min(max(cosine, -1), 1))


def predict(corrector: Corrector, start: Corrected, size: float, previous: Step | None) -> tuple[Array, float]:
    """The state `size` further on, along the previous step's parabola or with none along the tangent, and that size.

    A problem's own chart foresees the curve's bends, and the size is then cut to one that will not turn too far.
    """
    chart = corrector.problem.chart(start.states, start.values, corrector.scaling)
    bend = previous.bend(chart) if previous else 0.0
    if chart is None:
        return corrector.space.exp(start.states, size * start.tangents + size**2 * bend), size
    if previous:
        size = min(size, previous.size * math.sqrt(_SHORTER * _FORESEEN_BOW / (previous.size * previous.turn + TINY)))
    for shorter in size * _SHORTER ** np.arange(_MOST_CUTS):
        move, direction = shorter * start.tangents + shorter**2 * bend, start.tangents + 2 * shorter * bend
        guess, tangent = corrector.moved_in(chart, start.states, move, direction)
        turn = _angle(corrector.space.inner(guess, start.tangents, tangent)[0])
        if turn < min(_FORESEEN_TURN, _FORESEEN_BOW / shorter):
            break
    return guess, shorter
