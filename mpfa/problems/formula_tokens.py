"""Cut a formula into numbers, names, whitelisted functions and signs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mpfa.problems.formula_functions import CONSTANTS, FUNCTIONS, KINKS, SERIES, SMOOTH_STEP, SYNONYMS
from mpfa.problems.formula_source import Source
from mpfa.problems.formula_words import BUILT_IN, LONGEST_NAME, NUMBER, NUMBERED_X, WORD, Vocabulary, label_of


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "constant", "function", "sign", "end"]
    text: str
    position: int


_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_TOKEN = re.compile(
    r"(?P<space>[^\S\n]+|\u200b)"
    r"|(?P<dots>\.{2,3}(?!\.)|…)"
    rf"|(?P<number>{NUMBER})"
    r"|(?P<superscript>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<sign>\*\*|[<>=]=|=[<>]|&&?|[-+*/^()\[\]{}|,;=<>≤≥∈∞_\n])"
    rf"|(?P<word>{WORD}|[π√ΣΠ])"
)
_CLASSIC = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NUMBERED_X})|(?P<word>{BUILT_IN})")
_FUNCTION_POWER = re.compile(rf"(?i:{'|'.join(FUNCTIONS)}|√)\s*(?:\^|\*\*)")
_SPELLINGS = {"**": "^", "<": "<=", "=<": "<=", "≤": "<=", ">": ">=", "=>": ">=", "≥": ">=", "==": "=", "∈": "in"}
_SPELLINGS |= {"&": "and", "&&": "and", "∞": "inf", "infinity": "inf"}
_FUNCTION_SIGNS = {"Σ": "sum", "Π": "prod"}
_WHERE_KEYWORDS = ("and", "or", "between", "inf", "infinity")
_PREAMBLE = re.compile(r"\s*(where|subject\s+to|such\s+that|s\.\s*t\.)(?!\w):?", re.IGNORECASE)
_MAY_HOLD_RANGES = re.compile(r"sum|prod|max|min|[ΣΠ]", re.IGNORECASE)
_STRAY = {
    "\\": "LaTeX commands are not read; write plain text such as sin(x1)/2",
    "%": f"the remainder '%' jumps, and {SMOOTH_STEP}; for a percentage, divide by 100",
    **dict.fromkeys("!≠", "factorials and 'not equal' are not read; limits use <=, >= and ="),
}


def tokenize(source: Source, vocabulary: Vocabulary) -> Iterator[Token]:
    """Yield the tokens, then one of kind "end"."""
    text = source.plain
    preamble = _PREAMBLE.match(text) if source.is_where else None
    position = preamble.end() if preamble else label_of(source)[1]
    has_ranges = source.is_where or _MAY_HOLD_RANGES.search(text)
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            character = text[position]
            raise source.error(_STRAY.get(character, f"{character!r} has no meaning in a formula; remove it"), position)
        found, end = match.group(), match.end()
        if match.lastgroup == "number":
            if has_ranges and text[end - 1 : end + 1] == "..":
                found, end = found[:-1], end - 1
            yield Token("number", found.lower(), position)
        elif match.lastgroup == "dots":
            yield Token("sign", "..", position)
        elif match.lastgroup == "superscript":
            exponent = found.translate(_LOWERED)
            yield Token("sign", "^", position)
            if exponent.startswith("-"):
                yield Token("sign", "-", position)
            yield Token("number", exponent.lstrip("+-"), position)
        elif match.lastgroup == "sign" and (found != "\n" or source.is_where):
            yield Token("sign", _SPELLINGS.get(found, found), position)
        elif match.lastgroup == "word":
            tokens, end = _classic(text, position, end, vocabulary) or (_word(source, match, vocabulary), end)
            yield from tokens
        position = end
    yield Token("end", "", len(text))


def _classic(text: str, position: int, end: int, vocabulary: Vocabulary) -> tuple[list[Token], int] | None:
    """A word that is all functions, constants, numbers and x1, x2, ..., such as `pix1` or `sin2.5x1`, and its end.

    This reading comes first, so that a formula in x1 to xn means the same whatever other names the problem has.
    """
    if text[position:end] in vocabulary.declared:
        return None
    tokens: list[Token] = []
    while position < end:
        match = _CLASSIC.match(text, position)
        if match is None:
            return None
        # Digits after a constant make a name, e1, unless the constant may be a function's power, as in `sin^e2x1`.
        if match.lastgroup == "number" and tokens[-1].kind != "function" and not _FUNCTION_POWER.search(text, 0, end):
            return None
        tokens.append(_part(match.group(), position, vocabulary))
        position = match.end()
    return tokens, position


def _word(source: Source, match: re.Match[str], vocabulary: Vocabulary) -> list[Token]:
    word, position = match.group(), match.start()
    lowered = word.lower()
    if lowered in ("in", "for") or (source.is_where and lowered in _WHERE_KEYWORDS):
        return [Token("sign", _SPELLINGS.get(lowered, lowered), position)]
    if lowered.endswith("_") and lowered[:-1] in (*SERIES, *KINKS):
        return [Token("function", lowered[:-1], position), Token("sign", "_", match.end() - 1)]
    if lowered in ("expm1", "log1p"):
        raise source.error("write exp(x) - 1 for expm1(x), and ln(1 + x) for log1p(x)", position)
    if len(word) > LONGEST_NAME:
        raise source.error(f"this name has {len(word):,} characters; shorten it to {LONGEST_NAME}", position)
    if vocabulary.is_ambiguous(word):
        cause = f"{word!r} could be one variable or a product of others; put * between factors, or rename the variable"
        raise source.error(cause, position)
    tokens = []
    for part in vocabulary.parts(word):
        tokens.append(_part(part, position, vocabulary))
        position += len(part)
    return tokens


def _part(part: str, position: int, vocabulary: Vocabulary) -> Token:
    if part in vocabulary.declared:
        return Token("name", part, position)
    name = _FUNCTION_SIGNS.get(part) or SYNONYMS.get(part.lower(), part.lower())
    if name in (*FUNCTIONS, *KINKS, *SERIES):
        return Token("function", name, position)
    if name in CONSTANTS:
        return Token("constant", name, position)
    return Token("number", name, position) if re.fullmatch(NUMBER, part) else Token("name", part, position)
