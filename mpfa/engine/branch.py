"""A whole branch of the curve: followed both ways from a seed, then refined."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation import Stop, Walk, follow
from mpfa.engine.curve import QUARTER_TURN, Corrected, Curve
from mpfa.engine.path import Path, Track, mend_ends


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
                roots = np.roots(np.polyder(path.angle_cubic(left, right))).real
                folds.append(path.parameters[left] + width * roots[np.argmin(np.abs(roots - 0.5))])
        return np.array(folds)


def _walk(curve: Curve, start: Corrected, is_lost: Callable[[Array], bool], pace: float) -> Walk:
    angle, rate = start.states[0, -1], start.tangents[0, -1]
    if (angle <= 0 and rate < 0) or (angle >= QUARTER_TURN and rate > 0):
        return Walk([start.states], [start.tangents], Stop.F1_END if angle <= 0 else Stop.F2_END)
    return follow(curve, start, is_lost, pace)


def _refine(curve: Curve, path: Path) -> tuple[Path, bool]:
    """Halve intervals until the interpolant is within the effort's `skeleton` of the curve.

    Also says whether the path is whole. It is not if a step leapt between branches, and has no curve at its middle.
    """
    effort, space = curve.problem.effort, curve.space
    if np.isinf(effort.skeleton):
        return path, True
    states, tangents = path.states.copy(), path.tangents.copy()
    polished = curve.correct(states[1:-1], tangents[1:-1], effort.skeleton / 10, iterations=5)
    usable = polished.converged[:, None]
    states[1:-1] = np.where(usable, polished.states, states[1:-1])
    tangents[1:-1] = np.where(usable, polished.tangents, tangents[1:-1])
    mend_ends(space, states, tangents)
    path = Path.by_arclength(space, states, tangents)
    allowed = effort.skeleton * max(1.0, path.parameters[-1] / 10)
    rough, is_whole = np.arange(len(states) - 1), True
    for _ in range(7):
        widths = np.diff(path.parameters)[rough]
        middles = path.parameters[rough] + widths / 2
        guesses, directions = path.at(middles), path.directions_at(middles)
        found = curve.correct(guesses, directions, effort.skeleton, iterations=6)
        errors = space.dist(guesses, found.states)
        good = found.converged & (errors < widths / 8) & (space.inner(guesses, directions, found.tangents) > 0.8)
        is_whole &= not (~good & (widths > 2 * effort.bracket)).any()
        places = rough[good] + 1
        states = np.insert(path.states, places, found.states[good], axis=0)
        path = Path.by_arclength(space, states, np.insert(path.tangents, places, found.tangents[good], axis=0))
        inserted = (places + np.arange(len(places)))[errors[good] > 16 * allowed]
        rough = np.column_stack([inserted - 1, inserted]).ravel()
        if not rough.size:
            break
    return path, is_whole


def _both_ways(
    curve: Curve, start: Corrected, is_lost: Callable[[Array], bool], pace: float
) -> tuple[Path, tuple[Stop, Stop]] | None:
    ahead = _walk(curve, start, is_lost, pace)
    if ahead.stop is Stop.LOOP:
        # Cut a loop open at its lowest f1, where a front would end anyway.
        lowest = int(np.argmin(curve.problem.values(np.concatenate(ahead.states[:-1])[:, :-1])[:, 0]))
        states, tangents = (rows[lowest:-1] + rows[: lowest + 1] for rows in (ahead.states, ahead.tangents))
        ends = (Stop.LOOP, Stop.LOOP)
    else:
        reverse = start._replace(tangents=-start.tangents, orientations=-start.orientations)
        behind = _walk(curve, reverse, is_lost, pace)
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
    return path, ends


def trace_branch(curve: Curve, start: Corrected, is_lost: Callable[[Array], bool]) -> Branch | None:
    """The branch through `start`, or None if no step could be taken from it."""
    for pace in (1.0, 0.25):
        walked = _both_ways(curve, start, is_lost, pace)
        if walked is None:
            return None
        (path, is_whole), ends = _refine(curve, walked[0]), walked[1]
        if is_whole:
            break
    return Branch(Track.tabulate(curve.problem, path, max(4, 256 // len(path.parameters))), ends)
