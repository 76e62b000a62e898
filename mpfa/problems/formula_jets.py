"""The program for a tree's value, gradient and Hessian.

sympy differentiates each function and power on its own, and the chain and product rules join the results. The work
therefore grows in line with the length of the text, where differentiating the whole expression can take minutes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import NamedTuple, TypeVar

import sympy

from mpfa.problems.formula_code import MAX_STEPS, Program, Term
from mpfa.problems.formula_functions import ARGUMENT, FUNCTIONS, with_derivatives
from mpfa.problems.formula_tree import Node

_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Jet:
    """A value, with the entries of its gradient and of its Hessian's upper triangle that are not always zero."""

    value: Term
    gradient: dict[int, Term] = field(default_factory=dict)
    hessian: dict[tuple[int, int], Term] = field(default_factory=dict)


class Held(NamedTuple):
    """A switch that is kept on one side: that of the sign with this number, times the `sense`."""

    switch: Node
    sign: int
    sense: float


class Expander:
    """Writes the program of a tree, with or without derivatives.

    The program's inputs are the variables, and then the signs of the `held` switches. A kink whose switch is held
    stays on that side everywhere, which makes it smooth. Any other takes the side that the point is on.
    """

    def __init__(
        self, names: Sequence[str], held: Sequence[Held] = (), *, derivatives: bool, most_steps: float = MAX_STEPS
    ) -> None:
        self.program = program = Program(len(names) + len({each.sign for each in held}), most_steps)
        self.indices = {name: index for index, name in enumerate(names)}
        self.signs = {
            switch: program.multiply(sense, program.inputs[len(names) + sign]) for switch, sign, sense in held
        }
        self.derivatives = derivatives
        self._known: dict[Node, Jet] = {}

    def expand(self, node: Node) -> Jet:
        if node not in self._known:
            self._known[node] = self._expand(node)
        return self._known[node]

    def _expand(self, node: Node) -> Jet:
        if node.is_number:
            return Jet(node.number)
        if node.operation == "variable":
            index = self.indices[node.name]
            return Jet(self.program.inputs[index], {index: 1.0} if self.derivatives else {})
        operands = [self.expand(operand) for operand in node.operands]
        if node.operation == "kink":
            switch, above, below = operands
            sign = self.signs.get(node.operands[0])
            choose = partial(self.program.pick, sign) if sign else partial(self.program.choose, switch.value)
            return self.kink(choose, above, below)
        if node.operation == "sum":
            return self.sum(operands)
        if node.operation == "product":
            return reduce(self.product, operands)
        if node.operation == "power":
            return self.chain(ARGUMENT ** sympy.Rational(node.number), operands[0])
        return self.chain(FUNCTIONS[node.operation].expression, operands[0])

    def kink(self, choose: Callable[[Term, Term], Term], above: Jet, below: Jet) -> Jet:
        def either(first: dict[_Key, Term], second: dict[_Key, Term]) -> dict[_Key, Term]:
            return {key: choose(first.get(key, 0.0), second.get(key, 0.0)) for key in first | second}

        value = choose(above.value, below.value)
        return Jet(value, either(above.gradient, below.gradient), either(above.hessian, below.hessian))

    def sum(self, terms: Sequence[Jet]) -> Jet:
        return Jet(
            reduce(self.program.add, (term.value for term in terms)),
            self.combination(*((1.0, term.gradient) for term in terms)),
            self.combination(*((1.0, term.hessian) for term in terms)),
        )

    def product(self, left: Jet, right: Jet) -> Jet:
        """(uv)'' = v u'' + u v'' + u' v'^T + v' u'^T."""
        return Jet(
            self.program.multiply(left.value, right.value),
            self.combination((right.value, left.gradient), (left.value, right.gradient)),
            self.combination(
                (right.value, left.hessian),
                (left.value, right.hessian),
                (1.0, self.outer(left.gradient, right.gradient)),
                (1.0, self.outer(right.gradient, left.gradient)),
            ),
        )

    def chain(self, function: sympy.Expr, inner: Jet) -> Jet:
        """g(u)'' = g'(u) u'' + g''(u) u' u'^T."""
        # A part such as 0*x1 folds to a number only now. It goes in as a step, so that 1/(0*x1) is inf and no error.
        argument = self.program.named(inner.value)
        if not inner.gradient:
            return Jet(self.program.substitute(function, argument))
        value, first, second = (self.program.substitute(part, argument) for part in with_derivatives(function))
        bend = self.outer(self.combination((second, inner.gradient)), inner.gradient)
        return Jet(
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
