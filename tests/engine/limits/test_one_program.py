"""A system's formulas in one program give what each gives alone."""

import pickle

import numpy as np
import pytest

import mpfa
from mpfa.engine.constraints.system import NO_HESSIANS, System


@pytest.fixture(scope="module")
def problem():
    """One kink is in all three formulas, once with the opposite sense, and another is nested."""
    return mpfa.formula_problem(
        "abs(x - y) exp(z) + x y",
        "max(0, 2y - 2x)^2 + max(z^2, abs(x y - 0.2))",
        where="x, y, z in [-1, 1]; abs(x - y) + sin(z x) <= 1.5",
    )


@pytest.mark.parametrize("count", [3, 40])
@pytest.mark.parametrize(("among", "first"), [(None, 0), (np.array([2, 0]), 0), (NO_HESSIANS, 0), (NO_HESSIANS, 2)])
def test_jets_and_levels_are_those_of_each_formula(problem, count, among, first):
    joined, apart, generator = System(problem), System(problem), np.random.default_rng(0)
    assert joined._family
    apart._family = None
    points, signs = generator.uniform(-1, 1, (count, 3)), generator.choice([-1.0, 1.0], (count, len(joined.kinks)))
    found, expected = (system.jet(points, signs, among, first=first) for system in (joined, apart))
    for ours, theirs in zip(found, expected, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-13)
    assert joined.levels(points, signs) == pytest.approx(apart.levels(points, signs), abs=1e-13)


def test_packed_hessians_are_the_closed_form():
    problem = mpfa.formula_problem("x^3 y", "z^2 + x z", where="x, y, z in [0, 9]")
    apart = System(problem)
    apart._family = None
    for system in (System(problem), apart):
        jets = system.packed_jets(np.array([[1.0, 1, 1], [2, 3, 5]]))
        assert jets.diagonals()[1].tolist() == [[36, 0, 0], [0, 0, 2]]
        blocks = jets.blocks(np.array([1, 0]), np.array([[0, 1], [2, 0]]))
        assert blocks.tolist() == [[[[36, 12], [12, 0]], [[0, 0], [0, 6]]], [[[0, 0], [0, 0]], [[2, 1], [1, 0]]]]


def test_a_traced_problem_can_be_pickled(problem):
    front = mpfa.trace(problem)
    assert pickle.loads(pickle.dumps(front)).sample(9).objectives == pytest.approx(front.sample(9).objectives)
