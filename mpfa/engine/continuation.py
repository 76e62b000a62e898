"""Pseudo-arclength continuation: one direction of one branch."""

import math
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.curve import QUARTER_TURN, Corrected, Curve
from mpfa.engine.path import Path

_TARGET_TURN = 0.3
_SHARPEST_TURN = 0.6
_WIDEST_ANGLE_STEP = 0.35
_STEP_LIMIT = 3000
_TOLERANCE = 1e-4


class Stop(Enum):
    """Why a branch ends where it does."""

    F1_END = "It reaches weight 0, where only f1 counts."
    F2_END = "It reaches infinite weight, where only f2 counts."
    LOOP = "It closes on itself."
    BEHIND = "It falls far behind the front, and was not followed further."
    STALLED = "Newton's method could not follow it. Check that both objectives are smooth there."
    STEP_LIMIT = "It was still going at the step limit, so the front may be incomplete."

    @property
    def sentence(self) -> str:
        return self.value


class Walk(NamedTuple):
    """Rows of shape (1, size + 1), the start first."""

    states: list[Array]
    tangents: list[Array]
    stop: Stop


def _land(curve: Curve, states: list[Array], tangents: list[Array], bound: float) -> None:
    """Replace the last state, which lies beyond t = bound, by the crossing."""
    path = Path.by_arclength(curve.space, np.concatenate(states[-2:]), np.concatenate(tangents[-2:]))
    width = path.parameters[-1]
    grid = np.array([0.0, width])
    side = np.sign(path.states[-1, -1] - path.states[0, -1])
    for _ in range(2):
        grid = np.linspace(grid[0], grid[-1], 17)
        beyond = side * (path.at(grid)[:, -1] - bound)
        last = 1 + int(np.argmax(beyond[1:] >= 0))
        grid, beyond = grid[last - 1 : last + 1], beyond[last - 1 : last + 1]
    crossing = np.interp(0, beyond, grid)
    before, state, after = path.at(crossing + width * np.array([-1e-4, 0, 1e-4]))[:, None]
    tangent = curve.space.log(state, after) - curve.space.log(state, before)
    tangent /= curve.space.norm(state, tangent)
    state[0, -1] = bound
    along_t = np.zeros_like(state)
    along_t[0, -1] = side
    # At a minimum that is not isolated, the equations do not say which minimum the branch runs into. The interpolant
    # does, so it stands wherever Newton's method disagrees with it.
    exact = curve.correct(state, along_t, 1e-9, iterations=50, radius=width)
    if exact.converged[0] and curve.space.dist(state, exact.states)[0] < width / 2:
        state = exact.states
        state[0, -1] = bound
        agreement = curve.space.inner(state, exact.tangents, tangent)[0]
        if exact.orientations[0] and abs(agreement) > 0.999:
            tangent = np.sign(agreement) * exact.tangents
    replaced = 2 if crossing < 1e-2 * width and len(states) > 2 else 1
    states[-replaced:], tangents[-replaced:] = [state], [tangent]


def _closes(curve: Curve, start: Corrected, state: Array, tangent: Array, step: float) -> bool:
    """Whether the step from `state` passes through the start."""
    space = curve.space
    if abs(state[0, -1] - start.states[0, -1]) > step:
        return False
    back = space.log(state, start.states)
    along = space.inner(state, back, tangent)[0]
    if not 0.9 * space.norm(state, back)[0] < along < 1.05 * step:
        return False
    there = curve.correct(space.exp(state, along * tangent), tangent, _TOLERANCE)
    return bool(space.dist(there.states, start.states)[0] < 1e-3 * step)


def follow(curve: Curve, start: Corrected, is_lost: Callable[[Array], bool]) -> Walk:
    """Go from a point of the curve along its tangent, through any folds, until t leaves [0, pi/2] or `is_lost`.

    A step is taken back when Newton's method fails, when the tangent turns too far, or when the orientation flips,
    which means either a leap to a neighbouring branch or a true bifurcation. Shorter steps tell the two apart.
    """
    space, geometry, effort = curve.space, curve.problem.geometry, curve.problem.effort
    states, tangents = [start.states], [start.tangents]
    orientation, bend, step = start.orientations[0], np.zeros_like(start.states), 0.1
    for _ in range(_STEP_LIMIT):
        state, tangent = states[-1], tangents[-1]
        step = min(step, _WIDEST_ANGLE_STEP / (abs(tangent[0, -1]) + 1e-12), geometry.reach(state[:, :-1])[0] / 2)
        if step < 1e-9:
            return Walk(states, tangents, Stop.STALLED)
        predicted = space.exp(state, step * tangent + step**2 * bend)
        new = curve.correct(predicted, tangent, min(_TOLERANCE, step / 100), iterations=6, radius=step / 3)
        if not new.converged[0]:
            step /= 2
            continue
        back = space.log(new.states, state)
        chord = space.norm(new.states, back)[0]
        # The chord turns half as far as the tangent. Testing both catches a step that lands on a parallel strand.
        cosines = space.inner(new.states, tangent, new.tangents), -space.inner(new.states, back, new.tangents) / chord
        tangent_turn, chord_turn = (math.acos(min(max(cosine[0], -1), 1)) for cosine in cosines)
        turn = max(tangent_turn, 2 * chord_turn)
        flipped = orientation * new.orientations[0] < 0
        if turn > _SHARPEST_TURN or (flipped and step > effort.bracket):
            step /= 2
            continue
        if len(states) > 3 and _closes(curve, start, state, tangent, step):
            return Walk([*states, start.states], [*tangents, start.tangents], Stop.LOOP)
        states.append(new.states)
        tangents.append(new.tangents)
        angle = new.states[0, -1]
        if not -1e-13 < angle < QUARTER_TURN + 1e-13:
            _land(curve, states, tangents, 0.0 if angle < 0 else QUARTER_TURN)
            return Walk(states, tangents, Stop.F1_END if angle < 0 else Stop.F2_END)
        if is_lost(new.values):
            return Walk(states, tangents, Stop.BEHIND)
        orientation = new.orientations[0]
        bend = back / chord**2 + new.tangents / chord
        step *= min(max(_TARGET_TURN / (turn + 1e-9), 0.5), 2.0)
    return Walk(states, tangents, Stop.STEP_LIMIT)
