"""Placing anchors by dynamic programming, against trying every placement."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from pymanopt import manifolds
from scipy.interpolate import CubicHermiteSpline

from mpfa.engine.anchors.density import Density
from mpfa.engine.anchors.planning import Chains, best_densities, flattened
from mpfa.engine.continuation.path import Path
from mpfa.geometry import geometry_of
from mpfa.geometry.extended import Extended


def bent(places, at):
    """A curve of unit speed in a plane, which is straight but for one short bend of half a radian."""
    fine = np.linspace(0, 1, 20_001)
    headings = 0.25 * np.tanh((fine - at) / 0.01)
    tangents = np.c_[np.cos(headings), np.sin(headings)]
    states = (np.cumsum(tangents, axis=0) - (tangents + tangents[0]) / 2) * fine[1]
    return [np.column_stack([np.interp(places, fine, column) for column in each.T]) for each in (states, tangents)]


def surveyed(at, size):
    plane, places = np.linalg.qr(np.random.default_rng(0).standard_normal((size + 1, 2)))[0].T, np.linspace(0, 1, 201)
    return Path(Extended(geometry_of(manifolds.Euclidean(size))), places, *(each @ plane for each in bent(places, at)))


def worst_error(edges, at, grid):
    cubic = CubicHermiteSpline(edges, *bent(edges, at))(np.linspace(0, 1, 4001))
    return np.linalg.norm(bent(grid, at)[0][:, None] - cubic, axis=2).min(axis=1).max()


def chains(at, size=2):
    return Chains.along(flattened(surveyed(at, size), 0, 1), 0, 1, Density(np.array([0.0, 1.0]), np.ones(1)), 3)


@pytest.mark.parametrize(("at", "size"), [(0.41, 2), (0.72, 900)])
def test_the_chain_is_the_best_on_its_grid(at, size):
    found = chains(at, size)
    grid, edges = found.distances, found.density(3).equal_parts(3)
    placements = [[0, *inner, len(grid) - 1] for inner in combinations(range(len(grid)), 2)]
    allowed = [grid[each] for each in placements if all(2 <= right - left <= 14 for left, right in pairwise(each))]
    best = min(worst_error(each, at, grid) for each in allowed)
    assert worst_error(edges, at, grid) == pytest.approx(best, rel=0.05)
    assert best < worst_error(np.linspace(0, 1, 4), at, grid) / 1.3


def test_intervals_go_to_the_part_that_bends():
    densities = best_densities([chains(9.0), chains(0.41)], np.ones(2, int), 6)
    assert [len(each.masses) for each in densities] == [2, 4]
