"""Whole problems as people type them."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpfa
from mpfa.problems import formula_code

INF = np.inf


def test_formulas_of_the_first_release_keep_their_values():
    """Random text that the first release accepted, with the value that it gave at one point."""
    for text, value in json.loads(Path(__file__).with_name("formulas-version-1.json").read_text("utf-8")).items():
        problem = mpfa.formula_problem(text, "x1")
        assert problem.geometry.name == "sphere"
        assert problem.values([0.3, 0.7, 1.9])[0, 0] == pytest.approx(value, rel=1e-12), text


@pytest.mark.parametrize(
    ("f1", "f2", "where", "point", "values"),
    [
        ("width*height", "2width + Depth", "", {"Depth": 2, "height": 3, "width": 5}, (15, 12)),
        ("w_10 + w_2", "w2 w_{10}", "", {"w_2": 2, "w_10": 3}, (5, 6)),
        ("R - r", "2πr + pir^2 + Rr", "", {"R": 3, "r": 2}, (1, 8 * np.pi + 6)),
        ("2xy", "sinx + xe^y", "", {"x": 2, "y": 3}, (12, np.sin(2) + 2 * np.exp(3))),
        ("θ^2 + v_max", "θ(1 + v_{max})", "", {"v_max": 2, "θ": 3}, (11, 9)),
        ("d + e", "e^2", "d, e >= 0", {"d": 2, "e": 3}, (5, 9)),
        ("d + e", "e^d", "d <= e", {"d": 2}, (2 + np.e, np.e**2)),
        ("cost", "t", "", {"t": 2}, (np.cos(2), 2)),
        ("cost", "t", "0 <= cost <= 9", {"cost": 2, "t": 3}, (2, 3)),
        ("area + a", "area - r", "", {"a": 2, "area": 3, "r": 5}, (5, -2)),
        ("height + weight", "height - weight", "", {"height": 2, "weight": 3}, (5, -1)),
        ("dx", "dy", "", {"dx": 2, "dy": 3}, (2, 3)),
        ("x3", "x1", "x1 >= 0", {"x1": 2, "x3": 3}, (3, 2)),
        ("x", "x^2", "x + slack = 1; slack >= 0", {"slack": 2, "x": 3}, (3, 9)),
        ("sum(w_i^2, i = 1..3)", "sum(w)", "w_1 >= 0", {"w_1": 1, "w_2": 2, "w_3": 3}, (14, 6)),
    ],
)
def test_any_names(f1, f2, where, point, values):
    problem = mpfa.formula_problem(f1, f2, where=where)
    assert problem.variables == tuple(point)
    assert problem.values(list(point.values()))[0] == pytest.approx(values)


@pytest.mark.parametrize(
    ("f1", "manifold", "variables"),
    [("x + y", "sphere", "x y"), ("x + y", "sphere:3", "x y z"), ("w3", "euclidean:4", "w1 w2 w3 w4")],
)
def test_a_count_fills_up_the_variables(f1, manifold, variables):
    assert mpfa.formula_problem(f1, "1", manifold).variables == tuple(variables.split())


@pytest.mark.parametrize(
    ("where", "lower", "upper"),
    [
        ("0 <= x <= 5", (0, -INF), (5, INF)),
        ("5 ≥ x > -1\ny < 2", (-1, -INF), (5, 2)),
        ("x, y in [0, 1]", (0, 0), (1, 1)),
        ("(x, y) ∈ [0, 1]^2", (0, 0), (1, 1)),
        ("0 <= x, y <= 1", (0, 0), (1, 1)),
        ("x >= 0, y <= 1", (0, -INF), (INF, 1)),
        ("0 <= x, 1 <= y", (0, 1), (INF, INF)),
        ("0<=x<=1, 2<=y<=3;", (0, 2), (1, 3)),
        ("s.t. x in [0, ∞) and y between -pi and 1e1", (0, -np.pi), (INF, 10)),
        ("x in 0..2; x <= 1; y in R", (0, -INF), (1, INF)),
        ("|x - 1| <= 2; -2y + 1 >= 5", (-1, -INF), (3, -2)),
        ("max(x, y) <= 3; min(x, y) >= 1", (1, 1), (3, 3)),
        ("y == 2", (-INF, 2), (INF, 2)),
    ],
)
def test_bounds(where, lower, upper):
    constraints = mpfa.formula_problem("x + y", "x - y", where=where).constraints
    assert (tuple(constraints.lower), tuple(constraints.upper), constraints.general) == (lower, upper, [])


@pytest.mark.parametrize(
    "where",
    [
        "x1..x50 in [0, 1]",
        "x1, ..., x50 >= 0; x_1…x_50 <= 1",
        "0 <= x1..50 <= 1",
        "x in [0, 1]",
        "0 <= x_i <= 1",
        "x_i in [0, 1] for i = 1..50",
        "0 <= x[i] <= 1, i = 1, ..., 50",
    ],
)
def test_bounds_on_fifty_numbered_variables(where):
    constraints = mpfa.formula_problem("x1", "sum(x_i^2, i = 1..50)", where=where).constraints
    assert (constraints.lower.tolist(), constraints.upper.tolist()) == ([0] * 50, [1] * 50)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("a1 + a2 ≥ 1", [("a1 + a2 >= 1", False, -4)]),
        ("a1 + a2 + a3 = 1; a1+a2+a3 = 1", [("a1 + a2 + a3 = 1", True, 9)]),
        ("sum(a) = 1, a >= 0", [("sum(a) = 1", True, 9)]),
        ("0 <= a1 <= a2 <= 9", [("a1 <= a2", False, -1)]),
        ("1 <= a1 a2 <= 4", [("1 <= a1 a2", False, -5), ("a1 a2 <= 4", False, 2)]),
        ("|a1| + |a2| <= 1", [("|a1| + |a2| <= 1", False, 4)]),
        ("a_i <= a_{i+1} for i = 1..2", [(f"a_i <= a_{{i+1}}, i = {i}", False, -i) for i in (1, 2)]),
    ],
)
def test_constraints(where, expected):
    general = mpfa.formula_problem("a1 + a2", "a3 + a1", where=where).constraints.general
    point = np.array([[2.0, 3.0, 5.0]])
    assert [(each.text, each.is_equality, each.function.value(point)[0]) for each in general] == expected


@pytest.mark.parametrize(
    ("f1", "f2", "where", "message"),
    [
        ("width*height", "widht + height", "", "f2, character 1: unknown name 'widht'; perhaps you meant width"),
        ("width + Height", "height", "width, height >= 0", "f1, character 9: unknown name 'Height'.*meant height"),
        ("width", "width^2", "0 <= widt <= 1", "where, character 6: 'widt' is in neither objective.*meant width"),
        ("width", "depth", "width + dept <= 1", "where, character 9: 'dept' is in neither objective.*meant depth"),
        ("x + y", "x - y", "x, z in [0, 1]", "where, character 4: 'z' is in neither objective.*meant y"),
        ("x1 + x2", "xl - x2", "x1, x2 >= 0", "f2, character 1: unknown name 'xl'; perhaps you meant x1"),
        ("sqr(x)", "x", "", "f1, character 1: unknown name 'sqr'; perhaps you meant sqrt"),
        ("sqr x", "x", "", "f1, character 1: unknown name 'sqr'; perhaps you meant sqrt"),
        ("x", "f(x) + 1", "", "f2, character 1: unknown name 'f'; the functions are"),
        ("t + w + tw", "tw", "0 <= tw <= 1", "f1, character 9: 'tw' could be one variable or a product"),
        ("y = x^2", "y", "", "f1, character 1: y is a variable"),
        ("x", "x^2", "x >= 2; x <= 1", "where, character 9: no point is feasible.*at least 2 and at most 1"),
        ("x", "x^2", "|x| + 0x <= inf; x <= -inf", "no point satisfies x <= -inf"),
        ("x", "x^2", "0 <= x >= 1", "point both ways"),
        ("x", "x^2", "x <= 0 or x >= 1", "'or' is not read"),
        ("x", "x^2", "x != 1", "'not equal'"),
        ("x", "x^2", "x in {0, 1}", "vary continuously"),
        ("x", "x^2", "x in [0]", "two ends"),
        ("x", "x^2", "x + 1", "'x \\+ 1' limits nothing"),
        ("x", "x^2", "1 < 2", "has no variable"),
        ("x1", "y2", "x1..y2 >= 0", "two numbered variables of one name"),
        ("sum(x_i, i = 1..51)", "x1", "x1 >= 0", "1 to 50 variables, and the formulas name 51"),
        ("x", "x^2", 5, "where: a formula is text"),
    ],
)
def test_points_at_the_cause(f1, f2, where, message):
    with pytest.raises(mpfa.InputError, match=message):
        mpfa.formula_problem(f1, f2, where=where)


def test_on_the_sphere_a_variable_may_appear_in_a_bound_alone():
    assert mpfa.formula_problem("x", "y", "sphere", where="z >= 0.45").variables == ("x", "y", "z")


def test_the_remedy_for_a_doubted_name_works():
    assert mpfa.formula_problem("height", "weight", where="weight, height in R").variables == ("height", "weight")


def test_maximising_and_names():
    problem = mpfa.formula_problem("cost = x^2", "4 - (x - 2)^2", maximize=(False, True), names=(None, "net gain"))
    front = mpfa.trace(pickle.loads(pickle.dumps(problem)))
    assert front.objective_names == ("cost", "net gain")
    np.testing.assert_allclose(front.sample(3).objectives, [[0, 0], [1, 3], [4, 4]], atol=1e-6)


@pytest.mark.parametrize(
    "options", [{"maximize": True}, {"maximize": ("no", "yes")}, {"names": "ab"}, {"names": ("a", "a")}]
)
def test_refuses_other_senses_and_names(options):
    with pytest.raises(mpfa.InputError, match="maximize|name"):
        mpfa.formula_problem("x", "x^2", **options)


def test_no_name_reaches_the_generated_code(monkeypatch):
    programs = []
    monkeypatch.setattr(formula_code, "compile", lambda *all: programs.append(all[0]) or compile(*all), raising=False)
    mpfa.formula_problem("exit*quit + |open|", "exit - quit + open", where="exit + quit^3 <= open")
    assert programs
    assert not any(name in program for program in programs for name in ("exit", "quit", "open"))


PIECES = [
    "x",
    "y",
    "w1",
    "w3",
    "w_i",
    "w",
    "<=",
    ">=",
    "=",
    " in ",
    " for ",
    " and ",
    "..",
    "inf",
    "max",
    "sum",
    "i=1..2",
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*PIECES, *"01e,,;()[]{}|-+*^_ "]), max_size=9).map("".join), st.booleans())
def test_any_text_gives_a_problem_or_one_line(text, is_where):
    try:
        problem = mpfa.formula_problem("x + y + w1 + w2 + w3", "x" if is_where else text, where=text * is_where)
    except mpfa.InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert all(latex.count("{") == latex.count("}") for latex in (*problem.latex, *problem.where_latex))
