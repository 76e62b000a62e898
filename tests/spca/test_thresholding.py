"""The coordinates in which the sparse-PCA curve is followed."""

import numpy as np
import pytest
from scipy.optimize import brentq

from mpfa.engine import TraceSettings, build_front
from mpfa.numerics import numerical_work
from mpfa.spca.curve import survey_curve
from mpfa.spca.objective import SparseProblem
from mpfa.spca.thresholding import Thresholding, _inverse


@pytest.mark.parametrize("slope", [1e-4, 1e-2, 1.0, 1e3])
def test_the_inverse_is_the_root_from_any_guess(slope):
    generator = np.random.default_rng(0)
    targets = np.r_[generator.uniform(-1.5, 1.5, 40), 1 + slope * generator.uniform(-9, 9, 20), 0]
    roots = [brentq(lambda u, target=target: np.tanh(u) + slope * u - target, -1e5, 1e5) for target in targets]
    assert _inverse(targets, generator.uniform(-20, 20, 61), slope) == pytest.approx(roots, abs=1e-3)


@numerical_work
def chart_and_vectors():
    generator = np.random.default_rng(1)
    points = generator.standard_normal((2, 30)) ** 3
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    vectors = generator.standard_normal((2, 30))
    vectors -= np.vecdot(vectors, points)[:, None] * points
    return Thresholding(20.0, points, -np.ones((2, 2)), np.array([[2.0, 1.0], [1.0, 0.0]])), points, vectors


def test_a_short_move_is_that_of_the_sphere():
    chart, points, vectors = chart_and_vectors()
    moved, carried = chart.exp(1e-7 * vectors, vectors)
    assert (moved - points) / 1e-7 == pytest.approx(vectors, abs=1e-4)
    assert chart.log(moved) / 1e-7 == pytest.approx(vectors, abs=1e-4)
    assert carried == pytest.approx(vectors, abs=1e-4)


def test_a_direction_is_carried_as_the_derivative_of_the_move():
    chart, _, vectors = chart_and_vectors()
    vectors = np.sign(vectors) + vectors
    (behind, _), (_, carried), (ahead, _) = (chart.exp(share * vectors, vectors) for share in (0.0199, 0.02, 0.0201))
    cosines = np.vecdot(ahead - behind, carried) / np.linalg.norm([ahead - behind, carried], axis=2).prod(axis=0)
    assert cosines.min() > 0.999


def test_the_chart_changes_the_cost_and_not_the_curve(monkeypatch):
    generator = np.random.default_rng(3)
    factor = generator.standard_normal((30, 1500)) + 1.5 * np.outer(generator.standard_normal(30), np.arange(1500) < 12)
    charted = survey_curve(factor)
    monkeypatch.setattr(SparseProblem, "chart", lambda *_: None)
    plain = survey_curve(factor)
    fronts = [build_front(found, TraceSettings(200)) for found in (charted, plain)]
    assert fronts[0].hypervolume() == pytest.approx(fronts[1].hypervolume(), rel=1e-6)
    assert charted.cost.evaluations < 0.9 * plain.cost.evaluations
