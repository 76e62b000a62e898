"""Explore's answer to a request: named outputs, in parts that are each sent only when they change.

To show something more, add its output to `OUTPUTS` and give it in the part whose settings it depends on. Work that may
follow the drawing belongs in a `computed` callback of its own, as the proof does.
"""

import hashlib
from collections.abc import Callable
from typing import Any

from dash import Output
from plotly.io.json import to_json_plotly

from mpfa.figures.marks import SKIPPED
from mpfa.web.views import components as ui
from mpfa.web.views.accuracy.link import accuracy_address
from mpfa.web.views.explore.layout import fact
from mpfa.web.views.explore.legend import legend_entries
from mpfa.web.views.explore.link import LINK, Subject, address_parts, subject_of, trace_settings_of
from mpfa.web.views.explore.results import Drawing, Stage, drawing, pick, stage

Outputs = dict[str, Any]

OUTPUTS = {
    "shown": Output("explore-shown", "data"),
    "drawing": Output("explore-drawing", "data"),
    "stage": Output("explore-stage", "data"),
    "first_formula": Output("explore-latex-f1", "children"),
    "second_formula": Output("explore-latex-f2", "children"),
    "limits": Output("explore-latex-where", "children"),
    "description": Output("explore-description", "children"),
    "caption": Output("explore-caption", "children"),
    "facts": Output("explore-facts", "children"),
    "nothing_to_shade": Output("explore-shade", "disabled"),
    "notes": Output("explore-notes", "children"),
    "legend": Output("explore-legend", "children"),
}


def checked(settings: Any) -> dict[str, Any]:
    """The settings in a request, which can hold anything."""
    return LINK.check(**settings) if isinstance(settings, dict) else LINK.check()


def answer(request: Any, shown: Any) -> Outputs:
    """`shown` lists a fingerprint of each part that is on screen."""
    data, parts = _drawing_and_parts(checked(request))
    outputs = {"shown": list(parts), "drawing": data}
    for fingerprint, part in parts.items():
        if not (isinstance(shown, list) and fingerprint in shown):
            outputs |= part()
    return outputs


def drawing_alone(request: Any) -> dict[str, Any]:
    """Its "parts" tell the browser whether anything else on screen must change with it."""
    return _drawing_and_parts(checked(request))[0]


def _drawing_and_parts(values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Callable[[], Outputs]]]:
    subject = subject_of(values)
    # The stage comes first, so that a job that is searching for the front outlasts a change of the anchors.
    found = stage(subject, values["colour"])
    drawn = drawing(subject, trace_settings_of(values), values["compare"])
    legend = legend_entries([*drawn.data["front"], *found.front["data"], *drawn.data["path"], *found.path["data"]])

    parts = {
        _fingerprint("stage", repr(subject), values["colour"]): lambda: _stage_part(subject, found),
        _fingerprint("notes", drawn.notes): lambda: {"notes": ui.alert(drawn.notes)},
        _fingerprint("legend", legend): lambda: {"legend": legend},
    }
    return _drawing_data(values, drawn) | {"parts": list(parts)}, parts


def _fingerprint(*content: Any) -> str:
    return hashlib.sha256(to_json_plotly(content).encode()).hexdigest()


def _stage_part(subject: Subject, found: Stage) -> Outputs:
    first, second, limits = found.statement
    return {
        "stage": {
            "path": found.path,
            "front": found.front,
            "solid": found.solid,
            "subject": subject.key,
            "revision": repr(subject),
        },
        "first_formula": first,
        "second_formula": second,
        "limits": limits,
        "description": found.description,
        "caption": found.caption,
        "facts": [fact(*each) for each in found.facts],
        "nothing_to_shade": not any(trace.get("meta") == SKIPPED for trace in found.front["data"]),
    }


def _drawing_data(values: dict[str, Any], drawn: Drawing) -> dict[str, Any]:
    links = {"accuracy": accuracy_address(values), **address_parts(values)}
    count = None if values["tolerance"] == "off" else drawn.anchors  # Otherwise the slider shows its own.
    kind, target = values["pick"], values["target"]
    picked = None if kind == "none" else pick(subject_of(values), trace_settings_of(values), kind, target)
    return {**drawn.data, "pick": picked, "settings": values, "count": count, "texts": drawn.texts, **links}
