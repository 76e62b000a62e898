import io

import autograd.numpy as anp
import numpy as np
import pymanopt
import pytest
from pymanopt import manifolds
from scipy.linalg import eigh, fractional_matrix_power, polar, sqrtm

import mpfa


def gaussian(seed, *shape):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return real + 1j * imaginary


def definite(seed, size):
    factor = gaussian(seed, size, size)
    return factor @ factor.conj().T / (2 * size) + 0.5 * np.eye(size)


def linear(target):
    return mpfa.Objective(lambda x: -np.vdot(target, x).real, lambda x: -target, lambda x, v: 0 * v)


def traced(manifold, objectives, **settings):
    """Points and their finite weights, from a front that was saved and then loaded without its problem."""
    problem = mpfa.Problem(manifold, *objectives)
    assert mpfa.check_derivatives(problem)
    front, file = mpfa.trace(problem, **{"anchors": 25} | settings), io.BytesIO()
    assert not front.notes
    front.save(file)
    samples = front.sample(12)
    np.testing.assert_allclose(problem.values(samples.points), samples.objectives, atol=1e-12)
    for given in (problem, None):
        loaded = mpfa.Front.load(io.BytesIO(file.getvalue()), given).sample(12)
        np.testing.assert_array_equal(loaded.points, samples.points)
    return zip(samples.points[:-1], samples.mu[:-1], strict=True)


@pytest.mark.parametrize(
    ("manifold", "shape", "nearest"),
    [
        (manifolds.ComplexCircle(3), (3,), lambda target: target / abs(target)),
        (manifolds.ComplexCircle(30), (30,), lambda target: target / abs(target)),
        (manifolds.UnitaryGroup(2), (2, 2), lambda target: polar(target)[0]),
    ],
    ids=["3 circles", "30 circles", "unitary"],
)
def test_linear_objectives_follow_the_nearest_complex_point(manifold, shape, nearest):
    first = 2 * nearest(gaussian(0, *shape))
    second = first + 0.4 * gaussian(1, *shape)
    for point, mu in traced(manifold, [linear(first), linear(second)]):
        np.testing.assert_allclose(point, nearest(first + mu * second), atol=1e-5)


def test_complex_flat_space_with_a_differenced_hessian():
    targets = gaussian(2, 2, 3)
    objectives = [
        mpfa.Objective(lambda z, to=to: np.sum(abs(z - to) ** 2), lambda z, to=to: 2 * (z - to)) for to in targets
    ]
    for point, mu in traced(manifolds.ComplexEuclidean(3), objectives):
        np.testing.assert_allclose(point, (targets[0] + mu * targets[1]) / (1 + mu), atol=1e-5)


@pytest.mark.parametrize("size", [4, 9])
def test_complex_subspaces_by_autograd_follow_the_lowest_eigenspace(size):
    manifold, first, second = manifolds.ComplexGrassmann(size, 2), definite(3, size), definite(4, size)

    def cost(matrix):
        return pymanopt.function.autograd(manifold)(lambda x: anp.real(anp.sum(anp.conj(x) * (matrix @ x))))

    for point, mu in traced(manifold, [cost(first), cost(second)]):
        lowest = eigh(first + mu * second)[1][:, :2]
        np.testing.assert_allclose(point @ point.conj().T, lowest @ lowest.conj().T, atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [manifolds.HermitianPositiveDefinite, manifolds.SpecialHermitianPositiveDefinite])
def test_hermitian_distances_follow_the_geodesic(kind):
    manifold = kind(2)
    first, second = (each / np.sqrt(np.linalg.det(each).real) for each in (definite(5, 2), definite(6, 2)))
    objectives = [
        mpfa.Objective(
            lambda x, a=a: manifold.dist(x, a) ** 2, riemannian_gradient=lambda x, a=a: -2 * manifold.log(x, a)
        )
        for a in (first, second)
    ]
    root = sqrtm(first)
    between = np.linalg.inv(root) @ second @ np.linalg.inv(root)
    for point, mu in traced(manifold, objectives):
        np.testing.assert_allclose(point, root @ fractional_matrix_power(between, mu / (1 + mu)) @ root, atol=1e-5)


@pytest.mark.parametrize(("size", "settings"), [(3, {}), (25, {}), (3, {"method": "paper", "mu_range": (0.5, 2)})])
def test_a_product_of_spheres_follows_the_leading_singular_vectors(size, settings):
    manifold = manifolds.Product([manifolds.Sphere(size), manifolds.Sphere(2)])
    first, second = abs(np.random.default_rng(7).standard_normal((2, size, 2)))

    def cost(matrix):
        return pymanopt.function.autograd(manifold)(lambda left, right: -left @ matrix @ right)

    for (left, right), mu in traced(manifold, [cost(first), cost(second)], **settings):
        lefts, _, rights = np.linalg.svd(first + mu * second)
        np.testing.assert_allclose(np.outer(left, right), np.outer(lefts[:, 0], rights[0]), atol=1e-5)


def test_a_product_of_rotations_and_complex_numbers_with_explicit_derivatives():
    manifold = manifolds.Product([manifolds.SpecialOrthogonalGroup(3), manifolds.ComplexEuclidean(2)])
    matrices, centres = np.eye(3) + 0.3 * gaussian(8, 2, 3, 3).real, gaussian(9, 2, 2)
    objectives = [
        mpfa.Objective(
            lambda x, z, a=a, c=c: np.sum((x - a) ** 2) + np.sum(abs(z - c) ** 2),
            lambda x, z, a=a, c=c: (2 * (x - a), 2 * (z - c)),
            lambda x, z, v, w: (2 * v, 2 * w),
        )
        for a, c in zip(matrices, centres, strict=True)
    ]
    for (rotation, numbers), mu in traced(manifold, objectives, anchors=15):
        np.testing.assert_allclose(rotation, polar(matrices[0] + mu * matrices[1])[0], atol=1e-4)
        np.testing.assert_allclose(numbers, (centres[0] + mu * centres[1]) / (1 + mu), atol=1e-4)


def test_a_gradient_that_lacks_a_factor_is_named():
    manifold = manifolds.Product([manifolds.Sphere(3), manifolds.Sphere(2)])
    objective = mpfa.Objective(lambda x, y: x[0] + y[0], lambda x, y: np.ones(3))
    with pytest.raises(mpfa.InputError, match="gradient of f1"):
        mpfa.Problem(manifold, objective, objective)
