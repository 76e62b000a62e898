import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mpfa.errors import InputError
from mpfa.problems.formula import Formula
from mpfa.problems.formula_functions import FUNCTIONS, SMOOTH_STEP

A, B, C = 0.3, -0.7, 1.9
POINT = np.array([[A, B, C]])
seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x1^2 + x2**3", A**2 + B**3),
        ("2x1", 2 * A),
        ("x1x2 x3", A * B * C),
        ("x_1 + x_{2} + X3 + x₁", 2 * A + B + C),
        ("2(x1+1)(x2-1)", 2 * (A + 1) * (B - 1)),
        ("1e-3 + 2E2 + .5 + 3.", 203.501),
        ("2e", 2 * math.e),
        ("2e-x1", 2 * math.e - A),
        ("2e^x1 + 2exp(x2)", 2 * math.exp(A) + 2 * math.exp(B)),
        ("2pix1 + π", 2 * math.pi * A + math.pi),
        ("ln(x3) + log(x3) + log10(x3) + log2(x3)", 2 * math.log(C) + math.log10(C) + math.log2(C)),
        ("−x1 × x2 ÷ 2 + x1·x3", -A * B / 2 + A * C),
        ("x1² + x2⁻¹ + x3¹⁰", A**2 + 1 / B + C**10),
        ("-x2^2", -(B**2)),
        ("2^3^2", 512),
        ("2^-x1", 2**-A),
        ("x3^x1", C**A),
        ("1/2x1", A / 2),
        ("x1/x2/x3", A / B / C),
        ("x1 - -x2 * -x3", A - B * C),
        ("x1^2x2", A**2 * B),
        ("sin 2x1 cos x2 + 1", math.sin(2 * A) * math.cos(B) + 1),
        ("sin^2(x1) + cos(x2)^2 + sin²x3", math.sin(A) ** 2 + math.cos(B) ** 2 + math.sin(C) ** 2),
        ("√x3 + sqrt(x2^4) + sqrt(x2^2 + 1)", math.sqrt(C) + B**2 + math.hypot(B, 1)),
        ("[x1 + {x2}] * arctan(x3)", (A + B) * math.atan(C)),
        ("f1(x) = x1 +\n x2", A + B),
        ("abs(x2) + |x1 - x3| + ||x2| - 1| + 2|x1||x2|", -B + C - A + 1 + B - 2 * A * B),
        ("max(x1, x2) + min(x1, x2, x3) + max(0, x2) + max(1, 2)", A + B + 2),
        ("sqrt(x2^2) + ((x1-x3)^2)^0.5 + sqrt(4*x2*x2*x3)", -B + C - A - 2 * B * math.sqrt(C)),
        ("sum(x_i^2, i = 1..3)", A**2 + B**2 + C**2),
        ("sum(i = 1..3, i xi)", A + 2 * B + 3 * C),
        ("sum(x[i+1] - x[i] for i in 1..2)", C - A),
        ("sum_{i=1}^{3} (x_i - i)^2 + 1", (A - 1) ** 2 + (B - 2) ** 2 + (C - 3) ** 2 + 1),
        ("∑_{i=2}^3 xᵢ", B + C),
        ("sum(x_i, i, 1, 2) + sum(x2..x3) + x1 + ... + x3", 2 * A + 3 * B + 2 * C),
        ("sum(sum(x_i x_j, j = i+1..3), i = 1..3)", A * B + A * C + B * C),
        ("prod(x_i, i = 1..3) + max(x_i, i = 1..3)", A * B * C + C),
        ("x1^0 + 0*x2 + cos(0*x3)", 2),
    ],
)
def test_reads_what_people_type(text, expected):
    assert Formula(text, 3).value(POINT)[0] == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("x1 + y", "character 6: unknown name 'y'; use x1 to x3"),
        ("x1 + sine(x1) + sinn(x2)", "unknown name 'sinn'; perhaps you meant sin"),
        ("gamma(x1)", "the functions are exp"),
        ("log1p(x1)", r"ln\(1 \+ x\)"),
        ("x1 + x4", "character 6: there is no x4"),
        ("x0", "there is no x0"),
        ("2 + floor(x1)", "character 5: floor jumps"),
        ("max(x1)", "this is one term"),
        ("max x1", "max needs brackets"),
        ("|x1", "'\\|' is never closed"),
        ("sum(x_i, i = 1..4)", "there is no x4"),
        ("sum(x_i, i = 1..n)", "whole numbers"),
        ("sum(x_i, i = 3..1)", "is empty"),
        ("sum(x_{i-2}, i = 1..3)", "comes to -1"),
        ("sum(x1, i = 1..5000)", "5,000 terms"),
        ("sum(sum(x1, j = 1..999), i = 1..999)", "shorten the ranges"),
        ("x1 <= 2", "put limits under"),
        ("x1/(2-2)", "character 3: this divides by zero"),
        ("x1 + sqrt(-1)", "character 6: this constant is not a finite real number"),
        ("ln(0)", "not a finite real"),
        ("(-8)^(1/3)", "not a finite real"),
        ("(-2)^x1", "make the base positive"),
        ("1e999", "too large"),
        ("1e200*x1*1e200", "too large"),
        ("9^9^9^9", "exponent"),
        ("((9^99)^99)^99", "too large"),
        ("exp(exp(exp(99)))", "too large"),
        ("x1^101", "between -100 and 100"),
        ("(" * 31 + "x1" + ")" * 31, "nested more than 30"),
        ("sin " * 400 + "x1", "nested more than 30"),
        ("x1^" * 400 + "x1", "nested more than 30"),
        ("x1+" * 3400 + "1", "10,201 characters"),
        ("2*(x1", "character 3: '\\(' is never closed"),
        ("x1)", "closes no bracket"),
        ("x1 +", "missing at the end"),
        ("x1 * * x2", "character 6: .* missing before"),
        ("x1 2", "put a sign"),
        ("1,5*x1", "decimals with a point"),
        ("sin^-1(x1)", "ambiguous"),
        ("__import__('os')", "no meaning"),
        ("x1.real", "no meaning"),
    ],
)
def test_points_at_the_fault(text, message):
    with pytest.raises(InputError, match=f"^f2.*{message}"):
        Formula(text, 3, "f2")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("x2 - 3 + 2*x1", "x_{2} - 3 + 2 x_{1}"),
        ("(x2+1)^2/200", r"\frac{\left(x_{2} + 1\right)^{2}}{200}"),
        ("-(x1+1)/(x2-1)", r"-\frac{x_{1} + 1}{x_{2} - 1}"),
        ("(-x1+1)/2", r"\frac{-x_{1} + 1}{2}"),
        ("e^(-pi*x1)", r"e^{-\pi x_{1}}"),
        ("2*3*sqrt(x1)", r"2 \cdot 3 \sqrt{x_{1}}"),
        ("x1*-x2", r"x_{1} \left(-x_{2}\right)"),
        ("1e-3^2", r"\left(1 \cdot 10^{-3}\right)^{2}"),
    ],
)
def test_typesets_as_typed(text, latex):
    assert Formula(text, 2).latex == latex


def assert_derivatives_match_differences(formula, point, step=1e-5):
    shifts = step * np.eye(point.shape[1])
    value, gradient, hessian = formula.derivatives(point)
    above, below = formula.derivatives(point + shifts), formula.derivatives(point - shifts)
    tolerance = 1e-6 * (1 + abs(value[0]) + np.abs(gradient).max() + np.abs(hessian).max())
    assert value == pytest.approx(formula.value(point))
    assert gradient[0] == pytest.approx((above[0] - below[0]) / (2 * step), abs=tolerance)
    assert hessian[0] == pytest.approx((above[1] - below[1]) / (2 * step), abs=tolerance)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_has_the_right_value_and_derivatives(name):
    shift = 1.5 if name == "acosh" else 0.5
    formula = Formula(f"{name}({shift} + x1 x2 / x3)", 3)
    others = {"ln": math.log, "sec": lambda u: 1 / math.cos(u), "csc": lambda u: 1 / math.sin(u)}
    truth = (others | {"cot": lambda u: 1 / math.tan(u)}).get(name) or getattr(math, name)
    assert formula.value(POINT.repeat(40, axis=0)) == pytest.approx(np.full(40, truth(shift + A * B / C)))
    assert_derivatives_match_differences(formula, POINT)


def grow(parts):
    """Formulas as pairs of their text and their value at POINT."""
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: (f"{p[0][0]} + {p[1][0]}", p[0][1] + p[1][1])),
        pairs.map(lambda p: (f"{p[0][0]} - ({p[1][0]})", p[0][1] - p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]})({p[1][0]})", p[0][1] * p[1][1])),
        pairs.map(lambda p: (f"({p[0][0]})/(1 + ({p[1][0]})**2)", p[0][1] / (1 + p[1][1] ** 2))),
        pairs.map(lambda p: (f"(2 + cos({p[0][0]}))^tanh({p[1][0]})", (2 + math.cos(p[0][1])) ** math.tanh(p[1][1]))),
        parts.map(lambda p: (f"-atan({p[0]})^3", -(math.atan(p[1]) ** 3))),
        parts.map(lambda p: (f"(1 + ({p[0]})²)^-1.5", (1 + p[1] ** 2) ** -1.5)),
    )


formulas = st.recursive(
    st.sampled_from([("x1", A), ("x2", B), ("x_3", C), ("2", 2.0), ("0.5x1", A / 2)]), grow, max_leaves=8
)


@seeded
@given(formulas)
def test_random_formulas_have_the_right_value_and_derivatives(case):
    text, expected = case
    assume(len(text) < 400)
    formula = Formula(text, 3)
    assert formula.value(POINT)[0] == pytest.approx(expected, rel=1e-10, abs=1e-12)
    assert_derivatives_match_differences(formula, POINT)


PIECES = ["x1", "x2", ".5", "pi", "sin", "ln", "sqrt", "exp", "cot", *"max", "sum", "..", *"x029e(())+-*/^²,_ |i={}"]


@settings(seeded, max_examples=600)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_any_text_gives_a_formula_or_one_line(text):
    try:
        formula = Formula(text, 3)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert formula.derivatives(POINT)[2].shape == (1, 3, 3)
        assert formula.latex.count("{") == formula.latex.count("}")


@pytest.mark.parametrize("count", [0, 1, 5, 300])
def test_batches_agree_with_single_points(count):
    formula = Formula("x1^3 x2 + exp(x3) + 4x2", 3)
    points = np.random.default_rng(0).normal(size=(count, 3))
    value, gradient, hessian = formula.derivatives(points)
    assert value == pytest.approx(points[:, 0] ** 3 * points[:, 1] + np.exp(points[:, 2]) + 4 * points[:, 1])
    assert gradient[:, 1] == pytest.approx(points[:, 0] ** 3 + 4)
    assert hessian[:, 1, 0] == pytest.approx(3 * points[:, 0] ** 2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["ln(x2)", "x2^0.3", "1/(x1-0.3)", "exp(1000x3)", "1/(0*x1)"])
def test_undefined_values_are_not_finite_and_raise_nothing(text):
    formula = Formula(text, 3)
    assert not np.isfinite(formula.value(POINT)[0])
    assert not np.isfinite(formula.derivatives(POINT)[0][0])


def test_deep_formula_in_twenty_variables():
    total = "+".join(f"x{index}" for index in range(1, 21))
    formula = Formula("sin(x1*" * 29 + total + ")" * 29, 20)
    assert_derivatives_match_differences(formula, np.linspace(0.9, -0.8, 20)[None])


def test_refuses_a_hessian_that_takes_too_long():
    with pytest.raises(InputError, match="over 50,000 operations"):
        Formula("".join(f"x{index}" for index in range(1, 21)) * 39, 20)


def test_the_suggested_step_is_accepted():
    assert Formula(SMOOTH_STEP.partition(" is ")[0], 3).value(POINT)[0] == pytest.approx(1)


def test_pieces_continue_past_their_kinks():
    formula = Formula("max(x1^2, abs(x2)) + abs(x2)", 2)
    points = np.array([[1.0, -3.0], [1.0, -3.0]])
    assert formula.signs(points[:1]).tolist() == [[-1, -1]]
    values, gradients, hessians = formula.pieces(points, np.array([[-1, -1], [1, 1]]))
    assert values.tolist() == [[6, -3, -2], [-2, -3, 4]]
    assert gradients[:, 0].tolist() == [[0, -2], [2, 1]]
    assert gradients[:, 2].tolist() == [[2, 1], [2, -1]]
    assert hessians[:, 0, 0, 0].tolist() == [0, 2]
    assert_derivatives_match_differences(formula, points[:1])


def test_nested_kinks_cost_no_more_than_their_text():
    formula = Formula("abs(1 - " * 28 + "x1" + ")" * 28, 1)
    assert formula.value(np.array([[0.25]]))[0] == 0.25
    assert pickle.loads(pickle.dumps(formula)).switch_count == 28


def test_pickles_by_its_text():
    copy = pickle.loads(pickle.dumps(Formula("x1 x2", 3, "f2")))
    assert (copy.text, copy.name, copy.value(POINT)[0]) == ("x1 x2", "f2", A * B)
