"""The Samples tab: each sample's score, coloured by a label."""

from typing import Any

import dash_mantine_components as dmc
from dash import Output, html

from mpfa.figures.scores import MOST_GROUPS, scores_figure
from mpfa.figures.theme import Figure
from mpfa.spca import Choice, SparsePCA
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Analysis, Values, analysis_of
from mpfa.web.views.spca.parts import answers, button, report_changes, section, stores, view
from mpfa.web.views.spca.results import Dots, analysed, dots, nearest

NO_LABEL = "(none)"


def samples_tab() -> html.Div:
    label = dmc.Select(id="spca-label", data=[], allowDeselect=False, size="xs", disabled=True)
    return view(
        "samples",
        stores("labelling"),
        section(
            "How the samples score",
            ui.graph("spca-scores", "The score of each sample", zooms=True),
            html.P(id="spca-scores-caption", className="muted"),
            hint="A score is a sample's value on the summary: its variables times their loadings, added up. Labels "
            "play no part in the choice, so groups that separate here really differ in these variables.",
            actions=[ui.control("Colour by", label), button("CSV", "download", "scores", icon="download")],
        ),
    )


def _label(drawn: Dots, wanted: str | None) -> str:
    """The label that was asked for, or else the one with the fewest levels that still tells samples apart."""
    if wanted is not None and (wanted in drawn.labels or wanted == NO_LABEL):
        return wanted
    levels = {name: count for name, column in drawn.labels.items() if (count := len(set(column))) > 1}
    return min(levels, key=levels.__getitem__, default=NO_LABEL)


def scores_chart(analysis: Analysis, result: SparsePCA, choice: Choice, wanted: str | None) -> tuple[Figure, str]:
    """The chart and its caption."""
    drawn = dots(analysis)
    labels = drawn.labels.get(_label(drawn, wanted))
    count, levels = len(drawn.names), len(set(labels or ()))
    sentences = ["Each dot is a sample." if result.earlier else "Each dot is a sample, and the bar is the median."]
    if count != result.n_samples:
        sentences.append(f"A random {count:,} of the {result.n_samples:,} are drawn; the CSV has them all.")
    if levels > MOST_GROUPS:
        sentences.append(f"The {MOST_GROUPS} commonest of their {levels:,} groups have colours.")
    return scores_figure(drawn.scores(*result.earlier, choice), drawn.names, labels), " ".join(sentences)


@answers(
    "samples",
    Output("spca-scores", "figure"),
    Output("spca-scores-caption", "children"),
    Output("spca-labelling", "data"),
)
def show(values: Values) -> tuple[Any, ...] | str:
    analysis = analysis_of(values)
    result = analysed(analysis)
    if result.n_samples is None:
        return "Scores need the samples, and a covariance matrix does not hold them. Use the table of samples."
    drawn = dots(analysis)
    labels = ui.options({name: name for name in (*drawn.labels, NO_LABEL)})
    control = {"data": labels, "value": _label(drawn, values["label"]), "disabled": not drawn.labels}
    return *scores_chart(analysis, result, nearest(result, values["k"]), values["label"]), control


report_changes("label")
report_changes("labelling", prop="data")
