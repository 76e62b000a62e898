"""The Trust tab: held-out variance and stability, worked out on request."""

from typing import Any

from dash import Output, html, no_update

from mpfa.figures.theme import Figure
from mpfa.figures.trust import held_out_figure, stability_figure
from mpfa.spca import Choice, SparsePCA
from mpfa.tables.table import counted
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Analysis, Values
from mpfa.web.views.spca.parts import answers, button, report_changes, section, view
from mpfa.web.views.spca.results import resampled, selected

QUESTIONS = ("Does it hold on new samples?", "Is the same set chosen again?")


def trust_tab() -> html.Div:
    offer = [
        html.H2("Can you trust this choice?"),
        html.P(
            "Variables can look good by luck. Two checks repeat the whole search on parts of your table: one measures "
            "what is kept in samples that were held out, and one counts how often each variable is chosen again.",
            className="muted",
        ),
        button("Run the checks", "trust", icon="play", id="spca-run-checks", variant="filled", size="sm"),
    ]
    checks = ui.columns(
        section(
            QUESTIONS[0],
            html.P(id="spca-held-out-words", className="spca-finding"),
            ui.graph("spca-held-out", "What is kept in unseen and in fitted samples, by size"),
            hint="Cross-validation: the scaling and the variables are fitted on four fifths of the samples and tried "
            "on the rest, five times over. The band is one standard error. A wide gap between the lines means luck.",
        ),
        section(
            QUESTIONS[1],
            html.P(id="spca-stability-words", className="spca-finding"),
            ui.graph("spca-stability", "How often each variable is chosen"),
            hint="The bootstrap: the samples are drawn again with replacement, and the search is repeated. A short "
            "bar often means that a similar variable would do as well.",
        ),
    )
    return view(
        "trust",
        html.Div(offer, id="spca-offer", className="spca-offer"),
        html.Div(checks, id="spca-checks", hidden=True),
    )


def findings(analysis: Analysis, result: SparsePCA, choice: Choice) -> tuple[tuple[str, Figure], ...]:
    """The words and the chart that answer each of the `QUESTIONS`."""
    validation, stability = resampled(analysis.unproven)
    held_out = validation.sentence(choice)
    if (enough := validation.sufficient_size) < validation.sizes[-1]:
        held_out += f" On held-out rows, keeping more than {counted(enough, 'variable')} brings no clear gain."
    return (
        (held_out, held_out_figure(validation, result, choice.size)),
        (stability.sentence(choice), stability_figure(stability, choice)),
    )


@answers(
    "trust",
    Output("spca-offer", "hidden"),
    Output("spca-checks", "hidden"),
    Output("spca-held-out-words", "children"),
    Output("spca-held-out", "figure"),
    Output("spca-stability-words", "children"),
    Output("spca-stability", "figure"),
)
def show(values: Values) -> tuple[Any, ...] | str:
    analysis, result, choice = selected(values)
    if obstacle := result.resampling_obstacle:
        return obstacle
    if not values["trust"]:
        return False, True, *[no_update] * 4
    held_out, stability = findings(analysis, result, choice)
    return True, False, *held_out, *stability


report_changes("trust-cancel", "trust-retry", prop="n_clicks")
report_changes("held-out", prop="clickData")
