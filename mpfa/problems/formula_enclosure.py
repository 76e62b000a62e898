"""Bounds on a tree's value and gradient over boxes: forward differentiation in interval arithmetic.

The tree is walked rather than its program, whose derivatives hold constants that were multiplied out in floating point.
The same rules carry slopes, since each takes its other factors over the whole box.
"""

import operator
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
import sympy

from mpfa.intervals import ELEMENTARY, Enclosure, Image, Interval, Rates, about, either, exactly, power, times_own_log
from mpfa.problems.formula_functions import FUNCTIONS, with_derivatives
from mpfa.problems.formula_polynomial import split_polynomial
from mpfa.problems.formula_tree import Node

_ZERO, _ONE = exactly(0.0), exactly(1.0)
_TIMES_OWN_LOG = "u ln u"
_FUNCTION_COST = 6
"""In products: a library function, its derivative and the tests of their domains."""


class _Jet(NamedTuple):
    value: Interval
    gradient: dict[int, Interval]
    """The entries that are not always zero."""


def cost_of(tree: Node) -> int:
    """About how many interval operations one box takes."""
    cost, waiting, seen = 0, [tree], set[Node]()
    while waiting:
        if (node := waiting.pop()) in seen or not node.operands:
            continue
        seen.add(node)
        polynomial, operands = split_polynomial(node) if node.operation == "sum" else (None, node.operands)
        cost += sum(1 + len(operand.names) for operand in operands) + (polynomial.cost if polynomial else 0)
        cost += _FUNCTION_COST * (node.operation not in ("sum", "product"))
        waiting += operands
    return cost


@lru_cache(maxsize=256)
def _constant(expression: sympy.Expr) -> Interval:
    number = float(expression)
    return exactly(number) if sympy.Rational(number) == expression else about(number)


def _substituted(expression: sympy.Expr, argument: Interval) -> Image:
    """The image of an interval under a sympy expression in one symbol."""
    if expression.is_number:
        return Image(_constant(expression))
    if expression.is_Symbol:
        return Image(argument)
    parts = [_substituted(operand, argument) for operand in expression.args]
    if expression.is_Add or expression.is_Mul:
        outer = Image(reduce(operator.add if expression.is_Add else operator.mul, (part.values for part in parts)))
    elif expression.is_Pow:
        outer = power(parts[0].values, float(expression.exp))
    else:
        outer = ELEMENTARY[type(expression).__name__](parts[0].values)
    everywhere = reduce(operator.and_, (part.everywhere for part in parts), outer.everywhere)
    return Image(outer.values, everywhere, reduce(operator.or_, (part.nowhere for part in parts), outer.nowhere))


def _added(first: dict[int, Interval], second: dict[int, Interval]) -> dict[int, Interval]:
    return first | {index: first[index] + entry if index in first else entry for index, entry in second.items()}


def _times(gradient: dict[int, Interval], factor: Interval) -> dict[int, Interval]:
    return {index: entry * factor for index, entry in gradient.items()}


def _grouped(factors: Sequence[Node]) -> tuple[tuple[Node, int], ...]:
    """Each factor with how often it occurs. An entropy's u and ln u become one."""
    counts = Counter(factors)
    for factor in factors:
        if factor.operation in ("ln", "log") and counts[factor] and counts[factor.operands[0]]:
            counts -= Counter([factor, *factor.operands])
            counts[Node(_TIMES_OWN_LOG, factor.operands)] += 1
    return tuple(counts.items())


class _Walk:
    def __init__(self, names: Sequence[str], boxes: Interval, rates: Rates) -> None:
        lower, upper = np.ascontiguousarray(boxes.lower.T), np.ascontiguousarray(boxes.upper.T)
        self.lower, self.upper, self.names, self.rates = lower, upper, names, rates
        self.jets = {
            Node("variable", name=name): _Jet(Interval(lower[index], upper[index]), unit)
            for index, name in enumerate(names)
            for unit in [{} if rates == "none" else {index: _ONE}]
        }
        self.products: dict[tuple[tuple[Node, int], ...], _Jet] = {}
        self.everywhere, self.nowhere = np.ones(len(boxes.lower), bool), np.zeros(len(boxes.lower), bool)

    def jet(self, node: Node) -> _Jet:
        if node not in self.jets:
            self.jets[node] = self._jet(node)
        return self.jets[node]

    def _jet(self, node: Node) -> _Jet:
        if node.is_number:
            return _Jet(exactly(node.number), {})
        if node.operation == "product":
            coefficient, *factors = node.operands
            value, gradient = self.product(_grouped(factors))
            return _Jet(value.scaled(coefficient.number), _times(gradient, exactly(coefficient.number)))
        if node.operation == "sum":
            return self.sum(node)
        operands = [self.jet(operand) for operand in node.operands]
        if node.operation == "kink":
            return self.kink(node, *operands)
        if node.operation == "power":
            return self.power(operands[0], node.number)
        value, gradient = operands[0]
        if node.operation == _TIMES_OWN_LOG:
            return _Jet(self.noted(times_own_log(value)), _times(gradient, ELEMENTARY["log"](value).values + _ONE))
        function, derivative, _ = with_derivatives(FUNCTIONS[node.operation].expression)
        slopes = _times(gradient, _substituted(derivative, value).values) if gradient else {}
        return _Jet(self.noted(_substituted(function, value)), slopes)

    def sum(self, node: Node) -> _Jet:
        polynomial, others = split_polynomial(node)
        terms = [self.jet(operand) for operand in others]
        if polynomial:
            indices = [self.names.index(name) for name in polynomial.names]
            value, slopes = polynomial.enclose(self.lower[indices], self.upper[indices], self.rates)
            terms.append(_Jet(value, dict(zip(indices, slopes, strict=False))))
        values, gradients = zip(*terms, strict=True)
        return _Jet(reduce(operator.add, values), reduce(_added, gradients))

    def noted(self, image: Image) -> Interval:
        self.everywhere &= image.everywhere
        self.nowhere |= image.nowhere
        return image.values

    def power(self, base: _Jet, exponent: float) -> _Jet:
        slopes = _times(base.gradient, power(base.value, exponent - 1).values.scaled(exponent)) if base.gradient else {}
        return _Jet(self.noted(power(base.value, exponent)), slopes)

    def product(self, factors: tuple[tuple[Node, int], ...]) -> _Jet:
        """A repeated factor is taken as a power, which is tighter. Products that start alike share that start."""
        for count, (node, repeats) in enumerate(factors, 1):
            if factors[:count] not in self.products:
                last = self.jet(node) if repeats == 1 else self.power(self.jet(node), float(repeats))
                if count > 1:
                    value, gradient = self.products[factors[: count - 1]]
                    last = _Jet(value * last.value, _added(_times(gradient, last.value), _times(last.gradient, value)))
                self.products[factors[:count]] = last
        return self.products[factors]

    def kink(self, node: Node, switch: _Jet, above: _Jet, below: _Jet) -> _Jet:
        """Where a box may meet both sides, a difference quotient lies between the two sides' gradients."""
        is_above, is_below = switch.value.lower >= 0, switch.value.upper < 0

        def sided(first: Interval, second: Interval) -> Interval:
            return either(is_above, first, either(is_below, second, first.hull(second)))

        if node.operands[0] == node.operands[1]:  # abs
            value = switch.value.magnitude()
        else:
            pick = np.maximum if node.name == "max" else np.minimum
            value = Interval(pick(above.value.lower, below.value.lower), pick(above.value.upper, below.value.upper))
        indices = above.gradient | below.gradient
        return _Jet(value, {i: sided(above.gradient.get(i, _ZERO), below.gradient.get(i, _ZERO)) for i in indices})


def enclose(tree: Node, names: Sequence[str], boxes: Interval, rates: Rates) -> Enclosure:
    walk = _Walk(names, boxes, rates)
    with np.errstate(all="ignore"):
        value, gradient = walk.jet(tree)
    lower, upper = np.zeros((2, *boxes.lower.shape))
    for index, entry in gradient.items():
        lower[:, index], upper[:, index] = entry.lower, entry.upper
    values = Interval(np.broadcast_to(value.lower, len(lower)), np.broadcast_to(value.upper, len(lower)))
    return Enclosure(values, Interval(lower, upper), walk.everywhere, walk.nowhere)
