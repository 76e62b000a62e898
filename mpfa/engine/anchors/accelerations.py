"""The curve's accelerations at the anchors, for a scheme that matches them.

The corrector's bordered solve gives a velocity at any state, on the curve or beside it. The acceleration is the
derivative of that field along itself, which a central difference finds with no third derivative of an objective and no
Newton iteration. So it works for every manifold and every linearisation.
"""

from dataclasses import replace

import numpy as np

from mpfa.arrays import TINY, Array, running_total
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.continuation.path import Path

_OFFSETS = (-2, -1, 1, 2)
_DERIVATIVE, _MIDDLE = np.array([1, -8, 8, -1]) / 12, np.array([-1, 4, 4, -1]) / 6
"""The weights, of order 4, that give the derivative and the value at offset 0."""
_STEP_SHARE = 1 / 16
"""Of the neighbouring intervals. The difference's error then falls with the scheme's, and it magnifies noise little."""
_LONGEST_STEP = 2e-3
"""Of the manifold's reach. With few anchors, a share of an interval would span whole bends."""
_SAME_VELOCITY = 0.1
"""A velocity that differs from the anchor's by more than this share belongs to another branch."""
_MUCH_WORSE = 10
"""A right velocity fits the next anchor about as well as the one that it replaces, or better."""
_SMOOTH, _VELOCITY_NOISE = 1e-3, 1e-7
"""The field is smooth if it gives the anchor's velocity back: to this share of its change over a step, or to noise."""
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
"""Exact to degree 7, so a length is more accurate than a scheme of order 6."""
_SPEED_STEP = 1e-4
"""The share of an interval over which the interpolant's speed is differenced."""
_PLAUSIBLE_LENGTH = 1e-2
"""An interpolant whose length is further than this share from the parameter's is too rough to measure by."""


def _velocities(corrector: Corrector, states: Array, directions: Array, by_weight: bool) -> Array:
    """The derivative by arclength or by mu of the curve through each state."""
    tangents = corrector.tangents(states, directions)
    if by_weight:
        tangents *= corrector.scaling.angle_rates(states[:, -1:]) / tangents[:, -1:]
    # A solve that failed is given as zero, which no geometry trips over and which fails the test of smoothness.
    return np.where(np.isfinite(tangents).all(axis=1, keepdims=True), tangents, 0)


def _of_cubics(path: Path) -> Array:
    """Rough accelerations: those of the cubic to the next anchor, or from the last anchor to the one before."""
    others = np.append(np.arange(1, len(path.states)), len(path.states) - 2)
    widths = (path.parameters[others] - path.parameters)[:, None]
    chords = path.space.log(path.states, path.states[others])
    arriving = path.space.dlog(path.states, path.states[others], path.tangents[others])
    return (6 * chords / widths - 4 * path.tangents - 2 * arriving) / widths


def _refreshed(corrector: Corrector, path: Path, by_weight: bool) -> Path:
    """Take the velocities again. Newton's method took them one iterate before its last, too early for a high order."""
    fresh = _velocities(corrector, path.states, path.tangents, by_weight)
    change, speeds = (path.space.norm(path.states, vectors) for vectors in (fresh - path.tangents, path.tangents))
    is_same = change < _SAME_VELOCITY * speeds
    return replace(path, tangents=np.where(is_same[:, None], fresh, path.tangents))


def _differenced(corrector: Corrector, path: Path, rough: Array, by_weight: bool) -> tuple[Array, Array]:
    """The field's derivative at each anchor, and whether the field is smooth there.

    Any line with the right tangent would do at a regular point. At a bifurcation the field turns sharply beside the
    curve, so the line bends by the `rough` accelerations, and the result is then no worse than they are.
    """
    space, states, velocities = path.space, path.states, path.tangents
    speeds = space.norm(states, velocities) + TINY
    longest = _LONGEST_STEP * space.geometry.reach(states[:, :-1]) / speeds
    steps = np.minimum(_STEP_SHARE * np.gradient(path.parameters), longest)[:, None]
    changes, middles = np.zeros_like(states), np.zeros_like(states)
    for offset, for_derivative, for_middle in zip(_OFFSETS, _DERIVATIVE, _MIDDLE, strict=True):
        moved = space.exp(states, offset * steps * velocities + (offset * steps) ** 2 / 2 * rough)
        carried = space.dlog(states, moved, _velocities(corrector, moved, velocities, by_weight))
        changes += for_derivative * carried
        middles += for_middle * carried
    allowed = _SMOOTH * space.norm(states, changes) + _VELOCITY_NOISE * speeds
    return changes / steps, space.norm(states, middles - velocities) <= allowed


def with_accelerations(corrector: Corrector, path: Path, by_weight: bool) -> Path:
    """A smooth path with its accelerations. They are nan where the velocity is not smooth, as at a bifurcation."""
    rough, refreshed = _of_cubics(path), _refreshed(corrector, path, by_weight)
    accelerations, is_smooth = _differenced(corrector, refreshed, rough, by_weight)
    # Where branches meet at a narrow angle, a fresh velocity can be the other one's. The next anchor then disagrees.
    before, after = (path.space.norm(path.states, accelerations - cubic) for cubic in (rough, _of_cubics(refreshed)))
    is_sound = (is_smooth & (after <= _MUCH_WORSE * before))[:, None]
    return replace(
        path,
        tangents=np.where(is_sound, refreshed.tangents, path.tangents),
        accelerations=np.where(is_sound, accelerations, np.nan),
    )


def own_arclength(path: Path) -> Array:
    """Parameters that are the arclength of the path's own interpolant, by Gauss quadrature of its speed.

    An error in an interval's width acts as one in its velocities, so the parameter must be as accurate as the scheme.
    """
    space, starts, widths = path.space, path.parameters[:-1], np.diff(path.parameters)
    lengths = np.zeros_like(widths)
    for node, weight in zip(_GAUSS_NODES, _GAUSS_WEIGHTS, strict=True):
        here, ahead, behind = (
            path.at(starts + widths * ((node + 1) / 2 + shift), settled=False)
            for shift in (0, _SPEED_STEP, -_SPEED_STEP)
        )
        lengths += weight / 2 * space.norm(here, space.log(here, ahead) - space.log(here, behind)) / (2 * _SPEED_STEP)
    return running_total(np.where(np.abs(lengths - widths) < _PLAUSIBLE_LENGTH * widths, lengths, widths))
