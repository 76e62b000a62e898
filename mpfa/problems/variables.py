"""Settle a problem's variables from the names that its fields mention, and catch the misspelt ones.

Any word may be a variable, so a slip of the finger would silently add one. A name is doubted only on evidence: it has
no bounds, it appears in one field alone, and it is one slip away from a function or from a better attested name.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from mpfa.errors import InputError
from mpfa.problems.formula_functions import FUNCTIONS, JUMPS, KINKS, SMOOTH_STEP
from mpfa.problems.formula_reader import Mention
from mpfa.problems.formula_source import FormulaError
from mpfa.problems.formula_words import stem_and_index

MAX_VARIABLES = 50

_CALLABLE = (*FUNCTIONS, *dict.fromkeys(KINKS.values()), "sum", "prod")
_SHORTEST_WORD = 3
"""Shorter names that differ in one letter, such as dx and dy, are meant to."""


def numbered(count: int, stem: str = "x") -> tuple[str, ...]:
    return tuple(f"{stem}{index}" for index in range(1, count + 1))


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Alphabetical, with x2 before x10."""

    def key(name: str) -> tuple[str, str, int]:
        stem, index = stem_and_index(name)
        return stem.lower(), stem, -1 if index is None else index

    return tuple(sorted(set(names), key=key))


def _listed(names: Sequence[str]) -> str:
    if len(names) > 2 and tuple(names) == numbered(len(names), stem_and_index(names[0])[0]):
        return f"{names[0]} to {names[-1]}"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _is_one_slip(typed: str, meant: str) -> bool:
    """Whether a change of case, or one letter more, less, swapped or replaced, turns one name into the other."""
    if len(typed) == len(meant) == 1 or re.sub("[0-9]", "", typed) == re.sub("[0-9]", "", meant):
        return False
    if min(len(typed), len(meant)) < _SHORTEST_WORD:
        return typed in (meant * 2, meant.replace("1", "l"), meant.swapcase())
    first, second = typed.lower(), meant.lower()
    if "_" in first and "_" in second and first.partition("_")[0] == second.partition("_")[0]:
        return first == second
    while first and first[:1] == second[:1]:
        first, second = first[1:], second[1:]
    swapped = first[1::-1] + first[2:]
    return second in (first[1:], swapped) or second[1:] in (first, first[1:])


def _closest(name: str, others: Iterable[str]) -> str | None:
    return next((other for other in others if other != name and _is_one_slip(name, other)), None)


def _unknown(mention: Mention, remedy: str) -> FormulaError:
    return mention.source.error(f"unknown name {mention.typed or mention.name!r}; {remedy}", mention.position)


def _check_is_no_function(mention: Mention) -> None:
    name = mention.name.lower()
    is_symbol = len(stem_and_index(name)[0].partition("_")[0]) == 1 and name not in ("f", "g")
    if not mention.is_applied or is_symbol:
        return
    if name in JUMPS:
        cause = f"{name} jumps, and the method needs a continuous formula; {SMOOTH_STEP}"
        raise mention.source.error(cause, mention.position)
    similar = _closest(name, _CALLABLE)
    functions = f"perhaps you meant {similar}" if similar else f"the functions are {', '.join(_CALLABLE)}"
    raise _unknown(mention, f"{functions}. If it is a variable, put * before the bracket")


def check_among(mentions: Sequence[Mention], names: Sequence[str]) -> None:
    """Refuse any name but these."""
    for mention in mentions:
        if mention.name in names:
            continue
        _check_is_no_function(mention)
        stem, index = stem_and_index(mention.name)
        if index is not None and stem == stem_and_index(names[0])[0]:
            cause = f"there is no {mention.name}; this problem has {_listed(names)}"
            raise mention.source.error(cause, mention.position)
        similar = _closest(mention.name, [*names, *_CALLABLE])
        raise _unknown(
            mention, f"perhaps you meant {similar}" if similar else f"use {_listed(names)}, numbers, pi and e"
        )


def _check_spelling(mentions: Sequence[Mention], bounded: Collection[str], coupled: Collection[str]) -> None:
    uses: dict[str, list[Mention]] = defaultdict(list)
    for mention in mentions:
        uses[mention.name].append(mention)
    fields = {name: {mention.source for mention in each} for name, each in uses.items()}
    in_objectives = [name for name in uses if not all(source.is_where for source in fields[name])]
    unlimited = [name for name in in_objectives if not any(source.is_where for source in fields[name])]
    for name, each in uses.items():
        if name not in bounded and all(mention.is_applied for mention in each):
            _check_is_no_function(each[0])
    for name in [name for name in uses if name not in in_objectives]:
        similar = _closest(name, in_objectives)
        if name not in coupled and stem_and_index(name)[1] is None:
            similar = similar or next(iter(unlimited), None)
        if similar and not (name in bounded and (name in coupled or similar in bounded)):
            first = uses[name][0]
            cause = f"{first.typed or name!r} is in neither objective; perhaps you meant {similar}"
            raise first.source.error(cause, first.position)
    for name in reversed([name for name in unlimited if len(fields[name]) == 1]):
        attested = [other for other in uses if fields[other] != fields[name] or len(uses[other]) > len(uses[name]) == 1]
        if similar := _closest(name, [*attested, *(_CALLABLE if uses[name][0].has_operand else ())]):
            remedy = f'perhaps you meant {similar}. If it is a variable of its own, add "{name} in R" under "where"'
            raise _unknown(uses[name][0], remedy)


def settle(
    mentions: Sequence[Mention], count: int | None, bounded: Collection[str], coupled: Collection[str]
) -> tuple[str, ...]:
    """The variables in order: those that appear, or the `count` that the manifold has.

    `bounded` are the names with bounds of their own, and `coupled` those that share a constraint with another.
    """
    names = in_order(mention.name for mention in mentions)
    stems = {stem for stem, index in map(stem_and_index, names) if index is not None}
    if count is not None and ("x" in stems or not names):
        # Beside x1 to xn, a name that "where" does not know is a slip.
        others = {name for name in names if stem_and_index(name)[0] != "x" or name == "x"}
        if not (others and len(names) == count and others <= {*bounded, *coupled}):
            check_among(mentions, numbered(count))
            return numbered(count)
    _check_spelling(mentions, bounded, coupled)
    if count is None:
        if not 1 <= len(names) <= MAX_VARIABLES:
            raise InputError(f"A problem takes 1 to {MAX_VARIABLES} variables, and the formulas name {len(names)}.")
        return names
    for complete in (names, ("x", "y", "z")[:count], *(numbered(count, stem) for stem in stems)):
        if len(complete) == count and set(names) <= set(complete):
            return tuple(complete)
    raise InputError(
        f"The manifold has {count} variable{'s' * (count > 1)}, but the formulas name {len(names)}: {_listed(names)}. "
        "Change the number, or leave it out."
    )


def as_typed(names: Sequence[str], mentions: Sequence[Mention]) -> tuple[str, ...]:
    """Each name as it was first written. One that only a range stands for follows its namesakes: `w_2` beside `w_1`."""
    typed = {mention.name: mention.typed for mention in reversed(mentions) if mention.typed}
    underscored = {stem_and_index(name)[0] for name, text in typed.items() if text != name and "_" in text}

    def spelt(name: str) -> str:
        stem, index = stem_and_index(name)
        has_underscore = "_" in typed[name][len(stem) :] if name in typed else stem in underscored
        return f"{stem}_{index}" if index is not None and has_underscore else name

    return tuple(map(spelt, names))
