"""Transforms and filling, in the analysis, inside folds, and for new rows."""

import io

import numpy as np
import pandas as pd
import pytest

from mpfa import InputError, example_table, sparse_pca

NAMES = list("abcdef")


@pytest.fixture
def counts():
    generator = np.random.default_rng(0)
    frame = pd.DataFrame(generator.poisson(np.exp(generator.normal(2, 1.5, (40, 6)))), columns=NAMES, dtype=float)
    assert (frame[:30] == 0).any(axis=None)
    return frame


def by_hand(training, rows, transform, scale):
    def transformed(frame):
        if transform is None:
            return frame
        least = training[training > 0].min()
        logs = np.log(frame.mask(frame == 0, (least * 0 + least.min() if transform == "clr" else least) / 2, axis=1))
        return logs.sub(logs.mean(axis=1), axis=0) if transform == "clr" else logs

    fitted = transformed(training)
    return (transformed(rows) - fitted.mean()) / fitted.std() ** {True: 1, "pareto": 0.5, False: 0}[scale]


@pytest.mark.parametrize("transform", [None, "log", "clr"])
@pytest.mark.parametrize("scale", [True, False, "pareto"])
def test_new_rows_are_prepared_as_the_training_rows_were(counts, transform, scale):
    training, new = counts[:30], counts[30:]
    result = sparse_pca(training, transform=transform, scale=scale)
    assert result.prepared_samples() == pytest.approx(by_hand(training, training, transform, scale).to_numpy())
    expected = (by_hand(training, new, transform, scale) @ result.choice(3).loadings).to_numpy()
    assert result.with_table(None).score(new[NAMES[::-1]], 3) == pytest.approx(expected)


def test_only_the_kept_columns_are_needed_and_an_absent_one_is_named(counts):
    result = sparse_pca(counts)
    kept = list(result.choice(2).variables)
    assert result.score(counts[kept][:1].assign(other="text"), 2) == pytest.approx(result.scores(2)[:1])
    assert result.score(io.StringIO(counts[kept].to_csv(index=False)), 2) == pytest.approx(result.scores(2))
    with pytest.raises(InputError, match=f"lack '{kept[1]}'"):
        result.score(counts[kept[:1]], 2)
    with pytest.raises(InputError, match="log-ratio needs every variable"):
        sparse_pca(counts, transform="clr").score(counts[NAMES[:5]], 2)
    with pytest.raises(InputError, match="covariance matrix"):
        sparse_pca(example_table("spca-3x3")).score(counts)


def test_a_gap_in_a_new_row_gets_the_training_mean_and_is_counted(counts):
    result = sparse_pca(counts)
    first, second = result.choice(2).variables
    new = pd.DataFrame({first: [np.nan, 3], second: [50.0, 60]})
    scored = pd.read_csv(io.StringIO(result.score_csv(new, 2)))
    assert scored["filled_cells"].tolist() == [1, 0]
    assert scored.iloc[:, -1].tolist() == pytest.approx(result.score(new.fillna(counts.mean()), 2))


def test_the_log_ratio_cancels_sequencing_depth(shared_data):
    path = shared_data("tables/raw_counts.csv")
    planted = {f"de{number}" for number in range(5)}
    raw, ratios = sparse_pca(path), sparse_pca(path, transform="clr")
    assert set(ratios.choice(5).variables) == planted and "counts" in {warning.kind for warning in raw.warnings}
    assert not ratios.warnings and "log-ratios" in ratios.preprocessing


def test_what_has_no_logarithm_is_named(counts):
    with pytest.raises(InputError, match="negative values in 'c'"):
        sparse_pca(counts.assign(c=-counts["c"]), transform="log")
    with pytest.raises(InputError, match="negative values in 'c'"):
        sparse_pca(counts, transform="log").score(counts.assign(c=-1), 6)
    with pytest.raises(InputError, match="same ratios"):
        sparse_pca(pd.DataFrame({"a": [1, 5, 9], "b": [3, 15, 27]}), transform="clr")
    with pytest.raises(InputError, match="needs the samples"):
        sparse_pca(example_table("spca-3x3"), transform="log")
    for name in ("goal", "transform", "fill"):
        with pytest.raises(InputError, match=f"{name} must be one of"):
            sparse_pca(counts, **{name: "best"})


def gapped(seed, rows=120, noise=4):
    """A tight group with 40% gaps beside a looser complete one. Gives the table with its gaps, and without."""
    generator = np.random.default_rng(seed)
    factors = generator.standard_normal((rows, 2)).repeat([4, 4], axis=1)
    values = factors + np.repeat([0.15, 0.65], 4) * generator.standard_normal((rows, 8))
    names = [*(f"tight{n}" for n in "abcd"), *(f"loose{n}" for n in "abcd"), *(f"noise{n}" for n in range(noise))]
    whole = pd.DataFrame(np.column_stack([values, generator.standard_normal((rows, noise))]), columns=names)
    return whole.mask((generator.random(whole.shape) < 0.4) & (np.arange(len(names)) < 4)), whole


@pytest.mark.parametrize(("seed", "noise"), [(0, 0), (1, 4), (2, 20)])
def test_low_rank_filling_finds_the_group_that_means_hide(seed, noise):
    frame, whole = gapped(seed, noise=noise)
    truth, means, filled = sparse_pca(whole).choice(4), sparse_pca(frame), sparse_pca(frame, fill="low-rank")
    assert set(filled.choice(4).variables) == set(truth.variables) != set(means.choice(4).variables)
    assert filled.choice(4).variance == pytest.approx(truth.variance, rel=0.03)
    (warning,) = [warning for warning in means.warnings if warning.kind == "filling"]
    assert set(warning.columns) <= set(truth.variables) and warning.remedy.options == {"fill": "low-rank"}
    assert "filling" not in {warning.kind for warning in filled.warnings}
    assert filled.score(frame, 4) == pytest.approx(filled.scores(4))


@pytest.mark.parametrize("seed", range(5))
def test_gaps_that_change_nothing_raise_no_warning(planted, seed):
    values = planted(100, 10, 4, seed=seed)
    values[np.random.default_rng(seed).random(values.shape) < 0.12] = np.nan
    assert "filling" not in {warning.kind for warning in sparse_pca(values).warnings}


def test_gaps_are_filled_inside_each_fold(planted):
    values = planted(10, 3, 3)
    values[[0, 4], [1, 2]] = np.nan
    squares = []
    for row in range(10):
        training = pd.DataFrame(np.delete(values, row, axis=0))
        training = training.fillna(training.mean())
        unseen = np.nan_to_num((values[row] - training.mean()) / training.std())
        squares.append((unseen @ np.linalg.eigh(training.corr())[1][:, -1]) ** 2)
    assert sparse_pca(values).cross_validate(10).held_out[-1] == pytest.approx(np.mean(squares))


@pytest.mark.parametrize("transform", [None, "clr"])
def test_a_column_with_no_value_in_a_fold_breaks_nothing(transform):
    values = np.exp(np.random.default_rng(0).standard_normal((12, 4)))
    values[2:, 3] = np.nan
    result = sparse_pca(values, goal="table", transform=transform, fill="low-rank")
    assert np.isfinite(result.cross_validate(2, seed=3).held_out).all() and result.stability(20).frequencies(1)
