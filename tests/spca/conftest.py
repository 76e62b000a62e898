import itertools

import numpy as np
import pytest

from mpfa.spca import sparse_pca
from mpfa.spca.examples import example_table
from mpfa.tables import Table


@pytest.fixture(scope="session")
def as_table():
    """A table with the variables v0, v1, ..., which the reader does not guess about."""

    def build(values, kind="data"):
        values = np.asarray(values, float)
        return Table(values, tuple(f"v{index}" for index in range(values.shape[1])), kind)

    return build


@pytest.fixture(scope="session")
def exhaustive():
    """The best variance of one size, over every support."""

    def best(matrix, size, force_in=(), rule_out=()):
        free = [index for index in range(len(matrix)) if index not in (*force_in, *rule_out)]
        supports = np.array([[*force_in, *others] for others in itertools.combinations(free, size - len(force_in))])
        return np.linalg.eigvalsh(matrix[supports[:, :, None], supports[:, None, :]])[:, -1].max()

    return best


@pytest.fixture(scope="session")
def planted():
    """Noise in which the first `count` variables share a factor."""

    def build(samples, variables, count, strength=1.5, seed=0):
        generator = np.random.default_rng(seed)
        values = generator.standard_normal((samples, variables))
        weights = strength * generator.choice([-1, 1], count) * generator.uniform(0.8, 1.2, count)
        values[:, :count] += np.outer(generator.standard_normal(samples), weights)
        return values

    return build


@pytest.fixture(scope="session")
def wine():
    return sparse_pca(example_table("wine"))
