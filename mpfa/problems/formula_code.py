"""Straight-line arithmetic that runs on plain floats or on NumPy arrays.

The generated code holds only names that are made up here and the `repr` of floats, never a user's text.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
import scipy.special
import sympy
from numpy.typing import NDArray

from mpfa.arrays import Array

Term: TypeAlias = float | str
"""A known number, or the name of an input or of an earlier step."""

MAX_STEPS = 50_000

_FLOAT_ROWS = 16  # Up to this many points, a loop over floats beats NumPy's cost per call.
_LIVE_NUMBERS = 4_000_000  # Every step keeps its array until the end, so long batches go in chunks.
_STEP_NAME = re.compile(r"\bt\d+")
_NUMBER = re.compile(r"-?\b\d[\d.]*(?:e[+-]\d+)?")
_ELEMENTARY = ["exp", "log", "sqrt", "pow", "sin", "cos", "tan", "sinh", "cosh", "tanh", "inf", "nan"]
_ELEMENTARY += ["asin", "acos", "atan", "asinh", "acosh", "atanh"]


def _choose_float(switch: float, above: float, below: float) -> float:
    return above if switch >= 0 else below if switch < 0 else math.nan


def _pick_float(is_above: bool, above: float, below: float) -> float:
    return above if is_above else below


def _choose_array(switch: Array, above: Array, below: Array) -> Array:
    return np.where(switch >= 0, above, np.where(switch < 0, below, np.nan))


_ON_FLOATS: dict[str, Any] = {name: getattr(math, name) for name in [*_ELEMENTARY, "erf"]}
_ON_FLOATS |= {"choose": _choose_float, "pick": _pick_float}
_ON_ARRAYS = {name: getattr(np, name) for name in _ELEMENTARY}
_ON_ARRAYS |= {"erf": scipy.special.erf, "choose": _choose_array, "pick": np.where}


class TooManyStepsError(Exception):
    """The program has grown past `MAX_STEPS`."""


@dataclass(frozen=True)
class Compiled:
    """A program that maps points (B, n) to outputs (B, m). Where it is undefined it gives nan or inf."""

    on_floats: Callable[..., tuple[float, ...]]
    on_arrays: Callable[..., tuple[Any, ...]]
    width: int
    """How many distinct outputs there are."""
    columns: NDArray[np.intp]
    """For each output, its place among the distinct ones."""
    chunk: int

    def __call__(self, points: Array) -> Array:
        return self.distinct(points).take(self.columns, axis=1)

    def distinct(self, points: Array) -> Array:
        """Each output once, in the order of their first appearance."""
        if 0 < len(points) <= _FLOAT_ROWS:
            try:
                return np.array([self.on_floats(*row) for row in points.tolist()], dtype=float)
            except (ArithmeticError, ValueError):
                pass  # Floats raise where arrays give nan or inf.
        outputs = np.empty((self.width, len(points)))
        with np.errstate(all="ignore"):
            for start in range(0, len(points), self.chunk):
                rows = slice(start, start + self.chunk)
                for index, output in enumerate(self.on_arrays(*np.ascontiguousarray(points[rows].T, dtype=float))):
                    outputs[index, rows] = output
        return outputs.T


class Program:
    """Collects steps. A step that was taken before is reused, and one on known numbers is worked out at once."""

    def __init__(self, variables: int, most_steps: float = MAX_STEPS) -> None:
        self._most_steps = most_steps
        self.inputs = [f"x{index}" for index in range(variables)]
        self._steps: dict[str, str] = {}

    def _step(self, code: str) -> str:
        if len(self._steps) >= self._most_steps:
            raise TooManyStepsError
        return self._steps.setdefault(code, f"t{len(self._steps)}")

    def named(self, term: Term) -> str:
        """A term that has the type of the inputs, even if it is a known number."""
        return term if isinstance(term, str) else self._step(f"0.0*x0+{term}")

    def add(self, left: Term, right: Term) -> Term:
        if isinstance(left, float) and isinstance(right, float):
            return left + right
        if left == 0 or right == 0:
            return left or right
        return self._step("+".join(sorted((str(left), str(right)))))

    def multiply(self, left: Term, right: Term) -> Term:
        if isinstance(left, float) and isinstance(right, float):
            return left * right
        if left == 0 or right == 0:
            return 0.0
        if left == 1 or right == 1:
            return right if left == 1 else left
        if left == -1 or right == -1:
            return self._step(f"-{right if left == -1 else left}")
        return self._step("*".join(sorted((str(left), str(right)))))

    def choose(self, switch: Term, above: Term, below: Term) -> Term:
        """`above` where the switch is at least zero, and `below` elsewhere."""
        return above if above == below else self._step(f"choose({switch},{above},{below})")

    def pick(self, sign: Term, above: Term, below: Term) -> Term:
        """As `choose`, for a sign that is never nan and so needs only one test."""
        return above if above == below else self._step(f"pick({self._step(f'{sign}>0.0')},{above},{below})")

    def power(self, base: Term, exponent: float) -> Term:
        """Whole powers go by repeated squaring, which is quicker than `pow` and shares steps with the derivatives."""
        if isinstance(base, float):
            return math.pow(base, exponent)
        if exponent < 0:
            return self._step(f"1.0/{self.power(base, -exponent)}")
        if exponent == 0.5:
            return self._step(f"sqrt({base})")
        if not exponent.is_integer():
            return self._step(f"pow({base},{exponent})")
        if exponent == 0:
            return 1.0
        half = self.power(base, exponent // 2)
        return self.multiply(self.multiply(half, half), base if exponent % 2 else 1.0)

    def substitute(self, expression: sympy.Expr, argument: Term) -> Term:
        """The value of a sympy expression in one symbol."""
        if expression.is_number:
            return float(expression)
        if expression.is_Symbol:
            return argument
        if expression.is_Pow:
            return self.power(self.substitute(expression.base, argument), float(expression.exp))
        operands = [self.substitute(operand, argument) for operand in expression.args]
        if expression.is_Add or expression.is_Mul:
            return reduce(self.add if expression.is_Add else self.multiply, operands)
        name, (operand,) = type(expression).__name__, operands
        return _ON_FLOATS[name](operand) if isinstance(operand, float) else self._step(f"{name}({operand})")

    def _needed(self, outputs: Sequence[Term]) -> list[tuple[str, str]]:
        names, steps = set(outputs), []
        for code, name in reversed(self._steps.items()):
            if name in names:
                steps.append((code, name))
                names.update(_STEP_NAME.findall(code))
        return steps[::-1]

    def compile(self, outputs: Sequence[Term]) -> Compiled:
        """Steps that no output depends on are left out."""
        places = {output: place for place, output in enumerate(dict.fromkeys(outputs))}
        lines = [f"def program({','.join(self.inputs)}):"]
        lines += [f" {name}={code}" for code, name in self._needed(outputs)]
        lines.append(f" return ({','.join(map(str, places))},)")
        numbers: dict[str, str] = {}
        source = _NUMBER.sub(lambda found: numbers.setdefault(found[0], f"c{len(numbers)}"), "\n".join(lines))
        code = compile(source, "<formula>", "exec")
        on_floats: dict[str, Any] = _ON_FLOATS | {name: float(text) for text, name in numbers.items()}
        # NumPy converts a plain float at each use, which costs as much as the arithmetic on a short array.
        on_arrays: dict[str, Any] = _ON_ARRAYS | {name: np.array(float(text)) for text, name in numbers.items()}
        exec(code, on_floats)
        exec(code, on_arrays)
        columns = np.array([places[output] for output in outputs])
        return Compiled(on_floats["program"], on_arrays["program"], len(places), columns, _LIVE_NUMBERS // len(lines))


def constant_value(expression: sympy.Expr, argument: float) -> float:
    """An expression in one symbol at a number. Raises as the `math` module does."""
    return float(Program(0).substitute(expression, argument))
