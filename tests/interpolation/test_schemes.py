import numpy as np
import pytest
from pymanopt import manifolds
from scipy.interpolate import make_smoothing_spline

from mpfa.geometry import geometry_of
from mpfa.interpolation import SCHEMES


def error(manifold, scheme, count):
    geometry = geometry_of(manifold)
    start = geometry.random_points(np.random.default_rng(3), 1)
    first, second = geometry.basis(start)[0, :2]

    def curve(times):
        return geometry.exp(start, 0.4 * np.sin(2 * times)[:, None] * first + 0.5 * times[:, None] ** 2 * second)

    times, fine = np.linspace(0, 1, count), np.linspace(0, 1, 101)
    points = curve(times)
    velocities = (geometry.log(points, curve(times + 1e-5)) - geometry.log(points, curve(times - 1e-5))) / 2e-5
    near = [geometry.log(points, curve(times + 0.005 * offset)) for offset in (-2, -1, 1, 2)]
    accelerations = (16 * (near[1] + near[2]) - near[0] - near[3]) / (12 * 0.005**2)
    interpolant = SCHEMES[scheme](geometry, times, points, velocities, accelerations)
    return geometry.dist(curve(fine), interpolant(fine)).max()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    "manifold",
    [manifolds.Sphere(4), manifolds.Stiefel(4, 2), manifolds.Grassmann(4, 2), manifolds.SymmetricPositiveDefinite(2)],
    ids=str,
)
def test_measured_order(manifold, scheme):
    order = np.log2(error(manifold, scheme, 12) / error(manifold, scheme, 23))
    assert order == pytest.approx({"hermite": 4, "geodesic": 2, "blended": 2, "quintic": 6}[scheme], rel=1 / 16)


@pytest.mark.parametrize("count", [5, 20, 150])
def test_blended_in_flat_space_is_the_smoothing_spline(count):
    grid, data = np.arange(float(count)), np.random.default_rng(0).standard_normal((count, 1))
    fine = np.linspace(0, count - 1, 777)
    blended = SCHEMES["blended"](geometry_of(manifolds.Euclidean(1)), grid, data, data)
    np.testing.assert_allclose(blended(fine)[:, 0], make_smoothing_spline(grid, data[:, 0], lam=0.1)(fine), atol=1e-11)


@pytest.mark.parametrize(("degree", "unknown"), [(5, []), (4, [0]), (4, [1]), (3, [0, 1])])
def test_quintic_is_exact_for_the_degree_that_its_accelerations_allow(degree, unknown):
    polynomial = np.polynomial.Polynomial(np.random.default_rng(0).standard_normal(degree + 1))
    ends, fine = np.array([0.5, 2.0]), np.linspace(0.5, 2, 31)
    points, velocities, accelerations = (polynomial.deriv(order)(ends)[:, None] for order in range(3))
    accelerations[unknown] = np.nan
    quintic = SCHEMES["quintic"](geometry_of(manifolds.Euclidean(1)), ends, points, velocities, accelerations)
    np.testing.assert_allclose(quintic(fine)[:, 0], polynomial(fine), atol=1e-10)
