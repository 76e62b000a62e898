import numpy as np
import pytest

from mpfa.spca import sparse_pca


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize(
    ("samples", "variables", "count"), [(200, 25, 3), (300, 150, 40), (100, 500, 5), (60, 800, 12), (50, 200, 20)]
)
def test_planted_variables_are_recovered_and_counted(as_table, planted, samples, variables, count, scale):
    result = sparse_pca(as_table(planted(samples, variables, count)), scale=scale, max_variables=60)
    assert set(result.choice(count).variables) == {f"v{index}" for index in range(count)}
    assert abs(result.suggestion.size - count) <= 0.1 * count
    assert result.choice().size == result.suggestion.size


def test_a_smooth_curve_has_its_knee_where_the_gain_falls_below_average(as_table):
    squares = 0.9 ** np.arange(30)
    suggestion = sparse_pca(as_table(np.sqrt(np.outer(squares, squares)), "covariance")).suggestion
    assert suggestion.size == 1 + np.count_nonzero(squares[1:] > squares[1:].mean())
    assert "bends" in suggestion.reason


@pytest.mark.parametrize(("limit", "advice"), [(20, "no small set stands out"), (8, "allow more variables")])
def test_a_straight_line_is_said_to_have_no_knee(as_table, limit, advice):
    suggestion = sparse_pca(as_table(0.5 + 0.5 * np.eye(20), "covariance"), max_variables=limit).suggestion
    assert suggestion.size == limit and advice in suggestion.reason
