"""What the page's parts share: controls and buttons that report to assets/spca.js, and views that it asks for."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, clientside_callback, dcc, html, no_update
from dash.exceptions import PreventUpdate

from mpfa.figures.selection import short_names
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed, status
from mpfa.web.views.spca.link import Values, checked


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def action(name: str, argument: object = "") -> dict[str, Any]:
    """The attributes that make a click run one of the actions in assets/spca.js."""
    return {"data-spca-action": name, "data-spca-argument": str(argument)}


def button(words: Any, name: str, argument: object = "", icon: str | None = None, **props: Any) -> dmc.Button:
    looks = {"variant": "default", "size": "xs", "leftSection": ui.icon(icon) if icon else None}
    return dmc.Button(words, **action(name, argument), **looks | props)


def plain_input(name: str, kind: str, label: str, **attributes: object) -> html.Span:
    """The place of an input that assets/spca-controls.js makes."""
    attributes |= {"id": f"spca-{name}", "name": name, "type": kind, "autocomplete": "off", "aria-label": label}
    data: Values = {"data-spca-input": json.dumps(attributes)}
    return html.Span(className=f"spca-input spca-input-{name}", **data)


def framed(table: Any, label: str) -> html.Div:
    """A table that scrolls within its frame, by keyboard too."""
    return html.Div(table, className="scroll-x spca-frame", tabIndex=0, role="region", **aria(label=label))


def chips(names: Sequence[str], kind: str = "", most: int = 12) -> html.Ul:
    items = [html.Li(short, title=name) for name, short in zip(names, short_names(names[:most], 36), strict=False)]
    if more := len(names) - len(items):
        items.append(html.Li(f"and {more:,} more", className="more"))
    return html.Ul(items, className=f"spca-chips {kind}")


def some_names(names: Sequence[str], most: int = 5) -> str:
    shown = short_names(names[: most + 1 if len(names) == most + 1 else most], 40)
    more = len(names) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


def report_changes(*names: str, prop: str = "value", handler: str | None = None) -> None:
    """Tell the browser's state whenever the component "spca-<name>" changes. Its handler has its name by default."""
    for name in names:
        script = f"value => {{ mpfa.spca.changed('{name}', '{prop}', value, '{handler or name}'); }}"
        clientside_callback(script, Input(f"spca-{name}", prop), prevent_initial_call=True)


def stores(*names: str) -> html.Div:
    return html.Div([dcc.Store(id=f"spca-{name}") for name in names], hidden=True)


def view(name: str, *children: Any) -> html.Div:
    """Where the `answers` function of this name shows its progress, its errors, and its children or why not."""
    return html.Div(
        [
            status(f"spca-{name}"),
            html.Div(id=f"spca-{name}-notice"),
            html.Div(list(children), id=f"spca-{name}-body", className="stack spca-body", hidden=True),
            stores(f"{name}-request"),
        ],
        className="stack spca-view",
    )


def answers(name: str, *dependencies: Output | State) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Fill a `view` from checked settings. The function gives its outputs, or a sentence on why there are none."""
    count = sum(isinstance(item, Output) for item in dependencies)

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        @computed(
            f"spca-{name}",
            Output(f"spca-{name}-notice", "children"),
            Output(f"spca-{name}-body", "hidden"),
            Input(f"spca-{name}-request", "data"),
            *dependencies,
            prevent_initial_call=True,
        )
        def answer(request: object, *states: Any) -> list[Any]:
            if request is None:  # Withdrawn, which ends its job.
                raise PreventUpdate
            outcome = function(checked(request), *states)
            if isinstance(outcome, str):
                return [ui.alert(outcome), True, *[no_update] * count]
            return [None, False, *outcome]

        return function

    return register


def section(title: str, *children: Any, hint: str | None = None, actions: Any = None) -> html.Section:
    """A titled part of a tab: a card without the frame."""
    return ui.card(*children, title=title, hint=hint, actions=actions, className="spca-section")
