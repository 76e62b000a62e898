"""Corners, orders and tolerances under limits and kinks, against closed forms."""

import io

import numpy as np
import pytest

import mpfa
from mpfa.engine import TraceSettings, build_front, fitted_order, measure_errors, survey

SCHEMES = [("geodesic", 2), ("blended", 2), ("hermite", 4), ("quintic", 6)]


def wall():
    """Free, x = 2mu/(1 + mu) and y = 3mu/(1 + 3mu). The bound stops x at mu = 1."""
    problem = mpfa.formula_problem("x^2 + y^2", "(x - 2)^2 + 3(y - 1)^2", where="x <= 1")
    return problem, lambda mu: np.c_[np.minimum(2 * mu / (1 + mu), 1), 3 * mu / (1 + 3 * mu)]


def disc():
    """The weighted sum is the distance to a point that moves through the disc, so its minimiser is a projection."""
    problem = mpfa.formula_problem("(x + 2)^2 + (y - 0.5)^2", "(x - 3)^2 + (y - 0.5)^2", where="x^2 + y^2 <= 1")

    def exact(mu):
        free = np.c_[(3 * mu - 2) / (1 + mu), 0.5 + 0 * mu]
        return free / np.maximum(1, np.linalg.norm(free, axis=1, keepdims=True))

    return problem, exact


def cap():
    """On the sphere the minimiser is along (1, mu, 1 + mu), until the limit holds it on a circle of latitude."""
    problem = mpfa.formula_problem("-x1 - x3", "-x2 - x3", "sphere:3", where="x3 <= 0.78")

    def exact(mu):
        height = np.minimum((1 + mu) / np.sqrt(1 + mu**2 + (1 + mu) ** 2), 0.78)
        return np.c_[np.c_[1 + 0 * mu, mu] * np.sqrt((1 - height**2) / (1 + mu**2))[:, None], height]

    return problem, exact


def lasso():
    """Soft thresholding: each variable shrinks onto its kink and stays there."""
    problem = mpfa.formula_problem("(x - 1)^2 + (y + 2)^2", "abs(x) + abs(y) + y^2")
    return problem, lambda mu: np.c_[np.maximum(1 - mu / 2, 0), -np.maximum(2 - mu / 2, 0) / (1 + mu)]


def root():
    """A ZDT problem, whose slope is infinite where the front starts."""
    problem = mpfa.formula_problem("x", "(1 + y)(1 - sqrt(x/(1 + y)))", where="x, y in [0, 1]")
    return problem, lambda mu: np.c_[np.minimum(mu**2 / 4, 1), 0 * mu]


def miss(front, exact):
    samples = front.sample(400)
    return np.abs(samples.points - exact(np.minimum(samples.mu, 1e15))).max()


@pytest.fixture(scope="module", params=[wall, disc, cap, lasso, root])
def case(request):
    problem, exact = request.param()
    return survey(problem), exact


@pytest.mark.parametrize(("scheme", "order"), SCHEMES)
def test_every_scheme_keeps_its_order_and_stays_feasible(case, scheme, order):
    found, exact = case
    pieces, intervals = len(found.branches[0].path.pieces()), np.array([10, 20] if order == 6 else [60, 240])
    fronts = [build_front(found, TraceSettings(int(count) + pieces, scheme=scheme)) for count in intervals]
    assert fitted_order(intervals, [miss(front, exact) for front in fronts]) > order - 0.7
    assert found.problem.constraints.violation(fronts[0].sample(500).points).max() == 0
    # The blended spline can overshoot an end along the curve, which is no error across it.
    measured = measure_errors(found, fronts[0], 300).on_manifold[1:-1]
    assert measured.max() == pytest.approx(fronts[0].estimated_error, rel=0.5)


@pytest.mark.parametrize("scheme", ["hermite", "quintic"])
@pytest.mark.parametrize("tolerance", [1e-5, 1e-10])
def test_a_tolerance_holds(case, scheme, tolerance):
    found, exact = case
    front = build_front(found, TraceSettings(tolerance=tolerance, scheme=scheme))
    assert front.estimated_error <= tolerance
    # The error is across the curve in (x, t). At a fixed weight it is larger by the curve's slope dx/dt.
    assert miss(front, exact) < 10 * tolerance
    assert front.notes == ()


def test_a_corner_is_an_anchor_with_a_velocity_on_either_side():
    anchors = mpfa.trace(wall()[0], anchors=20).anchors
    arriving, leaving = anchors.velocities[np.abs(anchors.points - [1, 0.75]).max(axis=1) < 1e-11]
    assert arriving[0] / arriving[1] == pytest.approx(8 / 3, rel=1e-8)
    assert leaving[0] == 0 < leaving[1]


@pytest.mark.parametrize("more", ["", "; x + 2y <= 7; 2x + 2y <= 8; 2x + y <= 7; x <= 10"])
def test_a_linear_programme_rests_at_vertices_and_crosses_edges_at_one_weight(more):
    """The further limits are redundant, or touch the set at a vertex only."""
    front = mpfa.trace(mpfa.formula_problem("-x", "-y", where="x, y in [0, 3]; x + y <= 4; x - 2y <= 2" + more))
    anchors, samples = front.anchors, front.sample(101)
    np.testing.assert_allclose(samples.points, np.linspace([3, 1], [1, 3], 101), atol=1e-9)
    np.testing.assert_allclose(samples.mu[1:-1], 1)
    assert (np.abs(anchors.points[anchors.mu < 0.999] - [3, 1]) < 1e-12).all()
    assert (anchors.mu[0], anchors.mu[-1], front.notes, front.gaps) == (0, np.inf, (), ())


def test_bounds_that_are_reached_together_make_one_corner():
    problem = mpfa.formula_problem("sum(x_i^2, i=1..6)", "sum((x_i - 2)^2, i=1..6)", where="x1..x6 in [0.5, 1.5]")
    front = mpfa.trace(problem)
    points = front.sample(50).points
    assert len(front.branches[0].path.pieces()) == 3
    assert np.ptp(points, axis=1).max() < 1e-12
    np.testing.assert_allclose(points[[0, -1], 0], [0.5, 1.5])


@pytest.mark.parametrize("scheme", ["hermite", "quintic"])
def test_a_front_that_is_one_vertex_stays_there(scheme):
    """Without the limits the curve would pass close by, and Newton's method would find it."""
    problem = mpfa.formula_problem("x^2 + y^2", "(x - 0.1)^2 + (y + 0.1)^2", where="x >= 0.2; x + y >= 0.3; y >= 0.1")
    front = mpfa.trace(problem, scheme=scheme)
    np.testing.assert_allclose(np.vstack([front.anchors.points, front.sample(9).points]) - [0.2, 0.1], 0, atol=1e-12)
    assert "single point" in front.notes[0]


def test_an_entropy_is_followed_though_its_shares_fall_faster_than_any_power():
    where = "a + b + c = 1; a, b, c >= 0"
    front = mpfa.trace(mpfa.formula_problem("a log(a) + b log(b) + c log(c)", "a + 2b + 4c", where=where))
    samples = front.sample(200)
    softmax = np.exp(-np.outer(np.minimum(samples.mu, 1e3), [0, 1, 3]))
    np.testing.assert_allclose(samples.points, softmax / softmax.sum(axis=1, keepdims=True), atol=1e-5)
    assert front.notes == ()


@pytest.mark.parametrize("size", [1e-4, 1e6])
def test_units_do_not_matter(size):
    first, second = f"(x/{size})^2 + y^2", f"(x/{size} - 2)^2 + 3(y - 1)^2"
    samples = mpfa.trace(mpfa.formula_problem(first, second, where=f"0 <= x <= {size}")).sample(200)
    np.testing.assert_allclose(samples.points / [size, 1], wall()[1](np.minimum(samples.mu, 1e15)), atol=1e-4)


@pytest.mark.parametrize("make", [disc, cap, lasso, root])
def test_a_saved_front_keeps_its_limits(make):
    problem, exact = make()
    front, file = mpfa.trace(problem), io.BytesIO()
    front.save(file)
    alone, whole = (mpfa.Front.load(io.BytesIO(file.getvalue()), each) for each in (None, problem))
    np.testing.assert_array_equal(whole.sample(99).points, front.sample(99).points)
    assert miss(whole.with_scheme("quintic"), exact) < miss(front, exact)
    assert miss(alone, exact) < 1e-5
    assert alone.estimated_error == front.estimated_error


@pytest.mark.parametrize("where", ["x <= 0.9", "x + y <= 1", "x <= 1; x + y <= 1"])
def test_a_saved_front_refuses_other_limits(where):
    file = io.BytesIO()
    mpfa.trace(wall()[0]).save(file)
    with pytest.raises(mpfa.InputError, match="other limits"):
        mpfa.Front.load(
            io.BytesIO(file.getvalue()), mpfa.formula_problem("x^2 + y^2", "(x - 2)^2 + 3(y - 1)^2", where=where)
        )


@pytest.mark.parametrize("mu_range", ["auto", "printed", (0.1, 2)])
def test_the_papers_method_refuses(mu_range):
    with pytest.raises(mpfa.InputError, match="Use the arclength method"):
        mpfa.trace(wall()[0], method="paper", mu_range=mu_range)
