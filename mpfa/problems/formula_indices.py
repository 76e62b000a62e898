"""Variables with an index, and the ranges that indices run over."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mpfa.problems.formula_reader import CLOSERS, Mention, Reader
from mpfa.problems.formula_source import Source
from mpfa.problems.formula_tokens import Token
from mpfa.problems.formula_tree import Node
from mpfa.problems.formula_words import Vocabulary, canonical, stem_and_index

MAX_TERMS = 1000

_GREEK = re.compile("alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|rho|sigma|tau|phi|chi|psi|omega")
_EXAMPLE = "sum(x_i^2, i = 1..5)"


@dataclass(frozen=True)
class IndexRange:
    letter: str
    values: range
    lower_latex: str
    upper_latex: str


def latex_of(name: str, index: str = "") -> str:
    """A name holds only letters, digits and underscores, so nothing typed can become a LaTeX command."""
    stem, number = stem_and_index(name)
    stem, *words = stem.split("_")
    below = [rf"\mathrm{{{word}}}" if len(word) > 1 else word for word in words if word]
    below += [index] if index else [] if number is None else [str(number)]
    symbol = rf"\{stem}" if _GREEK.fullmatch(stem) else stem if len(stem) == 1 else rf"\,\mathrm{{{stem}}}\,"
    return f"{symbol}_{{{','.join(below)}}}" if below else symbol


class IndexReader(Reader, ABC):
    """Reads names. `known` are the variables of the fields that were read before."""

    def __init__(self, source: Source, vocabulary: Vocabulary, known: Sequence[str] = ()) -> None:
        super().__init__(source, vocabulary)
        self.known = known
        self.bound: dict[str, int] = {}
        """The present value of each index."""

    @abstractmethod
    def sum(self) -> Node:
        """An index and its limits are formulas."""

    @abstractmethod
    def signed(self) -> Node:
        """The upper limit in `_{i=1}^5` is read as an exponent is."""

    def variable(self, token: Token) -> Node:
        """What a name stands for, with any index that follows it: `w1`, `w_i`, `wi`, `w_{i+1}` or `w[i]`."""
        name = token.text
        if name in self.bound:
            return Node("number", number=float(self.bound[name]), latex=name)
        if (name.endswith("_") and self.at(*CLOSERS)) or self._at_subscript():
            opener = self.pop()
            with self.nested(opener):
                index = self.sum()
            self.close(opener)
            return self._element(name.removesuffix("_"), self._whole(index, opener), token, index.latex)
        for letter, value in self.bound.items():
            if match := re.fullmatch(rf"(.+)_\{{?{letter}\}}?|(.){letter}", name):
                return self._element(match[1] or match[2], value, token, letter)
        typed = name.replace("{", "").replace("}", "")
        self.mentions.append(Mention(canonical(name), typed, self.source, token.position, self.next))
        return Node("variable", name=canonical(name), latex=latex_of(name))

    def _at_subscript(self) -> bool:
        """Whether square brackets follow that hold only whole numbers and indices. Any others are a factor."""
        if not self.at("[") or stem_and_index(self.tokens[self.place - 1].text)[1] is not None:
            return False
        ahead = 1
        while (text := self.peek(ahead).text).isdecimal() or text in (*self.bound, "+", "-", "*"):
            ahead += 1
        return self.at("]", ahead=ahead)

    def _element(self, stem: str, index: int, token: Token, latex: str = "") -> Node:
        if index < 0:
            raise self.error(f"the index of {stem} comes to {index}; keep it at 0 or above", token)
        name = canonical(f"{stem}{index}")
        self.mentions.append(Mention(name, "", self.source, token.position))
        return Node("variable", name=name, latex=latex_of(name, latex))

    def _whole(self, node: Node, token: Token) -> int:
        if not (node.is_number and node.number.is_integer() and abs(node.number) < 1e6):
            raise self.error(f"an index and its limits are whole numbers, as in {_EXAMPLE}", token)
        return int(node.number)

    def _span(self, first: int, last: int, token: Token) -> range:
        if last - first >= MAX_TERMS:
            raise self.error(f"this range has {last - first + 1:,} terms; keep it to {MAX_TERMS:,}", token)
        # An inner sum, such as that over j = i+1..n, may be empty.
        if last < first and not self.bound:
            raise self.error(f"the range from {first} to {last} is empty; put the lower end first", token)
        return range(first, last + 1)

    def at_index_range(self) -> bool:
        """Whether `i = 1..5` or `i in 1..5` comes next."""
        if self.next.kind != "name" or not self.at("=", "in", ahead=1):
            return False
        end = next(self.outermost("..", ",", ";", "\n", "and", "for"), None)
        return end is not None and self.tokens[end].text == ".."

    def index_range(self) -> IndexRange:
        """`i = 1..5`, `i in 1..5`, `i = 1, ..., 5` or `i, 1, 5`. After `_{i = 1`, the upper limit is in `}^5`."""
        letter = self.pop()
        if letter.kind != "name" or not self.take("=", "in", ","):
            raise self.error(f"the range of the index is missing; write it as in {_EXAMPLE}", letter)
        lower = self.sum()
        if self.at("}", ")") and self.at("^", ahead=1):
            self.place += 2
            upper = self.signed()
        elif self.dots() or self.take(","):
            upper = self.sum()
        else:
            raise self.error(f"the upper limit of the index is missing; write it as in {_EXAMPLE}")
        values = self._span(self._whole(lower, letter), self._whole(upper, letter), letter)
        return IndexRange(letter.text, values, lower.latex, upper.latex)

    def each_value(self, indices: IndexRange, start: int) -> Iterator[None]:
        """Go back to `start` once for each value of the index. An empty range is read once, and leaves no trace."""
        outer, mentioned = self.bound, len(self.mentions)
        for value in indices.values or [indices.values.start]:
            self.bound, self.place = {**outer, indices.letter: value}, start
            yield
        self.bound = outer
        if not indices.values:
            del self.mentions[mentioned:]

    def dots(self) -> bool:
        """Take `..` or `, ...,`."""
        if self.at(",") and self.at("..", ahead=1):
            self.pop()
        found = self.take("..")
        if found:
            self.take(",")
        return bool(found)

    def run(self, first: Node) -> list[Node]:
        """After `x1..`, read `x5` or `5`, and give the variables that follow `first` up to that one."""
        token = self.pop()
        stem, start = stem_and_index(first.name) if first.operation == "variable" else ("", None)
        last = self.variable(token).name if token.kind == "name" else f"{stem}{token.text}"
        other, end = stem_and_index(last)
        if start is None or end is None or other != stem:
            raise self.error("dots stand between two numbered variables of one name, as in x1..x30", token)
        return [self._element(stem, index, token) for index in self._span(start, end, token)[1:]]

    def family(self, name: str) -> list[str]:
        """The numbered variables that `w` or `w_i` stands for, if it is no variable itself."""
        if name in self.known or name in self.bound:
            return []
        stem = re.sub(r"_\{?[ijk]\}?$|(?<=^.)[ijk]$", "", name)
        return [other for other in self.known if other != stem and stem_and_index(other)[0] == stem]

    def members(self, token: Token) -> list[Node]:
        return [self._element(stem, index or 0, token) for stem, index in map(stem_and_index, self.family(token.text))]
