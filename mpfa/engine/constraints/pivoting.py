"""Choosing the face on which the curve leaves a corner.

Where one margin reaches zero, its limit is toggled, and the curve leaves on the side where the new margin grows.
Several can reach zero together: by symmetry, or because more limits meet than there are variables. Each of those is
then given an infinitesimal random margin of its own, and the curve is followed through the corners that this separates,
by steps of no length. That is Lemke's method with a perturbed ratio test, so it cannot cycle, and it never takes up a
limit that depends on the active ones, since such a margin does not fall.
"""

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.constraints.face import Face
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.events import Corner
from mpfa.geometry.extended import join

TIED = 1e-9
"""A margin this small is zero. Corners that are closer together are taken as one."""
LEVEL = 1e-7
"""A margin whose rate by arclength is smaller stands still, to the accuracy of a difference."""

_NEIGHBOURS = np.array([[0.0], [1e-6], [-1e-6]])
"""The arclengths at which margins are taken, for their values and central differences."""
_NO_JUMP = 1e-11
"""A kink across which the weighted slope changes by less is hidden, as the inner one of max(a, max(b, c)) is by a."""
_MIXTURE = 0.37, 0.61, 0.83
"""Any direction that is not at right angles to the curve yields its tangent. An odd mixture of three is not."""
_PIVOTS_PER_TIE = 8
"""A tied limit is usually toggled once or not at all."""


def margins_and_rates(corrector: Corrector, face: Face, state: Array, tangent: Array) -> tuple[Array, Array]:
    """The face's margins at one state, and their derivatives along a tangent."""
    states = corrector.space.exp(state, _NEIGHBOURS * tangent)
    corrector.tally.evaluations += len(states)
    here, ahead, behind = face.margins(states[:, :-1], corrector.scaling.weights(states[:, -1]))
    rates = (ahead - behind) / (2 * _NEIGHBOURS[1])
    return here, np.where(np.isfinite(rates), rates, 0)


def tangent_on(corrector: Corrector, state: Array, arriving: Array) -> Array:
    """The unit tangent at a state of the corrector's face, on the side of `arriving` if it is not at right angles."""
    local = corrector.problem.linearize(state[:, :-1])
    trade = (np.array([1, -1]) / corrector.scaling.ranges) @ local.gradients
    trade = local.vectors((trade / (np.linalg.norm(trade) + TINY))[:, None])[:, 0]
    direction = _MIXTURE[0] * arriving + join(_MIXTURE[1] * trade, np.array(_MIXTURE[2:]))
    tangent = corrector.tangents(state, direction)
    return tangent if corrector.space.inner(state, tangent, arriving)[0] >= 0 else -tangent


def corner_on(corrector: Corrector, face: Face, state: Array, tangent: Array) -> Corner | None:
    """The start of a piece, at exactly this state. None if it is not on the face's curve."""
    start = corrector.on(face).correct(state, tangent, face.tolerances.branch, iterations=2)
    return Corner(face, start._replace(states=state)) if start.converged[0] else None


def _across(corrector: Corrector, face: Face, state: Array, slot: int) -> tuple[Face, int]:
    """The face beyond a margin that has reached zero, and the slot of the margin that starts from zero there."""
    beyond, switch = face.toggled(slot), face.switch_of(slot)
    if switch is not None and face.limit_of(slot) in beyond.active.limits:
        jump = beyond.kink_multipliers(state[:, :-1], corrector.scaling.weights(state[:, -1]), switch).sum()
        if abs(jump) < _NO_JUMP:
            return beyond.toggled(face.other_side(slot)), face.other_side(slot)
    return beyond, slot


def turn(corrector: Corrector, state: Array, tangent: Array, margins: Array, rates: Array) -> Corner | None:
    """How the curve goes on from a state where margins of the corrector's face are zero. None if it cannot."""
    face, generator = corrector.problem, np.random.default_rng(0)
    assert isinstance(face, Face)
    spare = generator.uniform(1, 2, len(margins))
    falling = (margins < TIED) & (rates < -LEVEL)
    if not falling.any():
        # The curve only grazes the limit here, and passes it by bending.
        falling = np.arange(len(margins)) == np.argmin(np.where(margins < TIED, rates, np.inf))
        rates = np.minimum(rates, -LEVEL)
    for _ in range(_PIVOTS_PER_TIE * (1 + int((margins < TIED).sum()))):
        lengths = np.where(falling, spare / -rates, np.inf)
        slot = int(np.argmin(lengths))
        spare = np.where(margins < TIED, spare + lengths[slot] * rates, generator.uniform(1, 2, len(margins)))
        face, slot = _across(corrector, face, state, slot)
        spare[slot] = 0
        state = join(face.snap(state[:, :-1]), state[:, -1])
        tangent = tangent_on(corrector.on(face), state, tangent)
        if not np.isfinite(tangent).all():
            return None
        margins, rates = margins_and_rates(corrector, face, state, tangent)
        if rates[slot] < -LEVEL:
            tangent, rates = -tangent, -rates
        falling = (margins < TIED) & (rates < -LEVEL)
        if not falling.any():
            return corner_on(corrector, face, state, tangent)
    return None
