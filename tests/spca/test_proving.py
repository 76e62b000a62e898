"""Screening, the dual bounds, and proving against a deadline. The clock here counts its own readings."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpfa import InputError, sparse_pca
from mpfa.spca import anytime
from mpfa.spca.covariance import DenseCovariance
from mpfa.spca.eigenvalue import prover, solver
from mpfa.spca.eigenvalue.duals import Thresholding, relaxation
from mpfa.spca.eigenvalue.screening import Screen
from mpfa.spca.regression import solver as subsets

seeded = settings(max_examples=40, deadline=None, derandomize=True)


@pytest.fixture(autouse=True)
def counting_clock(monkeypatch):
    monkeypatch.setattr(anytime, "time", SimpleNamespace(monotonic=itertools.count(step=0.001).__next__))


def random_vectors(seed, order, rank):
    generator = np.random.default_rng(seed)
    vectors = generator.standard_normal((order, rank)) + seed % 3 * generator.standard_normal(rank)
    return vectors / (
        np.linalg.norm(vectors, axis=1, keepdims=True) if seed % 2 else np.linalg.norm(vectors, axis=1).max()
    )


@seeded
@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(0, 2), st.integers(1, 4))
def test_screening_keeps_every_support_that_reaches_the_level(exhaustive, seed, rank, forced, free):
    vectors, size = random_vectors(seed, 10, rank), forced + free + (not forced)
    matrix = (vectors @ vectors.T).round(2)
    below, best = (exhaustive(matrix, each, range(forced)) for each in (size - 1, size))
    strengths = -np.sort(-np.abs(matrix - np.diag(matrix.diagonal())), axis=1)
    screen, level = Screen(DenseCovariance(matrix), strengths, forced), 0.1 * below + 0.9 * best - 1e-12
    survivors = set(screen.survivors(size, level, below, 10).tolist())
    for others in itertools.combinations(range(forced, 10), size - forced):
        support = [*range(forced), *others]
        assert set(support) <= survivors or np.linalg.eigvalsh(matrix[np.ix_(support, support)])[-1] < level
    assert screen.bound(size, below) >= best - 1e-12


@seeded
@given(st.integers(0, 10**6), st.integers(1, 12), st.floats(0.01, 1.1))
def test_no_dual_bound_is_below_the_optimum(exhaustive, seed, rank, penalty):
    vectors = random_vectors(seed, 9, rank)
    matrix = vectors @ vectors.T
    needed = max(exhaustive(matrix, size) - penalty * size for size in range(1, 10))
    thresholding = Thresholding(DenseCovariance(matrix))
    list(thresholding.collect(penalty / 2))
    assert thresholding.intercept(penalty) >= needed - 1e-12
    pairs = np.array(list(itertools.islice(relaxation(vectors, penalty), 40)))
    assert pairs[:, 1].min() >= max(needed, pairs[:, 0].max()) - 1e-12


def test_the_dual_bounds_are_exact_for_one_clear_group():
    matrix = np.eye(30)
    matrix[:8, :8] = 0.2 * np.eye(8) + 0.8
    thresholding = Thresholding(DenseCovariance(matrix))
    list(thresholding.collect(0.1))
    relaxed = min(phi for _, phi in itertools.islice(relaxation(np.linalg.cholesky(matrix), 0.3), 150))
    assert [thresholding.intercept(0.3), relaxed] == pytest.approx([6.6 - 8 * 0.3] * 2, rel=1e-3)


@pytest.mark.parametrize("name", ["communities", "eisen2", "arrhythmia"])
def test_the_published_matrices_are_proven_up_to_ten(shared_data, name):
    assert all(choice.proven for choice in sparse_pca(shared_data(f"{name}.csv.gz"), max_variables=10).choices)


@pytest.mark.parametrize("seconds", [0.02, 0.2, 1000])
@pytest.mark.parametrize(("seed", "rank", "force_in", "rule_out"), [(1, 8, [], []), (2, 40, [5], [0]), (3, 3, [], [7])])
def test_proving_finds_what_a_blind_search_missed(
    as_table, exhaustive, monkeypatch, seconds, seed, rank, force_in, rule_out
):
    monkeypatch.setattr(solver, "search_supports", lambda *_: [np.arange(size) for size in range(1, 5)])
    monkeypatch.setattr(prover, "_MEDIUM_WORK", 0)
    vectors = random_vectors(seed, 33, rank)
    matrix, names = vectors @ vectors.T, [[f"v{index}" for index in each] for each in (force_in, rule_out)]
    before = sparse_pca(as_table(matrix, "covariance"), max_variables=4, force_in=names[0], rule_out=names[1])
    after = before.prove(seconds, first=3)
    assert not before.choice(4).proven and f"prove({seconds}, first=3)" in after.python_code(3)
    for old, new in zip(before.choices, after.choices, strict=True):
        best = exhaustive(matrix, new.size, force_in, rule_out)
        assert (
            old.variance - 1e-12 <= new.variance <= best + 1e-12 <= new.upper_bound + 2e-12 <= old.upper_bound + 3e-12
        )
        assert new.proven or seconds < 1000


def test_time_narrows_the_bounds_of_a_wide_table_and_is_reported(as_table):
    generator, reports = np.random.default_rng(0), []
    values = (
        generator.standard_normal((40, 12)) @ generator.standard_normal((12, 300)) * generator.exponential(size=300)
    )
    before = sparse_pca(as_table(values), scale=False, max_variables=60)
    after = before.prove(1, first=50, progress=lambda share, words: reports.append(share))
    gaps = [np.array([choice.upper_bound / choice.variance - 1 for choice in each.choices]) for each in (before, after)]
    assert (gaps[1] <= gaps[0] + 1e-12).all() and gaps[1][49] < 0.7 * gaps[0][49]
    assert len(reports) > 5 and reports == sorted(reports) and reports[-1] <= 1


@pytest.mark.parametrize("goal", ["scores", "table"])
@pytest.mark.parametrize("force_in", [(), ("ash", "hue")])
def test_proving_a_regression_goal(wine, monkeypatch, goal, force_in):
    exact = sparse_pca(wine.table, goal=goal, force_in=force_in)
    monkeypatch.setattr(subsets, "_PROOF_ENTRIES", 0)
    monkeypatch.setattr(subsets, "THOROUGH", subsets.Breadth(1, 0, 0))
    before = sparse_pca(wine.table, goal=goal, force_in=force_in)
    assert not all(choice.proven for choice in before.choices)
    for early, late, best in zip(
        before.prove(0.03).choices, before.prove(1000, first=6).choices, exact.choices, strict=True
    ):
        assert early.upper_bound >= best.share - 1e-12
        assert late.proven and late.share == pytest.approx(best.share) and late.held_out_r2 == best.held_out_r2


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf"), "1"])
def test_the_time_must_be_a_positive_number(wine, seconds):
    with pytest.raises(InputError, match="positive number of seconds"):
        wine.prove(seconds)
