"""The user's names and limits, as a chart or a page shows them."""

import re

from mpfa.engine import Front
from mpfa.figures.theme import escape

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_INDEX = re.compile(r"\b([^\W\d_])_?([0-9]+)\b")


def subscripted(text: str) -> str:
    """x1 and w_1 become x₁ and w₁. A longer word, such as log10, stays."""
    return _INDEX.sub(lambda match: match[1] + match[2].translate(_LOWERED), text)


def limit_in_words(text: str) -> str:
    text = re.sub(r"\^2(?![0-9.^])", "²", subscripted(text))
    return text.replace("<=", "≤").replace(">=", "≥").replace("-", "−").replace("*", "·")


def objective_names(front: Front) -> list[str]:
    """A name that the user gave stays as it is."""
    return [{"f1": "f₁", "f2": "f₂"}.get(name, name) for name in front.objective_names]


def objective_axes(front: Front) -> list[str]:
    pairs = zip(objective_names(front), front.maximize, strict=True)
    return [f"{escape(name)} ({'higher' if is_maximized else 'lower'} is better)" for name, is_maximized in pairs]
