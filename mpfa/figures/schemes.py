"""How each scheme looks. All of it follows from the registry, so a new scheme needs no line here."""

from collections.abc import Sequence

from mpfa.figures.theme import BLUE, GREEN, MUTED, SKY, VERMILION, VIOLET
from mpfa.interpolation import SCHEMES

_COLOURS = (BLUE, VERMILION, GREEN, VIOLET, SKY, MUTED)
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star")

SCHEME_ORDER = tuple(sorted(SCHEMES, key=lambda name: SCHEMES[name].order))
"""The roughest first, as the pages list them."""


def _by_place(looks: Sequence[str], scheme: str) -> str:
    return looks[list(SCHEMES).index(scheme) % len(looks)]


def scheme_colour(scheme: str) -> str:
    return _by_place(_COLOURS, scheme)


def scheme_symbol(scheme: str) -> str:
    return _by_place(_SYMBOLS, scheme)


def scheme_title(scheme: str) -> str:
    return SCHEMES[scheme].title


def schemes_in_words() -> str:
    """A sentence on each scheme, the roughest first, for the hint beside a control."""
    ranked = (SCHEMES[name] for name in SCHEME_ORDER)
    return " ".join(f"{scheme.title} {scheme.summary[0].lower()}{scheme.summary[1:]}" for scheme in ranked)
