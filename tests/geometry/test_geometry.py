import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymanopt import manifolds

from mpfa import InputError
from mpfa.geometry import geometry_of

MANIFOLDS = [
    manifolds.Sphere(2),
    manifolds.Sphere(5),
    manifolds.Sphere(2, 3),
    manifolds.Euclidean(3),
    manifolds.Stiefel(5, 2),
    manifolds.Grassmann(5, 2),
    manifolds.Grassmann(3, 2),
    manifolds.SymmetricPositiveDefinite(3),
    manifolds.Oblique(3, 2),
    manifolds.SpecialOrthogonalGroup(3),
]
each_manifold = pytest.mark.parametrize("manifold", MANIFOLDS, ids=str)
seeded = settings(max_examples=15, derandomize=True, deadline=None)


def draw(manifold, seed):
    """A geometry, three points and a unit tangent vector at each."""
    geometry, generator = geometry_of(manifold), np.random.default_rng(seed)
    points = geometry.random_points(generator, 3)
    mixture = generator.standard_normal((3, 1, geometry.dimension))
    return geometry, points, (mixture / np.linalg.norm(mixture, axis=-1, keepdims=True) @ geometry.basis(points))[:, 0]


@each_manifold
@seeded
@given(seed=st.integers(0, 10**6), exponent=st.floats(-10, -0.2))
def test_exp_and_log_invert_each_other_at_every_scale(manifold, seed, exponent):
    geometry, points, vectors = draw(manifold, seed)
    length = 10**exponent
    moved = geometry.exp(points, length * vectors)
    np.testing.assert_allclose(geometry.exp(points, geometry.log(points, moved)), moved, atol=1e-11)
    # Stiefel measures chords, which are shorter by a third-order term.
    slack = length**2 if geometry.name == "stiefel" else 0
    np.testing.assert_allclose(geometry.dist(points, moved), length, rtol=1e-9 + slack, atol=2e-13)


@each_manifold
@seeded
@given(seed=st.integers(0, 10**6))
def test_basis_is_orthonormal_in_pymanopts_metric(manifold, seed):
    geometry, points, _ = draw(manifold, seed)
    point, basis = geometry.unflatten(points[0]), geometry.unflatten(geometry.basis(points)[0])
    gram = [[manifold.inner_product(point, left, right) for left in basis] for right in basis]
    np.testing.assert_allclose(gram, np.eye(manifold.dim), atol=1e-10)
    np.testing.assert_allclose([manifold.to_tangent_space(point, vector) for vector in basis], basis, atol=1e-10)


@pytest.mark.parametrize("manifold", [MANIFOLDS[index] for index in (1, 3, 5, 7)], ids=str)
@seeded
@given(seed=st.integers(0, 10**6))
def test_distance_agrees_with_pymanopt(manifold, seed):
    geometry, points, _ = draw(manifold, seed)
    expected = manifold.dist(*geometry.unflatten(points[:2]))
    assert geometry.dist(points[0], points[1]) == pytest.approx(expected, rel=1e-7)


@each_manifold
@seeded
@given(seed=st.integers(0, 10**6))
def test_dlog_is_the_derivative_of_log(manifold, seed):
    geometry, points, vectors = draw(manifold, seed)
    base = geometry.exp(points, 0.5 * geometry.basis(points)[:, 0])
    ahead, behind = (geometry.log(base, geometry.exp(points, step * vectors)) for step in (1e-4, -1e-4))
    np.testing.assert_allclose(geometry.dlog(base, points, vectors), (ahead - behind) / 2e-4, atol=1e-6)


def test_log_between_opposite_points_goes_half_way_round():
    sphere, point = geometry_of(manifolds.Sphere(3)), np.array([0.6, 0.0, 0.8])
    np.testing.assert_allclose(sphere.exp(point, sphere.log(point, -point)), -point, atol=1e-15)


def test_the_global_random_state_is_left_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    draw(manifolds.Oblique(3, 2), 0)
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.mark.parametrize("manifold", ["sphere", manifolds.Sphere(1), manifolds.FixedRankEmbedded(4, 3, 2)], ids=str)
def test_unusable_manifolds_are_refused(manifold):
    with pytest.raises(InputError):
        geometry_of(manifold)


@pytest.mark.parametrize("manifold", [manifolds.Sphere(4), manifolds.Euclidean(3), manifolds.Stiefel(3, 2)], ids=str)
def test_converted_derivatives_are_those_along_geodesics(manifold):
    """For f = b.x + x'Ax / 2. The polar retraction is of second order, so it serves as a geodesic here."""
    geometry, generator = geometry_of(manifold), np.random.default_rng(1)
    point, slope = geometry.random_points(generator, 1), generator.standard_normal(geometry.size)
    matrix = np.cov(generator.standard_normal((geometry.size, 9)))
    basis, direction = geometry.basis(point), generator.standard_normal(geometry.dimension)
    gradient, hessian = geometry.to_riemannian(point, basis, (slope + point @ matrix)[None], matrix[None, None])
    line = geometry.exp(point, 1e-4 * np.array([[-1], [0], [1]]) * (direction @ basis[0]))
    before, here, after = line @ slope + np.vecdot(line, line @ matrix) / 2
    assert gradient[0, 0] @ direction == pytest.approx((after - before) / 2e-4, rel=1e-5)
    assert direction @ hessian[0, 0] @ direction == pytest.approx((before - 2 * here + after) / 1e-8, rel=1e-4)


def test_a_geodesic_s_velocity_is_carried_to_its_other_end():
    factors = [manifolds.SymmetricPositiveDefinite(4), manifolds.Euclidean(2)]
    geometry = geometry_of(manifolds.Product(factors))
    start, end, third = geometry.random_points(np.random.default_rng(0), 3)
    leaving, aside = geometry.log(start, end), geometry.log(start, third)
    np.testing.assert_allclose(geometry.carried(start, end, leaving), -geometry.log(end, start), atol=1e-10)
    assert geometry.norm(end, geometry.carried(start, end, aside)) == pytest.approx(geometry.norm(start, aside))
