import tracemalloc

import numpy as np
import pytest

import mpfa
from mpfa.engine import Problem, Stop, TraceSettings, build_front, measure_errors
from mpfa.engine.search.state import Search
from mpfa.engine.search.survey import SINGLE_POINT
from mpfa.numerics import numerical_work
from mpfa.spca.bordered import Eliminating
from mpfa.spca.curve import survey_curve
from mpfa.spca.objective import SparseProblem
from mpfa.spca.refining import Refining


def factor(rows, columns, seed=0):
    generator = np.random.default_rng(seed)
    planted = np.outer(generator.standard_normal(rows), np.arange(columns) < 6)
    return (generator.standard_normal((rows, columns)) + 1.5 * planted) / np.sqrt(rows)


@pytest.mark.parametrize(
    ("rows", "variables", "error"),
    [(4, 12, 1e-10), (30, 12, 1e-10), (240, 240, 1e-7), (150, 340, 1e-4), (300, 600, 1e-4)],
)
def test_low_rank_solves_agree_with_dense_ones(rows, variables, error):
    """The larger three are solved in single precision: directly, by elimination, and from the last point's matrix."""
    problem, generator = SparseProblem(factor(rows, variables)), np.random.default_rng(1)
    points = problem.geometry.random_points(generator, 8)
    weights, vectors = generator.uniform(0, 1, (8, 2)), generator.standard_normal((3, 8, variables))
    results = []
    for local in (problem.linearize(points), Problem.linearize(problem, points)):
        column, row, right = map(local.coordinates, vectors)
        ones = np.ones((8, 1))
        solve = numerical_work(local.solve_bordered)
        solved, signs = solve(weights, column, np.c_[row, ones], np.c_[right, ones][..., None])
        results.append((np.c_[local.vectors(solved.mT[..., :-1])[:, 0], solved[:, -1]], signs))
        assert (np.vecdot(local.solve_definite(weights, column, np.full(8, 1e-3), right), right) > 0).all()
    np.testing.assert_allclose(results[0][0], results[1][0], atol=error * np.abs(results[1][0]).max())
    assert abs(results[0][1] @ results[1][1]) == 8
    assert mpfa.check_derivatives(problem)


@pytest.mark.parametrize("shape", [(20, 300), (500, 15)])
def test_the_curve_runs_from_the_first_component_to_one_variable(shape):
    matrix = factor(*shape)
    found = survey_curve(matrix)
    front = build_front(found, TraceSettings(anchors=80))
    samples = front.sample(50)
    assert -samples.objectives[0, 0] == pytest.approx(np.linalg.norm(matrix, 2) ** 2)
    assert -samples.objectives[-1, 0] == pytest.approx((matrix**2).sum(axis=0).max())
    points, mu = front.anchors.points[:-1], front.anchors.mu[:-1, None]
    gradients = (-2 * points @ matrix.T @ matrix + mu * np.tanh(found.problem.alpha * points)) / (1 + mu)
    assert np.abs(gradients - np.vecdot(gradients, points)[:, None] * points).max() < 1e-7
    error = measure_errors(found, front, 300).on_manifold.max()
    assert error / 3 < front.estimated_error < 3 * error


def test_a_seed_ahead_of_the_curve_starts_a_branch():
    """Forty weak variables make the first component; three strong ones are the better choice when few are kept."""
    matrix = np.zeros((3, 44))
    matrix[0, :40], matrix[1, 40:43], matrix[2, 43] = np.linspace(0.45, 0.55, 40), [1.5, 1.45, 1.4], 1.6
    seed = matrix[1] / np.linalg.norm(matrix[1])
    found = survey_curve(matrix, seeds=[seed])
    objectives = build_front(found, TraceSettings()).sample(2000).objectives
    assert (objectives <= found.problem.values(seed) + 0.01).all(axis=1).any()


def test_a_tangled_curve_is_bridged_and_not_followed():
    noise = np.random.default_rng(1).standard_normal((100, 2000))
    found = survey_curve((noise - noise.mean(axis=0)) / noise.std(axis=0) / 10)
    assert any(Stop.BEHIND in branch.ends for branch in found.branches)
    scaled = found.scaling(build_front(found, TraceSettings()).sample(500).objectives)
    np.testing.assert_allclose(scaled[[0, -1]], [[0, 1], [1, 0]], atol=1e-6)
    assert np.abs(np.diff(scaled, axis=0)).max() < 0.01


def test_wide_data_forms_no_square_matrix():
    matrix = factor(8, 6000)
    tracemalloc.start()
    build_front(survey_curve(matrix), TraceSettings()).sample(100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 6000**2 / 3


@pytest.mark.parametrize("size", [3, 12])
def test_an_identity_covariance_has_nothing_to_trade(size):
    assert survey_curve(np.eye(size)).notes == (SINGLE_POINT,)


@numerical_work
def tangents_in_turn(problem, points, weights):
    local, along_t = problem.linearize(points), np.eye(1, points.shape[1] + 1, points.shape[1]).repeat(len(points), 0)
    return local.solve_bordered(weights, local.gradients[:, 1], along_t, along_t[..., None])[0]


def test_a_patched_gram_matrix_serves_after_a_point_where_the_whole_diagonal_ties():
    problem = SparseProblem(factor(100, 6000))
    points, weights = problem.hints[[0, 0, 0]], np.array([[1, 0], [1, 1e-3], [1, 1.01e-3]])
    alone = np.concatenate([tangents_in_turn(problem, points[[row]], weights[[row]]) for row in range(3)])
    np.testing.assert_allclose(tangents_in_turn(problem, points, weights), alone, atol=1e-4 * abs(alone).max())
    assert np.isfinite(alone).all()


@pytest.mark.parametrize(("settings", "error"), [({}, 1e-6), ({"anchors": 150}, 1e-8)])
def test_anchors_on_wide_data_are_stationary_though_the_steps_took_single_precision(settings, error):
    matrix = factor(100, 6001)
    found = survey_curve(matrix)
    front = build_front(found, TraceSettings(**settings))
    points, mu = front.anchors.points[1:-1], front.anchors.mu[1:-1, None]
    pulls = np.stack([-2 * points @ matrix.T @ matrix, mu * np.tanh(found.problem.alpha * points)])
    gradients = pulls.sum(axis=0)
    gradients -= np.vecdot(gradients, points)[:, None] * points
    assert not front.notes
    assert np.median(np.linalg.norm(gradients, axis=1) / np.linalg.norm(pulls, axis=2).sum(axis=0)) < error


def test_solves_that_may_skip_refinement_stay_close_to_exact_ones_along_the_curve(monkeypatch):
    solve, errors = Refining.solve, []

    def compared(solver, system):
        found, exact = solve(solver, system), Eliminating.solve(solver, system)[0]
        errors.append(np.linalg.norm(found[0] - exact) / np.linalg.norm(exact))
        return found

    monkeypatch.setattr(Refining, "solve", compared)
    assert not survey_curve(factor(100, 6000)).notes
    assert np.quantile(errors, 0.95) < 0.03


def test_a_gap_is_bridged_though_the_first_probe_is_too_rough_for_the_corrector(monkeypatch):
    monkeypatch.setattr(Search, "probe", lambda search, *aim: search.land(*aim)[0])
    generator = np.random.default_rng(2)
    table = generator.standard_normal((50, 3000))
    table[:, :20] += 1.5 * generator.standard_normal((50, 1))
    objectives = mpfa.sparse_pca(table).front.sample(4000).objectives
    assert np.abs(np.diff(objectives / np.ptp(objectives, axis=0), axis=0)).sum(axis=1).max() < 0.005
