import numpy as np
import pytest

from mpfa.errors import InputError
from mpfa.spca import sparse_pca
from mpfa.spca.examples import example_table


@pytest.mark.parametrize("component", [1, 2])
def test_leaving_one_out_matches_ordinary_pca_done_by_hand(as_table, planted, component):
    values = planted(12, 4, 3) * [1, 10, 100, 1000]
    squares = []
    for row in range(12):
        training = np.delete(values, row, axis=0)
        loadings = np.linalg.eigh(np.corrcoef(training.T))[1][:, -component]
        squares.append(((values[row] - training.mean(axis=0)) / training.std(axis=0, ddof=1) @ loadings) ** 2)
    checked = sparse_pca(as_table(values), accepted=[4] * (component - 1)).cross_validate(12)
    assert checked.held_out[-1] == pytest.approx(np.mean(squares))
    assert checked.standard_error[-1] == pytest.approx(np.std(squares, ddof=1) / np.sqrt(12))


def test_noise_does_not_carry_over_to_unseen_rows(as_table):
    result = sparse_pca(as_table(np.random.default_rng(0).standard_normal((60, 300))), max_variables=20)
    checked = result.cross_validate()
    assert checked.training[-1] > 4 and checked.held_out[-1] < 1.6


def test_planted_variables_carry_over_and_are_stable(as_table, planted):
    result = sparse_pca(as_table(planted(120, 150, 6)), max_variables=15)
    checked, stability = result.cross_validate(), result.stability(20)
    assert checked.held_out[5] == pytest.approx(result.choice(6).variance, rel=0.1)
    assert checked.sufficient_size in (5, 6) and "5 folds" in checked.sentence(result.choice(6))
    assert stability.frequencies(6) == {f"v{index}": 1.0 for index in range(6)}
    assert sum(stability.frequencies(10).values()) == pytest.approx(10)
    assert stability.sentence(result.choice(6)).startswith("Every variable")
    assert stability.sentence(result.choice(10)).startswith("6 of the 10")


def test_the_seed_decides_and_progress_is_reported(wine):
    reports = []
    first = wine.stability(5, seed=1, progress=lambda share, words: reports.append(words))
    assert reports == [f"Resample {number} of 5" for number in range(1, 6)]
    assert first.frequencies(7) == wine.stability(5, seed=1).frequencies(7)
    assert (wine.cross_validate(seed=1).held_out == wine.cross_validate(seed=1).held_out).all()
    assert (wine.cross_validate(seed=1).held_out != wine.cross_validate(seed=2).held_out).any()


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize("order", [2, 50])
def test_columns_that_are_constant_in_a_resample(as_table, scale, order):
    values = np.zeros((6, order))
    values[0] = np.arange(1, order + 1)
    result = sparse_pca(as_table(values), scale=scale, force_in="v0")
    assert np.isfinite(result.cross_validate(6).held_out).all()
    assert result.stability(10).frequencies(2)["v0"] == 1


def test_refusals_say_why(as_table, wine):
    with pytest.raises(InputError, match="covariance matrix"):
        sparse_pca(example_table("spca-3x3")).cross_validate()
    with pytest.raises(InputError, match="at least 6 samples"):
        sparse_pca(as_table([[1, 2], [3, 5]])).stability()
    with pytest.raises(InputError, match="from 2 to 178"):
        wine.cross_validate(1)
    with pytest.raises(InputError, match="seed"):
        wine.stability(seed=-1)
    with pytest.raises(InputError, match="from 1 to 13"):
        wine.stability(1).frequencies(14)
