"""Explore's controls. Each one's id is "explore-" and the name of its setting."""

from typing import Any

import dash_mantine_components as dmc

from mpfa.problems import PROBLEMS
from mpfa.web.views import components as ui
from mpfa.web.views.explore.link import OWN

Values = dict[str, Any]


def label(words: str) -> dict[str, Any]:
    return {"aria-label": words}


def segments(name: str, values: Values, labels: dict[str, str], **props: Any) -> dmc.SegmentedControl:
    return dmc.SegmentedControl(id=f"explore-{name}", value=values[name], data=ui.options(labels), **props)


def select(name: str, values: Values, labels: dict[str, str], **props: Any) -> dmc.Select:
    return dmc.Select(id=f"explore-{name}", value=values[name], data=ui.options(labels), allowDeselect=False, **props)


def number(name: str, values: Values, **props: Any) -> dmc.NumberInput:
    return dmc.NumberInput(id=f"explore-{name}", value=values[name], debounce=400, **{"allowNegative": False} | props)


def switch(name: str, values: Values, words: str) -> dmc.Switch:
    return dmc.Switch(id=f"explore-{name}", checked=values[name], label=words, size="xs")


def gallery(id: str, chosen: str, own: str) -> dmc.Select:
    """The catalogue by group, each entry with its line, after the visitor's own problem under the title `own`."""
    groups: dict[str, list[dict[str, str]]] = {}
    for name, entry in PROBLEMS.items():
        groups.setdefault(entry.group, []).append({"value": name, "label": entry.title})
    data: Any = [{"value": OWN, "label": own}, *({"group": group, "items": items} for group, items in groups.items())]
    lines: Any = {name: entry.description for name, entry in PROBLEMS.items()}
    return dmc.Select(
        id=id,
        value=chosen,
        data=data,
        allowDeselect=False,
        maxDropdownHeight="min(34rem, 55vh)",
        comboboxProps={"width": "min(27rem, 92vw)", "position": "bottom-start", "shadow": "md", "keepMounted": False},
        renderOption={"function": "galleryEntry", "options": {"lines": lines}},
    )
