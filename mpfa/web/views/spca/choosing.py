"""The top of the result: the sentence, the trade-off chart with its controls, and the loadings."""

import json

import dash_mantine_components as dmc
from dash import Input, Output, html

from mpfa.figures.choices import MOST_BARS, loadings_figure, tradeoff_figure
from mpfa.figures.selection import hover_names, tick_names
from mpfa.spca import SparsePCA
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed
from mpfa.web.views.spca.link import LARGEST_SIZE, Values, analysis_of, checked
from mpfa.web.views.spca.parts import button, report_changes, stores
from mpfa.web.views.spca.pickers import picker
from mpfa.web.views.spca.results import analysed, outline


def verdict_card() -> html.Section:
    guarantee = html.P([ui.icon("check"), ui.icon("info"), html.Span(id="spca-guarantee")], id="spca-proof")
    words = [
        html.P(id="spca-subject", className="spca-subject"),
        html.P(id="spca-sentence", role="status"),
        guarantee,
    ]
    buttons = [
        button("Pin to compare", "pin", icon="pin", id="spca-pin", size="sm"),
        button("Report", "download", "report", icon="download", id="spca-report", size="sm", variant="filled"),
    ]
    return ui.card(
        html.Div(words, className="spca-words"),
        html.Div(buttons, className="actions"),
        stores("request", "result"),
        className="spca-verdict",
    )


def _plain_input(name: str, kind: str, label: str, **attributes: object) -> html.Span:
    """The place of an input that assets/spca-controls.js makes."""
    attributes |= {"id": f"spca-{name}", "name": name, "type": kind, "autocomplete": "off", "aria-label": label}
    data: Values = {"data-spca-input": json.dumps(attributes)}
    return html.Span(className=f"spca-input spca-input-{name}", **data)


def tradeoff_card() -> html.Section:
    slider = _plain_input("slider", "range", "Variables kept", value=0)
    size = _plain_input("k", "number", "Keep at most this many variables", min=1)
    share = _plain_input(
        "share", "number", "Keep this share, in percent", min=0, max=100, step="any", placeholder="e.g. 90"
    )
    out_of_reach = [html.Span(id="spca-out-of-reach", role="status"), button("", "further", id="spca-further")]
    suggestion = [button("Suggested", "suggested", id="spca-suggested"), html.Span(id="spca-reason")]
    return ui.card(
        ui.graph("spca-tradeoff", "The share of variance kept for each number of variables"),
        html.Div(
            [
                ui.control("Keep at most this many variables", html.Div([slider, size], className="spca-size")),
                ui.control("Or keep this share", share),
            ],
            className="spca-choosing",
        ),
        html.Div(out_of_reach, className="spca-out-of-reach"),
        html.Div(suggestion, className="spca-suggestion"),
        title="What fewer variables cost",
        hint="The first principal component is the best one-number summary of your table, but it needs every "
        "variable. Each point is the best summary from fewer, as a share of the variance that the full one explains.",
        actions=html.Span("Click the chart to choose", className="muted spca-aside"),
        className="spca-chart-card",
    )


def loadings_card(values: Values) -> html.Section:
    largest = dmc.NumberInput(
        id="spca-largest", value=values["largest"], min=1, max=LARGEST_SIZE, allowDecimal=False, debounce=700
    )
    return ui.card(
        ui.graph("spca-loadings", "The loading of each variable kept"),
        ui.advanced(
            ui.controls(
                picker("include", "Force in", "These are in every choice, as when you measure them anyway.", values),
                picker("exclude", "Rule out", "These are in no choice, as when they cost too much to measure.", values),
                ui.control("Search sizes up to", largest, f"At most {LARGEST_SIZE:,}. More sizes take longer."),
            ),
            title="Force in, rule out, or search further",
            open=bool(values["include"] or values["exclude"]),
        ),
        title="Which ones to keep",
        hint="A loading is a variable's weight in the summary. Longer bars matter more, and bars on opposite sides "
        "pull in opposite directions. Every variable that is not kept has a loading of exactly zero.",
        actions=html.Span(id="spca-more-bars", className="muted spca-aside"),
        className="spca-chart-card",
    )


def every_choice(result: SparsePCA) -> Values:
    """All that the browser needs to show any size by itself. Bars refer to their names by position."""
    names = list(dict.fromkeys(name for choice in result.choices for name in choice.variables[:MOST_BARS]))
    positions = {name: position for position, name in enumerate(names)}
    choices = [
        {
            "sentence": choice.sentence,
            "guarantee": choice.guarantee,
            "proven": choice.proven,
            "share": choice.share_of_leading,
            "count": len(loadings := choice.named_loadings),
            "names": [positions[name] for name in list(loadings)[:MOST_BARS]],
            "loadings": [round(loading, 4) for loading in list(loadings.values())[:MOST_BARS]],
        }
        for choice in result.choices
    ]
    suggestion = result.suggestion
    return {
        "first": result.sizes[0],
        "available": len(result.variables) - len(result.settings.rule_out),
        "suggestion": {"size": suggestion.size, "reason": suggestion.reason},
        "choices": choices,
        "ticks": tick_names(names),
        "hovers": hover_names(names),
        "tradeoff": tradeoff_figure(result, suggestion.size),
        "bars": loadings_figure(result.choices[0]),
    }


@computed("spca", Output("spca-result", "data"), Input("spca-request", "data"), prevent_initial_call=True)
def analyse(request: Values) -> Values:
    analysis = analysis_of(checked(request))
    result = analysed(analysis)
    subject = [analysis.source.title]
    if analysis.accepted:
        subject.append(f"component {result.component}")
    constraints = {"forced in": analysis.include, "ruled out": analysis.exclude}
    subject += [f"{len(names):,} {words}" for words, names in constraints.items() if names]
    of_reading = outline(analysis.source).preview.notes
    subject += [note.removesuffix(".") for note in result.notes if note not in of_reading]
    return {"request": request, "subject": " · ".join(subject), **every_choice(result)}


report_changes("largest")
report_changes("result", prop="data")
report_changes("tradeoff", prop="clickData")
