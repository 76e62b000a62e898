"""The Samples tab: the samples on the selected choice and on a second component, coloured by a label."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, html

from mpfa.figures.components import MOST_ARROWS, biplot_figure
from mpfa.figures.scores import MOST_GROUPS, scores_figure
from mpfa.figures.theme import Figure
from mpfa.spca import Choice
from mpfa.tables.table import counted
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Analysis, Values
from mpfa.web.views.spca.parts import answers, button, report_changes, section, stores, view
from mpfa.web.views.spca.results import selected
from mpfa.web.views.spca.scoring import Dots, plane

NO_LABEL = "(none)"
NEEDS_SAMPLES = "Scores need the samples, and a covariance matrix does not hold them. Use the table of samples."


def small_select(name: str, label: str) -> html.Div:
    """A control in a heading. It is hidden until the server gives it something to choose from."""
    return ui.control(label, dmc.Select(id=f"spca-{name}", data=[], allowDeselect=False, size="xs", disabled=True))


def samples_tab() -> html.Div:
    return view(
        "samples",
        stores("samples-controls"),
        section(
            "The samples in two dimensions",
            ui.graph("spca-scores", "The scores of each sample, with an arrow for each variable", zooms=True),
            html.P(id="spca-scores-caption", className="muted"),
            hint="A score is a sample's value on a summary: its variables times their loadings, added up. Labels "
            "play no part in the choice, so groups that separate here really differ in these variables.",
            actions=[small_select("label", "Colour by"), button("CSV", "download", "scores", icon="download")],
        ),
    )


def _label(drawn: Dots, wanted: str | None) -> str:
    """The label that was asked for, or else the one with the fewest levels that still tells samples apart."""
    if wanted is not None and (wanted in drawn.labels or wanted == NO_LABEL):
        return wanted
    levels = {name: count for name, column in drawn.labels.items() if (count := len(set(column))) > 1}
    return min(levels, key=levels.__getitem__, default=NO_LABEL)


def label_control(drawn: Dots | None, wanted: str | None) -> Values:
    if drawn is None or not drawn.labels:
        return {"disabled": True}
    labels = ui.options({name: name for name in (*drawn.labels, NO_LABEL)})
    return {"data": labels, "value": _label(drawn, wanted), "disabled": False}


def picture(
    loadings: Sequence[Mapping[str, float]], numbers: Sequence[int], drawn: Dots, wanted: str | None
) -> tuple[Figure, str]:
    """The biplot of the two components `numbers`, or the strips of one, and the caption."""
    labels, columns = drawn.labels.get(_label(drawn, wanted)), [number - 1 for number in numbers]
    scores, shown = drawn.scores[:, columns], [loadings[column] for column in columns]
    if len(numbers) == 1:
        chart = scores_figure(scores, drawn.names, labels, numbers)
        sentences = ["Each dot is a sample, and the bar is the median."]
    else:
        chart = biplot_figure(shown, numbers, scores, drawn.names, labels)
        sentences = [f"Each dot is a sample. {about_arrows(shown)}"]
    if len(drawn.names) != drawn.total:
        sentences.append(f"A random {len(drawn.names):,} of the {drawn.total:,} are drawn; the CSV has them all.")
    if (levels := len(set(labels or ()))) > MOST_GROUPS:
        sentences.append(f"The {MOST_GROUPS} commonest of their {levels:,} groups have colours.")
    return chart, " ".join(sentences)


def about_arrows(loadings: Sequence[Mapping[str, float]]) -> str:
    count = len({name for each in loadings for name in each})
    some = f" The {MOST_ARROWS} largest of {count:,} are drawn." if count > MOST_ARROWS else ""
    return f"An arrow shows which way a variable moves the scores.{some}"


def scores_chart(analysis: Analysis, choice: Choice, wanted: str | None) -> tuple[Figure, str]:
    choices, drawn = plane(analysis, choice.size)
    numbers = range(1, len(choices) + 1)[-2:]
    chart, caption = picture([each.named_loadings for each in choices], numbers, drawn, wanted)
    if len(choices) == 1:
        return chart, f"This choice leaves no variance for a second dimension. {caption}"
    if analysis.accepted:
        return chart, f"Up is the selected choice, and across is the component before it. {caption}"
    second = counted(len(choices[1].variables), "variable")
    return chart, f"Across is the selected choice, and up is the best {second} for what it leaves. {caption}"


@answers(
    "samples",
    Output("spca-scores", "figure"),
    Output("spca-scores-caption", "children"),
    Output("spca-samples-controls", "data"),
)
def show(values: Values) -> tuple[Any, ...] | str:
    analysis, result, choice = selected(values)
    if result.n_samples is None:
        return NEEDS_SAMPLES
    control = label_control(plane(analysis, choice.size)[1], values["label"])
    return *scores_chart(analysis, choice, values["label"]), {"label": control}


report_changes("label")
report_changes("samples-controls", prop="data", handler="controls")
