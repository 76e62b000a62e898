import dataclasses

import numpy as np
import pytest

from mpfa import example_table, sparse_pca
from mpfa.spca.doubts import noise_warnings
from mpfa.spca.preparation import prepare
from mpfa.spca.settings import SparseSettings
from mpfa.tables import TableWarning


def is_noise(table, scale=True):
    settings = SparseSettings(scale=scale)
    return bool(noise_warnings(prepare(table, settings), settings))


@pytest.mark.parametrize("shape", [(12, 4), (15, 60), (300, 10), (40, 400), (1200, 20)])
def test_noise_is_called_noise_at_the_stated_rate(as_table, shape):
    generator = np.random.default_rng(0)
    tables = [as_table(generator.standard_normal(shape) * generator.uniform(1, 50, shape[1])) for _ in range(30)]
    assert sum(is_noise(table, scale=bool(number % 2)) for number, table in enumerate(tables)) >= 27


@pytest.mark.parametrize(("rows", "columns", "related"), [(16, 4, 4), (300, 10, 2), (40, 400, 40)])
def test_a_real_component_is_not(as_table, planted, rows, columns, related):
    assert not any(is_noise(as_table(planted(rows, columns, related, seed=seed))) for seed in range(10))


@pytest.mark.parametrize("name", ["wine", "breast-cancer", "planted", "spca-3x6"])
def test_the_examples_raise_no_warning(name):
    assert sparse_pca(example_table(name), max_variables=2).warnings == ()


def test_warnings_that_touch_the_choice_come_first(wine):
    warnings = tuple(TableWarning("code", (name,), name) for name in ("ash", "flavanoids"))
    result = sparse_pca(dataclasses.replace(wine.table, warnings=warnings))
    assert result.warnings_for(2) == warnings[::-1] and result.warnings_for(13) == warnings
