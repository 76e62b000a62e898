"""Read a formula into a tree, by recursive descent.

    sum     = product {("+" | "-") product}
    product = signed {["*" | "/"] signed}
    signed  = {"+" | "-"} power
    power   = atom ["^" signed]
    atom    = number | variable | constant | "(" sum ")" | "|" sum "|" | function ["^" signed] argument
            | ("max" | "min" | "sum" | "prod") "(" terms ")" | ("sum" | "prod") "_{" range "}" product
    terms   = sum {"," sum} | sum ("," | "for") range | range "," sum

A sum over a range is written out: its term is read once for each value of the index.
"""

from dataclasses import replace

from mpfa.problems import formula_tree as tree
from mpfa.problems.formula_functions import CONSTANTS, FUNCTIONS, KINKS, SERIES
from mpfa.problems.formula_indices import IndexRange, IndexReader
from mpfa.problems.formula_reader import CLOSERS
from mpfa.problems.formula_source import MAX_LENGTH
from mpfa.problems.formula_tokens import Token
from mpfa.problems.formula_tree import Node, bracket

__all__ = ["MAX_LENGTH", "Parser"]

_SYMBOLS = {"sum": r"\sum", "product": r"\prod", "max": r"\max", "min": r"\min"}


def _fraction(factors: list[Node], typed: str, divisor: Node) -> str:
    """The factors so far over a divisor, with a leading minus in front of the bar."""
    minus = "-" if typed[0] == "-" else ""
    only = factors[0].operands[-1] if minus and factors[0].operands else factors[0]
    above = only.latex if len(factors) == 1 and only.bracketed else typed.removeprefix(minus)
    return rf"{minus}\frac{{{above}}}{{{divisor.latex}}}"


def _signless(node: Node) -> str:
    """LaTeX that can follow a sign."""
    return bracket(node.as_typed) if node.as_typed[0] == "-" else node.as_typed


class Parser(IndexReader):
    _in_bars = False
    """Whether the innermost open bracket is a `|`, which the next `|` after a factor then closes."""

    def formula(self) -> Node:
        if self.next.kind == "end":
            raise self.source.error("the formula is empty; type one such as x1^2")
        node = self.sum()
        if self.next.kind != "end":
            raise self.stray()
        return node

    def sum(self) -> Node:
        start = self.next
        terms = [self.product()]
        latex = terms[0].as_typed
        while sign := self.take("+", "-"):
            if sign.text == "+" and self.take("..") and self.take("+"):
                terms += self.run(terms[-1])
                latex += rf" + \dots + {terms[-1].latex}"
                if not self.at_term_end():
                    raise self.error("dots stand only between plain variables; write sum(x_i^2, i = 1..5)", sign)
                continue
            term = self.product()
            latex += f" {sign.text} {_signless(term)}"
            terms.append(term if sign.text == "+" else tree.negated(term))
        with self.blaming(start):
            return terms[0] if len(terms) == 1 else replace(tree.combine("sum", terms), latex=latex)

    def at_term_end(self) -> bool:
        opens = self.at(*CLOSERS, "*", "/", "^") or (self.at("|") and not self._in_bars)
        return self.next.kind in ("sign", "end") and not opens

    def product(self, bare_argument: bool = False) -> Node:
        """A bare argument, as in `sin 2x1 cos x2`, runs to the next sign or function."""
        start = self.next
        last = self.signed()
        factors, latex = [last], last.as_typed
        while not self.at_term_end():
            if bare_argument and self.next.kind in ("function", "sign"):
                break
            if self.next.kind == "number":
                raise self.error(f"put a sign such as * or ^ before {self.next.text}")
            sign = self.take("*", "/")
            last = self.signed()
            if sign and sign.text == "/":
                if last.is_number and last.number == 0:
                    raise self.error("this divides by zero; change the divisor", sign)
                latex = _fraction(factors, latex, last)
                with self.blaming(sign):
                    factors.append(tree.raised(last, -1.0))
            else:
                latex += (r" \cdot " if _signless(last)[0] in "0123456789." else " ") + _signless(last)
                factors.append(last)
        with self.blaming(start):
            return last if len(factors) == 1 else replace(tree.combine("product", factors), latex=latex)

    def signed(self) -> Node:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign.text == "-"
        node = self.power()
        return replace(tree.negated(node), latex=f"-{node.as_typed}") if negative else node

    def power(self) -> Node:
        base = self.atom()
        caret = self.take("^")
        if caret is None:
            return base
        exponent = self.exponent(caret)
        typed = bracket(base.latex) if "^" in base.latex and not base.bracketed else base.as_typed
        with self.blaming(caret):
            return replace(tree.exponentiated(base, exponent), latex=f"{typed}^{{{exponent.latex}}}")

    def exponent(self, caret: Token) -> Node:
        with self.nested(caret):
            return self.signed()

    def atom(self) -> Node:
        token = self.pop()
        if token.kind == "number":
            digits, _, scale = token.text.partition("e")
            latex = rf"{digits} \cdot 10^{{{int(scale[:20])}}}" if scale else digits
            with self.blaming(token):
                return replace(tree.constant(lambda: float(token.text)), latex=latex)
        if token.kind == "name":
            return self.variable(token)
        if token.kind == "constant":
            number, latex = CONSTANTS[token.text]
            return Node("number", number=number, latex=latex)
        if token.kind == "function":
            with self.nested(token), self.blaming(token):
                is_listed = token.text in SERIES or KINKS.get(token.text, "abs") != "abs"
                return self.series(token) if is_listed else self.call(token)
        if token.text in (*CLOSERS, "|"):
            with self.nested(token):
                node = self.inside(token)
            return self.absolute(node, token) if token.text == "|" else replace(node, bracketed=True)
        place = "at the end" if token.kind == "end" else f"before {token.text!r}"
        raise self.error(f"a number, a variable or a bracket is missing {place}", token)

    def inside(self, opener: Token) -> Node:
        outer, self._in_bars = self._in_bars, opener.text == "|"
        node = self.sum()
        self.close(opener)
        self._in_bars = outer
        return node

    def absolute(self, node: Node, start: Token) -> Node:
        return replace(tree.absolute(node, self.described(start)), latex=rf"\left|{node.latex}\right|")

    def described(self, start: Token) -> str:
        """What was typed since a token, with the values of any indices."""
        return self.typed_since(start) + "".join(f", {letter} = {value}" for letter, value in self.bound.items())

    def call(self, function: Token) -> Node:
        name = function.text
        caret = self.take("^")
        exponent = self.exponent(caret) if caret else None
        if exponent and not (exponent.is_number and exponent.number > 0):
            cause = f"this power of {name} is ambiguous; write {name}(...)^(...), or name the inverse function"
            raise self.error(cause, function)
        opener = self.take(*CLOSERS)
        argument = self.inside(opener) if opener else self.product(bare_argument=True)
        if name in KINKS:
            node = self.absolute(argument, function)
            latex = node.latex
        elif name == "sqrt":
            node, latex = tree.raised(argument, 0.5), rf"\sqrt{{{argument.latex}}}"
        else:
            node, latex = tree.applied(name, argument), FUNCTIONS[name].latex + bracket(argument.latex)
        if exponent:
            node, latex = tree.exponentiated(node, exponent), f"{latex}^{{{exponent.latex}}}"
        return replace(node, latex=latex)

    def series(self, function: Token) -> Node:
        """A sum, product, maximum or minimum, of listed terms or over a range."""
        operation = SERIES.get(function.text) or KINKS[function.text]
        is_subscript = self.take("_")
        opener = self.take(*CLOSERS)
        if opener is None:
            name = function.text
            raise self.error(f"{name} needs brackets, as in {name}(x, y) or {name}(x_i^2, i = 1..5)", function)
        outer = self._in_bars
        if is_subscript:
            indices = self.index_range()
            if self.is_open(opener):
                self.close(opener)
            terms, latex = self.over(indices, [self.product() for _ in self.each_value(indices, self.place)])
        else:
            self._in_bars = False
            terms, latex = self.terms()
            self.close(opener)
        self._in_bars = outer
        if operation in ("sum", "product"):
            return replace(tree.combine(operation, terms), latex=_SYMBOLS[operation] + latex, bracketed=False)
        if not terms:
            raise self.error(f"this {operation} has no terms; widen its range", function)
        node = tree.extreme(operation, terms, self.described(function))
        return replace(node, latex=_SYMBOLS[operation] + latex, bracketed=False)

    def is_open(self, opener: Token) -> bool:
        """Whether no bracket has closed this one yet."""
        since = (token.text for token in self.tokens[self.tokens.index(opener) : self.place])
        return sum((text in CLOSERS) - (text in CLOSERS.values()) for text in since) > 0

    def terms(self) -> tuple[list[Node], str]:
        start = self.place
        if self.at_index_range():
            indices = self.index_range()
            self.take(",", ";")
            return self.over(indices, [self.sum() for _ in self.each_value(indices, self.place)])
        if (place := next(self.outermost(",", ";", "for"), None)) is not None:
            self.place = place + 1
            if self.tokens[place].text == "for" or self.at_trailing_range():
                indices, end = self.index_range(), self.place
                terms = [self.term_before(place) for _ in self.each_value(indices, start)]
                self.place = end
                return self.over(indices, terms)
        self.place = start
        return self.listed()

    def at_trailing_range(self) -> bool:
        """Whether `i = ...` comes next, or `i, 1, 5)`."""
        limits = [self.peek(2).text, self.peek(4).text]
        is_triple = self.at(",", ahead=1) and self.at(")", ahead=5) and all(map(str.isdecimal, limits))
        return self.next.kind == "name" and (self.at("=", "in", ahead=1) or (is_triple and self.next.text in "ijk"))

    def term_before(self, end: int) -> Node:
        term = self.sum()
        if self.place != end:
            raise self.stray()
        return term

    def over(self, indices: IndexRange, terms: list[Node]) -> tuple[list[Node], str]:
        is_sum = " + " in terms[0].latex or " - " in terms[0].latex or terms[0].latex[0] == "-"
        term = bracket(terms[0].latex) if is_sum and terms[0].operation != "power" else terms[0].as_typed
        latex = f"_{{{indices.letter}={indices.lower_latex}}}^{{{indices.upper_latex}}} {term}"
        return terms[: len(indices.values)], latex

    def listed(self) -> tuple[list[Node], str]:
        """Terms between commas. `x1..x5` stands for five, and a lone `x` for all the numbered ones that are known."""
        first = self.next
        if first.kind == "name" and self.at(")", ahead=1) and (members := self.members(first)):
            self.pop()
            return members, bracket(rf"{members[0].latex}, \dots, {members[-1].latex}")
        terms = [self.sum()]
        latex = terms[0].latex
        while self.at(",", ".."):
            if self.dots():
                terms += self.run(terms[-1])
                latex += rf", \dots, {terms[-1].latex}"
            else:
                self.pop()
                terms.append(self.sum())
                latex += f", {terms[-1].latex}"
        if len(terms) == 1 and self.at(*CLOSERS.values()):
            raise self.error("this is one term; list several, or give a range as in sum(x_i^2, i = 1..5)", first)
        return terms, bracket(latex)
