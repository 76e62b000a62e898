"""The goals `scores` and `table`, against least squares on the samples themselves."""

import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import orthogonal_mp

from mpfa import InputError, example_table, read_table, sparse_pca
from mpfa.spca.regression import proof, solver

GOALS = ["scores", "table"]


def prepared(values, scale=True):
    return (values - values.mean(axis=0)) / (values.std(axis=0, ddof=1) if scale else 1)


def factor_of(table, scale=True):
    """F with F'F = S, up to a constant."""
    if table.kind == "covariance":
        return np.linalg.cholesky(table.values).T
    return np.linalg.qr(prepared(table.values, scale), mode="r")


def targets_of(factor, goal):
    left, singular, _ = np.linalg.svd(factor, full_matrices=False)
    return left[:, :1] if goal == "scores" else left * singular / np.linalg.norm(singular)


def r2_on(factor, targets, supports):
    unit = factor / np.linalg.norm(factor, axis=0)
    left, singular, _ = np.linalg.svd(unit[:, supports].transpose(1, 0, 2), full_matrices=False)
    return np.square((left * (singular > 1e-7)[:, None, :]).mT @ targets).sum(axis=(1, 2))


def exhaustive_r2(factor, goal, size, force_in=(), rule_out=()):
    free = [index for index in range(factor.shape[1]) if index not in (*force_in, *rule_out)]
    supports = np.array([[*force_in, *others] for others in itertools.combinations(free, size - len(force_in))])
    return r2_on(factor, targets_of(factor, goal), supports).max()


def positions(result, choice):
    return [result.variables.index(name) for name in choice.variables]


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("name", "largest"), [("wine", 13), ("pitprops", 13), ("breast-cancer", 4)])
def test_equal_to_exhaustive_search_and_proven(shared_data, goal, name, largest):
    table = read_table(shared_data("pitprops.csv")) if name == "pitprops" else example_table(name)
    for choice in sparse_pca(table, goal=goal).choices[:largest]:
        assert choice.share == pytest.approx(exhaustive_r2(factor_of(table), goal, choice.size), abs=1e-10)
        assert choice.proven and choice.guarantee.startswith("Proven best")


def awkward_table(seed, rows, order, dependences):
    generator = np.random.default_rng(seed)
    values = generator.standard_normal((rows, 3)) @ generator.standard_normal((3, order))
    values += generator.uniform(0.05, 1.5, order) * generator.standard_normal((rows, order))
    for _ in range(dependences if order > 3 else 0):
        made, *others = generator.choice(order, generator.integers(2, 5), replace=False)
        values[:, made] = values[:, others] @ generator.choice([-2, 1, 3], len(others))
    return values * 10 ** generator.uniform(-1, 1, order)


@pytest.mark.parametrize("search", ["real", "blind"])
@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(0, 10**6), st.sampled_from([5, 9, 40]), st.integers(1, 10), st.integers(0, 3), st.sampled_from(GOALS)
)
def test_collinear_and_constrained_tables_are_solved_exactly(as_table, search, seed, rows, order, dependences, goal):
    """With a blind search, the proof alone has to find every optimum."""
    table, scale = as_table(awkward_table(seed, rows, order, dependences)), bool(seed % 2)
    force_in, rule_out = list(range(order))[: seed % 3], list(range(order))[2:][: seed % 5 // 3]
    names = [[f"v{index}" for index in each] for each in (force_in, rule_out)]
    with pytest.MonkeyPatch.context() as patch:
        if search == "blind":
            real = solver.search_subsets

            def blind(*arguments):
                supports, exhausted = real(*arguments)
                return [
                    supports[0] if 0 < at < len(supports) - 1 else each for at, each in enumerate(supports)
                ], exhausted

            patch.setattr(solver, "search_subsets", blind)
        result = sparse_pca(table, goal=goal, scale=scale, force_in=names[0], rule_out=names[1])
    factor = factor_of(table, scale)
    for choice in result.choices:
        assert choice.share == pytest.approx(exhaustive_r2(factor, goal, choice.size, force_in, rule_out), abs=1e-8)
        assert choice.proven and len(choice.variables) <= choice.size
        assert set(names[0]) <= set(choice.variables) and not set(names[1]) & set(choice.variables)


@pytest.mark.parametrize("goal", GOALS)
def test_a_proof_that_runs_out_says_so_and_keeps_a_true_bound(as_table, monkeypatch, goal):
    monkeypatch.setattr(solver, "_PROOF_ENTRIES", 2e4)
    table = as_table(awkward_table(1, 60, 14, 0))
    choices = sparse_pca(table, goal=goal).choices
    assert all(choice.upper_bound >= exhaustive_r2(factor_of(table), goal, choice.size) - 1e-12 for choice in choices)
    unproven = [choice for choice in choices if not choice.proven]
    assert unproven and all("not proven" in choice.guarantee for choice in unproven)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("scale", [True, False])
def test_wide_tables_are_never_below_the_greedy_methods(as_table, goal, scale):
    values = awkward_table(2, 25, 300, 3)
    samples, result = prepared(values, scale), sparse_pca(as_table(values), goal=goal, scale=scale)
    targets, forward = targets_of(samples, goal), []
    for choice in result.choices[:20]:
        supports = np.array([[*forward, index] for index in range(300) if index not in forward])
        reached = r2_on(samples, targets, supports)
        forward = supports[reached.argmax()].tolist()
        assert choice.share >= reached.max() - 1e-11
        if goal == "scores":
            residual = targets[:, 0] - samples @ orthogonal_mp(samples, targets[:, 0], n_nonzero_coefs=choice.size)
            assert choice.share >= 1 - residual @ residual - 1e-11
    assert not any("more than 100%" in choice.guarantee for choice in result.choices)
    assert result.choice(100).share == pytest.approx(1) and len(result.choice(100).variables) <= 24


@pytest.mark.parametrize("goal", ["variance", *GOALS])
@pytest.mark.parametrize("shape", [(40, 8), (12, 30)])
def test_every_choice_has_all_measures(as_table, goal, shape):
    values = awkward_table(3, *shape, 1)
    samples, result = prepared(values), sparse_pca(as_table(values), goal=goal)
    leading = targets_of(samples, "scores")
    for choice in result.choices:
        support = [positions(result, choice)]
        assert choice.scores_r2 == pytest.approx(r2_on(samples, leading, support)[0])
        assert choice.table_r2 == pytest.approx(r2_on(samples, targets_of(samples, "table"), support)[0])
        assert choice.index_r2 == pytest.approx(np.corrcoef(result.scores(choice), leading[:, 0])[0, 1] ** 2)
        assert choice.variance == pytest.approx(result.scores(choice).var(ddof=1))
        assert (
            np.linalg.norm(choice.loadings) == pytest.approx(1) and choice.loadings.max() == abs(choice.loadings).max()
        )
        if goal != "variance":
            assert choice.index_r2 == pytest.approx(choice.scores_r2)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("shape", [(14, 4), (8, 12)])
def test_held_out_r2_matches_leaving_one_out_by_hand(as_table, goal, shape):
    values, errors, totals = awkward_table(4, *shape, 0), 0.0, 0.0
    for row in range(len(values)):
        training = np.delete(values, row, axis=0)
        fitted, unseen = prepared(training), (values[row] - training.mean(axis=0)) / training.std(axis=0, ddof=1)
        best = r2_on(fitted, targets_of(fitted, goal), np.arange(shape[1])[:, None]).argmax()
        mixing = np.linalg.svd(fitted)[2][:1].T if goal == "scores" else np.eye(shape[1])
        slopes = np.linalg.lstsq(fitted[:, [best]], fitted @ mixing)[0][0]
        errors += np.square(unseen @ mixing - unseen[best] * slopes).sum()
        totals += np.square(unseen @ mixing).sum()
    checked = sparse_pca(as_table(values), goal=goal).cross_validate(len(values))
    assert checked.held_out[0] == pytest.approx(1 - errors / totals)


@pytest.mark.parametrize(("name", "level", "most"), [("breast-cancer", 0.93, 5), ("alon", 0.85, 20)])
def test_the_suggestion_holds_on_a_third_that_it_never_saw(as_table, shared_data, name, level, most):
    values = (read_table(shared_data("alon.csv")) if name == "alon" else example_table(name)).values
    training, unseen = np.split(np.random.default_rng(0).permutation(values), [2 * len(values) // 3])
    result = sparse_pca(as_table(training), goal="scores")
    leading = np.linalg.svd(prepared(training), full_matrices=False)[2][0]
    truth = (unseen - training.mean(axis=0)) / training.std(axis=0, ddof=1) @ leading
    assert result.suggestion.size <= most and np.corrcoef(result.score(as_table(unseen)), truth)[0, 1] ** 2 >= level


def test_the_suggestion_is_the_first_size_to_reach_the_stated_r2(wine):
    result = wine.with_goal("scores")
    for level in (0.8, 0.9, 0.99):
        size = result.suggest(level).size
        assert result.choice(size).held_out_r2 >= level > max(result.held_out.held_out[: size - 1], default=0)
        assert result.choice(share=level).size == size
    assert result.suggestion == result.suggest(0.95)
    with pytest.raises(InputError, match="such as 0.9"):
        result.suggest(95)


def test_where_overfitting_matters_the_held_out_figure_leads(as_table):
    generator = np.random.default_rng(0)
    values = generator.standard_normal((40, 3)) @ generator.standard_normal((3, 200))
    result = sparse_pca(as_table(values + generator.standard_normal(values.shape)), goal="table")
    choice = result.choice(15)
    assert 3 <= result.suggestion.size <= 12 and "stops rising" in result.suggestion.reason
    assert choice.overfitted and "chance" in choice.caution
    assert f"reproduce {choice.held_out_r2:.0%} of the whole table on held-out rows" in choice.sentence
    with pytest.raises(InputError, match="on held-out rows"):
        result.choice(share=0.95)


def test_a_matrix_is_judged_as_given_and_gives_what_its_samples_give(as_table, wine):
    for goal in GOALS:
        result = sparse_pca(as_table(np.corrcoef(wine.table.values.T), "covariance"), goal=goal)
        assert result.held_out is None and result.choice().share >= 0.9 and not result.choice().overfitted
        assert result.choice(4).loadings == pytest.approx(wine.with_goal(goal).choice(4).loadings)


@pytest.mark.parametrize("goal", GOALS)
def test_an_indefinite_matrix_explains_no_more_than_everything(as_table, goal):
    matrix = np.corrcoef(np.random.default_rng(0).standard_normal((8, 4))).round(2)
    shares = [choice.share for choice in sparse_pca(as_table(matrix, "covariance"), goal=goal).choices]
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1) and shares[0] < 0.99


def test_copies_are_called_redundant_and_only_variance_collects_them(as_table, planted):
    values = planted(200, 10, 7, strength=1.2)
    values[:, 8] = values[:, 9] = values[:, 7]
    result = sparse_pca(as_table(values))
    assert result.choice(3).variables == ("v7", "v8", "v9")
    assert (
        "2 of these 3 variables nearly repeat" in result.choice(3).caution and "no stand-in" in result.choice(3).caution
    )
    for goal in GOALS:
        assert len({"v7", "v8", "v9"} & set(result.with_goal(goal).choice(8).variables)) <= 1


def test_stand_ins(wine):
    result = wine.with_goal("table")
    samples, kept = prepared(wine.table.values), positions(result, result.choice(4))
    stand_ins = result.stand_ins(4)
    assert {each.variable for each in stand_ins} == set(wine.variables) - set(result.choice(4).variables)
    for each in stand_ins:
        column = samples[:, wine.variables.index(each.variable)]
        correlations = column @ samples[:, kept] / 177
        closest = abs(correlations).argmax()
        assert (each.kept, each.correlation) == (wine.variables[kept[closest]], pytest.approx(correlations[closest]))
        assert each.r2 == pytest.approx(1 - np.linalg.lstsq(samples[:, kept], column)[1][0] / 177)
    assert (4 + sum(each.r2 for each in stand_ins)) / 13 == pytest.approx(result.choice(4).table_r2)


@pytest.mark.parametrize("goal", ["variance", *GOALS])
def test_aligned_sizes_keep_one_sign(shared_data, goal):
    result = sparse_pca(shared_data("tables/sign_flips_between_sizes.csv"), goal=goal)
    scores = [result.orientation(size) * result.scores(size) for size in result.sizes]
    assert (np.corrcoef(scores) > 0).all()
    assert all(choice.loadings.max() == abs(choice.loadings).max() for choice in result.choices)
    if goal == "variance":
        flips = [(np.ptp(np.sign(result.loading_map(aligned=each)[1]), axis=1) == 2).any() for each in (False, True)]
        assert flips == [True, False]


@pytest.mark.parametrize("goal", GOALS)
def test_the_rest_of_the_result_follows_the_goal(wine, goal):
    result = wine.with_goal(goal)
    step = result.compare(2, 4)[1]
    assert step.share_gained == pytest.approx(result.choice(4).share - result.choice(2).share)
    assert "reproduced" in step.sentence and "reproduces" in result.cross_validate().sentence(result.choice(2))
    assert sum(result.stability(3).frequencies(4).values()) == pytest.approx(4)
    assert "held_out_r2" in result.tradeoff_csv().splitlines()[0]
    second, names = result.accept(4, max_variables=3), {}
    exec(second.python_code(3, example="wine"), names)
    assert names["choice"].sentence == second.choice(3).sentence and names["result"].sizes == range(1, 4)
    assert wine.accept(4, max_variables=3).with_goal(goal).choice(3).variables == second.choice(3).variables
    with pytest.raises(InputError, match="another result"):
        result.choice(wine.choice(13))


def test_no_matrix_of_all_pairs_is_formed_for_a_wide_table(as_table, planted):
    table = as_table(planted(20, 6000, 10))
    tracemalloc.start()
    for goal in GOALS:
        sparse_pca(table, goal=goal)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * table.values.nbytes


def test_a_table_with_many_more_variables_than_rows_is_not_split_into_endless_cases(as_table, monkeypatch):
    calls, real = itertools.count(), proof.independent_basis
    monkeypatch.setattr(proof, "independent_basis", lambda *each: real(*each) if next(calls) < 1000 else pytest.fail())
    result = sparse_pca(as_table(np.random.default_rng(0).standard_normal((12, 60))), goal="table", max_variables=8)
    assert result.choice(3).proven
