"""The three measures of a choice, one for each goal, as the page and the report word them."""

from typing import NamedTuple

from dash import html

from mpfa.figures.choices import MEASURE_NAMES
from mpfa.spca import Choice
from mpfa.spca.wording import percent

NAMES = MEASURE_NAMES
MEANINGS = {
    "variance": "The variance of this summary, as a share of the index's. Variables that repeat each other score high.",
    "scores": "How closely this summary follows the index from sample to sample (R²).",
    "table": "How much of the whole table can be predicted from the variables kept (R²).",
}
ABOUT_BASES = (
    "Held out: judged on samples that played no part in the choice. Inflated: with so few samples, any variables would "
    "reach much of this by chance."
)

_MUCH_BY_CHANCE = 0.15
"""An R² is marked as inflated when as many unrelated variables would reach this."""


class Measure(NamedTuple):
    """`basis` is "held-out" for a held-out figure, "inflated" for one that chance inflates, and otherwise empty."""

    share: float
    text: str
    basis: str


def measures(choice: Choice) -> dict[str, Measure]:
    """By goal. The choice's own is the figure that its sentence headlines."""
    shares = {"variance": choice.share_of_leading, "scores": choice.index_r2, "table": choice.table_r2}
    bases = dict.fromkeys(shares, "")
    if choice.chance_r2 > _MUCH_BY_CHANCE:
        # The loadings of a `variance` choice are not fitted to the index, so chance does not help them to match it.
        bases |= dict.fromkeys(["table"] if choice.goal == "variance" else ["scores", "table"], "inflated")
    if choice.overfitted and choice.held_out_r2 is not None:
        shares[choice.goal], bases[choice.goal] = max(choice.held_out_r2, 0), "held-out"
    return {goal: Measure(round(share, 4), percent(share), bases[goal]) for goal, share in shares.items()}


def meters(own: str, choice: Choice | None = None) -> html.Span:
    """The measures as bars, with that of the goal `own` in colour. Without a choice, the browser fills them."""
    found = measures(choice) if choice else dict.fromkeys(NAMES, Measure(0, "", ""))
    bars = [
        html.Span(
            [
                html.Span([html.Strong(text or None), html.Small()], className="spca-measure-figure"),
                html.Span(className="spca-meter"),
                html.Span(NAMES[goal], className="spca-measure-name"),
            ],
            className=f"spca-measure {basis}{' own' if goal == own else ''}",
            style={"--share": share},
            title=MEANINGS[goal],
        )
        for goal, (share, text, basis) in found.items()
    ]
    return html.Span(bars, className="spca-measures")
