import itertools
import pickle

import numpy as np
import pytest
from scipy import optimize

from mpfa import InputError, sparse_pca
from mpfa.spca.joint.adjusted import adjusted_variances, gradient_weights


def adjusted_share(matrix, loadings):
    return np.square(np.linalg.cholesky(loadings.T @ matrix @ loadings).diagonal()).sum() / np.trace(matrix)


def test_pitprops_beats_the_published_figure(shared_data):
    result = sparse_pca(shared_data("pitprops.csv"))
    together = result.components([7, 4, 4, 1, 1, 1])
    assert np.count_nonzero(together.loadings, axis=0).tolist() == [7, 4, 4, 1, 1, 1]
    assert together.adjusted_share == pytest.approx(adjusted_share(result.table.values, together.loadings))
    assert together.adjusted_share >= 0.7739


def test_the_gradient_matches_differences():
    generator = np.random.default_rng(0)
    matrix, (rows, direction) = np.cov(generator.standard_normal((5, 9))), generator.standard_normal((2, 3, 5))
    ahead, behind = (
        adjusted_variances(each @ matrix @ each.T).sum() for each in (rows + 1e-6 * direction, rows - 1e-6 * direction)
    )
    gradient = 2 * gradient_weights(rows @ matrix @ rows.T) @ rows @ matrix
    assert np.vdot(gradient, direction) == pytest.approx((ahead - behind) / 2e-6, rel=1e-6)


@pytest.mark.parametrize(("seed", "disjoint"), [(0, False), (1, False), (2, True), (3, True)])
def test_two_pairs_match_brute_force(as_table, seed, disjoint):
    matrix = np.corrcoef(np.random.default_rng(seed).standard_normal((6, 7)))
    angles = np.linspace(0, np.pi, 60)

    def share(first, second, one, other):
        rows = np.zeros((2, *np.shape(one), 6))
        for row, pair, angle in zip(rows, (first, second), (one, other), strict=True):
            row[..., pair[0]], row[..., pair[1]] = np.cos(angle), np.sin(angle)
        leading, crossed, trailing = (np.vecdot(rows[i] @ matrix, rows[j]) for i, j in ((0, 0), (0, 1), (1, 1)))
        return (leading + trailing - crossed**2 / leading) / 6

    grid, found = np.meshgrid(angles, angles), []
    for first, second in itertools.product(itertools.combinations(range(6), 2), repeat=2):
        if not (disjoint and set(first) & set(second)):
            shares = share(first, second, *grid)
            found.append((shares.max(), first, second, [each.flat[shares.argmax()] for each in grid]))
    best = max(
        -optimize.minimize(lambda at, pairs=pairs: -share(*pairs, *at), start).fun
        for _, *pairs, start in sorted(found, reverse=True)[:5]
    )
    together = sparse_pca(as_table(matrix, "covariance")).components([2, 2], disjoint=disjoint)
    assert together.adjusted_share == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("shape", [(50, 14), (20, 400)])
@pytest.mark.parametrize("disjoint", [False, True])
def test_together_is_never_below_one_at_a_time(as_table, planted, shape, disjoint):
    values, sizes = planted(*shape, 8), [5, 3, 4]
    result = stage = sparse_pca(as_table(values), max_variables=5, rule_out="v1")
    for size in sizes[:-1]:
        used = stage.choice(size).variables if disjoint else ()
        stage = stage.accept(size, rule_out=(*stage.settings.rule_out, *used))
    together = result.components(sizes, disjoint=disjoint)
    assert together.sequential_share == pytest.approx(stage.choice(sizes[-1]).cumulative_share)
    assert together.sequential_share <= together.adjusted_share <= together.pca_shares[:3].sum()
    assert together.adjusted_share == pytest.approx(adjusted_share(np.corrcoef(values.T), together.loadings))
    assert (np.count_nonzero(together.loadings, axis=0) <= sizes).all() and "v1" not in together.variables
    assert not disjoint or np.count_nonzero(together.loadings, axis=1).max() == 1
    assert pickle.loads(pickle.dumps(together)).score(result.table) == pytest.approx(
        result.prepared_samples() @ together.loadings
    )


def test_with_every_variable_they_are_the_principal_components(wine):
    together = wine.components([13, 99, 13])
    assert together.adjusted_variances == pytest.approx(np.linalg.eigvalsh(np.corrcoef(wine.table.values.T))[:-4:-1])


def test_forced_variables_are_in_every_component(wine):
    together = sparse_pca(wine.table, force_in="ash").components([3, 2])
    assert [("ash" in named, len(named)) for named in together.named_loadings] == [(True, 3), (True, 2)]


def test_the_python_lines_reproduce_them(wine):
    names = {}
    exec(wine.python_code(3, example="wine", components=[3, 2], disjoint=True), names)
    assert names["together"].named_loadings == wine.components([3, 2], disjoint=True).named_loadings


@pytest.mark.parametrize(
    ("forced", "sizes", "disjoint", "cause"),
    [
        ((), [], False, "1 to 10"),
        ((), 3, False, "as a list"),
        ((), [3, 0], False, "at least 1"),
        ((), [7, 7], True, "only 13"),
        (("ash", "hue"), [3, 1], False, "forced in"),
        (("ash",), [3, 3], True, "let components share"),
    ],
)
def test_impossible_requests_name_their_cause(wine, forced, sizes, disjoint, cause):
    with pytest.raises(InputError, match=cause):
        sparse_pca(wine.table, force_in=forced).components(sizes, disjoint=disjoint)


def test_components_end_with_the_rank(as_table):
    with pytest.raises(InputError, match="2 components already explain all"):
        sparse_pca(as_table(np.random.default_rng(0).standard_normal((3, 6)))).components([2, 2, 2])
