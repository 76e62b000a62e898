import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpfa.spca.covariance import DenseCovariance, FactoredCovariance, eigenvalue_deficit
from mpfa.spca.eigenvalue.bounds import safe_strengths, tighten, upper_bounds
from mpfa.spca.eigenvalue.companions import scan_companions


def bounds_of(covariance):
    order = len(covariance.diagonal)
    companions = scan_companions(covariance.divided(1.0, np.float32), np.arange(order))
    return tighten(upper_bounds(covariance, safe_strengths(covariance, companions), order), covariance.deficit)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 9), st.sampled_from(["factor", "dense", "rounded"]))
def test_no_bound_is_below_the_optimum(exhaustive, seed, rank, order, form):
    generator = np.random.default_rng(seed)
    vectors = generator.standard_normal((order, rank)) + seed % 3 * generator.standard_normal(rank)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) if seed % 2 else np.linalg.norm(vectors, axis=1).max()
    matrix = (vectors @ vectors.T).round(1) if form == "rounded" else vectors @ vectors.T
    covariance = (
        FactoredCovariance(vectors) if form == "factor" else DenseCovariance(matrix, eigenvalue_deficit(matrix))
    )
    optimum = np.array([exhaustive(matrix, size) for size in range(1, order + 1)])
    bounds = bounds_of(covariance)
    assert (bounds >= optimum - 1e-12).all()
    assert bounds[[0, min(1, order - 1), -1]] == pytest.approx(optimum[[0, min(1, order - 1), -1]])


def test_equal_correlations_are_bounded_tightly():
    assert bounds_of(DenseCovariance(0.4 + 0.6 * np.eye(50))) == pytest.approx(0.6 + 0.4 * np.arange(1, 51))
