"""The parts that every page is built from. Their looks are in assets/shell.css."""

from collections.abc import Sequence
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import dcc, get_relative_path, html

from mpfa.figures.theme import Figure, empty_figure
from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.settings import settings


def _aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def _identified(id: str | None) -> dict[str, Any]:
    return {"id": id} if id else {}


def icon(name: str) -> html.Span:
    """One of the drawings in assets/icons.css, in the colour of the text around it."""
    return html.Span(className=f"icon icon-{name}", **_aria(hidden="true"))


def page(title: Any, lead: Any, *children: Any, actions: Any = None) -> html.Div:
    """A whole page: its heading, a sentence on what it is for, then its parts, evenly spaced."""
    heading = html.Div([html.H1(title), html.P(lead, className="lead")])
    return html.Div(
        [html.Div([heading, html.Div(actions, className="actions")], className="page-heading"), *children],
        className="page",
    )


def card(*children: Any, title: Any = None, hint: str | None = None, actions: Any = None, **props: Any) -> html.Section:
    heading = [html.H2(title), help_hover(hint, title) if hint else None, html.Div(actions, className="actions")]
    parts = [html.Div(heading, className="card-heading")] if title else []
    return html.Section([*parts, *children], className=f"card {props.pop('className', '')}".strip(), **props)


def columns(*children: Any, widths: str | None = None) -> html.Div:
    """Side by side on a wide screen, in the proportions of `widths` (such as "3 2"); stacked on a narrow one."""
    shares = widths.split() if widths else ["1"] * len(children)
    tracks = " ".join(f"minmax(0, {share}fr)" for share in shares)
    return html.Div(list(children), className="columns", style={"--tracks": tracks})


def controls(*children: Any) -> html.Div:
    """A row of `control`s that wraps."""
    return html.Div(list(children), className="controls")


def control(label: str, component: Any, hint: str | None = None, grow: float = 1) -> html.Div:
    """A control under its label. The label is also given to screen readers."""
    if isinstance(component, dmc.Slider):
        component.thumbLabel = label
    elif "aria-" in getattr(component, "_valid_wildcard_attributes", ()):
        setattr(component, "aria-label", label)
    heading = html.Div([html.Span(label), help_hover(hint, label) if hint else None], className="control-label")
    return html.Div([heading, component], className="control", style={"flexGrow": grow})


def help_hover(words: str, subject: Any = None) -> dmc.Tooltip:
    """A question mark that explains itself on hover, focus or touch."""
    name = f"About {subject}" if isinstance(subject, str) else "Help"
    return dmc.Tooltip(
        html.Button(icon("help"), className="help", type="button", **_aria(label=name, description=words)),
        label=words,
        multiline=True,
        maw=300,
        withArrow=True,
        events={"hover": True, "focus": True, "touch": True},
    )


def advanced(*children: Any, title: str = "Advanced", open: bool = False) -> html.Details:
    """What most visitors never need, folded away."""
    summary = html.Summary([icon("chevron-right"), title])
    return html.Details([summary, html.Div(list(children), className="advanced-body")], className="advanced", open=open)


def graph_config(zooms: bool = False) -> dict[str, Any]:
    return {
        "showSendToCloud": False,
        "displaylogo": False,
        "toImageButtonOptions": {"filename": "mpfa", "scale": 2},
        "modeBarButtons": [["resetScale2d", "toImage"] if zooms else ["toImage"]],
    }


def graph(
    id: str, label: str, figure: Figure | None = None, height: str | None = None, zooms: bool = False, **props: Any
) -> html.Div:
    """A chart that fills its card. `label` describes it to screen readers, and `zooms` adds a button to zoom out."""
    chart = dcc.Graph(
        id=id,
        figure=figure or empty_figure(""),
        config={**graph_config(zooms), **props.pop("config", {})},  # type: ignore[arg-type]
        responsive=True,
        style={"height": "100%"},
        **props,
    )
    return html.Div(chart, className="graph", role="figure", style={"height": height}, **_aria(label=label))


def stat(label: str, value: Any = "–", hint: str | None = None, id: str | None = None) -> html.Div:
    """One figure with its name. `id` is that of the value."""
    heading = html.Div([html.Span(label), help_hover(hint, label) if hint else None], className="stat-label")
    return html.Div([heading, html.Div(value, className="stat-value", **_identified(id))], className="stat")


def stats(*children: Any, id: str | None = None) -> html.Div:
    return html.Div(list(children), className="stats", **_identified(id))


def alert(words: str | Sequence[str], kind: Literal["notice", "warning", "error"] = "notice") -> html.Div | None:
    """One sentence or several in a tinted box, or nothing if there are none."""
    sentences = [words] if isinstance(words, str) else words
    if not any(sentences):
        return None
    return html.Div(
        [
            icon("info" if kind == "notice" else "alert"),
            html.Div([html.P(sentence) for sentence in sentences], className="alert-words"),
        ],
        className=f"alert {kind}",
        role="alert" if kind == "error" else "status",
    )


def formula(latex: str, id: str | None = None) -> html.Div:
    """Mathematics, by the MathJax that Dash ships. To change it, send `typeset` or `mathml` to the id's children."""
    first = typeset(latex) if latex else None
    return html.Div(first, className="formula", tabIndex=0, role="math", **_aria(label="Formula"), **_identified(id))


def typeset(latex: str) -> html.Div:
    """The key makes React start afresh. MathJax replaces the text that React holds, so an update would not show."""
    return html.Div(dcc.Markdown(f"$\\displaystyle {latex}$" if latex else "", mathjax=True), key=latex)


def prose(markdown: str, id: str | None = None) -> dcc.Markdown:
    """Our own Markdown, with `$mathematics$` in it. Never pass it a user's text."""
    return dcc.Markdown(markdown, mathjax=True, className="prose", **_identified(id))


def drop_zone(id: str, formats: str, title: str = "Drop a file here, choose one, or paste cells") -> html.Div:
    """Takes a chosen, dropped or pasted file to the server. The store `id` then holds its `key`, `name` and `size`."""
    limit = settings().upload_bytes
    words = [
        html.Strong(title),
        html.Small(
            f"{formats}. Up to {limit / MEGABYTE:g} MB, kept for {settings().upload_days:g} days after last use."
        ),
    ]
    data: dict[str, Any] = {"data-store": id, "data-limit": limit, "data-url": get_relative_path("/uploads")}
    return html.Div(
        [
            html.Button([icon("upload"), html.Span(words)], className="drop-button", type="button"),
            html.Div(className="drop-message", role="status"),
            dcc.Store(id=id),
        ],
        className="drop-zone",
        **data,
    )


def options(labels: dict[str, str]) -> Any:
    return [{"value": value, "label": label} for value, label in labels.items()]
