"""The Learn page around one step: the list of steps, the story, the figures and the slider."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, get_relative_path, html

from mpfa.web.views import components as ui
from mpfa.web.views.learn.film import Film, Step
from mpfa.web.views.learn.steps import STEPS
from mpfa.web.views.links import Integer, Link

FIRST = next(iter(STEPS))

_CHART_CONFIG = {"displayModeBar": False, "scrollZoom": False}


def learn_page(name: str, query: Mapping[str, Any]) -> html.Div:
    notes = [] if name in STEPS else ["There is no step at this address, so the story starts from its beginning."]
    name = name if name in STEPS else FIRST
    step = STEPS[name]
    film = step.film()
    link = Link(1, at=Integer(film.start, 0, len(film.frames) - 1))
    values, refusals = link.read(query)
    data = film.for_browser() | {
        "seconds": step.seconds,
        "queries": [link.query(at=at) for at in range(len(film.frames))],
    }
    return html.Div(
        [
            _steps(name),
            ui.alert([*notes, *refusals], "warning"),
            html.Div([_story(step), _stage(step, film, values["at"]), _turns(name)], className="learn-step"),
            html.Div(dcc.Store(id="learn-film", data=data), hidden=True),
        ],
        className="page learn",
        key=name,
    )


def _address(name: str) -> str:
    return get_relative_path(f"/learn/{name}")


def _steps(current: str) -> html.Nav:
    items = []
    for number, (name, step) in enumerate(STEPS.items(), 1):
        state: dict[str, Any] = {"aria-current": "step"} if name == current else {}
        items.append(html.Li(dcc.Link([html.B(number), html.Span(step.name)], href=_address(name)), **state))
    label: dict[str, Any] = {"aria-label": "Steps"}
    return html.Nav(html.Ol(items), className="learn-steps", **label)


def _story(step: Step) -> html.Div:
    parts = [html.H1(step.title), ui.prose(step.story), ui.formula(step.formula)]
    return html.Div(parts, className="learn-story")


def _turns(current: str) -> html.Div:
    names = list(STEPS)
    index, links = names.index(current), []
    if index > 0:
        links.append(dcc.Link([ui.icon("arrow-left"), "Back"], href=_address(names[index - 1]), id="learn-back"))
    if index + 1 < len(names):
        words: list[Any] = [f"Next: {STEPS[names[index + 1]].name}", ui.icon("arrow-right")]
        links.append(dcc.Link(words, href=_address(names[index + 1]), id="learn-next", className="button-link"))
    else:
        links.append(dcc.Link("Try it on real data", href=get_relative_path("/sparse-pca"), className="button-link"))
    keys: list[Any] = ["The ", html.Kbd("←"), " ", html.Kbd("→"), " keys"]
    hints = [
        html.P([*keys, " change the step."], className="learn-keys"),
        html.P([*keys, " move the slider. ", html.Kbd("Esc"), " lets go."], className="learn-keys sliding"),
    ]
    return html.Div([*links, *hints], className="learn-turns")


def _stage(step: Step, film: Film, at: int) -> html.Section:
    charts = [
        html.Div([html.H2(chart.title), ui.graph({"learn-chart": index}, chart.title, config=_CHART_CONFIG)])  # type: ignore[arg-type]
        for index, chart in enumerate(film.charts)
    ]
    slider = dmc.Slider(
        id="learn-at",
        value=at,
        min=0,
        max=len(film.frames) - 1,
        marks=[{"value": value, "label": words} for value, words in film.ticks.items()],
        label=None,
        updatemode="drag",
        thumbSize=24,
        thumbLabel=step.control,
    )
    label: dict[str, Any] = {"aria-label": "Play"}
    play = html.Button([ui.icon("play"), ui.icon("pause")], id="learn-play", type="button", **label)
    explore = dcc.Link(["Open in Explore", ui.icon("arrow-right")], id="learn-explore", href=get_relative_path("/"))
    control = [
        html.P(film.frames[at].caption, id="learn-caption", role="status"),
        play,
        html.Div(
            [html.Div([html.Span(step.control), explore], className="control-label"), slider], className="learn-track"
        ),
    ]
    return ui.card(
        html.Div(charts, className=f"learn-charts of-{len(charts)}"),
        html.Div(control, className="learn-control"),
        className="learn-stage",
    )
