"""Decide which words are names of variables, and which are several things run together.

`2pix1`, `xy` and `sinx` are products and calls, and `width` is one name. A word is cut only if every part of it is
known: as a function, as a constant, as a letter with an index, or as a name that stands alone elsewhere in the problem.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from mpfa.problems.formula_functions import CONSTANTS, FUNCTIONS, KINKS, SERIES, SYNONYMS
from mpfa.problems.formula_source import Source

LETTER = r"[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹πΣΠ]"
WORD = rf"{LETTER}(?:{LETTER}|[0-9]|_\{{(?:[0-9]+|{LETTER}+)\}}|_)*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
BUILT_IN = "(?ai:{})".format("|".join(sorted([*FUNCTIONS, *CONSTANTS, *SYNONYMS], key=len, reverse=True)))
NUMBERED_X = r"[xX](?:_?[0-9]+|_\{[0-9]+\})"
KEYWORDS = ("in", "for", "and", "or", "between", "inf", "infinity")

LONGEST_NAME = 40
_COORDINATES = ("x", "y", "z")
"""Taken for variables even where they never stand alone, as in `xy`."""

_WORDS = re.compile(rf"{NUMBER}|({WORD})")
_LABEL = re.compile(rf"\s*(?:[fF]_?[12]?\s*|({WORD}(?: +{WORD})*)\s*)(\([\w,.…\s]*\)\s*)?=(?!=)")
_INDEX = re.compile(rf"(?<![^\W_])({LETTER})\s*(?:(?:=|∈|in\b)[^;,=\n]*?(?:\.\.|…|\}})|,\s*[0-9]+\s*,\s*[0-9]+\s*\))")
_CLAUSE_END = re.compile(r"[;,\n]|\band\b")
_RELATION = re.compile(r"[<>=≤≥∈]+|\bin\b|\bbetween\b")
_INNER_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_NUMBERED = re.compile(rf"({LETTER}+(?:_{LETTER}+)*?)(?:_?([0-9]+)|_\{{([0-9]+)\}})")


def label_of(source: Source) -> tuple[str, int]:
    """The name in a leading `cost =`, and where the formula starts. `f1(x) =` is skipped, and names nothing."""
    match = None if source.is_where else _LABEL.match(source.plain)
    return (match[1] or "", match.end()) if match else ("", 0)


def stem_and_index(name: str) -> tuple[str, int | None]:
    """("w", 1) for `w1`, `w_1` and `w_{1}`, which are one variable. Only x has no capital of its own."""
    match = _NUMBERED.fullmatch(name)
    if match is None:
        return name.replace("{", "").replace("}", ""), None
    return "x" if match[1] == "X" else match[1], int((match[2] or match[3]).lstrip("0")[:9] or 0)


def canonical(name: str) -> str:
    stem, index = stem_and_index(name)
    return stem if index is None else f"{stem}{index}"


def is_reserved(word: str) -> bool:
    return word.lower() in (*FUNCTIONS, *CONSTANTS, *SYNONYMS, *KINKS, *SERIES, *KEYWORDS)


def _words(text: str) -> list[str]:
    return [word for word in _WORDS.findall(text) if word]


def _bounded_words(text: str) -> Iterator[str]:
    """The words that "where" compares with numbers alone, or lists ahead of such a comparison."""
    for clause in _CLAUSE_END.split(_INNER_BRACKETS.sub("()", text)):
        words = [word for word in _words(clause) if word.lower() not in (*KEYWORDS, "pi")]
        if len(words) == 1 and words[0] in (side.strip() for side in _RELATION.split(clause)):
            yield words[0]


class Vocabulary:
    """The names in all the fields of one problem."""

    def __init__(self, sources: Sequence[Source]) -> None:
        texts = {source: source.plain[label_of(source)[1] :] for source in sources}
        in_objectives = {word for source, text in texts.items() if not source.is_where for word in _words(text)}
        bounded = {word for source, text in texts.items() if source.is_where for word in _bounded_words(text)}
        self.declared = {word for word in bounded if word in in_objectives or word in ("e", "E")}
        """Words that have bounds of their own. These are variables, even `e`, and `cost` beside `t`."""
        self.declared -= {word for word in bounded if word.lower() in (*FUNCTIONS, *KINKS, *SERIES)}
        self.indices = {letter for text in texts.values() for letter in _INDEX.findall(text)}
        self.names = {word for word in self.declared if len(word) == 1}
        words = {word for text in texts.values() for word in _words(text) if not is_reserved(word)}
        for word in sorted(words - self.indices, key=lambda word: (len(word), word)):
            if len(self.parts(word)) == 1:
                self.names.add(word)

    def is_ambiguous(self, word: str) -> bool:
        """Whether a word has bounds as a variable would, and yet spells a product of other variables."""
        return word in self.declared and len(parts := self._cut(word)) > 1 and set(parts) <= self.names

    def parts(self, word: str) -> tuple[str, ...]:
        """The functions, constants, numbers and names that a word runs together. Most words are their own one part."""
        return (word,) if word in self.declared or is_reserved(word) else self._cut(word)

    def _cut(self, word: str) -> tuple[str, ...]:
        @cache
        def rest(start: int, previous: str) -> tuple[str, ...] | None:
            if start == len(word):
                return ()
            for end in range(len(word) - (start == 0), start, -1):
                part = word[start:end]
                if self._is_part(part, previous, word[end:]) and (others := rest(end, part)) is not None:
                    return (part, *others)
            return None

        return (len(word) <= LONGEST_NAME and rest(0, "")) or (word,)

    def _is_part(self, part: str, previous: str, following: str) -> bool:
        if part.isdecimal():
            return previous.lower() in FUNCTIONS and not following[:1].isdecimal()
        if part.lower() in (*FUNCTIONS, *SYNONYMS, "pi", "abs"):
            return bool(following) or bool(previous)
        if following[:1].isdecimal() or following[:1] == "_" or part == previous:
            return False
        if part in ("e", "E") and part not in self.names:
            return len(previous) == 1 and not following and previous in _COORDINATES
        if part in self.indices:
            # After a name it is that name's index, as in `xi`.
            return not previous or is_reserved(previous) or previous.isdecimal()
        index = "|".join(["[0-9]+", *self.indices])
        has_index = re.fullmatch(rf"{LETTER}(?:_?(?:{index})|_\{{(?:{index})\}})", part)
        awaits_index = re.fullmatch(rf"{LETTER}_", part) and not following
        return bool(part in self.names or part in _COORDINATES or has_index or awaits_index)
