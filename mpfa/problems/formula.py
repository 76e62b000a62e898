"""An objective typed as text, with its exact gradient and Hessian.

sympy differentiates each function and power on its own, and the chain and product rules join the results. The work
therefore grows in line with the length of the text, where differentiating the whole expression can take minutes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import Any, TypeVar

import sympy

from mpfa.arrays import Array
from mpfa.problems.formula_code import MAX_STEPS, Compiled, Program, Term, TooManyStepsError
from mpfa.problems.formula_functions import ARGUMENT, FUNCTIONS, with_derivatives
from mpfa.problems.formula_parser import Node, parse
from mpfa.problems.formula_tokens import Source

MAX_VARIABLES = 20

_Key = TypeVar("_Key")


class Formula:
    """A smooth function of x1 to xn. `name` is what messages call it."""

    def __init__(self, text: str, variables: int, name: str = "f1") -> None:
        source = Source(text, variables, name)
        if not isinstance(text, str):
            raise source.error(f"a formula is text, such as 'x1^2', not {type(text).__name__}")
        if not 1 <= variables <= MAX_VARIABLES:
            raise source.error(f"a formula takes 1 to {MAX_VARIABLES} variables, not {variables}")
        self.text = text
        self.variables = variables
        self.name = name
        self.latex, self._value, self._derivatives = _build(source)

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text, self.variables, self.name)

    def __repr__(self) -> str:
        return f"Formula({self.text!r}, {self.variables})"

    def value(self, points: Array) -> Array:
        """Values (B,) at points (B, n); nan or inf where the formula is undefined."""
        return self._value(points)[:, 0]

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """Values (B,), Euclidean gradients (B, n) and Hessians (B, n, n) at points (B, n)."""
        size = self.variables
        outputs = self._derivatives(points)
        return outputs[:, 0], outputs[:, 1 : size + 1], outputs[:, size + 1 :].reshape(-1, size, size)


@lru_cache(maxsize=64)
def _build(source: Source) -> tuple[str, Compiled, Compiled]:
    tree = parse(source)
    indices = range(source.variables)
    plain, full = _Expander(source.variables, derivatives=False), _Expander(source.variables, derivatives=True)
    try:
        jet = full.expand(tree)
    except TooManyStepsError:
        raise source.error(f"the second derivatives take over {MAX_STEPS:,} operations; simplify the formula") from None
    gradient = [jet.gradient.get(row, 0.0) for row in indices]
    hessian = [jet.hessian.get((min(row, column), max(row, column)), 0.0) for row in indices for column in indices]
    value = plain.expand(tree).value
    return tree.latex, plain.program.compile([value]), full.program.compile([jet.value, *gradient, *hessian])


@dataclass(frozen=True)
class _Jet:
    """A value, with the entries of its gradient and of its Hessian's upper triangle that are not always zero."""

    value: Term
    gradient: dict[int, Term] = field(default_factory=dict)
    hessian: dict[tuple[int, int], Term] = field(default_factory=dict)


class _Expander:
    """Writes the program of a tree, with or without derivatives."""

    def __init__(self, variables: int, derivatives: bool) -> None:
        self.program = Program(variables)
        self.derivatives = derivatives

    def expand(self, node: Node) -> _Jet:
        if node.is_number:
            return _Jet(node.number)
        if node.operation == "variable":
            index = int(node.number)
            return _Jet(self.program.inputs[index], {index: 1.0} if self.derivatives else {})
        operands = [self.expand(operand) for operand in node.operands]
        if node.operation == "sum":
            return self.sum(operands)
        if node.operation == "product":
            return reduce(self.product, operands)
        if node.operation == "power":
            return self.chain(ARGUMENT ** sympy.Rational(node.number), operands[0])
        return self.chain(FUNCTIONS[node.operation].expression, operands[0])

    def sum(self, terms: Sequence[_Jet]) -> _Jet:
        return _Jet(
            reduce(self.program.add, (term.value for term in terms)),
            self.combination(*((1.0, term.gradient) for term in terms)),
            self.combination(*((1.0, term.hessian) for term in terms)),
        )

    def product(self, left: _Jet, right: _Jet) -> _Jet:
        """(uv)'' = v u'' + u v'' + u' v'^T + v' u'^T."""
        return _Jet(
            self.program.multiply(left.value, right.value),
            self.combination((right.value, left.gradient), (left.value, right.gradient)),
            self.combination(
                (right.value, left.hessian),
                (left.value, right.hessian),
                (1.0, self.outer(left.gradient, right.gradient)),
                (1.0, self.outer(right.gradient, left.gradient)),
            ),
        )

    def chain(self, function: sympy.Expr, inner: _Jet) -> _Jet:
        """g(u)'' = g'(u) u'' + g''(u) u' u'^T."""
        # A part such as 0*x1 folds to a number only now. It goes in as a step, so that 1/(0*x1) is inf and no error.
        argument = self.program.named(inner.value)
        if not inner.gradient:
            return _Jet(self.program.substitute(function, argument))
        value, first, second = (self.program.substitute(part, argument) for part in with_derivatives(function))
        bend = self.outer(self.combination((second, inner.gradient)), inner.gradient)
        return _Jet(
            value, self.combination((first, inner.gradient)), self.combination((first, inner.hessian), (1.0, bend))
        )

    def outer(self, left: dict[int, Term], right: dict[int, Term]) -> dict[tuple[int, int], Term]:
        multiply = self.program.multiply
        return {(row, column): multiply(left[row], right[column]) for row in left for column in right if row <= column}

    def combination(self, *parts: tuple[Term, dict[_Key, Term]]) -> dict[_Key, Term]:
        """The sum of sparse arrays, each times its weight."""
        total: dict[_Key, Term] = {}
        for weight, entries in parts:
            for key, entry in entries.items():
                total[key] = self.program.add(total.get(key, 0.0), self.program.multiply(weight, entry))
        return {key: entry for key, entry in total.items() if entry != 0}
