import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from mpfa import InputError
from mpfa.sklearn import SparsePCATransformer

ESTIMATORS = [SparsePCATransformer(), SparsePCATransformer(2, goal="table", output="variables")]


@pytest.fixture
def frame(wine):
    return pd.DataFrame(wine.table.values, columns=wine.variables)


@estimator_checks.parametrize_with_checks(ESTIMATORS)
def test_the_estimator_checks(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")
    check(estimator)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
    ],
)
def test_the_checks_of_names(estimator, check):
    getattr(estimator_checks, check)(type(estimator).__name__, estimator)


def test_it_gives_the_results_scores_and_names(wine, frame):
    frame.insert(0, "constant", 1.0)
    fitted = SparsePCATransformer(4).fit(frame)
    assert fitted.transform(frame)[:, 0] == pytest.approx(wine.scores(4))
    assert set(frame.columns[fitted.get_support()]) == set(wine.choice(4).variables)
    selected = SparsePCATransformer(4, output="variables").set_output(transform="pandas").fit_transform(frame)
    assert selected.equals(frame.iloc[:, fitted.get_support(indices=True)])


def test_several_components_in_a_pipeline(wine, frame):
    transformer = SparsePCATransformer([4, 3], disjoint=True)
    assert pytest.approx(wine.components([4, 3], disjoint=True).loadings) == transformer.fit(frame).components_.T
    pipeline = make_pipeline(transformer, LogisticRegression())
    assert np.mean(cross_val_score(pipeline, frame, wine.table.labels["cultivar"], cv=2)) > 0.8
    with pytest.raises(InputError, match="goal variance"):
        SparsePCATransformer([4, 3], goal="table").fit(frame)


def test_nothing_else_needs_scikit_learn():
    code = (
        "import sys; sys.modules['sklearn'] = None; from mpfa import *; "
        "sparse_pca(example_table('wine'), goal='scores'); import mpfa.sklearn"
    )
    errors = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert errors.splitlines()[-1].startswith("ImportError: mpfa.sklearn needs scikit-learn")
