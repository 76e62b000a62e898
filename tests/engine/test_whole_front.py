import numpy as np
import pytest

import mpfa
from benchmarks.brute_force import brute_force_front, mismatch, random_problem
from mpfa.engine import Stop
from mpfa.engine.search.survey import SINGLE_POINT

SEVEN = [*(f"problem{number}" for number in range(1, 7)), "curved"]


def assert_whole(problem, truth=None):
    front = mpfa.trace(problem, anchors=50)
    if truth is None:
        truth = brute_force_front(problem.values, problem.geometry.size, on_sphere=problem.geometry.compact)
    missed, dominated = mismatch(front.sample(2000).objectives, truth)
    assert missed < 1e-3
    assert dominated < 1e-4
    assert front.notes == ()
    return front


@pytest.mark.parametrize("name", [*SEVEN, "spca-3x3"])
def test_built_in_problems_match_brute_force(name):
    assert_whole(mpfa.get_problem(name))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_random_polynomials_match_brute_force(seed):
    assert_whole(random_problem(seed))


@pytest.mark.parametrize("seed", range(6, 9))
@pytest.mark.slow
def test_so_do_the_same_polynomials_as_plain_python_functions(seed):
    problem = random_problem(seed)
    objectives = [
        mpfa.Objective(lambda x, f=f: f.value(x[None])[0], lambda x, f=f: f.derivatives(x[None])[1][0])
        for f in problem.objectives
    ]
    assert_whole(mpfa.Problem(problem.manifold, *objectives), brute_force_front(problem.values, problem.geometry.size))


@pytest.mark.slow
def test_the_brute_force_comparison_sees_what_a_weighted_sum_misses():
    problem = mpfa.get_problem("problem3")
    swept = mpfa.trace(problem, method="paper", mu_range=(0, 50), anchors=500).sample(2000).objectives
    truth = brute_force_front(problem.values, 2)
    assert mismatch(swept, truth).missed > 0.1
    assert mismatch(truth[::50] + 0.01, truth).dominated > 1e-3


@pytest.mark.parametrize(
    "formulas",
    [
        pytest.param(("x1", "-x1 + x2^2 - 2x3^2", "sphere:3"), id="pitchfork"),
        pytest.param(("x1", "-x1 - 3x2^2 - 3x3^2", "sphere:3"), id="rotational symmetry"),
        pytest.param(("x1^2 + 2x2^2 + 3x3^2", "3x1^2 + x2^2 + 2x3^2", "sphere:3"), id="mirror copies"),
        pytest.param(("x1^2", "x1 + x2", "sphere:3"), id="a circle of minima"),
        pytest.param(("(x1^2 + x2^2 - 1)^2", "(x1 - 3)^2 + x2^2", "euclidean:2"), id="a curved valley of minima"),
        pytest.param(("sin(20x1)", "x1 + x2", "sphere:2"), id="tied minima"),
        pytest.param(("x1^4 + x2^4", "(x1 - 1)^4 + (x2 - 1)^4", "euclidean:2"), id="flat minima"),
        pytest.param(("x1^2*x3", "-3x2^3", "sphere:3"), id="a weight that falls along the front"),
        pytest.param(("x1", "-x1", "sphere:3"), id="exact opposites"),
        pytest.param(("x1^2", "(x1 - 2)^2", "euclidean:3"), id="unused variables"),
        pytest.param(("100(x2 - x1^2)^2 + (1 - x1)^2", "(x1 + 1)^2 + x2^2", "euclidean:2"), id="Rosenbrock"),
    ],
)
@pytest.mark.slow
def test_degenerate_problems_give_one_unbroken_front(formulas):
    assert assert_whole(mpfa.formula_problem(*formulas)).gaps == ()


@pytest.mark.parametrize("shift", [0.7, 1.0, 1.6])
def test_a_branch_that_runs_close_beside_the_boundary(shift):
    first, second = (f"1 - exp(-(x1 {sign} {shift})^2 - (x2 {sign} {shift})^2)" for sign in "-+")
    problem = mpfa.formula_problem(first, second, "euclidean:2")
    front = assert_whole(problem, problem.values(np.linspace([shift] * 2, [-shift] * 2, 20_000)))
    assert set(front.anchors.segment) == {0}


@pytest.mark.parametrize(("first", "second"), [(1e9, 1), (1, 1e9), (1e-9, 1), (1e-9, 1e9)])
def test_scale_changes_nothing_but_the_weight(first, second):
    samples = mpfa.trace(mpfa.formula_problem(f"{first}*x1", f"{second}*x2", "sphere:3")).sample(101)
    angles = np.linspace(0, np.pi / 2, 101)
    np.testing.assert_allclose(samples.points, -np.c_[np.cos(angles), np.sin(angles), 0 * angles], atol=1e-6)
    np.testing.assert_allclose(samples.mu[:-1], np.tan(angles[:-1]) * first / second, rtol=1e-4)
    assert samples.mu[-1] == np.inf


@pytest.mark.parametrize(
    ("f1", "f2", "best"),
    [("x1", "2x1 + 3", (-1, 1)), ("x1^2", "x2^2", (0, 0)), ("7", "x1", (7, -1)), ("x2", "x1^2+x2^2+x3^2", (-1, 1))],
)
@pytest.mark.parametrize("method", ["arclength", "paper"])
def test_objectives_that_agree_give_one_point_and_say_so(f1, f2, best, method):
    front = mpfa.trace(mpfa.formula_problem(f1, f2), method=method)
    assert front.notes == (SINGLE_POINT,)
    np.testing.assert_allclose(front.sample(7).objectives, [best] * 7, atol=1e-10)


def test_folds_are_where_the_weight_is_extreme():
    problem = mpfa.get_problem("problem3")
    front = mpfa.trace(problem)
    angles = np.linspace(*np.unwrap(np.arctan2(*front.anchors.points[[0, -1]].T[::-1])), 20_001)
    slopes = np.diff(problem.values(np.c_[np.cos(angles), np.sin(angles)]), axis=0)
    mu = -slopes[:, 0] / slopes[:, 1]
    turning = mu[1:-1][np.diff(np.sign(np.diff(mu))) != 0]
    np.testing.assert_allclose(sorted(fold.mu for fold in front.folds), sorted(turning), rtol=1e-5)
    assert all(fold.on_front for fold in front.folds)


def test_a_gap_is_cut_where_the_branch_becomes_dominated():
    front = mpfa.trace(mpfa.get_problem("problem6"))
    (gap,) = front.gaps
    assert np.abs(gap.end - gap.start).min() < 1e-7
    samples = front.sample(500)
    np.testing.assert_allclose(samples.objectives[samples.segment == 0][-1], gap.start, atol=1e-7)
    np.testing.assert_allclose(samples.objectives[samples.segment == 1][0], gap.end, atol=1e-7)
    behind = np.concatenate([stretch.objectives[1:-1] for stretch in front.dominated()])
    dense = front.sample(20_000).objectives
    assert all((dense <= each).all(axis=1).any() for each in behind)


def test_a_closed_loop_is_recognised():
    front = mpfa.trace(mpfa.formula_problem("x1", "-x1", "sphere:2"))
    (loop,) = (branch for branch in front.branches if branch.ends == (Stop.LOOP, Stop.LOOP))
    assert loop.path.parameters[-1] == pytest.approx(2 * np.pi, rel=1e-5)


def test_same_input_same_output():
    first, second = (mpfa.trace(random_problem(5)).sample(100) for _ in range(2))
    np.testing.assert_array_equal(first.points, second.points)


@pytest.mark.parametrize("name", ["problem6", "curved"])
def test_samples_are_even_and_stationary(name):
    problem = mpfa.get_problem(name)
    samples = mpfa.trace(problem).sample(400)
    moves = np.linalg.norm(np.diff(samples.objectives, axis=0) / np.ptp(samples.objectives, axis=0), axis=1)
    moves = moves[np.diff(samples.segment) == 0]
    assert moves.max() < 1.05 * moves.min()
    for anchors in (3, 10, 50):
        assert mpfa.trace(problem, anchors=anchors).sample(401).mu[[0, -1]].tolist() == [0, np.inf]
    gradients = problem.linearize(samples.points[1:-1]).gradients
    weights = np.c_[np.ones(398), samples.mu[1:-1]] / (1 + samples.mu[1:-1, None])
    assert np.abs(weights[:, None] @ gradients).max() < 1e-4


@pytest.mark.parametrize("count", [1, 2, 3, 17])
@pytest.mark.parametrize("method", ["arclength", "paper"])
@pytest.mark.parametrize("scheme", ["hermite", "geodesic", "blended", "quintic"])
def test_the_fewest_anchors_and_samples(count, method, scheme):
    front = mpfa.trace(mpfa.get_problem("problem6"), anchors=2, method=method, scheme=scheme)
    np.testing.assert_allclose(np.linalg.norm(front.sample(count).points, axis=1), np.ones(count))
    assert len(front.anchors) == 4
    assert front.notes


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        (("x1", "x2^2", "euclidean:2"), "f1 is unbounded below"),
        (("x1^2", "x1^3 - 3x1", "euclidean:1"), "f2 is unbounded below"),
        (("1/x1", "x2", "sphere:3"), "f1 is unbounded below"),
        (("exp(x1)", "x1^2", "euclidean:1"), "f1 has no minimum"),
        (("x2", "ln(x1)", "sphere:3"), "f2 is not finite"),
        (("1/x1^2", "x2", "sphere:3"), "f1 is not finite"),
        (("exp(1000x1)", "x2", "sphere:2"), "f1 is not finite"),
        (("sqrt(x1^2 + x2^2)", "x2", "sphere:3"), "f1 has no smooth minimum"),
        (("x1", "x1", "sphere:51"), "from 2 to 50"),
        (("x1", "x1", "torus:2"), "no manifold"),
    ],
)
def test_unsound_problems_are_named(formulas, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.trace(mpfa.formula_problem(*formulas))
