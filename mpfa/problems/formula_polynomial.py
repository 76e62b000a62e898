"""Bounds on a polynomial that is written out, from its Taylor coefficients at each box's centre.

Term by term, interval arithmetic adds up the variation of terms that in truth cancel. At a centre c, the polynomial is
exactly the sum of T_a d^a over exponents a, where d = x - c, and T_a is the sum of p_b C(b, a) c^(b - a) over its own
coefficients p_b. The cancellation happens within T, and one matrix product gives T for a whole batch.
"""

import math
from collections import Counter
from functools import lru_cache
from itertools import product

import numpy as np

from mpfa.arrays import Array
from mpfa.intervals import ULP, UNDERFLOW, Interval, Rates
from mpfa.problems.formula_tree import Node

_FEWEST_REPEATS = 3
"""Where no variable is in this many nonlinear terms, there is little to cancel, and plain intervals are tighter."""
_MOST_EXPONENTS = 500
"""The matrix is dense, and has this many rows and columns."""
_ENTRIES_PER_OPERATION = 100
"""Entries of the matrix that cost as much as one interval operation."""

Exponents = tuple[int, ...]


def _term(node: Node) -> tuple[float, Counter[str]] | None:
    """A coefficient and its monomial. Only signs are multiplied out, so the coefficient is exact."""
    if node.operation == "variable":
        return 1.0, Counter([node.name])
    if node.operation == "power" and node.operands[0].operation == "variable":
        is_whole = node.number > 0 and node.number.is_integer()
        return (1.0, Counter({node.operands[0].name: int(node.number)})) if is_whole else None
    if node.operation != "product":
        return None
    coefficient, powers = node.operands[0].number, Counter[str]()
    for term in map(_term, node.operands[1:]):
        if term is None or 1 not in (abs(coefficient), abs(term[0])):
            return None
        coefficient, powers = coefficient * term[0], powers + term[1]
    return coefficient, powers


class Polynomial:
    def __init__(self, names: list[str], terms: list[tuple[float, Exponents]], exponents: list[Exponents]) -> None:
        """`exponents` hold each one that is below a term's, in an order that starts with the constant."""
        self.names = names
        places = {each: place for place, each in enumerate(exponents)}
        self._shift, self._sizes = np.zeros((2, len(exponents), len(exponents)))
        for coefficient, whole in terms:
            for part in _below(whole):
                entry = places[part], places[tuple(np.subtract(whole, part).tolist())]
                weight = coefficient * float(math.prod(map(math.comb, whole, part)))
                self._shift[entry] += weight
                self._sizes[entry] += abs(weight)
        self._exponents = np.array(exponents)
        # Each monomial is an earlier one times a variable.
        self._steps = [(places[_less(each, axis)], axis) for each in exponents[1:] for axis in [int(np.argmax(each))]]
        # Along each axis, the exponents that hold it, and those with one less.
        self._lowerings = [
            np.array([(place, places[_less(each, axis)]) for each, place in places.items() if each[axis]]).T
            for axis in range(len(names))
        ]
        # A result passes through at most this many roundings: of its entries, its monomials and two sums.
        self._rounding = 2 * (len(terms) + 2 * len(exponents) + 2 * int(self._exponents.sum(axis=1).max()) + 8) * ULP
        self.cost = len(exponents) + len(exponents) ** 2 // _ENTRIES_PER_OPERATION

    def _monomials(self, points: Array) -> Array:
        found = np.ones((len(self._exponents), points.shape[1]))
        for place, (earlier, axis) in enumerate(self._steps, 1):
            np.multiply(found[earlier], points[axis], out=found[place])
        return found

    def enclose(self, lower: Array, upper: Array, rates: Rates) -> tuple[Interval, list[Interval]]:
        """The values, and the slope along each variable, on boxes whose ends are (variables, B)."""
        centres = Interval(lower, upper).centre
        at_centres = self._monomials(centres)
        reaches = self._monomials(np.maximum(upper - centres, centres - lower)) + UNDERFLOW
        taylor = self._shift @ at_centres
        errors = self._sizes @ (self._rounding * np.abs(at_centres) + UNDERFLOW) + UNDERFLOW
        most = np.abs(taylor) + errors

        def around(middle: int, spread: Array) -> Interval:
            radius = (spread + errors[middle]) * (1 + self._rounding)
            is_known = np.isfinite(taylor[middle]) & np.isfinite(radius)
            centre, radius = np.where(is_known, taylor[middle], 0.0), np.where(is_known, radius, np.inf)
            return Interval(centre, centre) + Interval(-radius, radius)

        slopes = []
        for axis, (holding, lowered) in enumerate(() if rates == "none" else self._lowerings):
            # The first exponent that holds an axis is that axis alone, whose coefficient is the slope at the centre.
            exponents = self._exponents[holding[1:]]
            # A slope shares each term d^a among the axes, where the gradient counts it a_i times along axis i.
            weights = exponents[:, axis] / (exponents.sum(axis=1) if rates == "slopes" else 1)
            spread = weights @ (most[holding[1:]] * reaches[lowered[1:]])
            slopes.append(around(holding[0], spread))
        return around(0, (most[1:] * reaches[1:]).sum(axis=0)), slopes


def _below(exponents: Exponents) -> "product[Exponents]":
    return product(*(range(power + 1) for power in exponents))


def _less(exponents: Exponents, axis: int) -> Exponents:
    return (*exponents[:axis], exponents[axis] - 1, *exponents[axis + 1 :])


@lru_cache(maxsize=256)
def split_polynomial(total: Node) -> tuple[Polynomial | None, tuple[Node, ...]]:
    """The monomials of a sum, if they are worth taking together, and the terms that are left."""
    terms = [_term(operand) for operand in total.operands]
    found = [term for term in terms if term]
    repeats = Counter(name for _, powers in found if powers.total() > 1 for name in powers)
    if max(repeats.values(), default=0) < _FEWEST_REPEATS:
        return None, total.operands
    names = sorted({name for _, powers in found for name in powers})
    rows = [(coefficient, tuple(powers[name] for name in names)) for coefficient, powers in found]
    exponents: set[Exponents] = set()
    for _, whole in rows:
        if math.prod(power + 1 for power in whole) > _MOST_EXPONENTS:
            return None, total.operands
        exponents.update(_below(whole))
        if len(exponents) > _MOST_EXPONENTS:
            return None, total.operands
    rest = tuple(operand for operand, term in zip(total.operands, terms, strict=True) if not term)
    return Polynomial(names, rows, sorted(exponents)), rest
