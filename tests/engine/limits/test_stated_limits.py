"""Limits from Python, with the user's own functions, and the messages for those that cannot be used."""

import math

import numpy as np
import pytest
from pymanopt.manifolds import Euclidean, Oblique, Sphere, Stiefel, SymmetricPositiveDefinite

import mpfa


def linear(coefficients, constant=0.0):
    coefficients = np.asarray(coefficients, float)
    return mpfa.Objective(lambda x: np.sum(coefficients * x) + constant, euclidean_gradient=lambda x: coefficients)


def distance_to(target):
    return mpfa.Objective(lambda x: np.sum((x - target) ** 2), euclidean_gradient=lambda x: 2 * (x - target))


def finite(mu):
    return np.minimum(mu, 1e12)


def test_a_long_only_portfolio_of_twenty_assets_meets_the_optimality_conditions():
    generator = np.random.default_rng(0)
    factors, returns = generator.standard_normal((20, 30)), generator.random(20)
    covariance = factors @ factors.T / 30
    risk = mpfa.Objective(lambda w: w @ covariance @ w, lambda w: 2 * covariance @ w, lambda w, v: 2 * covariance @ v)
    limits = [mpfa.Bounds(0, 1), mpfa.Equality(linear(np.ones(20), -1))]
    front = mpfa.trace(mpfa.Problem(Euclidean(20), risk, linear(-returns), constraints=limits), tolerance=1e-7)
    samples = front.sample(100)
    shares, slopes = samples.points[:-1], 2 * samples.points[:-1] @ covariance - samples.mu[:-1, None] * returns
    # On a simplex, this gap bounds how far the weighted sum is above its minimum.
    assert (np.vecdot(shares, slopes) - slopes.min(axis=1)).max() < 1e-4
    assert shares.min() >= 0
    np.testing.assert_allclose(shares.sum(axis=1), 1, atol=1e-12)
    np.testing.assert_allclose(samples.points[-1], returns == returns.max(), atol=1e-12)
    assert front.notes == ()


def test_no_function_is_called_outside_its_bounds():
    """`math.sqrt` would raise, and there is no Hessian, so the gradient is differenced beside its infinite slope."""
    second = mpfa.Objective(lambda x: x[1] - math.sqrt(x[0]), lambda x: np.array([-0.5 / math.sqrt(x[0]), 1]))
    front = mpfa.trace(mpfa.Problem(Euclidean(2), linear([1, 0]), second, constraints=mpfa.Bounds(0, 1)))
    first, second = front.sample(200).objectives.T
    np.testing.assert_allclose(second, -np.sqrt(first), atol=1e-9)
    assert (first[0], first[-1], front.notes) == (0, 1, ())


@pytest.mark.parametrize("manifold", [Sphere(3), Stiefel(3, 1), Oblique(3, 1)], ids=str)
@pytest.mark.parametrize("kind", [mpfa.Inequality, mpfa.Equality])
def test_a_circle_of_latitude_on_each_model_of_the_sphere(manifold, kind):
    first, second, height = np.eye(3).reshape(3, *manifold.random_point().shape)
    limit = kind(linear(-height, 0.6))
    samples = mpfa.trace(mpfa.Problem(manifold, linear(-first), linear(-second), constraints=[limit])).sample(50)
    angles = np.arctan(samples.mu)
    exact = np.c_[0.8 * np.cos(angles), 0.8 * np.sin(angles), 0.6 + 0 * angles]
    np.testing.assert_allclose(samples.points.reshape(-1, 3), exact, atol=1e-5)


def test_a_limit_on_the_trace_of_positive_definite_matrices():
    """The minimiser is the weighted mean of the targets, less the multiple of I that the limit asks for."""
    small, large = np.array([[1.0, 0.2], [0.2, 1]]), np.array([[3.0, -0.5], [-0.5, 2]])
    limit = mpfa.Inequality(linear(np.eye(2), -4), "trace <= 4")
    problem = mpfa.Problem(SymmetricPositiveDefinite(2), distance_to(small), distance_to(large), constraints=[limit])
    samples = mpfa.trace(problem).sample(40)
    mu = finite(samples.mu)[:, None, None]
    mean = (small + mu * large) / (1 + mu)
    excess = np.maximum(np.trace(mean, axis1=1, axis2=2) - 4, 0)[:, None, None]
    np.testing.assert_allclose(samples.points, mean - excess / 2 * np.eye(2), atol=1e-4)
    assert [problem.constraints.binding(samples.points[row]) for row in (0, -1)] == [(), ("trace <= 4",)]


def test_bounds_on_a_matrix():
    target = np.array([[2.0, -2], [0.5, 3]])
    problem = mpfa.Problem(Euclidean(2, 2), distance_to(0), distance_to(target), constraints=[mpfa.Bounds(-1, 1)])
    samples = mpfa.trace(problem).sample(40)
    mu = finite(samples.mu)[:, None, None]
    np.testing.assert_allclose(samples.points, (mu * target / (1 + mu)).clip(-1, 1), atol=1e-5)


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        ([mpfa.Bounds(1, 0)], "x1 >= 1 and x1 <= 0"),
        ([mpfa.Bounds([0, 0, 0])], r"shape \(2,\)"),
        ([mpfa.Bounds([0, None])], "infinite bound"),
        ([{"type": "ineq"}], "is no constraint"),
        ("x1 >= 0", "is no constraint"),
        ([mpfa.Inequality(lambda x: x[0], "the wall")], "the wall has no gradient"),
    ],
)
def test_limits_that_are_stated_wrongly(constraints, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.Problem(Euclidean(2), distance_to(0), distance_to(1), constraints=constraints)


@pytest.mark.parametrize(
    ("first", "second", "manifold", "where", "words"),
    [
        ("x", "y", None, "x + y <= 1; x^2 + y^2 <= 100; x + y >= 2", r"meets 'x \+ y <= 1' and 'x \+ y >= 2' together"),
        ("x", "y", None, "x, y in [0, 1]; x + y >= 3", r"'x \+ y >= 3', 'x <= 1' and 'y <= 1' together"),
        ("x1", "x2", "sphere:3", "x3 >= 1.5", "none on the Sphere.* meets 'x3 >= 1.5'"),
        ("x^2", "y^2 + z^2", None, "x + y = 1; z = x^2; 2x + 2y = 2", r"'x \+ y = 1' and '2x \+ 2y = 2' are dependent"),
        ("x1", "x2", "sphere:3", "x1^2 + x2^2 + x3^2 = 1", "every point meets it already"),
        ("x^2 + y^2", "(x - 1)^2", None, "(x - y)^2 = 0", "gradients vanish"),
        ("x", "y", None, "x + y >= 1", "f1 (is unbounded|has no minimum)"),
        ("x", "exp(-x)", None, "x >= 0", "f2 has no minimum"),
        ("log(x)", "(x - 1)^2", None, "0 <= x <= 1", "f1 is unbounded"),
        ("x", "1/x", None, "0 <= x <= 1", "f2 is not finite"),
        ("x", "-log(x)", None, "0 <= x <= 1", "f2 is not finite"),
    ],
)
def test_problems_without_a_front_name_the_cause(first, second, manifold, where, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.trace(mpfa.formula_problem(first, second, manifold, where=where))
