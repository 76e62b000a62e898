import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpfa.spca import sparse_pca
from mpfa.spca.eigenvalue import prover, solver
from mpfa.spca.eigenvalue.search import Effort
from mpfa.spca.examples import example_table


def variances(result):
    return np.array([choice.variance for choice in result.choices])


@pytest.mark.parametrize("name", ["pitprops", "wine", "breast_cancer", "digits", "khan", "alon"])
def test_reaches_the_best_known_variance(shared_data, name):
    known = json.loads(shared_data("best_known.json").read_text())[name]
    shipped = name in ("wine", "breast_cancer", "digits")
    source = example_table(name.replace("_", "-")) if shipped else shared_data(f"{name}.csv")
    result = sparse_pca(source, scale=name not in ("digits", "khan"))
    ratios = variances(result) / known["best_variance"]
    assert result.total_variance == pytest.approx(known["total_variance"])
    assert ratios.min() >= 0.995 and ratios.mean() >= 0.999
    assert all(c.upper_bound >= best - 1e-7 for c, best in zip(result.choices, known["best_variance"], strict=True))
    if len(result.variables) <= 30:
        assert ratios == pytest.approx(1, abs=1e-8)
        assert all(choice.proven for choice in result.choices)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 14), st.integers(3, 10), st.integers(0, 2), st.integers(0, 1))
def test_small_problems_match_exhaustive_search(as_table, exhaustive, seed, samples, order, forced, ruled_out):
    generator = np.random.default_rng(seed)
    values = generator.standard_normal((samples, order)) * np.exp(generator.standard_normal(order) * (seed % 3))
    shuffled = generator.permutation(order).tolist()
    force_in, rule_out = shuffled[:forced], shuffled[forced:][:ruled_out]
    result = sparse_pca(
        as_table(values), scale=False, force_in=[f"v{i}" for i in force_in], rule_out=[f"v{i}" for i in rule_out]
    )
    matrix = np.cov(values.T)
    assert result.sizes == range(max(1, forced), order - ruled_out + 1)
    for choice in result.choices:
        best = exhaustive(matrix, choice.size, force_in, rule_out)
        assert choice.proven and choice.variance == pytest.approx(best, rel=1e-9)
        assert choice.upper_bound >= best * (1 - 1e-12)
        assert choice.loadings @ matrix @ choice.loadings == pytest.approx(choice.variance)
        assert {f"v{i}" for i in force_in} <= set(choice.variables) and not choice.loadings[rule_out].any()


def hard_matrices():
    generator = np.random.default_rng(3)
    noise = np.triu(generator.choice([-1.0, 1.0], (30, 30)), 1)
    noise += noise.T
    distances = np.abs(np.subtract.outer(np.arange(30), np.arange(30)))
    yield pytest.param(np.corrcoef(generator.standard_normal((30, 200))), id="unrelated")
    yield pytest.param(np.corrcoef(generator.standard_normal((30, 4))), id="rank three")
    yield pytest.param(np.eye(30) + 0.05 * noise, id="random signs")
    yield pytest.param(0.5 + 0.5 * np.eye(30) + 0.01 * noise, id="near ties")
    yield pytest.param(0.8 ** np.minimum(distances, 30 - distances), id="circulant")
    yield pytest.param(np.eye(30) - 1 / 30, id="indicators")


@pytest.mark.parametrize("matrix", list(hard_matrices()))
def test_thirty_variables_are_proven(as_table, exhaustive, matrix):
    result = sparse_pca(as_table((matrix + matrix.T) / 2, "covariance"))
    assert [choice.size for choice in result.choices if choice.proven] == list(range(1, 31))
    for size in (3, 4, 28):
        assert result.choice(size).variance == pytest.approx(exhaustive(matrix, size), rel=1e-9)


def test_branch_and_bound_mends_a_poor_search(as_table, exhaustive, monkeypatch):
    monkeypatch.setattr(solver, "search_supports", lambda *_: [np.arange(size) for size in range(1, 13)])
    matrix = np.cov(np.random.default_rng(1).standard_normal((12, 20)))
    result = sparse_pca(as_table(matrix, "covariance"))
    assert variances(result) == pytest.approx([exhaustive(matrix, size) for size in range(1, 13)])


def test_an_unfinished_proof_is_not_claimed(as_table, exhaustive, monkeypatch):
    monkeypatch.setattr(prover, "_FIRST_NODES", 1)
    monkeypatch.setattr(prover, "_FURTHER_NODES", 1)
    matrix = np.corrcoef(np.random.default_rng(2).standard_normal((14, 100)))
    result = sparse_pca(as_table((matrix + matrix.T) / 2, "covariance"))
    assert not result.choice(6).proven and "not proven" in result.choice(6).guarantee
    assert all(choice.upper_bound >= exhaustive(matrix, choice.size) - 1e-12 for choice in result.choices)


@pytest.mark.parametrize("shape", [(30, 400), (150, 200)])
def test_noise_comes_close_to_a_much_longer_search(as_table, monkeypatch, shape):
    table = as_table(np.random.default_rng(4).standard_normal(shape))
    found = variances(sparse_pca(table, max_variables=25))
    monkeypatch.setattr(solver, "THOROUGH", Effort(starts=800, rounds=10, passes=4, width=30, sweeps=12))
    ratios = found / variances(sparse_pca(table, max_variables=25))
    assert ratios.min() >= 0.995 and ratios.mean() >= 0.999


@pytest.mark.parametrize("shape", [(200, 40), (15, 40), (12, 150)])
def test_conventions_hold_and_the_largest_size_is_ordinary_pca(as_table, planted, shape):
    values = planted(*shape, 6)
    result = sparse_pca(as_table(values), max_variables=1000)
    eigenvalues, eigenvectors = np.linalg.eigh(np.corrcoef(values.T))
    assert result.choices[-1].variance == pytest.approx(eigenvalues[-1]) == result.leading_variance
    assert abs(result.choices[-1].loadings @ eigenvectors[:, -1]) == pytest.approx(1)
    assert (np.diff(variances(result)) >= 0).all()
    for choice in result.choices:
        loadings = choice.loadings
        assert np.count_nonzero(loadings) == choice.size
        assert np.linalg.norm(loadings) == pytest.approx(1) and loadings[np.abs(loadings).argmax()] > 0


def test_the_order_of_rows_changes_no_sign(as_table, planted):
    values = planted(40, 60, 5)
    first, second = (sparse_pca(as_table(rows), max_variables=12) for rows in (values, values[::-1]))
    for one, other in zip(first.choices, second.choices, strict=True):
        assert one.loadings == pytest.approx(other.loadings)


def test_the_single_variable_is_one_that_stays(wine):
    assert set(wine.choice(1).variables) < set(wine.choice(2).variables)


def test_a_tight_pair_is_found_beside_a_large_group(as_table, planted):
    values = planted(50, 1500, 300, strength=1.0)
    values[:, -1] = -values[:, -2] + 0.01 * values[:, -1]
    pair = sparse_pca(as_table(values), max_variables=5).choice(2)
    assert set(pair.variables) == {"v1498", "v1499"} and pair.proven


def test_wide_data_forms_no_square_matrix(as_table, planted):
    table = as_table(planted(20, 6000, 5, strength=4))
    tracemalloc.start()
    sparse_pca(table, max_variables=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2


def test_a_partial_scan_still_finds_the_group_and_bounds_it(as_table, planted, monkeypatch):
    table = as_table(planted(60, 1500, 10))
    whole = sparse_pca(table, max_variables=12)
    monkeypatch.setattr(solver, "_FULL_SCAN_WORK", 1)
    partial = sparse_pca(table, max_variables=12)
    assert partial.choice(10).variance == pytest.approx(whole.choice(10).variance)
    assert all(a.upper_bound >= b.variance - 1e-12 for a, b in zip(partial.choices, whole.choices, strict=True))


@pytest.mark.parametrize("order", [5, 200])
class TestDegenerateInputs:
    def test_identity(self, as_table, order):
        result = sparse_pca(as_table(np.eye(order), "covariance"))
        assert all(choice.variables == ("v0",) and choice.proven for choice in result.choices)
        assert variances(result) == pytest.approx(1) and result.suggestion.size == 1

    def test_two_rows(self, as_table, order):
        result = sparse_pca(as_table(np.random.default_rng(0).standard_normal((2, order))))
        assert variances(result) == pytest.approx(list(result.sizes))
        assert all(choice.proven for choice in result.choices)

    def test_rank_one(self, as_table, order):
        weights = np.arange(1.0, order + 1)
        result = sparse_pca(as_table(np.outer([-1, 0, 1], weights)), scale=False)
        assert variances(result) == pytest.approx(np.cumsum(weights[::-1] ** 2)[:100])

    def test_repeated_columns(self, as_table, order):
        values = np.random.default_rng(0).standard_normal((30, order))
        values[:, 1:3] = values[:, :1] * [1, -1]
        choice = sparse_pca(as_table(values), max_variables=5).choice(3)
        assert choice.named_loadings == pytest.approx({"v0": 3**-0.5, "v1": 3**-0.5, "v2": -(3**-0.5)})

    def test_variances_far_apart(self, as_table, order):
        values = np.random.default_rng(0).standard_normal((30, order))
        values[:, 3] *= 1e12
        result = sparse_pca(as_table(values), scale=False, max_variables=5)
        assert result.choice(1).variables == ("v3",) and result.suggestion.size == 1
        residuals = values - np.outer(values[:, 3], np.cov(values.T)[3] / values[:, 3].var(ddof=1))
        assert result.accept(1).choice(1).variance == pytest.approx(residuals.var(axis=0, ddof=1).max())
