"""Runs along the edges of a box, against closed forms and brute force."""

from dataclasses import replace

import numpy as np
import pytest

import mpfa
from mpfa.engine.constraints.edge import run_along_edge
from mpfa.engine.constraints.face import ActiveSet, Face
from mpfa.engine.constraints.system import System
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.model.scaling import ObjectiveScaling


def step_by_step(problem):
    problem.budget = replace(problem.budget, edge_steps=0)
    return problem


@pytest.mark.parametrize("sense", [1, -1])
def test_a_run_is_the_graph_of_the_angle_through_its_fold(sense):
    """With f1 = x and f2 = cos 6x, tan t = 1 / (6 sin 6x), which has a fold at x = pi / 12."""
    problem = mpfa.formula_problem("x", "cos(6x) + y", where="x, y in [0, 1]")
    face = Face(System(problem), problem.geometry, ActiveSet(frozenset([1]), ()))
    corrector, first = Corrector(face, ObjectiveScaling(np.zeros(2), np.ones(2))), np.pi / 12 - 0.2 * sense
    guess = np.array([[first, 0, np.arctan2(1, 6 * np.sin(6 * first))]])
    run = run_along_edge(corrector, face, corrector.correct(guess, np.array([[sense, 0.0, 0.0]]), 1e-12))
    x, _, angles = run.states.T
    assert angles == pytest.approx(np.arctan2(1, 6 * np.sin(6 * x)), abs=1e-14)
    slopes = -36 * np.cos(6 * x) / (1 + 36 * np.sin(6 * x) ** 2)
    assert run.tangents == pytest.approx(sense * np.c_[1 + 0 * x, 0 * x, slopes] / np.hypot(1, slopes)[:, None])
    assert sense * (x[-1] - np.pi / 12) > 0.25
    assert np.arccos(np.vecdot(run.tangents[2::2], run.tangents[:-2:2]).clip(max=1)).max() < 0.35


@pytest.mark.parametrize(
    ("f2", "where"),
    [
        ("1 - sqrt(x) - x sin(30x) + y", "x, y in [0, 1]"),
        ("(1 - x)^2 + (y - x + 0.4)^2", "x, y in [0, 1]"),
        ("(1 - x)^2 + 5y", "x, y in [0, 1]; (x - 0.53)^2 + y^2 >= 0.00001"),
        ("(1 - x)^2 + 0.2abs(x - 0.37) + y", "x, y in [0, 1]"),
        ("(x - 900)^2 + y", "x >= 0; y >= 0"),
    ],
    ids=["folds", "a bound lets go", "a small hole", "a kink", "no end"],
)
def test_a_run_meets_the_same_events_as_single_steps(f2, where):
    found = mpfa.trace(mpfa.formula_problem("x", f2, where=where), tolerance=1e-7)
    expected = mpfa.trace(step_by_step(mpfa.formula_problem("x", f2, where=where)), tolerance=1e-7)
    assert found.notes == expected.notes == ()
    assert found.hypervolume() == pytest.approx(expected.hypervolume(), rel=1e-6)
    assert found.sample(300).points == pytest.approx(expected.sample(300).points, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_wavy_curves_in_one_variable_match_brute_force(seed):
    generator = np.random.default_rng(seed)
    waves = [f"{generator.uniform(0.02, 0.2):.3f}sin({generator.uniform(3, 60):.2f}x + {seed})" for _ in range(2)]
    problem = mpfa.formula_problem(f"x^2 + {waves[0]}", f"(x - 1)^2 + {waves[1]}", where="-0.5 <= x <= 1.5")
    attained = problem.values(np.linspace(-0.5, 1.5, 4001)[:, None])
    found = mpfa.trace(problem).sample(3000).objectives
    leads = (found[:, None] - attained[None]) / np.ptp(found, axis=0)
    assert leads.max(axis=2).min(axis=0).max() < 1e-3
    assert leads.min(axis=2).max() < 1e-4
