"""One legend for both charts, which leaves each of them its whole height."""

from collections.abc import Iterable

from dash import html

from mpfa.figures.curves import SCHEME_NAMES
from mpfa.figures.flat_limits import ALLOWED
from mpfa.figures.marks import Trace
from mpfa.figures.theme import DARK


def legend_entries(traces: Iterable[Trace]) -> list[html.Li]:
    """An entry for each name, drawn as the first trace that has it. assets/explore.css has the shapes."""
    named: dict[str, Trace] = {}
    for trace in traces:
        if "name" in trace:
            named.setdefault(trace["name"], trace)
    if len(schemes := named.keys() & SCHEME_NAMES.values()) == 1:
        (scheme,) = schemes
        named[scheme] = named[scheme] | {"name": "Best compromises"}
    return [_entry(trace) for trace in sorted(named.values(), key=lambda trace: trace["legendrank"])]


def _entry(trace: Trace) -> html.Li:
    style = trace.get("marker") or trace.get("line") or trace
    is_area = "fill" in trace or trace["type"] == "mesh3d" or trace["name"] == ALLOWED
    shape = "area" if is_area else trace.get("meta") or style.get("symbol") or style["dash"]
    look = {
        "--light": style["color"],
        "--dark": DARK[style["color"]],
        "--width": f"{style.get('width', 2)}px",
        "opacity": max(trace.get("opacity", 1), 0.3),
    }
    return html.Li([html.Span(className=f"swatch-{shape}", style=look), trace["name"]], className=trace.get("meta"))
