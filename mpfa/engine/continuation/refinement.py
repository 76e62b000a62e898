"""Refining a smooth piece of a branch, until its interpolant is close enough to the curve to be cut and sampled."""

import numpy as np

from mpfa.engine.continuation.arclength import mend_ends
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.path import Path

_POLISH_ITERATIONS, _MIDDLE_ITERATIONS = 5, 6
"""Both start close to the curve. A state that needs more is at a bifurcation, and is better left."""
_POLISH_SHARE = 1 / 10
"""Nodes are solved to this share of the error that is allowed between them."""
_USUAL_LENGTH = 10
"""A longer path is far out in flat space, and its allowed error grows in proportion."""
_FURTHEST_MIDDLE = 1 / 8
"""A share of the interval. A longer correction has found another branch."""
_SAME_DIRECTION = 0.8
"""The cosine of about 0.6 radians, the most that a whole step may turn."""
_GAIN = 16
"""Halving an interval divides the cubic's error by this."""


def _polished(corrector: Corrector, path: Path) -> Path:
    """Steps are solved loosely, so solve the inner nodes again. The ends were landed on exactly."""
    states, tangents = path.states.copy(), path.tangents.copy()
    tolerance = _POLISH_SHARE * corrector.problem.tolerances.branch
    found = corrector.correct(states[1:-1], tangents[1:-1], tolerance, iterations=_POLISH_ITERATIONS)
    usable = found.converged[:, None]
    states[1:-1] = np.where(usable, found.states, states[1:-1])
    tangents[1:-1] = np.where(usable, found.tangents, tangents[1:-1])
    mend_ends(path.space, states, tangents)
    return Path.by_arclength(path.space, states, tangents)


def refine(corrector: Corrector, path: Path) -> tuple[Path, bool]:
    """Halve intervals until the interpolant is within the problem's `branch` tolerance of the curve.

    Also says whether the path is whole. It is not if a step leapt between branches, and has no curve at its middle.
    """
    space, tolerances, rounds = corrector.space, corrector.problem.tolerances, corrector.problem.budget.refinements
    if not rounds:
        return path, True
    path = _polished(corrector, path)
    allowed = tolerances.branch * max(1.0, path.parameters[-1] / _USUAL_LENGTH)
    rough, is_whole = np.arange(len(path.states) - 1), True
    for _ in range(rounds):
        widths = np.diff(path.parameters)[rough]
        middles = path.parameters[rough] + widths / 2
        guesses, directions = path.at(middles), path.directions_at(middles)
        found = corrector.correct(guesses, directions, tolerances.branch, iterations=_MIDDLE_ITERATIONS)
        errors = space.dist(guesses, found.states)
        is_aligned = space.inner(guesses, directions, found.tangents) > _SAME_DIRECTION
        good = found.converged & (errors < _FURTHEST_MIDDLE * widths) & is_aligned
        is_whole &= not (~good & (widths > 2 * tolerances.bifurcation)).any()
        places = rough[good] + 1
        states = np.insert(path.states, places, found.states[good], axis=0)
        tangents = np.insert(path.tangents, places, found.tangents[good], axis=0)
        path = Path.by_arclength(space, states, tangents)
        inserted = places + np.arange(len(places))
        still_rough = inserted[errors[good] > _GAIN * allowed]
        rough = np.column_stack([still_rough - 1, still_rough]).ravel()
        if not rough.size:
            break
    return path, is_whole
