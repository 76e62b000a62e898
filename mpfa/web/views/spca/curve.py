"""The curve of the `variance` goal: the continuous front with the choices on it, and its path on the sphere."""

from typing import Any

import dash_mantine_components as dmc
from dash import Output, State, html, no_update

from mpfa.figures.curves import SCHEME_NAMES
from mpfa.figures.schemes import schemes_in_words
from mpfa.spca.objective import ALPHA_RANGE, default_alpha
from mpfa.web.serving.keys import key_for
from mpfa.web.views import components as ui
from mpfa.web.views.explore.words import scientific
from mpfa.web.views.spca.link import MOST_ANCHORS, Values, analysis_of
from mpfa.web.views.spca.parts import answers, report_changes, section, stores, view
from mpfa.web.views.spca.results import analysed, curve, curve_backdrops


def curve_card(values: Values) -> html.Section:
    anchors = dmc.Slider(
        id="spca-n", value=values["n"], min=2, max=MOST_ANCHORS, updatemode="drag", thumbLabel="Anchors"
    )
    lowest, highest = ALPHA_RANGE
    alpha = dmc.NumberInput(id="spca-alpha", value=values["alpha"], min=lowest, max=highest, debounce=600)
    controls = ui.controls(
        ui.control(
            "Anchors, N",
            html.Div([anchors, html.Output(values["n"], id="spca-anchor-count")], className="spca-size"),
            "The points that are solved exactly. The rest of the curve is filled in between them.",
            grow=2,
        ),
        ui.control(
            "Joined by",
            dmc.SegmentedControl(id="spca-scheme", value=values["scheme"], data=ui.options(SCHEME_NAMES)),
            f"The scheme that fills in the curve. {schemes_in_words()}",
        ),
        ui.control(
            "Sharpness, α",
            alpha,
            "How closely the smooth measure of spread follows the sum of the loadings' sizes. Leave it empty for a "
            "value that suits the number of variables. The choices do not depend on it.",
            grow=0.3,
        ),
    )
    charts = ui.columns(
        section(
            "The smooth trade-off",
            ui.graph("spca-front", "The continuous front with the choices marked", zooms=True),
            html.P(id="spca-front-caption", className="muted"),
            hint="Counting variables moves in steps. A smooth measure of how widely the loadings are spread gives a "
            "curve instead: the Pareto front. Its loadings are small but never zero; those of the choices are.",
        ),
        section(
            "How the loadings move along it",
            ui.graph("spca-sphere", "The path of the loadings on the sphere"),
            html.P(id="spca-sphere-caption", className="muted"),
            hint="The squares of the loadings add up to 1, so every component is a point on a sphere. The line runs "
            "from one variable to all of them.",
        ),
    )
    parts = view("curve", charts, html.Div(id="spca-curve-notes"))
    return ui.card(parts, controls, stores("backdrops", "backdrop-key", "curves"), id="spca-curve")


@answers(
    "curve",
    Output("spca-backdrops", "data"),
    Output("spca-backdrop-key", "data"),
    Output("spca-curves", "data"),
    Output("spca-alpha", "placeholder"),
    Output("spca-front-caption", "children"),
    Output("spca-sphere-caption", "children"),
    Output("spca-curve-notes", "children"),
    State("spca-backdrop-key", "data"),
)
def show(values: Values, held: object) -> tuple[Any, ...] | str:
    """The sphere and the true curve are sent only if the browser does not hold them already."""
    analysis, alpha = analysis_of(values), values["alpha"]
    available = len(analysed(analysis).variables) - len(analysis.exclude)
    if available == 1:
        return "With one variable there is nothing to trade, and so no curve."
    seen_from, backdrops = curve_backdrops(analysis, alpha)
    drawn = curve(analysis, alpha, values["n"], values["scheme"])
    key = key_for(curve_backdrops, (analysis, alpha), {}).digest
    return (
        no_update if held == key else backdrops,
        key,
        drawn.traces,
        f"Auto: {default_alpha(available):.3g}",
        "Each square is a choice: click one, or the curve near it. Exact zeros cost variance, so squares lie lower. "
        f"The curve's estimated error is {scientific(drawn.error)}, from {drawn.solves:,} solves.",
        f"Every set of loadings is a point on a sphere; drag to turn it. {seen_from.caption}",
        ui.alert(drawn.notes),
    )


report_changes("n", "scheme", "alpha")
report_changes("backdrops", "curves", prop="data")
report_changes("front", "sphere", prop="clickData")
