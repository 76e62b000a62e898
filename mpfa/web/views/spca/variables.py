"""The Variables tab: the map of variables against size, and the selected choice's loadings as a table."""

from typing import Any

from dash import Output, html

from mpfa.figures.choices import MOST_MAPPED, MOST_NAMED, map_figure
from mpfa.spca import Choice, SparsePCA
from mpfa.web.views import components as ui
from mpfa.web.views.spca.grids import grid, name_column, number_column
from mpfa.web.views.spca.link import Values, analysis_of
from mpfa.web.views.spca.parts import answers, button, report_changes, section, stores, view
from mpfa.web.views.spca.results import analysed, selected


def variables_tab() -> html.Div:
    table = grid(
        "grid",
        name_column("name", "Variable", 2.4),
        number_column("loading", "Loading", ".3f", "The variable's weight in the summary"),
        number_column("part", "Squared", ".1%", "The squared loading. These add up to 100%."),
        number_column("enters", "Enters", "d", "The smallest size that keeps this variable"),
    )
    chart = ui.graph("spca-map", "Each variable's loading at each number of variables", zooms=True)
    signs = html.P(
        "The map keeps one sign across sizes, which at this size is the opposite of the bars'. A summary and its "
        "negative are the same.",
        id="spca-reversed",
        className="muted",
    )
    return ui.columns(
        section(
            "When each variable enters",
            view("map", chart, html.P(id="spca-map-caption", className="muted"), signs, stores("map-figure")),
            hint="Each column is one choice, and a coloured cell means that the variable is in it. A long unbroken row "
            "is a variable that stays useful however many you keep. Click a column to choose it.",
        ),
        section(
            "The variables kept",
            view("table", table),
            hint="Click a heading to sort. The squared loadings add up to 100%, and Enters is the smallest size that "
            "keeps the variable.",
            actions=button("CSV", "download", "loadings", icon="download"),
        ),
        widths="3 2",
    )


def loading_rows(result: SparsePCA, choice: Choice) -> list[Values]:
    enters = {name: each.size for each in reversed(result.choices) for name in each.variables}
    return [
        {"name": name, "loading": loading, "part": loading**2, "enters": enters[name]}
        for name, loading in choice.named_loadings.items()
    ]


@answers("map", Output("spca-map-figure", "data"), Output("spca-map-caption", "children"))
def show_map(values: Values) -> tuple[Any, ...]:
    result = analysed(analysis_of(values))
    count = len({name for choice in result.choices for name in choice.variables})
    caption = ""
    if count > MOST_NAMED:
        shown = f"The first {MOST_MAPPED} of {count:,}" if count > MOST_MAPPED else f"{count:,}"
        caption = f"{shown} variables, in order of entry. Drag over some rows to see all their names."
    return map_figure(result, result.sizes[0]), caption


@answers("table", Output("spca-grid", "rowData"))
def show_table(values: Values) -> tuple[Any, ...]:
    _, result, choice = selected(values)
    return (loading_rows(result, choice),)


report_changes("map-figure", prop="data")
report_changes("map", prop="clickData")
