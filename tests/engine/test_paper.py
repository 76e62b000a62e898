import numpy as np
import pytest

import mpfa
from mpfa.engine import TraceSettings, build_front, measure_errors, survey
from mpfa.engine.model.cost import Tally
from mpfa.engine.search.descent import descend
from mpfa.engine.search.scalarization import WeightedSum
from tests.engine.reference_errors import REFERENCE_ERRORS

SIX = [f"problem{number}" for number in range(1, 7)]


@pytest.mark.parametrize("name", SIX)
def test_errors_match_the_independent_values(name):
    mu_range, expected = REFERENCE_ERRORS[name]
    found = survey(mpfa.get_problem(name))
    front = build_front(found, TraceSettings(anchors=50, method="paper", mu_range=mu_range))
    for scheme, error in expected.items():
        joined = front.with_scheme(scheme)
        assert measure_errors(found, joined).on_manifold.max() == pytest.approx(error, rel=0.02)
        assert joined.estimated_error == pytest.approx(error, rel=0.1)


def test_anchors_and_velocities_match_a_closed_form():
    """x1 + mu * x2 is lowest at -(1, mu) / sqrt(1 + mu^2)."""
    anchors = mpfa.trace(
        mpfa.formula_problem("x1", "x2", "sphere:2"), method="paper", mu_range=(0, 3), anchors=7
    ).anchors
    mu = np.linspace(0, 3, 7)
    np.testing.assert_array_equal(anchors.mu, mu)
    np.testing.assert_allclose(anchors.points, -np.c_[mu**0, mu] / np.hypot(1, mu)[:, None], atol=1e-10)
    np.testing.assert_allclose(anchors.velocities, np.c_[mu, -(mu**0)] / np.hypot(1, mu)[:, None] ** 3, atol=1e-10)


@pytest.mark.parametrize(("name", "jump"), [("problem3", "1.47"), ("problem6", "0.125"), ("curved", "1")])
def test_a_jump_is_named_and_no_curve_crosses_it(name, jump):
    problem = mpfa.get_problem(name)
    front = mpfa.trace(problem, method="paper")
    assert f"jumps at mu = {jump}," in front.notes[0]
    samples = front.sample(500)
    np.testing.assert_array_equal(samples.segment, samples.mu > front.jumps[0].mu)
    cloud = problem.values(problem.geometry.random_points(np.random.default_rng(0), 20_000))
    weights = np.c_[np.ones(500), samples.mu]
    assert (np.vecdot(weights, samples.objectives) < (weights @ cloud.T).min(axis=1) + 1e-6).all()


@pytest.mark.parametrize("name", [*SIX, "curved"])
def test_the_printed_range_is_useless_and_the_repaired_one_is_not(name):
    found = survey(mpfa.get_problem(name))
    printed, repaired = (build_front(found, TraceSettings(method="paper", mu_range=how)) for how in ("printed", "auto"))
    assert printed.mu_range[0] < 1e-5 < 1e5 < printed.mu_range[1]
    assert printed.estimated_error > 2
    assert repaired.estimated_error < 1e-3
    covered, whole = (np.ptp(samples.objectives, axis=0) for samples in (repaired.sample(), repaired.reference()))
    assert (covered > 0.8 * whole).all()


def test_newton_goes_downhill_from_beside_a_maximum():
    problem = mpfa.formula_problem("x1^2 + 2x2^2 + 3x3^2", "x1", "sphere:3")
    start = np.array([[1e-3, 1e-3, 1]]) / np.sqrt(1 + 2e-6)
    merit = WeightedSum(np.array([[1.0, 0]]))
    heights = [descend(problem, merit, start, Tally(), iterations=count).values[0, 0] for count in range(40)]
    assert (np.diff(heights) <= 1e-15).all()
    assert heights[-1] == pytest.approx(1, abs=1e-14)
