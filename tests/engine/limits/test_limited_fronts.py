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


@pytest.mark.parametrize("seed", range(20, 25))
def test_random_problems(seed):
    drawn = random_problem(seed)
    check(mpfa.trace(drawn.problem), brute_force_within(drawn, 30_000))


def test_a_front_that_falls_short_of_a_cusp_says_so():
    assert "incomplete" in " ".join(mpfa.trace(textbook_problem("LE1")).notes)
