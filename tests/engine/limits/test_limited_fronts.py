"""Whole fronts under limits and kinks, against attained points and brute force."""

import numpy as np
import pytest

import mpfa
from benchmarks.constrained_random import brute_force_within, drawable, random_problem
from benchmarks.constrained_textbook import PROBLEMS, judge, textbook_problem

PLANE = "x, y in [-5, 5]"
FURTHER = {
    "Tanaka": ("x", "y", "x^2 + y^2 >= 1 + 0.1cos(16atan(x/y)); (x - 0.5)^2 + (y - 0.5)^2 <= 0.5; x, y in [0, pi]"),
    "Chankong-Haimes": ("(x - 2)^2 + (y - 1)^2", "9x - (y - 1)^2", "x^2 + y^2 <= 225; x + 10 <= 3y; x, y in [-20, 20]"),
    "islands": ("x", "y", "sin(3x) sin(3y) >= 0.5; x + y >= 1.5; x, y in [0, 3]"),
    "a hole, met head on": ("x^2 + y^2", "(x - 4)^2 + y^2", f"(x - 2)^2 + y^2 >= 0.25; {PLANE}"),
    "a small hole": ("x^2 + y^2", "(x - 4)^2 + y^2", f"(x - 2)^2 + (y - 0.01)^2 >= 0.01; {PLANE}"),
    "limits that just touch": ("x^2 + y^2", "(x - 1)^2 + y^2", "x, y in [0, 1]; x + y >= 0"),
    "nested kinks": ("max(x^2 + y^2, (x - 1)^2 + y^2, (x - 0.5)^2 + (y - 1)^2)", "(x - 3)^2 + (y + 1)^2", PLANE),
    "a ridge": ("min((x - 1)^2 + y^2, (x + 1)^2 + y^2 + 0.3)", "(x + 2)^2 + (y - 1)^2", PLANE),
    "a shared kink": ("abs(x) + abs(y)", "max(0, -2x) + abs(x - 1) + 2abs(y - 2)", PLANE),
    "a kinked constraint": ("(x - 2)^2 + (y - 0.3)^2", "(x + 0.2)^2 + (y - 2)^2", f"abs(x) + abs(y) <= 1; {PLANE}"),
    "a cusp": ("sqrt(abs(x)) + y^2", "(x - 1)^2 + (y - 1)^2", PLANE),
    "a root that ends at a limit": ("sqrt(x - y) + y^2", "(x - 2)^2 + (y - 1)^2", "x >= y; x, y in [-2, 2]"),
    "a hemisphere": ("x - sqrt(1 - x^2 - y^2)", "y", "x^2 + y^2 <= 1; x, y in [-2, 2]"),
    "cones": ("sqrt(x^2 + y^2)", "sqrt((x - 1)^2 + (y - 2)^2)", f"x <= 0.5; {PLANE}"),
}


def check(front, attained):
    verdict = judge(front, attained)
    assert verdict.is_right, verdict
    assert "incomplete" not in " ".join(front.notes)


@pytest.mark.parametrize("name", ["Schaffer2", "Kursawe", "ZDT3", "ZDT6", "CONSTR", "pymooTutorial", "Truss2D", "Toi4"])
def test_textbook_problems(name):
    check(mpfa.trace(textbook_problem(name)), np.array(PROBLEMS[name]["attained"]))


@pytest.mark.parametrize("name", FURTHER)
def test_further_kinds(name):
    first, second, where = FURTHER[name]
    problem = mpfa.formula_problem(first, second, where=where)
    check(mpfa.trace(problem), brute_force_within(drawable(problem), 30_000))


def test_a_front_along_the_edge_of_a_root_s_domain_says_how_close_it_keeps():
    """The root only adds to both, so the front is the quarter of the rim where it vanishes."""
    root = "sqrt(1 - x^2 - y^2)"
    front = mpfa.trace(mpfa.formula_problem(f"x + {root}", f"y + {root}", where="x^2 + y^2 <= 1"))
    samples = front.sample(200)
    np.testing.assert_allclose(samples.objectives, samples.points, atol=3e-4)
    np.testing.assert_allclose(samples.points[[0, -1]], -np.eye(2), atol=1e-3)
    assert front.problem.constraints.binding(samples.points[100]) == ("x^2 + y^2 <= 1",)
    assert [note for note in front.notes if "not defined beyond 'x^2 + y^2 <= 1'" in note] == list(front.notes) != []


def test_a_limit_that_stops_short_of_a_domain_s_edge_is_met_exactly():
    front = mpfa.trace(mpfa.formula_problem("-ln(x + y)", "x^2 + y^2", where="x + y >= 0.05; x, y in [-2, 2]"))
    np.testing.assert_allclose(front.sample(2).points[-1], [0.025, 0.025], atol=1e-12)


def test_two_samples_of_a_front_in_pieces_are_its_ends():
    front = mpfa.trace(mpfa.get_problem("zdt3"))
    ends = front.anchors.objectives[[0, -1]]
    for count in (2, 3, 7):
        samples = front.sample(count)
        assert len(samples) == count
        np.testing.assert_allclose(samples.objectives[[0, -1]], ends, atol=1e-9)


@pytest.mark.parametrize("seed", range(20, 25))
def test_random_problems(seed):
    drawn = random_problem(seed)
    check(mpfa.trace(drawn.problem), brute_force_within(drawn, 30_000))


def test_a_front_that_falls_short_of_a_cusp_says_so():
    assert "incomplete" in " ".join(mpfa.trace(textbook_problem("LE1")).notes)
