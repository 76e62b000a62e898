import numpy as np
import pytest
from scipy.spatial import KDTree

import mpfa
from mpfa.engine import TraceSettings, build_front, fitted_order, measure_errors, survey

# The Hermite column of the paper's Table 1, and the factor by which the whole-front method must beat it.
TABLE_1 = {
    "problem1": (1.390e-4, 250),
    "problem2": (8.378e-6, 250),
    "problem3": (3.485e-6, 3),
    "problem4": (6.031e-5, 250),
    "problem5": (2.787e-6, 250),
    "problem6": (5.201e-6, 3),
}
SCHEMES = ["hermite", "geodesic", "blended"]


def measured(found, **settings):
    front = build_front(found, TraceSettings(**settings))
    return front, measure_errors(found, front, 2000).on_manifold.max()


@pytest.mark.parametrize("name", TABLE_1)
def test_hermite_beats_the_published_table(name):
    published, factor = TABLE_1[name]
    front, error = measured(survey(mpfa.get_problem(name)), anchors=50)
    assert len(front.anchors) == 50
    assert error < published / factor


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_measured_error_is_the_distance_to_a_closed_form_curve(scheme):
    """For x1^2 and (x1 - 2)^2 both ranges are 4, and the curve is tan t = x / (2 - x)."""
    front, error = measured(survey(mpfa.formula_problem("x1^2", "(x1 - 2)^2", "euclidean:1")), anchors=5, scheme=scheme)
    samples, grid = front.sample(2000), np.linspace(0, 2, 400_001)
    states = np.c_[samples.points, np.arctan(samples.mu)]
    assert KDTree(np.c_[grid, np.arctan2(grid, 2 - grid)]).query(states)[0].max() == pytest.approx(error, rel=0.05)


@pytest.mark.parametrize("name", [*TABLE_1, "curved", "spca-3x3"])
def test_the_estimate_is_within_a_factor_of_three(name):
    found = survey(mpfa.get_problem(name))
    for anchors in (6, 20, 120):
        # With 120 anchors the quintic's error is rounding.
        for scheme in SCHEMES + ["quintic"] * (anchors < 120):
            front, error = measured(found, anchors=anchors, scheme=scheme)
            assert error / 3 < front.estimated_error < 3 * error


@pytest.mark.parametrize("method", ["arclength", "paper"])
@pytest.mark.parametrize(("scheme", "order"), [("geodesic", 2), ("hermite", 4)])
def test_measured_orders(method, scheme, order):
    found, counts = survey(mpfa.get_problem("problem4")), [50, 100, 200]
    errors = [measured(found, anchors=count, scheme=scheme, method=method)[1] for count in counts]
    assert fitted_order(counts, errors) == pytest.approx(order, abs=0.4)


@pytest.mark.parametrize("name", ["problem2", "problem6", "curved"])
@pytest.mark.parametrize(
    ("scheme", "tolerance"),
    [
        ("hermite", 1e-4),
        ("hermite", 1e-8),
        ("hermite", 1e-11),
        ("quintic", 1e-11),
        ("geodesic", 1e-5),
        ("blended", 1e-4),
    ],
)
@pytest.mark.slow
def test_a_tolerance_is_met_without_waste(name, scheme, tolerance):
    _, error = measured(survey(mpfa.get_problem(name)), tolerance=tolerance, scheme=scheme)
    assert tolerance / 30 < error < 1.3 * tolerance


@pytest.mark.slow
def test_a_tolerance_out_of_reach_says_so():
    with pytest.raises(mpfa.InputError, match="out of reach.*hermite"):
        mpfa.trace(mpfa.get_problem("problem3"), tolerance=1e-12, scheme="geodesic")


@pytest.mark.parametrize("method", ["arclength", "paper"])
def test_changing_the_scheme_solves_nothing(method, monkeypatch):
    problem = mpfa.get_problem("problem5")
    hermite, expected = (mpfa.trace(problem, scheme=scheme, method=method) for scheme in ("hermite", "blended"))
    monkeypatch.setattr(problem, "linearize", None)
    changed = hermite.with_scheme("blended")
    assert changed.estimated_error == expected.estimated_error > hermite.estimated_error
    np.testing.assert_array_equal(changed.sample(50).points, expected.sample(50).points)


@pytest.mark.parametrize(
    "settings",
    [
        {"anchors": 1},
        {"anchors": 10**9},
        {"anchors": 2.5},
        {"anchors": 5, "tolerance": 1e-3},
        {"tolerance": 0},
        {"tolerance": float("nan")},
        {"scheme": "cubic"},
        {"method": None},
        {"mu_range": (1, 2)},
        {"method": "paper", "mu_range": (2, 1)},
        {"method": "paper", "mu_range": "12"},
        {"method": "paper", "mu_range": (0, float("inf"))},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(mpfa.InputError):
        mpfa.trace(mpfa.get_problem("problem1"), **settings)
