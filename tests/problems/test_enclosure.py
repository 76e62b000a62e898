"""Interval bounds hold the true values, which mpmath computes to 60 digits."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpfa.errors import InputError
from mpfa.intervals import Interval
from mpfa.problems.formula import Formula
from mpfa.problems.formula_functions import FUNCTIONS
from mpfa.problems.formula_polynomial import split_polynomial

BOXES = 60
POLYNOMIAL = "0.3x1^3 - 1.7x1*x2*x1 + x2^4 - x1 x2^2 + 2.1x1 - x2*x2 + 0.1 + sin(x1)"


def random_boxes(generator, count=BOXES):
    """Of every scale, some of no width, and some with an end at zero."""
    centres = generator.normal(size=(count, 2)) * 10.0 ** generator.integers(-2, 2, (count, 1))
    radii = generator.random((count, 2)) * 10.0 ** generator.integers(-9, 2, (count, 1))
    radii[::7] = 0
    centres[1::9] = radii[1::9]
    return Interval(centres - radii, centres + radii)


def exact(node, point):
    """Raises where the formula has no real value."""
    if node.operation in ("number", "variable"):
        return mpmath.mpf(node.number if node.is_number else point[int(node.name[1]) - 1])
    first, *others = operands = [exact(operand, point) for operand in node.operands]
    if node.operation == "kink":
        return others[0] if first >= 0 else others[1]
    if node.operation in ("sum", "product"):
        return (mpmath.fsum if node.operation == "sum" else mpmath.fprod)(operands)
    functions = {"power": lambda u: u ** mpmath.mpf(node.number), "log2": lambda u: mpmath.log(u, 2)}
    value = (functions.get(node.operation) or getattr(mpmath, node.operation))(first)
    if not isinstance(value, mpmath.mpf) or not mpmath.isfinite(value):
        raise ZeroDivisionError
    return value


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(x1)" for name in FUNCTIONS),
        *(f"x1^({power})" for power in (2, 3, 7, 100, -1, -2, -3, 0.3, 1.5, -0.5)),
        *(
            "x1 + x2",
            "x1 x2",
            "0.1x1 - x2/3",
            "1e-300x1 x2^9",
            "|x1|",
            "x1 ln(x1)",
            "max(x1, x2) min(x1, 0.1)",
            POLYNOMIAL,
        ),
    ],
)
def test_rounding_is_outward(text):
    formula, boxes = Formula(text, 2), random_boxes(np.random.default_rng(0))
    found, checked = formula.enclose(boxes), 0
    with mpmath.workdps(60):
        for row in range(BOXES):
            for point in (boxes.lower[row], boxes.upper[row]):
                try:
                    value = exact(formula.tree, point.tolist())
                except ZeroDivisionError:
                    assert not found.everywhere[row]
                else:
                    assert not found.nowhere[row]
                    assert float(found.values.lower[row]) <= value <= float(found.values.upper[row])
                    checked += 1
    assert checked > 5


def assert_encloses_samples(formula):
    generator = np.random.default_rng(1)
    boxes = random_boxes(generator)
    found = formula.enclose(boxes)
    assert not np.isnan([found.values.lower, found.values.upper]).any()
    for share in [0, 1, *generator.random((10, BOXES, 2))]:
        points = np.clip(boxes.lower + share * (boxes.upper - boxes.lower), boxes.lower, boxes.upper)
        values, gradients, _ = formula.derivatives(points)
        has_value = np.isfinite(values)
        assert not (found.nowhere & has_value).any()
        has_slope = (found.everywhere & has_value)[:, None] & np.isfinite(gradients)
        for bounds, samples, rows in ((found.values, values, has_value), (found.gradients, gradients, has_slope)):
            # The samples are rounded too.
            slack = 1e-9 * (1 + np.abs(samples[rows]))
            assert (bounds.lower[rows] - slack <= samples[rows]).all()
            assert (samples[rows] <= bounds.upper[rows] + slack).all()


def grow(parts):
    shapes = ["{} + {}", "{} - ({})", "({})({})", "({})/({})", "max({}, {})", "min({}, {})"]
    outer = [*(f"{name}({{}})" for name in FUNCTIONS), "|({})|", *(f"({{}})^{p}" for p in (2, 3, -2, 0.7))]
    return st.builds(str.format, st.sampled_from(shapes), parts, parts) | st.builds(
        str.format, st.sampled_from(outer), parts
    )


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.recursive(st.sampled_from(["x1", "x2", "0.5", "3x1", "x1 x2"]), grow, max_leaves=6))
def test_random_formulas_and_their_gradients_are_enclosed(text):
    try:
        formula = Formula(text, 2)
    except InputError:
        return
    assert_encloses_samples(formula)


@pytest.mark.parametrize(
    "text", [POLYNOMIAL, "0*ln(x1) + x2", "2x1 x2 ln(x1) x1", *(f"{name}(x1 - x2)" for name in FUNCTIONS)]
)
def test_gradients_are_enclosed(text):
    assert_encloses_samples(Formula(text, 2))


@pytest.mark.parametrize("shape", ["{0}", "x2 sin({0})", "max({0}, x1)({0})"])
def test_slopes_hold_every_change_from_the_centre(shape):
    formula, generator = Formula(shape.format(POLYNOMIAL), 2), np.random.default_rng(2)
    boxes = random_boxes(generator, 500)
    slopes = formula.enclose(boxes, "slopes").gradients
    for share in generator.integers(0, 3, (8, 500, 2)) / 2:
        steps = boxes.lower + share * (boxes.upper - boxes.lower) - boxes.centre
        before, after = formula.value(boxes.centre), formula.value(boxes.centre + steps)
        ends, slack = np.array([slopes.lower * steps, slopes.upper * steps]), 1e-9 * (1 + np.abs(before))
        assert (ends.min(axis=0).sum(axis=1) - slack <= after - before).all()
        assert (after - before <= ends.max(axis=0).sum(axis=1) + slack).all()


def test_terms_that_cancel_do_not_widen_a_polynomial():
    formula = Formula("x1^4 - 4x1^3 + 6x1^2 - 4x1 + 1", 1)
    assert split_polynomial(formula.tree)[0] is not None
    found = formula.enclose(Interval(np.array([[0.9]]), np.array([[1.1]])))
    assert found.values.upper[0] == pytest.approx(0.1**4)
    assert found.gradients.upper[0, 0] == pytest.approx(4 * 0.1**3)


@pytest.mark.parametrize(
    ("text", "ends", "everywhere", "nowhere"),
    [
        ("sqrt(x1)", (0, 1), True, False),
        ("sqrt(x1)", (-1, 1), False, False),
        ("sqrt(x1)", (-2, -1), False, True),
        ("atan(1/x1)", (-1, 1), False, False),
        ("tan(x1)", (1, 2), False, False),
        ("sin(x1) + x1^2", (1, np.inf), True, False),
    ],
)
def test_says_where_a_formula_is_defined(text, ends, everywhere, nowhere):
    found = Formula(text, 1).enclose(Interval(*np.array(ends, float)[:, None, None]))
    assert (found.everywhere[0], found.nowhere[0]) == (everywhere, nowhere)
