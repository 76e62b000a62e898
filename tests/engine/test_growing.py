"""A survey grows from points that were found in some other way."""

import numpy as np
import pytest

import mpfa
from mpfa.engine import TraceSettings, build_front, survey
from mpfa.engine.search.survey import SINGLE_POINT, grown

CENTRE = np.array([1.0, 3.0])


def with_well(f1, f2, depths):
    """A well at CENTRE, far narrower than any probe."""
    well = "exp(-1e6*((x1 - 1)^2 + (x2 - 3)^2))"
    return mpfa.formula_problem(f"{f1} - {depths[0]}*{well}", f"{f2} - {depths[1]}*{well}", "euclidean:2")


def behind(found, values):
    samples = build_front(found, TraceSettings()).sample(2000).objectives
    return (samples - values).max(axis=1).min()


@pytest.mark.parametrize(("depths", "ideal"), [((9.5, 9.5), (0, 0)), ((11, 8), (-1, 0)), ((12, 11), (-2, -1))])
def test_a_point_in_a_hidden_well_becomes_a_branch_and_a_lower_minimum_rescales(depths, ideal):
    problem = with_well("x1^2 + x2^2", "(x1 - 2)^2 + x2^2", depths)
    found, bottom = survey(problem), problem.values(CENTRE)
    assert behind(found, bottom) > 0.1
    better = grown(found, CENTRE + 1e-4)
    assert behind(better, bottom) < 1e-6
    np.testing.assert_allclose(better.scaling.ideal, ideal, atol=1e-5)
    assert not any("incomplete" in note for note in better.notes)
    assert better.cost.evaluations > found.cost.evaluations


def test_a_front_of_one_point_grows_too():
    problem = with_well("x1^2 + x2^2", "2x1^2 + x2^2", (11, 5))
    found = survey(problem)
    assert found.notes == (SINGLE_POINT,)
    better = grown(found, CENTRE)
    assert better.notes == ()
    assert max(behind(better, problem.values(CENTRE)), behind(better, np.zeros(2))) < 1e-6


def test_points_behind_the_front_change_nothing():
    found = survey(mpfa.get_problem("problem6"))
    same = grown(found, found.problem.geometry.random_points(np.random.default_rng(0), 50))
    assert (same.stretches, same.notes) == (found.stretches, ())
