"""The tree of a formula, and the arithmetic that builds it.

Constant parts are worked out at once in floating point, so that nothing typed can make a huge integer.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b

from mpfa.problems.formula_code import constant_value
from mpfa.problems.formula_functions import FUNCTIONS

MAX_EXPONENT = 100


class UnusableError(Exception):
    """An operation that has no real result. The parser adds where it was typed."""


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """A "number", a "variable", a "sum", a "product", a "power", a "kink" or a function, by its name.

    `number` is the value of a number or the exponent of a power. A kink has three operands: it equals the second where
    the first, its switch, is at least zero, and the third elsewhere. The two agree where the switch is zero.
    """

    operation: str
    operands: tuple["Node", ...] = ()
    number: float = 0.0
    name: str = ""
    """Of a variable. Of a kink, "max" or "min", for which of its two sides it takes."""
    latex: str = ""
    bracketed: bool = False
    text: str = ""
    """Of a kink, for people."""
    _digest: bytes = field(init=False)
    """Stands for what the tree computes, however it was typed. A kink holds each side twice, so to compare nested kinks
    by walking them would take exponential time."""

    def __post_init__(self) -> None:
        own = f"{self.operation} {self.number!r} {self.name} ".encode()
        object.__setattr__(self, "_digest", blake2b(own + b"".join(each._digest for each in self.operands)).digest())

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._digest == other._digest

    @property
    def is_number(self) -> bool:
        return self.operation == "number"

    @property
    def as_typed(self) -> str:
        """LaTeX with the brackets that fractions and exponents make needless."""
        return bracket(self.latex) if self.bracketed else self.latex

    def parts(self, seen: set["Node"] | None = None) -> Iterator["Node"]:
        """Each distinct node once, after its operands."""
        seen = set() if seen is None else seen
        if self not in seen:
            seen.add(self)
            for operand in self.operands:
                yield from operand.parts(seen)
            yield self

    @property
    def names(self) -> list[str]:
        return [node.name for node in self.parts() if node.operation == "variable"]


def bracket(latex: str) -> str:
    return rf"\left({latex}\right)"


def constant(compute: Callable[[], float]) -> Node:
    try:
        number = compute()
    except OverflowError:
        number = math.inf
    except (ValueError, ZeroDivisionError):
        cause = "this constant is not a finite real number; check its roots, powers and logarithms"
        raise UnusableError(cause) from None
    if not math.isfinite(number):
        raise UnusableError("this constant is too large to be finite; keep it below 1e308")
    return Node("number", number=number)


def combine(operation: str, operands: Sequence[Node]) -> Node:
    """A sum or a product, with its numbers gathered into one."""
    numbers = [node.number for node in operands if node.is_number]
    others = tuple(node for node in operands if not node.is_number)
    gathered = constant(lambda: float(sum(numbers) if operation == "sum" else math.prod(numbers)))
    return Node(operation, (gathered, *others)) if others else gathered


def negated(node: Node) -> Node:
    return combine("product", [Node("number", number=-1.0), node])


def difference(left: Node, right: Node) -> Node:
    return combine("sum", [left, negated(right)])


def applied(name: str, argument: Node) -> Node:
    if argument.is_number:
        return constant(lambda: constant_value(FUNCTIONS[name].expression, argument.number))
    return Node(name, (argument,))


def absolute(node: Node, text: str) -> Node:
    if node.is_number:
        return constant(lambda: abs(node.number))
    return Node("kink", (node, node, negated(node)), name="max", text=text)


def extreme(name: str, operands: Sequence[Node], text: str) -> Node:
    """The "max" or "min" of any number of operands, paired off so that the tree stays shallow."""
    operands = list(dict.fromkeys(operands))
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    left, right = extreme(name, operands[:half], text), extreme(name, operands[half:], text)
    if left.is_number and right.is_number:
        return constant(lambda: (max if name == "max" else min)(left.number, right.number))
    sides = (left, right) if name == "max" else (right, left)
    return Node("kink", (difference(left, right), *sides), name=name, text=text)


def exponentiated(base: Node, exponent: Node) -> Node:
    if exponent.is_number:
        return raised(base, exponent.number)
    if base.is_number and base.number <= 0:
        raise UnusableError("a variable power of this base is not real; make the base positive")
    return Node("exp", (combine("product", [exponent, applied("ln", base)]),))


def raised(base: Node, exponent: float) -> Node:
    """A power. The root of a square has a corner, so it becomes a power of an absolute value."""
    if abs(exponent) > MAX_EXPONENT:
        raise UnusableError(
            f"the exponent {exponent:g} is too large; keep it between -{MAX_EXPONENT} and {MAX_EXPONENT}"
        )
    if base.is_number:
        return constant(lambda: math.pow(base.number, exponent))
    if 0 < exponent < 1:
        counts = _multiplicities(base)
        squares = [part for part, count in counts.items() if count % 2 == 0 and count < 2 / exponent]
        if squares := [part for part in squares if not part.is_number]:
            corners = [_power(absolute(part, "the root of a square"), counts.pop(part) * exponent) for part in squares]
            rest = combine("product", [_power(part, count) for part, count in counts.items()])
            return combine("product", [raised(rest, exponent), *corners])
    return Node("power", (base,), exponent)


def _power(base: Node, exponent: float) -> Node:
    return base if exponent == 1 else raised(base, float(exponent))


def _multiplicities(node: Node) -> Counter[Node]:
    """How often each factor occurs in a product of whole powers."""
    if node.operation == "product":
        return sum(map(_multiplicities, node.operands), Counter())
    if node.operation == "power" and node.number > 0 and node.number.is_integer():
        return Counter({base: count * int(node.number) for base, count in _multiplicities(node.operands[0]).items()})
    return Counter([node])
