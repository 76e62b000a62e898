import tracemalloc

import numpy as np
import pymanopt
import pytest
from pymanopt import manifolds
from scipy.linalg import eigh

import mpfa
from mpfa.engine.model.matrix_free import linearization
from mpfa.numerics import numerical_work


def symmetric_pair(size, seed=0):
    noise = np.random.default_rng(seed).standard_normal((2, size, size))
    return (noise + noise.mT) / np.sqrt(2 * size)


def quadratic(matrix, calls=None):
    def hessian(x, v):
        if calls is not None:
            calls.append(1)
        return 2 * matrix @ v

    return mpfa.Objective(lambda x: np.vdot(x, matrix @ x), lambda x: 2 * matrix @ x, hessian)


def with_matrices(monkeypatch, *arguments):
    with monkeypatch.context() as patch:
        patch.setattr(linearization, "_DENSE_DIMENSIONS", np.inf)
        return mpfa.Problem(*arguments)


def assert_lowest_eigenvectors(points, mu, first, second, error):
    for point, weight in zip(points[:-1], mu, strict=False):
        lowest = eigh(first + weight * second, subset_by_index=(0, 0))[1][:, 0]
        assert np.linalg.norm(point - np.sign(point @ lowest) * lowest) < error


@pytest.mark.parametrize(
    "manifold",
    [
        manifolds.Sphere(30),
        manifolds.Stiefel(10, 3),
        manifolds.Oblique(4, 8),
        manifolds.SpecialOrthogonalGroup(8),
        manifolds.SymmetricPositiveDefinite(7),
        manifolds.Positive(5, 5),
    ],
    ids=str,
)
def test_krylov_solves_agree_with_dense_ones_at_point_after_point(monkeypatch, manifold):
    generator = np.random.default_rng(0)
    targets = generator.standard_normal((2, *manifold.random_point().shape))
    objectives = [
        mpfa.Objective(lambda x, a=a: np.sum(np.sin(a * x) + x**2), lambda x, a=a: a * np.cos(a * x) + 2 * x)
        for a in targets / 2
    ]
    problems = mpfa.Problem(manifold, *objectives), with_matrices(monkeypatch, manifold, *objectives)
    assert [problem.is_matrix_free for problem in problems] == [True, False]
    points, weights = problems[0].geometry.random_points(generator, 4), generator.random((4, 2))

    @numerical_work
    def tangents(problem):
        local = problem.linearize(points)
        row = np.column_stack([local.gradients[:, 0], np.ones(4)])
        right = np.zeros((*row.shape, 1))
        right[:, -1] = 1
        solution, _ = local.solve_bordered(weights, local.gradients[:, 1], row, right)
        return np.column_stack([local.vectors(solution.mT[..., :-1])[:, 0], solution[:, -1]])

    np.testing.assert_allclose(*map(tangents, problems), atol=1e-5)


@pytest.mark.slow
def test_eigenvectors_are_followed_with_a_few_products_a_point():
    (first, second), calls = symmetric_pair(150), []
    problem = mpfa.Problem(manifolds.Sphere(150), quadratic(first, calls), quadratic(second))
    front = mpfa.trace(problem)
    assert not front.notes
    assert len(calls) < 10 * front.cost.evaluations
    assert_lowest_eigenvectors(front.anchors.points[::5], front.anchors.mu[::5], first, second, 1e-7)
    samples = front.sample(20)
    assert_lowest_eigenvectors(samples.points, samples.mu, first, second, 1e-4)


@pytest.mark.slow
def test_a_second_trace_owes_nothing_to_the_first_and_a_tight_tolerance_is_met():
    first, second = symmetric_pair(24, seed=1)
    problem = mpfa.Problem(manifolds.Sphere(24), quadratic(first), quadratic(second))
    samples, again = (mpfa.trace(problem, tolerance=1e-9, scheme="quintic").sample(20) for _ in range(2))
    np.testing.assert_array_equal(samples.points, again.points)
    assert_lowest_eigenvectors(samples.points, samples.mu, first, second, 1e-8)


@pytest.mark.parametrize("coupling", [1e-1, 1e-2])
def test_a_narrowly_avoided_crossing_is_not_leapt(coupling):
    turn = np.linalg.qr(np.random.default_rng(2).standard_normal((30, 30)))[0]
    first, second = (np.diag([*lowest, *np.linspace(2, 3, 28)]) for lowest in ([0, 1], [1, 0]))
    first += coupling * symmetric_pair(30)[0]
    first, second = turn @ first @ turn.T, turn @ second @ turn.T
    front = mpfa.trace(mpfa.Problem(manifolds.Sphere(30), quadratic(first), quadratic(second)))
    assert not front.gaps
    samples = front.sample(30)
    for (f1, f2), mu in zip(samples.objectives[:-1], samples.mu, strict=False):
        assert f1 + mu * f2 == pytest.approx(np.linalg.eigvalsh(first + mu * second)[0], abs=1e-7)


def test_a_front_that_is_not_convex_is_followed_through_its_folds():
    """Two Gaussian wells. The best points are the segment between their centres."""
    centres = np.outer([1, -1], np.full(25, 0.2))

    def well(centre):
        def depth(x):
            return np.exp(-np.sum((x - centre) ** 2))

        return mpfa.Objective(
            lambda x: 0.01 * np.sum((x - centre) ** 2) - depth(x), lambda x: 2 * (x - centre) * (0.01 + depth(x))
        )

    front = mpfa.trace(mpfa.Problem(manifolds.Euclidean(25), *map(well, centres)))
    assert (len(front.folds), len(front.jumps), front.gaps) == (2, 1, ())
    points = front.sample(50).points
    assert np.ptp(points, axis=1).max() < 1e-6
    np.testing.assert_allclose(points[[0, -1]], centres, atol=1e-7)


@pytest.mark.slow
def test_riemannian_derivatives_beside_euclidean_ones_and_the_papers_method():
    sphere, (first, second) = manifolds.Sphere(25), symmetric_pair(25, seed=3)
    decorate = pymanopt.function.numpy(sphere)
    riemannian = pymanopt.Problem(
        sphere,
        decorate(lambda x: x @ second @ x),
        riemannian_gradient=decorate(lambda x: sphere.projection(x, 2 * second @ x)),
    )
    problem = mpfa.Problem(sphere, quadratic(first), riemannian)
    assert mpfa.check_derivatives(problem)
    samples = mpfa.trace(problem, method="paper", mu_range=(0.5, 1), anchors=20).sample(10)
    assert_lowest_eigenvectors(samples.points, samples.mu, first, second, 1e-4)


@pytest.mark.slow
def test_memory_is_linear_in_the_dimension():
    size = 10_000
    curvatures, centres = np.random.default_rng(4).uniform(1, 3, (2, 2, size))
    objectives = [
        mpfa.Objective(
            lambda x, a=a, c=c: a @ (x - c) ** 2, lambda x, a=a, c=c: 2 * a * (x - c), lambda x, v, a=a: 2 * a * v
        )
        for a, c in zip(curvatures, centres / 100, strict=True)
    ]
    tracemalloc.start()
    samples = mpfa.trace(mpfa.Problem(manifolds.Euclidean(size), *objectives), anchors=12).sample(3)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8 * size**2 / 5
    weights = curvatures * [[1], [samples.mu[1]]]
    np.testing.assert_allclose(
        samples.points[1], (weights * centres / 100).sum(axis=0) / weights.sum(axis=0), atol=1e-5
    )
