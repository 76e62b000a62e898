"""The Compare tab: the pinned choices and the selected one, side by side."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, html

from mpfa.spca import Choice, SparsePCA
from mpfa.spca.choices import MOST_COMPARED, Step
from mpfa.tables.table import counted
from mpfa.web.views import components as ui
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.measures import NAMES, meters
from mpfa.web.views.spca.parts import action, answers, aria, chips, framed, view
from mpfa.web.views.spca.results import nearest, selected

ONE_SIGN = "A summary and its negative are the same, so one sign is kept across sizes here."


def compare_tab() -> html.Div:
    table = dmc.Table(id="spca-compared", className="spca-table spca-listing")
    signs = html.P(ONE_SIGN, className="muted")
    return view(
        "compare",
        html.Div(id="spca-steps", className="spca-steps"),
        ui.advanced(framed(table, "Loadings"), signs, title="Their loadings, side by side"),
    )


def compared(result: SparsePCA, choice: Choice, pins: Sequence[int]) -> tuple[Step, ...]:
    """The pinned choices, and the selected one if there is room for it."""
    sizes = dict.fromkeys([*(nearest(result, pin).size for pin in pins), choice.size])
    return result.compare(*list(sizes)[:MOST_COMPARED])


def _names(heading: str, names: Sequence[str], kind: str) -> html.Div | None:
    return html.Div([html.H4(heading), chips(names, kind)]) if names else None


def _gain(step: Step, before: Step) -> str:
    """In the goal's own measure, held out if either choice is overfitted."""
    old, new = before.choice, step.choice
    added, points, where = new.size - old.size, 100 * step.share_gained, ""
    if (old.overfitted or new.overfitted) and old.held_out_r2 is not None and new.held_out_r2 is not None:
        points, where = 100 * (max(new.held_out_r2, 0) - max(old.held_out_r2, 0)), ", held out"
    each = f", or {points / added:.2g} each" if added > 1 else ""
    return f"{NAMES[new.goal]}{where}: {points:+.1f} points for {added:,} more{each}."


def _step_card(step: Step, before: Step | None, is_selected: bool, is_pinned: bool) -> html.Div:
    size, caution = step.choice.size, step.choice.caution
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
            meters(step.choice.goal, step.choice),
            html.P(_gain(step, before), className="muted") if before else None,
            html.P([ui.icon("alert"), html.Span(caution)], className="spca-caution") if caution else None,
            _names("Enter" if before else "Keeps", step.entering, "entering" if before else ""),
            _names("Leave", step.leaving, "leaving"),
        ],
        className=f"spca-step{' selected' if is_selected else ''}",
    )


def _side_by_side(result: SparsePCA, steps: Sequence[Step]) -> Values:
    loadings = [
        {name: result.orientation(step.choice.size) * loading for name, loading in step.choice.named_loadings.items()}
        for step in steps
    ]
    names = dict.fromkeys(name for named in loadings for name in named)
    return {
        "head": ["Variable", *(f"{step.choice.size:,} kept" for step in steps)],
        "body": [[name, *(f"{named[name]:.3f}" if name in named else "–" for named in loadings)] for name in names],
    }


@answers("compare", Output("spca-steps", "children"), Output("spca-compared", "data"))
def show(values: Values) -> tuple[Any, ...]:
    _, result, choice = selected(values)
    pins = [nearest(result, pin).size for pin in values["pin"]]
    steps = compared(result, choice, pins)
    cards: list[html.Div | html.P] = [
        _step_card(step, before, step.choice.size == choice.size, step.choice.size in pins)
        for before, step in zip((None, *steps), steps, strict=False)
    ]
    if len(steps) < MOST_COMPARED:
        start = "Choose another size" if choice.size in pins else "Pin the selected choice, then choose another size,"
        words = f"{start} to see which variables enter and leave, and what they buy."
        cards.append(html.P(words, className="spca-step spca-nothing muted"))
    return cards, _side_by_side(result, steps)
