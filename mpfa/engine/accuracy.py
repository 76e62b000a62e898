"""Measure a front's error against fresh Newton solves (the paper's Algorithm 5), and fit convergence orders."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.front import Front
from mpfa.engine.paper import minimisers
from mpfa.engine.path import Path
from mpfa.engine.survey import Survey
from mpfa.numerics import numerical_work

ERROR_FLOOR = 1e-12
"""The reference points are not solved closely enough to measure a smaller error."""


@dataclass(frozen=True)
class Errors:
    """The error at evenly spaced parameters: weights mu for the paper's method, otherwise arclength in (x, t)."""

    parameters: Array
    segment: Array
    on_manifold: Array
    """The paper's distance at the same weight, or the distance in (x, t) to the Newton correction. Its max is E_N."""
    in_objectives: Array
    """The distance between the unscaled objective values at the same two points."""


def _against_minimisers(found: Survey, path: Path, mu: Array) -> tuple[Array, Array, Array]:
    points = path.at(mu)[:, :-1]
    # The reference starts from an anchor, so that it owes nothing to the scheme under test.
    nearest = np.round(np.interp(mu, path.parameters, np.arange(len(path.parameters)))).astype(int)
    exact = minimisers(found, found.curve(), mu, path.states[nearest, :-1])
    return points, exact, path.space.geometry.dist(exact, points)


def _against_corrections(found: Survey, path: Path, checks: Path, parameters: Array) -> tuple[Array, Array, Array]:
    states = path.at(parameters)
    exact = found.curve().correct(states, checks.directions_at(parameters), 1e-11, iterations=30)
    # From a very poor interpolant Newton's method can fail. The true curve at the same arclength then stands in.
    truth = np.where(exact.converged[:, None], exact.states, checks.at(parameters))
    return states[:, :-1], truth[:, :-1], path.space.dist(truth, states)


@numerical_work
def measure_errors(found: Survey, front: Front, count: int = 1000) -> Errors:
    """Solve afresh at `count` parameters of a front that was built on the survey `found`."""
    segments = front._segments
    widths = np.array([np.ptp(segment.path.parameters) for segment in segments])
    if front.mu_range:
        starts, grid = np.array([each.path.parameters[0] for each in segments]), np.linspace(*front.mu_range, count)
    else:
        starts, grid = np.cumsum(widths) - widths, np.linspace(0, widths.sum(), count)
    owners = np.searchsorted(starts[1:], grid)
    on_manifold, in_objectives = np.empty(count), np.empty(count)
    for index in np.unique(owners):
        rows, path = owners == index, segments[index].path
        if front.mu_range:
            mu = np.minimum(grid[rows], path.parameters[-1])
            points, exact, on_manifold[rows] = _against_minimisers(found, path, mu)
        else:
            local = grid[rows] - starts[index]
            points, exact, on_manifold[rows] = _against_corrections(found, path, segments[index].checks, local)
        in_objectives[rows] = np.linalg.norm(found.problem.values(points) - found.problem.values(exact), axis=1)
    return Errors(grid, owners, on_manifold, in_objectives)


def fitted_order(anchors: Array, errors: Array) -> float | None:
    """The p of the least-squares fit error ~ N^-p. None if fewer than two errors are above the floor."""
    anchors, errors = np.asarray(anchors), np.asarray(errors)
    clear = errors > ERROR_FLOOR
    if len(np.unique(anchors[clear])) < 2:
        return None
    return float(-np.polyfit(np.log(anchors[clear]), np.log(errors[clear]), 1)[0])
