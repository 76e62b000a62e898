"""Measure a front's error against fresh Newton solves (the paper's Algorithm 5), and fit convergence orders."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array, running_total
from mpfa.engine.anchors.paper import minimisers
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.front.front import Front
from mpfa.engine.model.box import largest_unit
from mpfa.engine.search.survey import Survey
from mpfa.numerics import numerical_work

ERROR_FLOOR = 1e-12
"""The reference points are not solved closely enough to measure a smaller error."""

_NEWTON, _ITERATIONS = 1e-11, 30
"""A last step this short leaves only rounding. From a poor interpolant it can take many to get there."""


@dataclass(frozen=True)
class Errors:
    """The error at evenly spaced parameters: weights mu for the paper's method, otherwise arclength in (x, t)."""

    parameters: Array
    segment: Array
    on_manifold: Array
    """The paper's distance at the same weight, or the distance in (x, t) to the Newton correction. Its max is E_N."""
    in_objectives: Array
    """The distance between the unscaled objective values at the same two points."""


def _against_minimisers(found: Survey, segment: Segment, parameters: Array) -> tuple[Array, Array, Array]:
    """The interpolated points, the exact ones, and the distances between them."""
    path, mu = segment.path, parameters
    points = path.at(mu)[:, :-1]
    # The reference starts from an anchor, so that it owes nothing to the scheme under test.
    nearest = np.round(np.interp(mu, path.parameters, np.arange(len(path.parameters)))).astype(int)
    exact = minimisers(found, found.corrector(), mu, path.states[nearest, :-1])
    return points, exact, path.space.geometry.dist(exact, points)


def _against_corrections(found: Survey, segment: Segment, parameters: Array) -> tuple[Array, Array, Array]:
    path, checks = segment.path, segment.checks
    corrector, states = found.corrector().on(path.model(found.problem)), path.at(parameters, settled=False)
    exact = corrector.correct(states, checks.directions_at(parameters), _NEWTON, iterations=_ITERATIONS)
    # Newton's method can fail, from a poor interpolant or beside an infinite slope. The checks' curve then stands in.
    level = checks.at(parameters)
    ahead = path.space.inner(level, path.space.log(level, states), checks.directions_at(parameters))
    abreast = checks.at((parameters + ahead).clip(*checks.parameters[[0, -1]]))
    truth = np.where(exact.converged[:, None], exact.states, abreast)
    return states[:, :-1], truth[:, :-1], largest_unit(path.space.geometry) * path.space.dist(truth, states)


@numerical_work
def measure_errors(found: Survey, front: Front, count: int = 1000) -> Errors:
    """Solve afresh at `count` parameters of a front that was built on the survey `found`."""
    numbers, pieces = zip(
        *((number, piece) for number, segment in enumerate(front._segments) for piece in segment.pieces()), strict=True
    )
    lows, highs = np.array([piece.path.parameters[[0, -1]] for piece in pieces]).T
    if front.mu_range:
        against, starts, grid = _against_minimisers, lows, np.linspace(*front.mu_range, count)
    else:
        lengths = running_total(highs - lows)
        against, starts, grid = _against_corrections, lengths[:-1], np.linspace(0, lengths[-1], count)
    owners = np.searchsorted(starts[1:], grid)
    parameters = np.minimum(grid + (lows - starts)[owners], highs[owners])
    on_manifold, in_objectives = np.empty(count), np.empty(count)
    for owner in np.unique(owners):
        rows = owners == owner
        points, exact, on_manifold[rows] = against(found, pieces[owner], parameters[rows])
        in_objectives[rows] = np.linalg.norm(found.problem.values(points) - found.problem.values(exact), axis=1)
    return Errors(grid, np.array(numbers)[owners], on_manifold, in_objectives)


def fitted_order(anchors: Array, errors: Array) -> float | None:
    """The p of the least-squares fit error ~ N^-p. None if fewer than two errors are above the floor."""
    anchors, errors = np.asarray(anchors), np.asarray(errors)
    clear = errors > ERROR_FLOOR
    if len(np.unique(anchors[clear])) < 2:
        return None
    return float(-np.polyfit(np.log(anchors[clear]), np.log(errors[clear]), 1)[0])
