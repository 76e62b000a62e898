import numpy as np
import pandas as pd
import pytest

from mpfa.tables import read_table

VALUES = np.random.default_rng(3).normal(10, 3, size=(9, 4)).round(2)
FRAME = pd.DataFrame(VALUES, columns=list("abcd"), index=[*"ABCDEFGH", "Max"])


@pytest.mark.parametrize(
    "statistics", [["sum"], ["mean", "std"], ["sum", "mean"], ["count", "mean", "std", "min", "median", "max"]]
)
def test_statistics_under_the_samples_are_skipped(statistics):
    table = read_table(pd.concat([FRAME, FRAME.agg(statistics).round(2)]).to_csv().encode())
    assert np.array_equal(table.values, VALUES)
    assert "below the table" in table.notes[0]


def test_a_total_without_a_name_is_skipped():
    text = pd.DataFrame([*VALUES, VALUES.sum(axis=0).round(2)], columns=FRAME.columns).to_csv(index=False)
    assert np.array_equal(read_table(text.encode()).values, VALUES)


def test_variables_named_like_statistics_are_kept():
    features = FRAME.set_axis(["skew", "width", "mean", "sd"], axis=1)
    assert np.array_equal(read_table(features.T.to_csv().encode(), transpose=True).values, VALUES)
    assert read_table(features.cov().to_csv().encode()).variables == tuple(features)


@pytest.mark.parametrize("index", [True, False])
def test_a_total_score_stays_in_its_covariance_matrix(index):
    matrix = FRAME.assign(e=VALUES[:, 0] ** 2, Total=lambda frame: frame.sum(axis=1)).cov()
    table = read_table(matrix.to_csv(index=index).encode())
    assert (table.kind, table.variables) == ("covariance", tuple(matrix))
