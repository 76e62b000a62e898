import autograd.numpy as anp
import numpy as np
import pymanopt
import pytest
from pymanopt import manifolds
from scipy.linalg import eigh, fractional_matrix_power, logm, sqrtm

import mpfa
from mpfa.problems import CATALOGUE


def symmetric(seed, size):
    matrix = np.random.default_rng(seed).standard_normal((size, size))
    return matrix @ matrix.T / size + 0.3 * np.eye(size)


def inner(samples):
    """The points and weights of all samples but the last, whose weight is infinite."""
    return zip(samples.points[:-1], samples.mu[:-1], strict=True)


@pytest.mark.slow
def test_sphere_with_autodiff_follows_the_lowest_eigenvector():
    sphere, first, second = manifolds.Sphere(4), symmetric(0, 4), symmetric(1, 4)
    decorate = pymanopt.function.autograd(sphere)
    problem = mpfa.Problem(sphere, decorate(lambda x: x @ first @ x), decorate(lambda x: x @ second @ x))
    assert mpfa.check_derivatives(problem)
    for point, mu in inner(mpfa.trace(problem, anchors=25).sample(30)):
        assert abs(point @ eigh(first + mu * second)[1][:, 0]) == pytest.approx(1, abs=1e-7)


def test_euclidean_matrices_with_a_differenced_hessian():
    targets = np.zeros((2, 2)), np.array([[1.0, 2], [3, 4]])
    objectives = [
        mpfa.Objective(lambda x, to=to: np.sum((x - to) ** 2), euclidean_gradient=lambda x, to=to: 2 * (x - to))
        for to in targets
    ]
    samples = mpfa.trace(mpfa.Problem(manifolds.Euclidean(2, 2), *objectives), tolerance=1e-7).sample(30)
    for point, mu in inner(samples):
        np.testing.assert_allclose(point, targets[1] * mu / (1 + mu), atol=2e-6)


def test_grassmann_follows_the_lowest_eigenspace():
    grassmann, first, second = manifolds.Grassmann(4, 2), symmetric(2, 4), symmetric(3, 4)
    objectives = [
        mpfa.Objective(lambda x, a=a: np.trace(x.T @ a @ x), lambda x, a=a: 2 * a @ x, lambda x, v, a=a: 2 * a @ v)
        for a in (first, second)
    ]
    problem = mpfa.Problem(grassmann, *objectives)
    assert mpfa.check_derivatives(problem)
    for point, mu in inner(mpfa.trace(problem).sample(30)):
        lowest = eigh(first + mu * second)[1][:, :2]
        np.testing.assert_allclose(point @ point.T, lowest @ lowest.T, atol=1e-5)


@pytest.mark.parametrize("manifold", [manifolds.Stiefel(4, 2), manifolds.Oblique(2, 2)], ids=str)
def test_linear_objectives_follow_the_nearest_point(manifold):
    first, second = np.random.default_rng(4).standard_normal((2, *manifold.zero_vector(None).shape))
    objectives = [mpfa.Objective(lambda x, a=a: -np.sum(a * x), lambda x, a=a: -a) for a in (first, second)]
    for point, mu in inner(mpfa.trace(mpfa.Problem(manifold, *objectives), anchors=30).sample(20)):
        target = first + mu * second
        left, _, right = np.linalg.svd(target, full_matrices=False)
        nearest = left @ right if isinstance(manifold, manifolds.Stiefel) else target / np.linalg.norm(target, axis=0)
        np.testing.assert_allclose(point, nearest, atol=1e-4)


@pytest.mark.slow
def test_positive_definite_distances_follow_the_geodesic():
    manifold, first, second = manifolds.SymmetricPositiveDefinite(3), symmetric(5, 3), symmetric(6, 3)
    objectives = [
        mpfa.Objective(
            lambda x, a=a: manifold.dist(x, a) ** 2, riemannian_gradient=lambda x, a=a: -2 * manifold.log(x, a)
        )
        for a in (first, second)
    ]
    problem = mpfa.Problem(manifold, *objectives)
    assert mpfa.check_derivatives(problem).hessian_orders == (None, None)
    root = sqrtm(first)
    between = np.linalg.solve(root, np.linalg.solve(root, second).T)
    samples = mpfa.trace(problem, anchors=30).sample(20)
    for point, mu in inner(samples):
        np.testing.assert_allclose(point, root @ fractional_matrix_power(between, mu / (1 + mu)) @ root, atol=1e-6)
    np.testing.assert_allclose(
        np.sqrt(samples.objectives.clip(0)).sum(axis=1), np.linalg.norm(logm(between)), rtol=1e-6
    )


@pytest.mark.slow
def test_two_sparse_components_on_stiefel():
    """At mu = 0 every rotation of the two leading components is a minimum, and the front starts at the sparsest."""
    data = np.random.default_rng(7).standard_normal((8, 4))
    covariance, stiefel = data.T @ data, manifolds.Stiefel(4, 2)

    def smoothed_norm(x):
        return np.logaddexp(10 * x, -10 * x).sum(axis=(-2, -1)) / 10

    problem = mpfa.Problem(
        stiefel,
        mpfa.Objective(lambda x: -np.trace(x.T @ covariance @ x), lambda x: -2 * covariance @ x),
        mpfa.Objective(smoothed_norm, lambda x: np.tanh(10 * x)),
    )
    front = mpfa.trace(problem)
    samples = front.sample(500)
    variances, components = eigh(covariance)
    turns = np.linspace(0, np.pi / 2, 20_000)
    rotations = np.array([[np.cos(turns), -np.sin(turns)], [np.sin(turns), np.cos(turns)]]).transpose(2, 0, 1)
    sparsest = smoothed_norm(components[:, -2:] @ rotations).min()
    np.testing.assert_allclose(samples.objectives[0], [-variances[-2:].sum(), sparsest], rtol=1e-6)
    assert samples.objectives[-1, 1] == pytest.approx(smoothed_norm(np.eye(4, 2)))
    assert samples.objectives[-1, 0] == pytest.approx(-np.sort(covariance.diagonal())[-2:].sum())
    np.testing.assert_allclose(samples.points.mT @ samples.points, [np.eye(2)] * 500, atol=1e-12)
    cloud = problem.values(problem.geometry.random_points(np.random.default_rng(8), 5000))
    assert not (cloud[:, None] < samples.objectives - 1e-4).all(axis=2).any()


@pytest.mark.parametrize("name", CATALOGUE)
def test_built_in_derivatives_pass_the_check(name):
    assert mpfa.check_derivatives(mpfa.get_problem(name))


@pytest.mark.parametrize(
    ("gradient_factor", "hessian_factor", "words"), [(1.01, 1, "gradient of f2 is wrong"), (1, 1.05, "Hessian of f2")]
)
def test_the_check_finds_a_wrong_derivative(gradient_factor, hessian_factor, words):
    sphere = manifolds.Sphere(3)
    right = pymanopt.Problem(sphere, pymanopt.function.autograd(sphere)(lambda x: anp.sum(anp.sin(x))))
    wrong = mpfa.Objective(
        lambda x: np.sum(x**4), lambda x: gradient_factor * 4 * x**3, lambda x, v: hessian_factor * 12 * x**2 * v
    )
    check = mpfa.check_derivatives(mpfa.Problem(sphere, right, wrong))
    assert not check
    assert words in str(check)
    assert "f1" not in str(check)


@pytest.mark.parametrize(
    ("objective", "words"), [(np.sum, "f1 has no gradient"), ("x1", "f1 is not a function"), (np.sin, "an array")]
)
def test_unusable_objectives_are_named(objective, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.Problem(manifolds.Sphere(3), objective, objective)
