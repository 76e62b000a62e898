"""Several components at once: their sizes, the scree plot, the biplot and their variables."""

from itertools import combinations
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import Output, html

from mpfa.figures.components import biplot_figure, scree_figure
from mpfa.figures.theme import Figure, empty_figure
from mpfa.spca.joint import Components
from mpfa.spca.settings import MOST_COMPONENTS
from mpfa.spca.wording import percent
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.parts import answers, button, chips, plain_input, report_changes, section, stores, view
from mpfa.web.views.spca.samples import about_arrows, label_control, picture, small_select
from mpfa.web.views.spca.scoring import Dots, joint_of, together


class Drawn(NamedTuple):
    components: Components
    dots: Dots | None
    numbers: tuple[int, ...]
    scree: Figure
    biplot: Figure
    caption: str


def joint_part(values: Values) -> html.Div:
    count = plain_input("count", "number", "Components", min=1, max=MOST_COMPONENTS)
    sizes = plain_input("sizes", "text", "Variables in each", placeholder="5, or 7, 4, 4")
    controls = [
        ui.control("Components", count),
        ui.control("Variables in each", sizes, "One number for all, such as 5, or one for each, such as 7, 4, 4."),
        dmc.Switch(id="spca-disjoint", label="No variable shared", checked=values["disjoint"]),
        html.Span(id="spca-sizes-fault", role="status"),
    ]
    downloads = [
        button("Loadings", "download", "joint-loadings", icon="download", id="spca-get-joint-loadings"),
        button("Scores", "download", "joint-scores", icon="download", id="spca-get-joint-scores"),
    ]
    charts = ui.columns(
        section(
            "What each one adds",
            ui.graph("spca-scree", "The variance that each component adds, beside ordinary PCA"),
            hint="A scree plot. The components are optimised together, and each counts only the variance that the "
            "earlier ones leave. Ordinary PCA uses every variable in every component.",
        ),
        section(
            "Samples and variables",
            ui.graph("spca-biplot", "The scores of each sample, with an arrow for each variable", zooms=True),
            html.P(id="spca-biplot-caption", className="muted"),
            actions=[small_select("axes", "Show"), small_select("joint-label", "Colour by")],
        ),
        widths="2 3",
    )
    finding = [html.P(id="spca-joint-sentence"), html.Div(downloads, className="actions")]
    found = view(
        "joint",
        html.Div(finding, className="spca-joint-finding"),
        charts,
        html.Div(id="spca-joint-list", className="spca-steps"),
        stores("joint-controls"),
    )
    return html.Div([html.Div(controls, className="spca-joint-controls"), found], className="stack")


def draw(values: Values) -> Drawn:
    components, dots = together(joint_of(values))
    loadings = components.named_loadings
    pairs: list[tuple[int, ...]] = list(combinations(range(1, len(loadings) + 1), 2)) or [(1,)]
    numbers = values["axes"] if values["axes"] in pairs else pairs[0]
    if dots is not None:
        biplot, caption = picture(loadings, numbers, dots, values["label"])
    elif len(numbers) == 2:
        shown = [loadings[number - 1] for number in numbers]
        biplot, caption = biplot_figure(shown, numbers), f"A matrix holds no samples to draw. {about_arrows(shown)}"
    else:
        biplot, caption = empty_figure("Ask for two components or more."), ""
    return Drawn(components, dots, numbers, scree_figure(components), biplot, caption)


def _card(number: int, loadings: dict[str, float], share: float) -> html.Div:
    heading = [html.H3(f"Component {number}"), html.Span(f"adds {percent(share)}", className="muted")]
    return html.Div([html.Div(heading, className="spca-step-heading"), chips(list(loadings))], className="spca-step")


@answers(
    "joint",
    Output("spca-joint-sentence", "children"),
    Output("spca-scree", "figure"),
    Output("spca-biplot", "figure"),
    Output("spca-biplot-caption", "children"),
    Output("spca-joint-list", "children"),
    Output("spca-joint-controls", "data"),
)
def show(values: Values) -> tuple[Any, ...]:
    components, dots, numbers, *charts = draw(values)
    counting = range(1, len(components.sizes) + 1)
    pairs = {f"{across},{up}": f"{across} and {up}" for across, up in combinations(counting, 2)}
    controls = {
        "axes": {"data": ui.options(pairs), "value": ",".join(map(str, numbers)), "disabled": len(pairs) < 2},
        "joint-label": label_control(dots, values["label"]),
        "get-joint-scores": {"disabled": dots is None},
    }
    cards = list(map(_card, counting, components.named_loadings, components.adjusted_shares))
    return components.sentence, *charts, cards, controls


report_changes("axes")
report_changes("joint-label", handler="label")
report_changes("disjoint", prop="checked")
report_changes("joint-controls", prop="data", handler="controls")
