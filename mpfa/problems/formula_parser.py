"""Read a formula into a tree, by recursive descent.

    sum     = product {("+" | "-") product}
    product = signed {["*" | "/"] signed}
    signed  = {"+" | "-"} power
    power   = atom ["^" signed]
    atom    = number | variable | constant | "(" sum ")" | function ["^" signed] argument

Constant parts are worked out at once in floating point, so that nothing typed can make a huge integer.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from mpfa.problems.formula_code import constant_value
from mpfa.problems.formula_functions import CONSTANTS, FUNCTIONS, NOT_SMOOTH
from mpfa.problems.formula_tokens import Source, Token, tokenize

MAX_LENGTH = 2000
MAX_NESTING = 30
MAX_EXPONENT = 100

_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Node:
    """A "number", a "variable", a "sum", a "product", a "power" or a function, by its name.

    `number` is the value of a number, the index of a variable (from 0) or the exponent of a power.
    """

    operation: str
    operands: tuple["Node", ...] = ()
    number: float = 0.0
    latex: str = field(default="", compare=False)
    bracketed: bool = field(default=False, compare=False)

    @property
    def is_number(self) -> bool:
        return self.operation == "number"

    @property
    def as_typed(self) -> str:
        """LaTeX with the brackets that fractions and exponents make needless."""
        return _bracket(self.latex) if self.bracketed else self.latex


def parse(source: Source) -> Node:
    """The tree of a formula, or a `FormulaError` that points at the fault."""
    if len(source.text) > MAX_LENGTH:
        raise source.error(f"the formula has {len(source.text):,} characters; shorten it to {MAX_LENGTH:,}")
    return _Parser(source).formula()


def _bracket(latex: str) -> str:
    return rf"\left({latex}\right)"


def _fraction(factors: list[Node], typed: str, divisor: Node) -> str:
    """The factors so far over a divisor, with a leading minus in front of the bar."""
    minus = "-" if typed[0] == "-" else ""
    only = factors[0].operands[-1] if minus and factors[0].operands else factors[0]
    above = only.latex if len(factors) == 1 and only.bracketed else typed.removeprefix(minus)
    return rf"{minus}\frac{{{above}}}{{{divisor.latex}}}"


def _multiplicities(node: Node) -> Counter[Node]:
    """How often each factor that is not a number occurs in a product of whole powers."""
    if node.operation == "product":
        return sum(map(_multiplicities, node.operands), Counter())
    if node.operation == "power" and node.number > 0 and node.number.is_integer():
        return Counter({base: count * int(node.number) for base, count in _multiplicities(node.operands[0]).items()})
    return Counter() if node.is_number else Counter([node])


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = list(tokenize(source))[::-1]
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def take(self, *signs: str) -> Token | None:
        return self.tokens.pop() if self.next.kind == "sign" and self.next.text in signs else None

    @contextmanager
    def nested(self, token: Token) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.source.error(f"nested more than {MAX_NESTING} deep; simplify the formula", token.position)
        yield
        self.depth -= 1

    def formula(self) -> Node:
        if self.next.kind == "end":
            raise self.source.error(f"the formula is empty; type one in {self.source.variable_names}, such as x1^2")
        node = self.sum()
        if self.next.kind != "end":
            raise self.source.error(f"{self.next.text!r} closes no bracket; remove it", self.next.position)
        return node

    def sum(self) -> Node:
        start = self.next
        terms = [self.product()]
        latex = terms[0].as_typed
        while sign := self.take("+", "-"):
            term = self.product()
            latex += f" {sign.text} {_bracket(term.as_typed) if term.as_typed[0] == '-' else term.as_typed}"
            terms.append(term if sign.text == "+" else self.negated(term, sign))
        return terms[0] if len(terms) == 1 else replace(self.combine("sum", terms, start), latex=latex)

    def product(self, bare_argument: bool = False) -> Node:
        """A bare argument, as in `sin 2x1 cos x2`, runs to the next sign or function."""
        start = self.next
        last = self.signed()
        factors, latex = [last], last.as_typed
        while True:
            sign = None if bare_argument else self.take("*", "/")
            if sign is None:
                if bare_argument and (self.next.kind == "function" or self.next.text in _CLOSERS):
                    break
                if self.next.kind == "number":
                    raise self.source.error(f"put a sign such as * or ^ before {self.next.text}", self.next.position)
                if self.next.kind in ("sign", "end") and self.next.text not in _CLOSERS:
                    break
            last = self.signed()
            if sign and sign.text == "/":
                if last.is_number and last.number == 0:
                    raise self.source.error("this divides by zero; change the divisor", sign.position)
                latex = _fraction(factors, latex, last)
                factors.append(self.raised(last, -1.0, sign))
            else:
                typed = _bracket(last.as_typed) if last.as_typed[0] == "-" else last.as_typed
                latex += (r" \cdot " if typed[0] in "0123456789." else " ") + typed
                factors.append(last)
        return last if len(factors) == 1 else replace(self.combine("product", factors, start), latex=latex)

    def signed(self) -> Node:
        start, negative = self.next, False
        while sign := self.take("+", "-"):
            negative ^= sign.text == "-"
        node = self.power()
        return replace(self.negated(node, start), latex=f"-{node.as_typed}") if negative else node

    def power(self) -> Node:
        base = self.atom()
        caret = self.take("^")
        if caret is None:
            return base
        exponent = self.exponent(caret)
        typed = _bracket(base.latex) if "^" in base.latex and not base.bracketed else base.as_typed
        return replace(self.exponentiated(base, exponent, caret), latex=f"{typed}^{{{exponent.latex}}}")

    def exponent(self, caret: Token) -> Node:
        with self.nested(caret):
            return self.signed()

    def atom(self) -> Node:
        token = self.tokens.pop()
        if token.kind == "number":
            digits, _, scale = token.text.partition("e")
            latex = rf"{digits} \cdot 10^{{{int(scale)}}}" if scale else digits
            return replace(self.constant(lambda: float(token.text), token), latex=latex)
        if token.kind == "variable":
            return Node("variable", number=int(token.text) - 1, latex=f"x_{{{token.text}}}")
        if token.kind == "constant":
            number, latex = CONSTANTS[token.text]
            return Node("number", number=number, latex=latex)
        if token.kind == "function":
            with self.nested(token):
                return self.call(token)
        if token.text in _CLOSERS:
            with self.nested(token):
                return replace(self.inside(token), bracketed=True)
        place = "at the end" if token.kind == "end" else f"before {token.text!r}"
        raise self.source.error(f"a number, a variable or a bracket is missing {place}", token.position)

    def inside(self, opener: Token) -> Node:
        node = self.sum()
        if not self.take(_CLOSERS[opener.text]):
            raise self.source.error(f"{opener.text!r} is never closed; add {_CLOSERS[opener.text]!r}", opener.position)
        return node

    def call(self, function: Token) -> Node:
        name = function.text
        caret = self.take("^")
        exponent = self.exponent(caret) if caret else None
        if exponent and not (exponent.is_number and exponent.number > 0):
            cause = f"this power of {name} is ambiguous; write {name}(...)^(...), or name the inverse function"
            raise self.source.error(cause, function.position)
        opener = self.take(*_CLOSERS)
        argument = self.inside(opener) if opener else self.product(bare_argument=True)
        if name == "sqrt":
            node, latex = self.raised(argument, 0.5, function), rf"\sqrt{{{argument.latex}}}"
        else:
            node, latex = self.applied(name, argument, function), FUNCTIONS[name].latex + _bracket(argument.latex)
        if exponent:
            node, latex = self.exponentiated(node, exponent, function), f"{latex}^{{{exponent.latex}}}"
        return replace(node, latex=latex)

    def constant(self, compute: Callable[[], float], token: Token) -> Node:
        try:
            number = compute()
        except OverflowError:
            number = math.inf
        except (ValueError, ZeroDivisionError):
            cause = "this constant is not a finite real number; check its roots, powers and logarithms"
            raise self.source.error(cause, token.position) from None
        if not math.isfinite(number):
            raise self.source.error("this constant is too large to be finite; keep it below 1e308", token.position)
        return Node("number", number=number)

    def combine(self, operation: str, operands: list[Node], token: Token) -> Node:
        """A sum or a product, with its numbers gathered into one."""
        numbers = [node.number for node in operands if node.is_number]
        others = tuple(node for node in operands if not node.is_number)
        gathered = self.constant(lambda: float(sum(numbers) if operation == "sum" else math.prod(numbers)), token)
        return Node(operation, (gathered, *others)) if others else gathered

    def negated(self, node: Node, token: Token) -> Node:
        return self.combine("product", [Node("number", number=-1.0), node], token)

    def applied(self, name: str, argument: Node, token: Token) -> Node:
        if argument.is_number:
            return self.constant(lambda: constant_value(FUNCTIONS[name].expression, argument.number), token)
        return Node(name, (argument,))

    def exponentiated(self, base: Node, exponent: Node, token: Token) -> Node:
        if exponent.is_number:
            return self.raised(base, exponent.number, token)
        if base.is_number and base.number <= 0:
            raise self.source.error("a variable power of this base is not real; make the base positive", token.position)
        return Node("exp", (self.combine("product", [exponent, self.applied("ln", base, token)], token),))

    def raised(self, base: Node, exponent: float, token: Token) -> Node:
        if abs(exponent) > MAX_EXPONENT:
            cause = f"the exponent {exponent:g} is too large; keep it between -{MAX_EXPONENT} and {MAX_EXPONENT}"
            raise self.source.error(cause, token.position)
        if base.is_number:
            return self.constant(lambda: math.pow(base.number, exponent), token)
        if 0 < exponent < 1 and any(
            count % 2 == 0 and count < 2 / exponent for count in _multiplicities(base).values()
        ):
            cause = f"the root of a square is an absolute value, which is not smooth; {NOT_SMOOTH['abs']}"
            raise self.source.error(cause, token.position)
        return Node("power", (base,), exponent)
