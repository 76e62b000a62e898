"""The words of rating scales, and their order."""

import re
from collections.abc import Collection

from mpfa.tables.options import folded
from mpfa.tables.table import Remedy

NO_ANSWER = re.compile(
    r"(?i)(i )?(don['’]?t|do not|can['’]?t|cannot) (know|say|remember|choose)|dk|not applicable|does not apply|inap|iap"
    r"|(i )?prefer not to (say|answer)|refus(ed|al)|declined?( to answer)?|no (answer|response)|not (answered|asked)"
    r"|skipped|(system )?missing"
)
"""Answers that have no place on a scale."""

ITEMS_OF_A_SCALE = 3
"""So many columns with the same anchors are the items of a questionnaire, whatever their language."""

_DEGREES = ("extremely", "completely", "totally", "very strongly", "strongly", "definitely", "highly", "very", "mostly")
_MILD_DEGREES = ("fairly", "moderately", "somewhat", "rather", "tend to", "mildly", "slightly")
_MIDDLES = ("neutral", "undecided", "unsure", "not sure", "uncertain", "no opinion", "neither")
_OPPOSITES = (
    ("disagree", "agree"),
    ("dissatisfied", "satisfied"),
    ("unsatisfied", "satisfied"),
    ("unlikely", "likely"),
    ("unimportant", "important"),
    ("unhappy", "happy"),
    ("uncomfortable", "comfortable"),
    ("inaccurate", "accurate"),
    ("difficult", "easy"),
    ("oppose", "support"),
    ("disapprove", "approve"),
    ("negative", "positive"),
    ("bad", "good"),
)
_AMOUNTS = "not at all<not very<very slightly<a little<slightly<somewhat<moderately<fairly<quite a bit<quite<a lot<very"
_AMOUNTS += "<very much<a great deal<extremely<completely"
_QUALITIES = ("important", "likely", "satisfied", "useful", "confident", "interested", "familiar", "concerned")
# Usual scales, which are used whole even if nobody chose some of their words.
_WHOLE = (
    "never<rarely<sometimes<often<always",
    "never<seldom<sometimes<often<always",
    "never<almost never<sometimes<fairly often<very often",
    "never<sometimes<about half the time<most of the time<always",
    "poor<fair<good<very good<excellent",
    "none<mild<moderate<severe",
    "low<medium<high",
    "not at all<several days<more than half the days<nearly every day",
)
# Orders from which a scale takes only the words in use.
_ORDERS = (
    "never<almost never<hardly ever<very rarely<rarely<seldom<occasionally<sometimes<fairly often<often<frequently"
    "<usually<very often<very frequently<most of the time<almost always<all the time<always",
    "never<yearly<less than monthly<monthly<weekly<daily",
    "none of the time<a little of the time<some of the time<most of the time<all of the time",
    "terrible<very poor<poor<below average<fair<average<above average<good<very good<excellent<outstanding",
    "none<very low<low<medium<moderate<high<very high",
    "none<very mild<mild<moderate<severe<very severe<extreme",
    _AMOUNTS,
    *(
        "<".join(
            [
                f"not {word} at all",
                f"not at all {word}",
                f"not {word}",
                *(f"{amount} {word}" for amount in lesser),
                word,
                f"very {word}",
                f"extremely {word}",
            ]
        )
        for lesser in [("not very", "slightly", "somewhat", "moderately", "fairly", "quite")]
        for word in _QUALITIES
    ),
)


def _side(word: str) -> list[str]:
    """One side of a two-sided scale, from its far end to its middle."""
    strong = [form for degree in _DEGREES for form in (f"{degree} {word}", f"{word} {degree}")]
    mild = [form for degree in (*_MILD_DEGREES, "a little") for form in (f"{degree} {word}", f"{word} {degree}")]
    return [*strong, word, *mild]


_TWO_SIDED = [
    (
        _side(low),
        [*_MIDDLES, f"neither {high} nor {low}", f"neither {low} nor {high}", f"neither {high} or {low}"],
        _side(high),
    )
    for low, high in _OPPOSITES
]
_KNOWN = {
    *(word for scale in (*_WHOLE, *_ORDERS) for word in scale.split("<")),
    *(word for parts in _TWO_SIDED for part in parts for word in part),
}


def is_rating_word(text: str) -> bool:
    return folded(text) in _KNOWN


def scale_of(words: Collection[str]) -> list[str] | None:
    """A scale that holds all these folded words, lowest first, or None. A two-sided one is made symmetric."""
    used = set(words)
    for lows, middles, highs in _TWO_SIDED:
        if used <= {*lows, *middles, *highs} and len(middle := used.intersection(middles)) <= 1:
            pairs = [pair for pair in zip(lows, highs, strict=True) if used.intersection(pair)]
            return [*(low for low, _ in pairs), *middle, *(high for _, high in reversed(pairs))]
    for scale in (*_WHOLE, *_ORDERS):
        if used <= set(order := scale.split("<")):
            return order if scale in _WHOLE else [word for word in order if word in used]
    return None


def as_ratings(scales: list[list[str]]) -> Remedy:
    return Remedy("Turn the ratings into numbers", {"ratings": ["<".join(scale) for scale in scales]})
