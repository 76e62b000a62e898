"""The trade-off chart with its controls, the loadings, and the result that the browser draws them from."""

import dash_mantine_components as dmc
from dash import Input, Output, html

from mpfa.figures.choices import MOST_BARS, loadings_figure, tradeoff_figure
from mpfa.figures.selection import hover_names, tick_names
from mpfa.spca import SparsePCA
from mpfa.spca.goals import GOALS
from mpfa.tables import TableWarning
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed
from mpfa.web.views.spca.link import LARGEST_SIZE, Values, analysis_of, checked, remedied
from mpfa.web.views.spca.parts import button, plain_input, report_changes
from mpfa.web.views.spca.pickers import picker
from mpfa.web.views.spca.questions import short_answer
from mpfa.web.views.spca.results import analysed, outline
from mpfa.web.views.spca.scoring import usual_sizes

_PREPARED = {"log": "logarithms", "clr": "log-ratios", "pareto": "Pareto scaled", "low-rank": "gaps predicted"}


def tradeoff_card() -> html.Section:
    slider = plain_input("slider", "range", "Variables kept", value=0)
    size = plain_input("k", "number", "Keep at most this many variables", min=1)
    share = plain_input(
        "share", "number", "Keep this share, in percent", min=0, max=100, step="any", placeholder="e.g. 90"
    )
    r2 = plain_input("r2", "number", "The R² to reach, in percent", min=0, max=100, step="any")
    stated = "The fewest variables that reach this R² are suggested. It is judged on held-out rows, if there are any."
    out_of_reach = [html.Span(id="spca-out-of-reach", role="status"), button("", "further", id="spca-further")]
    suggestion = [button("Suggested", "suggested", id="spca-suggested"), html.Span(id="spca-reason")]
    return ui.card(
        ui.graph("spca-tradeoff", "What is kept with each number of variables"),
        html.Div(
            [
                ui.control("Keep at most this many variables", html.Div([slider, size], className="spca-size")),
                ui.control("Or keep this share", share),
                ui.control("Or reach this R²", r2, stated),
            ],
            className="spca-choosing",
        ),
        html.Div(out_of_reach, className="spca-out-of-reach"),
        html.Div(suggestion, className="spca-suggestion"),
        title="What fewer variables cost",
        hint="Each point is the best answer to the chosen question with that many variables. Held-out rows played no "
        "part in choosing them, so their line is what to expect of new data.",
        actions=html.Span("Click the chart to choose", className="muted spca-aside"),
        className="spca-chart-card",
    )


def loadings_card(values: Values) -> html.Section:
    largest = dmc.NumberInput(
        id="spca-largest", value=values["largest"], min=1, max=LARGEST_SIZE, allowDecimal=False, debounce=700
    )
    return ui.card(
        ui.graph("spca-loadings", "The loading of each variable kept"),
        html.P("A short bar is still needed, for the rest of the table.", id="spca-short-bars", className="muted"),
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


def _warning(warning: TableWarning, values: Values) -> Values:
    changes = warning.remedy and remedied(values, warning.remedy)
    return {"text": warning.text, "label": warning.remedy and warning.remedy.label, "changes": changes}


def every_choice(result: SparsePCA, values: Values) -> Values:
    """All that the browser needs to show any size by itself. Names and warnings are referred to by position."""
    names = list(dict.fromkeys(name for choice in result.choices for name in choice.variables[:MOST_BARS]))
    positions = {name: position for position, name in enumerate(names)}
    raised = [result.warnings_for(choice) for choice in result.choices]
    warnings = {warning.text: warning for each in raised for warning in each}
    texts = list(warnings)
    choices = [
        {
            **short_answer(choice),
            "sentence": choice.sentence,
            "guarantee": choice.guarantee,
            "proven": choice.proven,
            "share": choice.share,
            "reversed": result.orientation(choice.size) < 0,
            "warnings": [texts.index(warning.text) for warning in own],
            "count": len(loadings := choice.named_loadings),
            "names": [positions[name] for name in list(loadings)[:MOST_BARS]],
            "loadings": [round(loading, 4) for loading in list(loadings.values())[:MOST_BARS]],
        }
        for choice, own in zip(result.choices, raised, strict=True)
    ]
    suggestion = result.suggest(values["r2"])
    return {
        "first": result.sizes[0],
        "available": len(result.variables) - len(result.settings.rule_out),
        "suggestion": {"size": suggestion.size, "reason": suggestion.reason},
        "usualR2": GOALS[result.goal].default_r2,
        "choices": choices,
        "sizes": usual_sizes(result),
        "warnings": [_warning(warning, values) for warning in warnings.values()],
        "ticks": tick_names(names),
        "hovers": hover_names(names),
        "tradeoff": tradeoff_figure(result, suggestion.size, r2=values["r2"]),
        "bars": loadings_figure(result.choices[0]),
    }


@computed("spca", Output("spca-result", "data"), Input("spca-request", "data"), prevent_initial_call=True)
def analyse(request: Values) -> Values:
    values = checked(request)
    analysis = analysis_of(values)
    result = analysed(analysis)
    subject = [analysis.source.title]
    if result.n_samples is not None:
        subject += [_PREPARED[how] for how in (analysis.transform, analysis.scale, analysis.fill) if how in _PREPARED]
    if analysis.accepted:
        subject.append(f"component {result.component}")
    constraints = {"forced in": analysis.include, "ruled out": analysis.exclude}
    subject += [f"{len(names):,} {words}" for words, names in constraints.items() if names]
    of_reading = outline(analysis.source).preview.notes
    subject += [note.removesuffix(".") for note in result.notes if note not in of_reading]
    return {"request": request, "subject": " · ".join(subject), **every_choice(result, values)}


report_changes("largest")
report_changes("result", prop="data")
report_changes("tradeoff", prop="clickData")
