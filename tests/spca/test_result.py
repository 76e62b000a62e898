import pickle

import numpy as np
import pandas as pd
import pytest

from mpfa.errors import InputError
from mpfa.spca import sparse_pca
from mpfa.spca.examples import EXAMPLES, example_table
from mpfa.spca.wording import percent


def test_the_sentence(wine):
    assert wine.choice(5).sentence == (
        "5 of 13 variables keep 73% of what the first principal component explains (26% of all variance)."
    )
    assert wine.choice(1).sentence.startswith("1 of 13 variables keeps 21%")
    assert wine.choice(5).guarantee.startswith("Proven best")


def test_percentages_are_not_rounded_to_all_or_nothing():
    shares = [0, 1e-5, 0.0234, 0.5, 0.996, 0.9999, 1]
    assert [percent(share) for share in shares] == ["0%", "under 0.1%", "2.3%", "50%", "99.6%", "over 99.9%", "100%"]


def test_choosing_by_share_or_by_limit(wine):
    choice = wine.choice(share=0.9)
    assert wine.choice(choice.size - 1).share_of_leading < 0.9 <= choice.share_of_leading
    assert wine.choice(share=1) is wine.choice(13) is wine.choice(500)


def test_paths_frames_and_arrays_agree(tmp_path, planted):
    frame = pd.DataFrame(planted(30, 6, 3), columns=list("abcdef"))
    frame.T.to_csv(tmp_path / "turned.csv")
    expected = sparse_pca(frame.to_numpy()).choice(3).loadings
    for result in (sparse_pca(frame), sparse_pca(tmp_path / "turned.csv", transpose=True, header=True)):
        assert result.variables == tuple("abcdef") and result.choice(3).loadings == pytest.approx(expected)


@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize("scale", [True, False])
def test_preparation(as_table, planted, center, scale):
    values = planted(25, 5, 3) * [1, 2, 3, 4, 5] + 2
    prepared = (values - center * values.mean(axis=0)) / (values.std(axis=0, ddof=1) if scale else 1)
    result = sparse_pca(as_table(values), center=center, scale=scale)
    assert result.total_variance == pytest.approx(np.square(prepared).sum() / 24)
    assert result.scores(3) == pytest.approx(prepared @ result.choice(3).loadings)
    assert np.square(result.scores(3)).sum() / 24 == pytest.approx(result.choice(3).variance)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_do_not_matter_when_scaling(as_table, planted, unit):
    values = planted(20, 5, 3)
    expected = sparse_pca(as_table(values)).choice(3).loadings
    assert sparse_pca(as_table(values * unit)).choice(3).loadings == pytest.approx(expected)
    with pytest.raises(InputError, match="too extreme"):
        sparse_pca(as_table(values * unit), scale=False)


def test_constant_columns_are_dropped_with_a_note(as_table):
    result = sparse_pca(as_table([[1, 0.3, 5], [2, 0.1 + 0.2, 5], [4, 0.3, 5]]))
    assert result.variables == ("v0",) and result.choice().variance == pytest.approx(1)
    assert result.notes == ("Dropped 2 constant columns: 'v1' and 'v2'.",)
    with pytest.raises(InputError, match="Every column is constant"):
        sparse_pca(as_table(np.ones((3, 2))))


def test_a_slightly_indefinite_matrix_is_used_as_given(as_table, exhaustive):
    matrix = np.corrcoef(np.random.default_rng(0).standard_normal((8, 4))).round(2)
    assert np.linalg.eigvalsh(matrix)[0] < -1e-4
    for choice in sparse_pca(as_table(matrix, "covariance")).choices:
        assert choice.proven and choice.variance == pytest.approx(exhaustive(matrix, choice.size))


def test_a_forced_variable_counts_even_when_it_adds_nothing(as_table):
    matrix = [[1, 0.9, 0], [0.9, 1, 0], [0, 0, 0.5]]
    result = sparse_pca(as_table(matrix, "covariance"), force_in="v2")
    assert [choice.variance for choice in result.choices] == pytest.approx([0.5, 1, 1.9])
    assert result.choice(3).named_loadings == pytest.approx({"v0": 0.5**0.5, "v1": 0.5**0.5, "v2": 0})


def test_constraints_on_wide_data(as_table, planted):
    result = sparse_pca(as_table(planted(60, 400, 8)), force_in=["v399"], rule_out=["v0"], max_variables=10)
    assert set(result.choice(8).variables) == {"v399", *(f"v{index}" for index in range(1, 8))}


def test_comparison_names_what_enters_and_leaves(as_table):
    matrix = np.eye(5)
    matrix[0, 1] = matrix[1, 0] = 0.9
    matrix[2:, 2:] = 0.7 + 0.3 * np.eye(3)
    result = sparse_pca(as_table(matrix, "covariance"))
    first, second, third = result.compare(5, 2, result.choice(3))
    assert first.entering == ("v0", "v1") == second.leaving and second.entering == ("v2", "v3", "v4")
    assert second.variance_gained == pytest.approx(0.5) and second.share_gained == pytest.approx(0.5 / 2.4)
    assert "from 79% to 100%" in second.sentence and "changes nothing" in third.sentence
    names, loadings = result.loading_map()
    assert names == result.variables and loadings[:, 2] == pytest.approx(result.choice(3).loadings)


@pytest.mark.parametrize("shape", [(80, 12), (15, 60)])
def test_further_components_add_what_regression_on_the_earlier_ones_leaves(as_table, planted, shape):
    values = planted(*shape, 6)
    result = sparse_pca(as_table(values), max_variables=4, accepted=[4, 3, 4])
    components = [*result.earlier, result.choice(2)]
    prepared = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    triangle = np.linalg.qr(prepared @ np.transpose([choice.loadings for choice in components]), mode="r")
    assert [choice.variance for choice in components] == pytest.approx(triangle.diagonal() ** 2 / (shape[0] - 1))
    assert components[-1].cumulative_share == pytest.approx(sum(choice.share_of_total for choice in components))
    assert components[-1].cumulative_share < np.linalg.eigvalsh(np.corrcoef(values.T))[-4:].sum() / shape[1]
    assert result.component == 4 and "component 4" in components[-1].sentence


def test_full_components_are_the_ordinary_ones_up_to_ten(wine):
    result = sparse_pca(wine.table, accepted=[13] * 9)
    expected = np.linalg.eigvalsh(np.corrcoef(wine.table.values.T))[::-1][:10]
    assert [choice.variance for choice in (*result.earlier, result.choice(13))] == pytest.approx(expected)
    with pytest.raises(InputError, match="at most 10"):
        result.accept(1)


@pytest.mark.parametrize("order", [3, 40])
def test_components_end_with_the_rank(as_table, order):
    result = sparse_pca(as_table(np.random.default_rng(0).standard_normal((3, order)))).accept(2)
    with pytest.raises(InputError, match="no variance unexplained"):
        result.accept(2)


def test_a_result_without_its_table_is_small_and_can_have_it_back(as_table, planted):
    table = as_table(planted(2000, 40, 5))
    result = sparse_pca(table)
    stored = pickle.dumps(result.with_table(None))
    assert len(stored) < table.values.nbytes / 10
    loaded = pickle.loads(stored)
    assert loaded.tradeoff_csv() == result.tradeoff_csv()
    with pytest.raises(InputError, match="without its data"):
        loaded.scores(5)
    with pytest.raises(InputError, match="not the table"):
        loaded.with_table(example_table("wine"))
    assert loaded.with_table(table).scores(5) == pytest.approx(result.scores(5))


def test_the_front_is_traced_on_request_and_starts_at_the_full_component(wine):
    result = sparse_pca(wine.table, rule_out=["proline"])
    objectives = result.front.sample(50).objectives
    others = np.delete(wine.table.values, result.variables.index("proline"), axis=1)
    assert -objectives[:, 0].min() == pytest.approx(np.linalg.eigvalsh(np.corrcoef(others.T))[-1], rel=1e-6)


def test_a_small_spread_around_a_large_mean_is_kept(planted, as_table):
    values = planted(40, 6, 3).round(2) * 100 // 1 / 64
    far, near = sparse_pca(as_table(values + 2.0**40)), sparse_pca(as_table(values))
    assert far.choice(3).variance == pytest.approx(near.choice(3).variance, rel=1e-7)


def test_exclude_leaves_a_column_unread_and_rule_out_only_unchosen(wine):
    columns = dict(zip(wine.variables, wine.table.values.T, strict=True))
    assert sparse_pca(columns, exclude=["ash"]).total_variance == pytest.approx(12)
    assert sparse_pca(columns, rule_out=["ash"]).total_variance == pytest.approx(13)


def test_progress_rises(wine):
    reports = []
    sparse_pca(wine.table, accepted=[3], progress=lambda share, words: reports.append(share))
    assert len(reports) > 3 and reports == sorted(reports) and reports[0] >= 0 and reports[-1] <= 1


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda wine: wine.choice(0), "at least 1"),
        (lambda wine: wine.choice(2.5), "whole number"),
        (lambda wine: wine.choice(share=90), "such as 0.9"),
        (lambda wine: wine.choice(share=float("nan")), "such as 0.9"),
        (lambda wine: wine.choice(3, share=0.5), "not both"),
        (lambda wine: wine.accept(5).scores(wine.choice(5)), "another result"),
        (lambda wine: wine.compare(sparse_pca(wine.table, force_in="ash").choice(3), 5), "another result"),
        (lambda wine: wine.compare(1, 2, 3, 4, 5), "1 to 4"),
        (lambda wine: sparse_pca(wine.table, max_variables=0), "max_variables"),
        (lambda wine: sparse_pca(wine.table, max_variables=3).choice(4), "Raise max_variables"),
        (lambda wine: sparse_pca(wine.table, max_variables=3).choice(share=0.9), "keeps only 55%"),
        (lambda wine: sparse_pca(wine.table, scale="no"), "True or False"),
        (lambda wine: sparse_pca(wine.table, force_in=["sugar"]), "'sugar'"),
        (lambda wine: sparse_pca(wine.table, force_in=3), "list of variable names"),
        (lambda wine: sparse_pca(wine.table, force_in="ash", rule_out="ash"), "both"),
        (lambda wine: sparse_pca(wine.table, force_in=["ash", "hue"]).choice(1), "forced in"),
        (lambda wine: sparse_pca(wine.table, force_in=["ash", "hue"], max_variables=1), "Allow more"),
        (lambda wine: sparse_pca(wine.table, rule_out=wine.variables), "Every variable"),
        (lambda wine: sparse_pca(example_table("spca-3x3")).scores(1), "need the samples"),
        (lambda wine: example_table("iris"), "Choose one of"),
    ],
)
def test_bad_requests_name_their_cause(wine, request_, cause):
    with pytest.raises(InputError, match=cause):
        request_(wine)


@pytest.mark.parametrize(
    ("name", "shape"),
    [("breast-cancer", (569, 30)), ("wine", (178, 13)), ("digits", (1797, 64)), ("spca-3x6", (6, 6))],
)
def test_examples_have_their_shape_and_credit(name, shape):
    table = example_table(name)
    assert table.values.shape == shape and len(set(table.variables)) == shape[1] and EXAMPLES[name].credit
    assert all(len(labels) == shape[0] for labels in table.labels.values())


def test_the_planted_example_gives_up_both_groups():
    first = sparse_pca(example_table("planted"))
    assert set(first.choice().variables) == {f"planted_a{number}" for number in range(1, 13)}
    assert set(first.accept(12).choice().variables) == {f"planted_b{number}" for number in range(1, 7)}
