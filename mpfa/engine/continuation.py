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
_SHARES = np.linspace(0, 1, 257)


class Stop(Enum):
    """Why a branch ends where it does."""

    F1_END = "It reaches weight 0, where only f1 counts."
    F2_END = "It reaches infinite weight, where only f2 counts."
    LOOP = "It closes on itself."
    BEHIND = "It adds nothing more to the front, and was not followed further."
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


def _crossing(curve: Curve, last: Corrected, new: Corrected, bound: float) -> tuple[Array, Array, bool]:
    """The state and tangent where a step crosses t = bound, and whether Newton's method confirms them."""
    space = curve.space
    path = Path.by_arclength(space, np.vstack([last.states, new.states]), np.vstack([last.tangents, new.tangents]))
    width = path.parameters[-1]
    cubic = path.angle_cubic(0, 1) - [0, 0, 0, bound]
    side = np.sign(cubic.sum())
    beyond = side * np.polyval(cubic, _SHARES)
    after = 1 + int(np.argmax(beyond[1:] >= 0))
    share = np.interp(0, beyond[after - 1 : after + 1], _SHARES[after - 1 : after + 1])
    near = path.at(width * (share + np.array([-1e-4, 0, 1e-4])))
    state = near[1:2]
    tangent = np.diff(space.log(state, near[::2]), axis=0)
    tangent /= space.norm(state, tangent)
    state[0, -1] = bound
    along_t = np.zeros_like(state)
    along_t[0, -1] = side
    exact = curve.correct(state, along_t, 1e-9, iterations=50, radius=width)
    if not (exact.converged[0] and space.dist(state, exact.states)[0] < width / 20):
        return state, tangent, False
    exact.states[0, -1] = bound
    # At a minimum that is not isolated, the equations do not say which way the branch comes in. The interpolant does.
    agreement = space.inner(exact.states, exact.tangents, tangent)[0]
    is_regular = bool(exact.orientations[0] and abs(agreement) > 0.995)
    return exact.states, np.sign(agreement) * exact.tangents if is_regular else tangent, is_regular


def _closes(curve: Curve, start: Corrected, state: Array, tangent: Array, step: float) -> bool:
    """Whether the step from `state` passes through the start."""
    space = curve.space
    if abs(state[0, -1] - start.states[0, -1]) > step:
        return False
    back = space.log(state, start.states)
    along = space.inner(state, back, tangent)[0]
    if not 0.9 * space.norm(state, back)[0] < along < 1.05 * step:
        return False
    there = curve.correct(space.exp(state, along * tangent), tangent, 1e-4)
    return bool(space.dist(there.states, start.states)[0] < 1e-3 * step)


def _may_have_leapt(last: Corrected, new: Corrected) -> bool:
    """Along a branch the orientation holds, and eigenvalues change sign one at a time, at folds."""
    (fewest, most), (new_fewest, new_most) = last.downhill[0], new.downhill[0]
    return bool(last.orientations[0] * new.orientations[0] < 0 or max(new_fewest - most, fewest - new_most) > 1)


def follow(curve: Curve, start: Corrected, is_lost: Callable[[Array], bool], pace: float) -> Walk:
    """Go from a point of the curve along its tangent, through any folds, until t leaves [0, pi/2] or `is_lost`.

    A step is taken back when Newton's method fails, when the tangent turns too far, or when it may have leapt to a
    neighbouring branch. A true bifurcation looks like such a leap at any step, and is crossed once the step is short.
    `is_lost` is shown the objective values so far. A `pace` below 1 shortens all steps in proportion.
    """
    space, geometry, effort = curve.space, curve.problem.geometry, curve.problem.effort
    states, tangents = [start.states], [start.tangents]
    last, bend, step = start, np.zeros_like(start.states), 0.2 * pace
    trail, tries = [start.values], 0
    for _ in range(_STEP_LIMIT):
        tries += 1
        if tries == 3 and len(states) > 1:
            # Steps are solved loosely. After two failures the fault may lie with the state that they start from.
            polished = curve.correct(states[-1], tangents[-1], effort.newton, radius=step)
            if polished.converged[0]:
                last, states[-1], tangents[-1], bend = polished, polished.states, polished.tangents, 0 * bend
        state, tangent = states[-1], tangents[-1]
        longest = min(_WIDEST_ANGLE_STEP / (abs(tangent[0, -1]) + 1e-12), geometry.reach(state[:, :-1])[0] / 2)
        step = min(step, pace * longest)
        if step < 1e-9:
            return Walk(states, tangents, Stop.STALLED)
        predicted = space.exp(state, step * tangent + step**2 * bend)
        new = curve.correct(predicted, tangent, effort.slack * min(step, 1), iterations=6, radius=step / 3)
        if not new.converged[0]:
            step /= 2
            continue
        back = space.log(new.states, state)
        chord = space.norm(new.states, back)[0]
        # The chord turns half as far as the tangent. Testing both catches a step that lands on a parallel strand.
        cosines = space.inner(new.states, tangent, new.tangents), -space.inner(new.states, back, new.tangents) / chord
        tangent_turn, chord_turn = (math.acos(min(max(cosine[0], -1), 1)) for cosine in cosines)
        turn = max(tangent_turn, 2 * chord_turn) / pace
        if turn > _SHARPEST_TURN or (step > effort.bracket and _may_have_leapt(last, new)):
            step /= 2
            continue
        if len(states) > 3 and _closes(curve, start, state, tangent, step):
            return Walk([*states, start.states], [*tangents, start.tangents], Stop.LOOP)
        angle = new.states[0, -1]
        if not -1e-13 < angle < QUARTER_TURN + 1e-13:
            end, end_tangent, is_confirmed = _crossing(curve, last, new, 0.0 if angle < 0 else QUARTER_TURN)
            if not is_confirmed and step > effort.bracket:
                step /= 2
                continue
            kept = len(states) - (len(states) > 1 and space.dist(state, end)[0] < step / 100)
            return Walk(
                [*states[:kept], end], [*tangents[:kept], end_tangent], Stop.F1_END if angle < 0 else Stop.F2_END
            )
        states.append(new.states)
        tangents.append(new.tangents)
        trail.append(new.values)
        if is_lost(np.concatenate(trail)):
            return Walk(states, tangents, Stop.BEHIND)
        last, tries = new, 0
        bend = back / chord**2 + new.tangents / chord
        step *= min(max(_TARGET_TURN / (turn + 1e-9), 0.5), 2.0)
    return Walk(states, tangents, Stop.STEP_LIMIT)
