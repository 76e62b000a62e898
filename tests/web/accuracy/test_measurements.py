import numpy as np
import pytest
from scipy.optimize import brentq

from mpfa.engine import TraceSettings
from mpfa.web.views.accuracy.measurements import TIMED_ANCHORS, errors_along, study, table_row
from mpfa.web.views.accuracy.published import ORDER_ANCHORS, TABLE_1, WEIGHT_RANGES
from mpfa.web.views.explore.link import OWN, Subject
from tests.engine.reference_errors import REFERENCE_ERRORS

# The minimiser of -x1 - mu * x2 on the circle is at the angle arctan(mu).
QUARTER_CIRCLE = Subject(OWN, ("-x1", "-x2", "sphere:2"))


def geodesic_errors(anchors, low, high):
    mu, knots = np.linspace(low, high, 1000), np.linspace(low, high, anchors)
    return np.abs(np.interp(mu, knots, np.arctan(knots)) - np.arctan(mu))


@pytest.mark.parametrize("problem", TABLE_1)
def test_a_row_agrees_with_the_independent_figures(problem):
    mu_range, expected = REFERENCE_ERRORS[problem]
    row = table_row(problem, WEIGHT_RANGES[problem])
    assert row.mu_range == mu_range
    assert {scheme: row.by_weights[scheme] for scheme in expected} == pytest.approx(expected, rel=0.02)


def test_only_problem_2_on_its_range_matches_the_published_row():
    assert [name for name, weights in WEIGHT_RANGES.items() if table_row(name, weights).agrees] == ["problem2"]
    assert not table_row("problem2", (0.1, 7.0)).agrees


def test_the_covered_share_of_problem_2_is_that_of_its_closed_form():
    def balance(angle):
        """The weight at which the two objectives' slopes along the circle cancel."""
        cosine, sine = np.cos(angle), np.sin(angle)
        return sine * (cosine + 10) / (cosine * (sine + 10))

    angles = np.linspace(0, np.pi / 2, 20_001)
    x1, x2 = np.cos(angles), np.sin(angles)
    values = np.column_stack([x1**2 / 2 + x2**2 - 10 * x1, x1**2 + x2**2 / 2 - 10 * x2])
    moves = np.linalg.norm(np.diff(values / np.ptp(values, axis=0), axis=0), axis=1)
    low, high = (brentq(lambda angle, mu=mu: balance(angle) - mu, 0, 1.57) for mu in (0.5, 3))
    expected = moves[(angles[1:] > low) & (angles[1:] < high)].sum() / moves.sum()
    assert table_row("problem2", (0.5, 3.0)).covered == pytest.approx(expected, abs=0.003)


def test_what_a_jump_skips_is_not_covered():
    assert 0.1 < table_row("problem3", (0.0, 1000.0)).covered < 0.14


def test_errors_along_the_path_are_those_of_the_closed_form():
    errors = errors_along(QUARTER_CIRCLE, TraceSettings(6, method="paper", mu_range=(0.2, 3)))
    np.testing.assert_allclose(errors["geodesic"].on_manifold, geodesic_errors(6, 0.2, 3), atol=1e-9)


def test_a_study_has_the_closed_forms_errors_and_the_theorys_orders():
    measured = study(QUARTER_CIRCLE, TraceSettings(method="paper", mu_range=(0.2, 3)))
    for errors, counts in ((measured.on_manifold, ORDER_ANCHORS), (measured.timed_errors, TIMED_ANCHORS)):
        np.testing.assert_allclose(errors["geodesic"], [geodesic_errors(n, 0.2, 3).max() for n in counts], rtol=1e-4)
    # These objectives are the coordinates, so the error among them is the chord of the error on the circle.
    np.testing.assert_allclose(measured.in_objectives["hermite"], measured.on_manifold["hermite"], rtol=1e-3)
    assert measured.order("hermite", measured.on_manifold) == pytest.approx(4, abs=0.15)
    assert all(len(seconds) == len(TIMED_ANCHORS) and (seconds > 0).all() for seconds in measured.seconds.values())


def test_errors_lost_in_the_solvers_tolerance_do_not_flatten_the_order():
    measured = study(Subject("problem6"), TraceSettings(method="paper", mu_range=WEIGHT_RANGES["problem6"]))
    assert not measured.resolved["hermite"].all()
    for errors in (measured.on_manifold, measured.in_objectives):
        assert measured.order("hermite", errors) == pytest.approx(4, abs=0.2)
