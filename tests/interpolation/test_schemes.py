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
    return geometry.dist(curve(fine), SCHEMES[scheme](geometry, times, points, velocities)(fine)).max()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    "manifold",
    [manifolds.Sphere(4), manifolds.Stiefel(4, 2), manifolds.Grassmann(4, 2), manifolds.SymmetricPositiveDefinite(2)],
    ids=str,
)
def test_measured_order(manifold, scheme):
    order = np.log2(error(manifold, scheme, 12) / error(manifold, scheme, 23))
    assert order == pytest.approx({"hermite": 4, "geodesic": 2, "blended": 2}[scheme], abs=0.25)


@pytest.mark.parametrize("count", [5, 20, 150])
def test_blended_in_flat_space_is_the_smoothing_spline(count):
    grid, data = np.arange(float(count)), np.random.default_rng(0).standard_normal((count, 1))
    fine = np.linspace(0, count - 1, 777)
    blended = SCHEMES["blended"](geometry_of(manifolds.Euclidean(1)), grid, data, data)
    np.testing.assert_allclose(blended(fine)[:, 0], make_smoothing_spline(grid, data[:, 0], lam=0.1)(fine), atol=1e-11)
