"""A whole branch of the curve: followed both ways from a seed, then refined."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation import Stop, Walk, follow
from mpfa.engine.curve import QUARTER_TURN, Corrected, Curve
from mpfa.engine.path import Path, Track


@dataclass(frozen=True)
class Branch:
    """A connected curve of stationary points, dominated or not, and why each of its ends is where it is."""

    track: Track
    ends: tuple[Stop, Stop]

    def fold_parameters(self) -> Array:
        """Where t reverses: the zeros of the derivative of its cubic between nodes whose rates differ in sign."""
        path = self.track.path
        rates = path.tangents[:, -1]
        clear = np.flatnonzero(np.abs(rates) > 1e-7)
        folds = []
        for left, right in zip(clear[:-1], clear[1:], strict=True):
            if rates[left] * rates[right] < 0:
                width = path.parameters[right] - path.parameters[left]
                mean = (path.states[right, -1] - path.states[left, -1]) / width
                first, last = rates[left], rates[right]
                roots = np.roots([3 * (first + last - 2 * mean), 6 * mean - 4 * first - 2 * last, first]).real
                folds.append(path.parameters[left] + width * roots[np.argmin(np.abs(roots - 0.5))])
        return np.array(folds)


def _walk(curve: Curve, start: Corrected, is_lost: Callable[[Array], bool]) -> Walk:
    angle, rate = start.states[0, -1], start.tangents[0, -1]
    if (angle <= 0 and rate < 0) or (angle >= QUARTER_TURN and rate > 0):
        return Walk([start.states], [start.tangents], Stop.F1_END if angle <= 0 else Stop.F2_END)
    return follow(curve, start, is_lost)


def _refine(curve: Curve, path: Path) -> Path:
    """Halve intervals until the interpolant is within the effort's `skeleton` of the curve."""
    effort, space = curve.problem.effort, curve.space
    if np.isinf(effort.skeleton):
        return path
    states, tangents = path.states.copy(), path.tangents.copy()
    polished = curve.correct(states[1:-1], tangents[1:-1], effort.newton, iterations=4)
    usable = polished.converged[:, None]
    states[1:-1] = np.where(usable, polished.states, states[1:-1])
    tangents[1:-1] = np.where(usable, polished.tangents, tangents[1:-1])
    path = Path.by_arclength(space, states, tangents)
    allowed = effort.skeleton * max(1.0, path.parameters[-1] / 10)
    rough = np.arange(len(states) - 1)
    for _ in range(7):
        widths = np.diff(path.parameters)[rough]
        middles = path.parameters[rough] + widths / 2
        guesses, directions = path.at(middles), path.directions_at(middles)
        found = curve.correct(guesses, directions, effort.newton, iterations=6)
        errors = space.dist(guesses, found.states)
        good = found.converged & (errors < widths / 8) & (space.inner(guesses, directions, found.tangents) > 0.8)
        places = rough[good] + 1
        states = np.insert(path.states, places, found.states[good], axis=0)
        path = Path.by_arclength(space, states, np.insert(path.tangents, places, found.tangents[good], axis=0))
        inserted = (places + np.arange(len(places)))[errors[good] > 16 * allowed]
        rough = np.column_stack([inserted - 1, inserted]).ravel()
        if not rough.size:
            break
    return path


def trace_branch(curve: Curve, start: Corrected, is_lost: Callable[[Array], bool]) -> Branch | None:
    """The branch through `start`, or None if no step could be taken from it."""
    ahead = _walk(curve, start, is_lost)
    if ahead.stop is Stop.LOOP:
        # Cut a loop open at its lowest f1, where a front would end anyway.
        lowest = int(np.argmin(curve.problem.values(np.concatenate(ahead.states[:-1])[:, :-1])[:, 0]))
        states, tangents = (rows[lowest:-1] + rows[: lowest + 1] for rows in (ahead.states, ahead.tangents))
        ends = (Stop.LOOP, Stop.LOOP)
    else:
        behind = _walk(curve, start._replace(tangents=-start.tangents, orientations=-start.orientations), is_lost)
        states = behind.states[:0:-1] + ahead.states
        tangents = [-tangent for tangent in behind.tangents[:0:-1]] + ahead.tangents
        ends = (behind.stop, ahead.stop)
    if len(states) < 2:
        return None
    path = Path.by_arclength(curve.space, np.concatenate(states), np.concatenate(tangents))
    distinct = np.diff(path.parameters, prepend=-1) > 1e-12
    if distinct.sum() < 2:
        return None
    if not distinct.all():
        path = Path.by_arclength(curve.space, path.states[distinct], path.tangents[distinct])
    path = _refine(curve, path)
    return Branch(Track.tabulate(curve.problem, path, max(4, 256 // len(path.parameters))), ends)
