"""Cut a formula into numbers, variables, whitelisted names and signs."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mpfa.errors import InputError
from mpfa.problems.formula_functions import CONSTANTS, FUNCTIONS, NOT_SMOOTH, SYNONYMS


class FormulaError(InputError):
    """A formula that cannot be used. `position` counts characters from 0, and is None if no one place is at fault."""

    def __init__(self, message: str, name: str = "", position: int | None = None) -> None:
        super().__init__(message)
        self.name = name
        self.position = position


@dataclass(frozen=True)
class Source:
    """What was typed, how many variables it may use, and what messages call it."""

    text: str
    variables: int
    name: str

    def error(self, cause: str, position: int | None = None) -> FormulaError:
        place = "" if position is None else f", character {position + 1}"
        return FormulaError(f"{self.name}{place}: {cause}.", self.name, position)

    @property
    def variable_names(self) -> str:
        return {1: "x1", 2: "x1 and x2"}.get(self.variables, f"x1 to x{self.variables}")


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "variable", "constant", "function", "sign", "end"]
    text: str
    position: int


# One character for one, so that positions in messages still refer to what was typed.
_PLAIN = str.maketrans(
    "−–—×·⋅∙∗÷∕⁄ˆ₀₁₂₃₄₅₆₇₈₉ABCDEFGHIJKLMNOPQRSTUVWXYZ", "---*****///^0123456789abcdefghijklmnopqrstuvwxyz"
)
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_NAMES = "|".join(sorted([*FUNCTIONS, *CONSTANTS, *SYNONYMS], key=len, reverse=True))
_TOKEN = re.compile(
    r"(?P<space>[\s\u200b]+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)"
    r"|(?P<variable>x_?[0-9]+|x_\{[0-9]+\})"
    r"|(?P<superscript>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<sign>\*\*|[-+*/^()\[\]{}])"
    rf"|(?P<name>{_NAMES})"
)
_WORD = re.compile(r"[^\W\d]+")
_LEFT_SIDE = re.compile(r"\s*f_?[12]?\s*(\([x0-9_,.\s]*\)\s*)?=")
_STRAY = {
    "|": f"the absolute value is not smooth; {NOT_SMOOTH['abs']}",
    ",": "a comma has no meaning here; write decimals with a point, and give each function one argument",
    "=": "'=' has no meaning here; type only the expression to minimise",
    "\\": "LaTeX commands are not read; write plain text such as sin(x1)/2",
    "%": "the remainder '%' is not smooth; for a percentage, divide by 100",
    **dict.fromkeys("<>≤≥", "comparisons and constraints are not supported; add a smooth penalty instead"),
}


def tokenize(source: Source) -> Iterator[Token]:
    """Yield the tokens, then one of kind "end". Names may run together, as in `2pix1`."""
    text = source.text.translate(_PLAIN)
    left_side = _LEFT_SIDE.match(text)
    position = left_side.end() if left_side else 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise _unknown(source, text, position)
        found = match.group()
        if match.lastgroup == "number":
            yield Token("number", found, position)
        elif match.lastgroup == "variable":
            index = int(found.strip("x_{}")[:9])
            if not 1 <= index <= source.variables:
                raise source.error(f"there is no x{index}; this problem has {source.variable_names}", position)
            yield Token("variable", str(index), position)
        elif match.lastgroup == "superscript":
            exponent = found.translate(_LOWERED)
            yield Token("sign", "^", position)
            if exponent.startswith("-"):
                yield Token("sign", "-", position)
            yield Token("number", exponent.lstrip("+-"), position)
        elif match.lastgroup == "sign":
            yield Token("sign", "^" if found == "**" else found, position)
        elif match.lastgroup == "name":
            name = SYNONYMS.get(found, found)
            if name in ("exp", "log") and re.match(r"m?1p?\(", text[match.end() :]):
                raise source.error("write exp(x) - 1 for expm1(x), and ln(1 + x) for log1p(x)", position)
            yield Token("function" if name in FUNCTIONS else "constant", name, position)
        position = match.end()
    yield Token("end", "", len(text))


def _unknown(source: Source, text: str, position: int) -> FormulaError:
    """Say what is wrong with the word or character at a position where no token starts."""
    word = next((match for match in _WORD.finditer(text) if match.start() <= position < match.end()), None)
    if word is None:
        character = text[position]
        return source.error(_STRAY.get(character, f"{character!r} has no meaning in a formula; remove it"), position)
    name = word.group()
    if name in NOT_SMOOTH:
        return source.error(f"{name} is not smooth, and the method needs derivatives; {NOT_SMOOTH[name]}", word.start())
    similar = difflib.get_close_matches(name, FUNCTIONS, n=1, cutoff=0.7)
    if similar:
        remedy = f"perhaps you meant {similar[0]}"
    elif len(name) > 1 and text[word.end() :].lstrip().startswith("("):
        remedy = f"the functions are {', '.join(FUNCTIONS)}"
    else:
        remedy = f"use {source.variable_names}, numbers, pi and e"
    typed = source.text[word.start() : word.end()][:30]
    return source.error(f"unknown name {typed!r}; {remedy}", word.start())
