"""A place in a list of tokens, with the limits on what reading them may cost."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from mpfa.problems.formula_source import FormulaError, Source
from mpfa.problems.formula_tokens import Token, tokenize
from mpfa.problems.formula_tree import UnusableError
from mpfa.problems.formula_words import Vocabulary

MAX_NESTING = 30
MAX_TOKENS = 60_000
"""With every sum written out. A double sum over 50 variables, of a term of 20 tokens, fits."""

CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Mention:
    """One use of a variable."""

    name: str
    """The same for each way to write it."""
    typed: str
    """Empty if a sum or a range stands for it."""
    source: Source
    position: int
    following: Token | None = None
    """A function would be followed by a bracket or an operand, with no sign between."""

    @property
    def is_applied(self) -> bool:
        return self.following is not None and self.following.text == "("

    @property
    def has_operand(self) -> bool:
        return self.following is not None and self.following.kind in ("name", "number", "constant")


class Reader:
    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self.source = source
        self.tokens = list(tokenize(source, vocabulary))
        self.place = 0
        self.mentions: list[Mention] = []
        self._depth = 0
        self._read = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    def peek(self, ahead: int) -> Token:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def at(self, *signs: str, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        return token.kind == "sign" and token.text in signs

    def pop(self) -> Token:
        token = self.next
        self.place += token.kind != "end"
        self.charge(1)
        return token

    def take(self, *signs: str) -> Token | None:
        return self.pop() if self.at(*signs) else None

    def charge(self, tokens: int) -> None:
        self._read += tokens
        if self._read > MAX_TOKENS:
            raise self.error(f"written out, this has over {MAX_TOKENS:,} numbers, names and signs; shorten the ranges")

    def close(self, opener: Token) -> None:
        closer = CLOSERS.get(opener.text, opener.text)
        if not self.take(closer):
            if self.at(",", "..", "=", "<=", ">="):
                raise self.stray()
            raise self.error(f"{opener.text!r} is never closed; add {closer!r}", opener)

    def outermost(self, *signs: str) -> Iterator[int]:
        """The places ahead that hold one of these signs, within the present brackets and outside any further ones."""
        depth = 0
        for place in range(self.place, len(self.tokens)):
            text = self.tokens[place].text if self.tokens[place].kind == "sign" else ""
            if depth == 0 and text in signs:
                yield place
            depth += (text in CLOSERS) - (text in CLOSERS.values())
            if depth < 0:
                return

    def typed_since(self, start: Token) -> str:
        return " ".join(self.source.text[start.position : self.next.position].split())

    def error(self, cause: str, token: Token | None = None) -> FormulaError:
        return self.source.error(cause, (token or self.next).position)

    def stray(self) -> FormulaError:
        """Why the next token cannot follow a complete expression."""
        text = self.next.text
        if text in CLOSERS.values():
            return self.error(f"{text!r} closes no bracket; remove it")
        if text == ",":
            return self.error("a comma has no meaning here; write decimals with a point, and give one argument")
        if text in ("<=", ">=", "=", "in") and not self.source.is_where:
            return self.error('a comparison has no meaning in an objective; put limits under "where"')
        return self.error(f"{text!r} has no meaning here; remove it")

    @contextmanager
    def nested(self, token: Token) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(f"nested more than {MAX_NESTING} deep; simplify the formula", token)
        yield
        self._depth -= 1

    @contextmanager
    def blaming(self, token: Token) -> Iterator[None]:
        """Point at this token if the arithmetic within has no result."""
        try:
            yield
        except UnusableError as error:
            raise self.error(str(error), token) from None
