import numpy as np
import pytest
from pymanopt import manifolds
from scipy.linalg import eigh

import mpfa
from mpfa.engine import TraceSettings, build_front, fitted_order, measure_errors, survey
from mpfa.web.views.accuracy.published import TABLE_1


def error(found, count=1000, **settings):
    front = build_front(found, TraceSettings(scheme="quintic", **settings))
    return measure_errors(found, front, count).on_manifold.max()


@pytest.mark.parametrize("name", TABLE_1)
def test_fifty_anchors_are_a_thousand_times_below_the_published_table(name):
    assert error(survey(mpfa.get_problem(name)), anchors=50) < TABLE_1[name]["hermite"] / 1000


@pytest.mark.parametrize(("method", "counts"), [("arclength", [8, 16, 32]), ("paper", [50, 100, 200])])
def test_the_order_is_six(method, counts):
    found = survey(mpfa.get_problem("problem2"))
    errors = [error(found, anchors=count, method=method) for count in counts]
    assert fitted_order(np.subtract(counts, 1), errors) == pytest.approx(6, abs=0.3)


def test_anchors_are_placed_for_the_quintic():
    found = survey(mpfa.get_problem("problem3"))
    on_hermites = build_front(found, TraceSettings()).with_scheme("quintic")
    assert error(found) < measure_errors(found, on_hermites).on_manifold.max() / 3


def test_changing_to_quintic_keeps_the_anchors_and_solves_no_point():
    hermite = mpfa.trace(mpfa.get_problem("problem5"), anchors=20)
    quintic = hermite.with_scheme("quintic")
    np.testing.assert_array_equal(quintic.anchors.points, hermite.anchors.points)
    assert quintic.cost.solves == hermite.cost.solves
    assert quintic.estimated_error < hermite.estimated_error / 50


def symmetric(seed, size):
    matrix = np.random.default_rng(seed).standard_normal((size, size))
    return matrix @ matrix.T / size + np.eye(size)


def nearest_point(manifold, project):
    """-<A, x> - mu <B, x> is lowest at the projection of A + mu B."""
    first, second = np.random.default_rng(4).standard_normal((2, *manifold.zero_vector(None).shape))
    objectives = [
        mpfa.Objective(lambda x, a=a: -np.sum(a * x), lambda x, a=a: -a, lambda x, v: 0 * v) for a in (first, second)
    ]
    return mpfa.Problem(manifold, *objectives), lambda mu: project(first + mu * second)


def polar(matrix):
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


def lowest_eigenspace():
    first, second = np.diag([1.0, 2, 5, 6]), 3 * symmetric(3, 4)
    objectives = [
        mpfa.Objective(lambda x, a=a: np.trace(x.T @ a @ x), lambda x, a=a: 2 * a @ x, lambda x, v, a=a: 2 * a @ v)
        for a in (first, second)
    ]
    return mpfa.Problem(manifolds.Grassmann(4, 2), *objectives), lambda mu: eigh(first + mu * second)[1][:, :2]


def inverse_of_mean():
    """trace(A X) - log det X, added up for A and B, is lowest at the inverse of their weighted mean."""
    first, second = symmetric(5, 2), 3 * symmetric(6, 2)
    objectives = [
        mpfa.Objective(
            lambda x, a=a: np.trace(a @ x) - np.linalg.slogdet(x)[1],
            lambda x, a=a: a - np.linalg.inv(x),
            lambda x, v: np.linalg.solve(x, np.linalg.solve(x, v).T),
        )
        for a in (first, second)
    ]
    problem = mpfa.Problem(manifolds.SymmetricPositiveDefinite(2), *objectives)
    return problem, lambda mu: np.linalg.inv((first + mu * second) / (1 + mu))


CLOSED_FORMS = {
    "stiefel": lambda: nearest_point(manifolds.Stiefel(4, 2), polar),
    "oblique": lambda: nearest_point(manifolds.Oblique(2, 2), lambda target: target / np.linalg.norm(target, axis=0)),
    "grassmann": lowest_eigenspace,
    "positive definite": inverse_of_mean,
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
@pytest.mark.slow
def test_both_methods_have_order_six_against_closed_forms_on_other_manifolds(name):
    problem, minimiser = CLOSED_FORMS[name]()
    found, flatten = survey(problem), problem.geometry.flatten
    for settings in ({}, {"method": "paper", "mu_range": (0.2, 1)}):
        errors = []
        for count in (9, 17):
            samples = build_front(found, TraceSettings(count, scheme="quintic", **settings)).sample(60)
            exact = np.array([minimiser(mu) for mu in samples.mu[:-1]])
            errors.append(problem.geometry.dist(flatten(exact), flatten(samples.points[:-1])).max())
        assert 5.2 < np.log2(errors[0] / errors[1]) < 7


@pytest.mark.parametrize(
    "formulas",
    [
        pytest.param(("x1", "-x1 + x2^2 - 2x3^2", "sphere:3"), id="pitchfork"),
        pytest.param(("x1", "-x1 - 3x2^2 - 3x3^2", "sphere:3"), id="rotational symmetry"),
        pytest.param(("x1^4 + x2^4", "(x1 - 1)^4 + (x2 - 1)^4", "euclidean:2"), id="flat minima"),
        pytest.param(("x1", "-x1", "sphere:3"), id="exact opposites"),
        pytest.param(("x1", "2x1 + 3", "sphere:3"), id="a single point"),
    ],
)
def test_where_an_acceleration_is_undefined_it_is_no_worse_than_hermite(formulas):
    hermite = mpfa.trace(mpfa.formula_problem(*formulas))
    quintic = hermite.with_scheme("quintic")
    assert np.isfinite(quintic.sample(200).points).all()
    assert quintic.estimated_error < 2 * hermite.estimated_error + 1e-14
