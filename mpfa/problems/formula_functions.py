"""The names that a formula may use, and the derivatives of its functions."""

import math
from dataclasses import dataclass
from functools import lru_cache

import sympy

ARGUMENT = sympy.Symbol("u")


@dataclass(frozen=True)
class Function:
    """A smooth function of one number, as an expression in `ARGUMENT`, and how to typeset its name."""

    expression: sympy.Expr
    latex: str


FUNCTIONS: dict[str, Function] = {
    "exp": Function(sympy.exp(ARGUMENT), r"\exp"),
    "ln": Function(sympy.log(ARGUMENT), r"\ln"),
    "log": Function(sympy.log(ARGUMENT), r"\ln"),
    "log2": Function(sympy.log(ARGUMENT) / sympy.log(2), r"\log_2"),
    "log10": Function(sympy.log(ARGUMENT) / sympy.log(10), r"\log_{10}"),
    "sqrt": Function(sympy.sqrt(ARGUMENT), r"\sqrt"),
    "sin": Function(sympy.sin(ARGUMENT), r"\sin"),
    "cos": Function(sympy.cos(ARGUMENT), r"\cos"),
    "tan": Function(sympy.tan(ARGUMENT), r"\tan"),
    "sec": Function(1 / sympy.cos(ARGUMENT), r"\sec"),
    "csc": Function(1 / sympy.sin(ARGUMENT), r"\csc"),
    "cot": Function(sympy.cos(ARGUMENT) / sympy.sin(ARGUMENT), r"\cot"),
    "asin": Function(sympy.asin(ARGUMENT), r"\arcsin"),
    "acos": Function(sympy.acos(ARGUMENT), r"\arccos"),
    "atan": Function(sympy.atan(ARGUMENT), r"\arctan"),
    "sinh": Function(sympy.sinh(ARGUMENT), r"\sinh"),
    "cosh": Function(sympy.cosh(ARGUMENT), r"\cosh"),
    "tanh": Function(sympy.tanh(ARGUMENT), r"\tanh"),
    "asinh": Function(sympy.asinh(ARGUMENT), r"\operatorname{arsinh}"),
    "acosh": Function(sympy.acosh(ARGUMENT), r"\operatorname{arcosh}"),
    "atanh": Function(sympy.atanh(ARGUMENT), r"\operatorname{artanh}"),
    "erf": Function(sympy.erf(ARGUMENT), r"\operatorname{erf}"),
}

CONSTANTS: dict[str, tuple[float, str]] = {"pi": (math.pi, r"\pi"), "e": (math.e, "e")}

SYNONYMS: dict[str, str] = {
    "π": "pi",
    "√": "sqrt",
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}

KINKS: dict[str, str] = {"abs": "abs", "fabs": "abs", "max": "max", "maximum": "max", "min": "min", "minimum": "min"}
"""Continuous functions with a corner, by each of their spellings."""

SERIES: dict[str, str] = {"sum": "sum", "prod": "product", "product": "product"}
"""The operations that run over an index range, by each of their spellings."""

JUMPS = ("sign", "sgn", "step", "heaviside", "floor", "ceil", "round", "mod", "if", "piecewise")
"""Functions that people try, and that no continuous curve can follow."""
SMOOTH_STEP = "tanh(50x1) is a smooth step"


@lru_cache(maxsize=256)
def with_derivatives(expression: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr, sympy.Expr]:
    """An expression in `ARGUMENT`, with its first and second derivatives."""
    first = expression.diff(ARGUMENT)
    return expression, first, first.diff(ARGUMENT)
