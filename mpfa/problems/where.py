"""Read the "where" field: bounds, inequalities and equalities as people write them.

    where     = [clause] {(";" | newline | "and") [clause]}
    clause    = statement {"," statement} [("for" | ",") range]
    statement = side ("<=" | ">=" | "=") side {...} | side "in" interval | side "between" sum "and" sum
    side      = term {"," term},   where `x1..x5` is five terms, and `x` alone is all of x1, x2, ...

A comma joins a list of variables, as in `x, y >= 0`, and otherwise separates statements.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from mpfa.problems import formula_tree as tree
from mpfa.problems.formula_parser import Parser
from mpfa.problems.formula_tokens import Token
from mpfa.problems.formula_tree import Node

MAX_CONSTRAINTS = 200

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "=": "="}
_CLAUSE_ENDS = (";", "\n", "and")
_STANDS_ALONE = (*_RELATIONS, *_CLAUSE_ENDS, ",", "in", "between")
_EXAMPLES = "x >= 0, 0 <= x <= 5, x in [0, 1] or x + y = 1"


@dataclass(frozen=True)
class Condition:
    """`tree` <= 0, or `tree` = 0."""

    tree: Node
    is_equality: bool
    text: str


@dataclass
class Limits:
    lower: dict[str, float] = field(default_factory=dict)
    upper: dict[str, float] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    latex: list[str] = field(default_factory=list)
    """Each statement, as it was read."""


@dataclass(frozen=True)
class _Side:
    """What stands between two relations: each term with its text."""

    terms: list[tuple[Node, str]]
    latex: str

    @property
    def is_constant(self) -> bool:
        return all(node.is_number for node, _ in self.terms)


def _infinity(sign: float) -> _Side:
    minus = "-" * (sign < 0)
    return _Side([(Node("number", number=sign * math.inf), f"{minus}inf")], rf"{minus}\infty")


def _smooth_parts(small: Node, large: Node) -> Iterator[tuple[Node, Node]]:
    """max(a, b) <= c is a <= c and b <= c, which have no kink. So for abs, and for c <= min(a, b)."""
    if small.operation == "kink" and small.name == "max":
        for side in small.operands[1:]:
            yield from _smooth_parts(side, large)
    elif large.operation == "kink" and large.name == "min":
        for side in large.operands[1:]:
            yield from _smooth_parts(small, side)
    else:
        yield small, large


def _affine(node: Node) -> tuple[float, float] | None:
    """(a, b) if a tree in one variable x is a x + b."""
    if node.operation in ("number", "variable"):
        return (0.0, node.number) if node.is_number else (1.0, 0.0)
    parts = [part for part in map(_affine, node.operands if node.operation in ("sum", "product") else ()) if part]
    if not parts or len(parts) < len(node.operands):
        return None
    if node.operation == "sum":
        return sum(slope for slope, _ in parts), sum(offset for _, offset in parts)
    (_, factor), (slope, offset), *others = parts
    return None if others else (factor * slope, factor * offset)


class WhereParser(Parser):
    def limits(self) -> Limits:
        self._limits = Limits()
        while self.next.kind != "end":
            if not self.take(*_CLAUSE_ENDS, ","):
                self.clause()
        return self._limits

    def clause(self) -> None:
        start, tail = self.place, self.range_ahead()
        if tail is None:
            self.statements(None)
        else:
            self.place = tail + 1
            indices, end, shown = self.index_range(), self.place, len(self._limits.latex)
            for _ in self.each_value(indices, start):
                self.statements(tail)
            self.place = end
            lines = self._limits.latex
            each = (len(lines) - shown) // len(indices.values)
            span = rf"\quad ({indices.letter} = {indices.lower_latex}, \dots, {indices.upper_latex})"
            lines[shown:] = [line + span for line in lines[shown : shown + each]]
        if self.at("or"):
            raise self.error("'or' is not read, since all limits hold at once; for either of two, use min(a, b) <= 0")
        if self.next.kind != "end" and not self.at(*_CLAUSE_ENDS, ","):
            raise self.stray()

    def range_ahead(self) -> int | None:
        """The place of the `for` or the comma that brings in this clause's index range, if it has one."""
        start, found = self.place, None
        for place in self.outermost(",", "for", ";", "\n"):
            sign = self.tokens[place].text
            self.place = place + 1
            is_range = sign == "," and self.next.text in "ijk" and self.at("=", "in", ahead=1)
            if sign == "for" or (is_range and self.next.text not in self.known):
                found = place
            if found or sign != ",":
                break
        self.place = start
        return found

    def statements(self, end: int | None) -> None:
        self.statement()
        while end is not None and self.place < end and self.take(",", "and"):
            self.statement()
        if end is not None and self.place != end:
            raise self.stray()

    def statement(self) -> None:
        start, left = self.next, self.side(leads=True)
        if self.take("in"):
            low, high = self.interval()
            self.chain([low, left, high], ["<=", "<="], start)
        elif self.take("between"):
            low = self.side()
            if not self.take("and"):
                raise self.error("the upper end is missing; write x between 0 and 1")
            self.chain([low, left, self.side()], ["<=", "<="], start)
        else:
            sides, relations = [left], list[str]()
            while relation := self.take(*_RELATIONS):
                relations.append(relation.text)
                is_middle = len(sides) == 1 and left.is_constant
                sides.append(self.side(leads=is_middle and self.at_variable_list(relation.text)))
            if not relations:
                raise self.error(f"{self.typed_since(start)!r:.60} limits nothing; write {_EXAMPLES}", start)
            self.chain(sides, relations, start)

    def at_variable_list(self, relation: str) -> bool:
        """After `0 <=`, whether names and commas alone run to the clause's end or to the same relation again."""
        ahead = 0
        while self.peek(ahead).kind == "name" or self.at(",", "..", ahead=ahead):
            ahead += 1
        ends = self.peek(ahead).kind == "end" or self.at(*_CLAUSE_ENDS, "for", ahead=ahead)
        return ends or (relation != "=" and self.at(relation, ahead=ahead))

    def side(self, leads: bool = False) -> _Side:
        """One term, or with `leads` a list of variables."""
        if self.at("inf") or (self.at("+", "-") and self.at("inf", ahead=1)):
            sign = self.take("+", "-")
            self.pop()
            return _infinity(-1.0 if sign and sign.text == "-" else 1.0)
        opener = self.take("(") if self.peek(1).kind == "name" and self.at(",", "..", ahead=2) else None
        terms, latex = self.term()
        while self.at("..") or (self.at(",") and (leads or opener) and terms[-1][0].operation == "variable"):
            if self.dots():
                terms += [(node, node.name) for node in self.run(terms[-1][0])]
                latex += rf", \dots, {terms[-1][0].latex}"
            elif self.pop() and self.next.kind == "name":
                more, shown = self.term()
                terms, latex = terms + more, f"{latex}, {shown}"
        if opener:
            self.close(opener)
        return _Side(terms, latex)

    def term(self) -> tuple[list[tuple[Node, str]], str]:
        start = self.next
        if start.kind == "name" and (self.peek(1).kind == "end" or self.at(*_STANDS_ALONE, ahead=1)):
            is_indexed = any(start.text.rstrip("}").endswith(letter) for letter in self.bound)
            if not is_indexed and (members := self.members(start)):
                self.pop()
                return [(node, node.name) for node in members], rf"{members[0].latex}, \dots, {members[-1].latex}"
        node = self.sum()
        return [(node, self.typed_since(start))], node.as_typed

    def interval(self) -> tuple[_Side, _Side]:
        """`[0, 1]`, `[0, inf)`, `[0, 1]^3`, `0..1` or `R`. An open end counts as closed."""
        if self.next.text in ("R", "ℝ"):
            self.pop()
            ends = _infinity(-1.0), _infinity(1.0)
        elif self.take("[", "("):
            low = self.end_of_interval()
            high = self.end_of_interval() if self.take(",", ";", "..") else None
            if high is None or not self.take("]", ")"):
                raise self.error("an interval has two ends in brackets, as in [0, 1]")
            ends = low, high
        elif self.at("{"):
            raise self.error("variables vary continuously, so a set of values is not read; write an interval, [0, 1]")
        else:
            low = self.end_of_interval()
            if not self.take(".."):
                raise self.error("an interval has two ends in brackets, as in [0, 1]")
            ends = low, self.end_of_interval()
        if self.take("^"):
            self.pop()
        return ends

    def end_of_interval(self) -> _Side:
        if self.at("inf") or self.at("inf", ahead=1):
            return self.side()
        start, node = self.next, self.sum()
        return _Side([(node, self.typed_since(start))], node.as_typed)

    def chain(self, sides: list[_Side], relations: list[str], start: Token) -> None:
        if {"<=", ">="} <= set(relations):
            raise self.error("these comparisons point both ways; turn one round, or separate them with ';'", start)
        if all(side.is_constant for side in sides):
            raise self.error(f"{self.typed_since(start)!r:.60} has no variable; remove it", start)
        latex = sides[0].latex
        for left, relation, right in zip(sides, relations, sides[1:], strict=False):
            latex += f" {_RELATIONS[relation]} {right.latex}"
            for (first, before), (second, after) in product(left.terms, right.terms):
                self.charge(1)
                indices = "".join(f", {letter} = {value}" for letter, value in self.bound.items())
                pair = (second, first) if relation == ">=" else (first, second)
                with self.blaming(start):
                    self.require(*pair, relation == "=", f"{before} {relation} {after}{indices}", start)
        self._limits.latex.append(latex)

    def require(self, small: Node, large: Node, is_equality: bool, text: str, start: Token) -> None:
        if math.isinf(small.number) or math.isinf(large.number):
            if is_equality or small.number == math.inf or large.number == -math.inf:
                raise self.error(f"no point satisfies {text}; change it", start)
            for name in (*small.names, *large.names):
                self._limits.lower.setdefault(name, -math.inf)
            return
        for pair in [(small, large)] if is_equality else _smooth_parts(small, large):
            self.charge(1)
            excess = tree.difference(*pair)
            slope, offset = (len(excess.names) <= 1 and _affine(excess)) or (math.nan, math.nan)
            if slope == 0:
                if offset > 0 or (is_equality and offset < 0):
                    raise self.error(f"no point satisfies {text}; change it", start)
            elif math.isfinite(slope):
                self.narrow(
                    excess.names[0], 0.0 - offset / slope, slope < 0 or is_equality, slope > 0 or is_equality, start
                )
            elif all((excess, is_equality) != (other.tree, other.is_equality) for other in self._limits.conditions):
                self._limits.conditions.append(Condition(excess, is_equality, text))
                if len(self._limits.conditions) > MAX_CONSTRAINTS:
                    raise self.error(
                        f"there are over {MAX_CONSTRAINTS} constraints beside the bounds; use fewer", start
                    )

    def narrow(self, name: str, value: float, from_below: bool, from_above: bool, start: Token) -> None:
        lower, upper = self._limits.lower, self._limits.upper
        lower[name] = max(lower.get(name, -math.inf), value if from_below else -math.inf)
        upper[name] = min(upper.get(name, math.inf), value if from_above else math.inf)
        if lower[name] > upper[name]:
            cause = f"no point is feasible, since {name} must be at least {lower[name]:g} and at most {upper[name]:g}"
            raise self.error(f"{cause}; change one of these bounds", start)
