"""The Compare tab: the pinned choices and the selected one, side by side."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, html

from mpfa.figures.selection import short_names
from mpfa.spca import Choice, SparsePCA
from mpfa.spca.choices import MOST_COMPARED, Step, percent
from mpfa.tables.table import counted
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Values, analysis_of
from mpfa.web.views.spca.parts import action, answers, aria, view
from mpfa.web.views.spca.results import analysed, nearest

_MOST_NAMED = 12


def compare_tab() -> html.Div:
    table = dmc.Table(id="spca-compared", className="spca-table spca-compared")
    frame = html.Div(table, className="scroll-x spca-frame", tabIndex=0, role="region", **aria(label="Loadings"))
    return view(
        "compare",
        html.Div(id="spca-steps", className="spca-steps"),
        ui.advanced(frame, title="Their loadings, side by side"),
    )


def compared(result: SparsePCA, choice: Choice, pins: Sequence[int]) -> tuple[Step, ...]:
    """The pinned choices, and the selected one if there is room for it."""
    sizes = dict.fromkeys([*(nearest(result, pin).size for pin in pins), choice.size])
    return result.compare(*list(sizes)[:MOST_COMPARED])


def _names(heading: str, names: Sequence[str], kind: str) -> html.Div | None:
    if not names:
        return None
    chips = [
        html.Li(short, title=name) for name, short in zip(names[:_MOST_NAMED], short_names(names, 36), strict=False)
    ]
    if more := len(names) - len(chips):
        chips.append(html.Li(f"and {more:,} more", className="more"))
    return html.Div([html.H4(heading), html.Ul(chips, className=f"spca-chips {kind}")])


def _gain(step: Step, before: Step | None) -> str:
    if before is None:
        return f"{percent(step.choice.share_of_total)} of all variance."
    added, points = step.choice.size - before.choice.size, 100 * step.share_gained
    each = f", or {points / added:.2g} each" if added > 1 else ""
    return f"{points:+.1f} points for {added:,} more{each}."


def _step_card(step: Step, before: Step | None, is_selected: bool, is_pinned: bool) -> html.Div:
    size, share = step.choice.size, step.choice.share_of_leading
    title = counted(size, "variable")
    pin = html.Button(
        ui.icon("close" if is_pinned else "pin"),
        type="button",
        className="spca-icon-button",
        **action("pin", size),
        **aria(label=f"{'Unpin' if is_pinned else 'Pin'} {title}"),
    )
    select = html.Button(title, type="button", className="spca-step-title", **action("select", size))
    state = html.Span("Selected", className="spca-role") if is_selected else None
    return html.Div(
        [
            html.Div([html.H3(select), state, pin], className="spca-step-heading"),
            html.P([html.Strong(percent(share)), " kept"], className="spca-step-share"),
            html.Div(html.Span(style={"width": f"{share:.1%}"}), className="spca-meter"),
            html.P(_gain(step, before), className="muted"),
            _names("Enter" if before else "Keeps", step.entering, "entering" if before else ""),
            _names("Leave", step.leaving, "leaving"),
        ],
        className=f"spca-step{' selected' if is_selected else ''}",
    )


def _side_by_side(steps: Sequence[Step]) -> Values:
    loadings = [step.choice.named_loadings for step in steps]
    names = dict.fromkeys(name for named in loadings for name in named)
    return {
        "head": ["Variable", *(f"{step.choice.size:,} kept" for step in steps)],
        "body": [[name, *(f"{named[name]:.3f}" if name in named else "–" for named in loadings)] for name in names],
    }


@answers("compare", Output("spca-steps", "children"), Output("spca-compared", "data"))
def show(values: Values) -> tuple[Any, ...]:
    result = analysed(analysis_of(values))
    choice, pins = nearest(result, values["k"]), [nearest(result, pin).size for pin in values["pin"]]
    steps = compared(result, choice, pins)
    cards: list[html.Div | html.P] = [
        _step_card(step, before, step.choice.size == choice.size, step.choice.size in pins)
        for before, step in zip((None, *steps), steps, strict=False)
    ]
    if len(steps) < MOST_COMPARED:
        start = "Choose another size" if choice.size in pins else "Pin the selected choice, then choose another size,"
        words = f"{start} to see which variables enter and leave, and what they buy."
        cards.append(html.P(words, className="spca-step spca-nothing muted"))
    return cards, _side_by_side(steps)
