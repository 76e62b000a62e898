import io

import numpy as np
import pytest
from pymanopt import manifolds
from scipy.linalg import eigh

import mpfa
from mpfa.geometry import geometry_of
from mpfa.numerics import numerical_work


def symmetric_pair(size, seed=0):
    noise = np.random.default_rng(seed).standard_normal((2, size, size))
    return (noise + noise.mT) / np.sqrt(2 * size)


def quadratic(matrix):
    return mpfa.Objective(lambda x: np.vdot(x, matrix @ x).real, lambda x: 2 * matrix @ x, lambda x, v: 2 * matrix @ v)


@pytest.mark.parametrize(
    ("size", "scheme"), [(5, "hermite"), (5, "quintic"), pytest.param(14, "hermite", marks=pytest.mark.slow)]
)
def test_frames_whose_rotations_all_tie_follow_the_lowest_eigenspace(size, scheme):
    first, second = symmetric_pair(size)
    problem = mpfa.Problem(manifolds.Stiefel(size, 3), quadratic(first), quadratic(second))
    front, file = mpfa.trace(problem, tolerance=1e-6, scheme=scheme), io.BytesIO()
    assert not front.notes
    front.save(file)
    samples = mpfa.Front.load(io.BytesIO(file.getvalue())).sample(40)
    for point, mu in zip(samples.points[:-1], samples.mu, strict=False):
        lowest = eigh(first + mu * second)[1][:, :3]
        np.testing.assert_allclose(point @ point.T, lowest @ lowest.T, atol=1e-5)


def test_a_global_phase_is_set_aside():
    """With one neighbour each, the differences of phase are free, and each follows its own coupling."""
    couplings = np.exp(1j * np.random.default_rng(1).uniform(-1, 1, (2, 4)))
    objectives = [quadratic(-np.diag(each, -1) - np.diag(each.conj(), 1)) for each in couplings]
    front = mpfa.trace(mpfa.Problem(manifolds.ComplexCircle(5), *objectives), tolerance=1e-8)
    samples = front.sample(20)
    for point, mu in zip(samples.points[:-1], samples.mu, strict=False):
        wanted = couplings[0] + mu * couplings[1]
        np.testing.assert_allclose(point[1:] / point[:-1], wanted / abs(wanted), atol=1e-7)


def test_two_frames_that_turn_together_follow_the_singular_subspaces():
    manifold = manifolds.Product([manifolds.Stiefel(4, 2), manifolds.Stiefel(3, 2)])
    matrices = np.diag([3, 2, 0.5, 0])[:, :3] + 0.4 * np.random.default_rng(2).standard_normal((2, 4, 3))
    objectives = [
        mpfa.Objective(lambda u, v, a=a: -np.trace(u.T @ a @ v), lambda u, v, a=a: (-a @ v, -a.T @ u)) for a in matrices
    ]
    samples = mpfa.trace(mpfa.Problem(manifold, *objectives), anchors=20).sample(10)
    for (left, right), mu in zip(samples.points[:-1], samples.mu, strict=False):
        lefts, _, rights = np.linalg.svd(matrices[0] + mu * matrices[1])
        np.testing.assert_allclose(left @ right.T, lefts[:, :2] @ rights[:2], atol=1e-5)


@pytest.mark.parametrize("size", [4, 30])
def test_a_shift_that_changes_nothing_is_stepped_across(size):
    targets = np.random.default_rng(3).standard_normal((2, size - 1))
    differences = np.diff(np.eye(size), axis=0)
    objectives = [
        mpfa.Objective(
            lambda x, to=to: np.sum((np.diff(x) - to) ** 2),
            lambda x, to=to: 2 * (np.diff(x) - to) @ differences,
            lambda x, v: 2 * np.diff(v) @ differences,
        )
        for to in targets
    ]
    samples = mpfa.trace(mpfa.Problem(manifolds.Euclidean(size), *objectives)).sample(10)
    for point, mu in zip(samples.points[:-1], samples.mu, strict=False):
        np.testing.assert_allclose(np.diff(point), (targets[0] + mu * targets[1]) / (1 + mu), atol=1e-4)


def test_a_symmetry_of_one_objective_alone_is_kept():
    target = np.eye(4, 2)
    pulled = mpfa.Objective(lambda x: -np.vdot(target, x), lambda x: -target)
    problem = mpfa.Problem(manifolds.Stiefel(4, 2), quadratic(symmetric_pair(4)[0]), pulled)
    assert problem.geometry.dimension == 5


@pytest.mark.parametrize(
    "manifold", [manifolds.Stiefel(4, 2), manifolds.Grassmann(4, 2), manifolds.SymmetricPositiveDefinite(2)], ids=str
)
def test_a_step_that_is_not_finite_spoils_its_own_row_alone(manifold):
    geometry = geometry_of(manifold)
    points = geometry.random_points(np.random.default_rng(0), 2)
    moved = numerical_work(geometry.exp)(points, np.array([[0.0], [np.nan]]) * points)
    np.testing.assert_allclose(moved[0], points[0], atol=1e-12)
    assert np.isnan(moved[1]).all()


def test_an_objective_whose_own_arithmetic_fails_gets_a_message():
    def cost(x):
        return np.linalg.cholesky([[x[0] + 0.99]])[0, 0]

    failing = mpfa.Objective(cost, lambda x: np.array([0.5 / cost(x), 0, 0]))
    with pytest.raises(mpfa.InputError, match="f1 is not finite"):
        mpfa.trace(mpfa.Problem(manifolds.Sphere(3), failing, quadratic(symmetric_pair(3)[0])))


def test_a_failure_that_escapes_the_solvers_becomes_a_message():
    with pytest.raises(mpfa.InputError, match="Singular matrix"):
        numerical_work(np.linalg.inv)(np.zeros((2, 2)))
