"""Table 1: our errors beside the published ones. The weights are inputs, and each row's figures are filled in."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from mpfa.figures.schemes import scheme_title
from mpfa.problems import CATALOGUE
from mpfa.web.views import components as ui
from mpfa.web.views.accuracy.link import RANGE_FIELDS, Values
from mpfa.web.views.accuracy.measurements import AGREEMENT, TableRow
from mpfa.web.views.accuracy.published import SCHEME_ORDER, TABLE_1, WEIGHT_RANGES

_METHODS = {"paper": "Paper's method", "whole": "Whole front"}
_COLUMNS = ("verdict", "covered", *(f"{method}-{scheme}" for method in _METHODS for scheme in SCHEME_ORDER))
CELLS = tuple(f"accuracy-{problem}-{column}" for problem in TABLE_1 for column in _COLUMNS)
"""The ids of what `cells` fills, in its order."""


def table(values: Values) -> html.Div:
    groups = [
        html.Th("Problem", rowSpan=2, scope="col"),
        html.Th("Weights μ", rowSpan=2, scope="col"),
        html.Th("The paper's method, on these weights", colSpan=3, scope="colgroup", className="group"),
        html.Th("Our default method, on the whole front", colSpan=3, scope="colgroup", className="group whole"),
    ]
    schemes = [
        html.Th(scheme_title(scheme), scope="col", className=f"{method} {scheme}")
        for method in _METHODS
        for scheme in SCHEME_ORDER
    ]
    rows = [_row(problem, values) for problem in TABLE_1]
    parts = [html.Thead([html.Tr(groups), html.Tr(schemes)]), html.Tbody(rows)]
    return html.Div(html.Table(parts, className="accuracy-table"), id="accuracy-table")


def _row(problem: str, values: Values) -> html.Tr:
    title = CATALOGUE[problem].title
    low, high = (
        weight_input(field, values, f"{title}: {end} weight", size="xs", placeholder=f"{default:g}")
        for field, end, default in zip(
            RANGE_FIELDS[problem], ("lowest", "highest"), WEIGHT_RANGES[problem], strict=True
        )
    )
    weights = [html.Div([low, "to", high], className="accuracy-range"), html.Small(id=f"accuracy-{problem}-covered")]
    figures = []
    for method, name in _METHODS.items():
        for scheme in SCHEME_ORDER:
            heading: dict[str, Any] = {"data-heading": f"{name}\n{scheme_title(scheme)}"}
            figures.append(
                html.Td("…", id=f"accuracy-{problem}-{method}-{scheme}", className=f"{method} {scheme}", **heading)
            )
    return html.Tr(
        [html.Th([title, html.Div(id=f"accuracy-{problem}-verdict")], scope="row"), html.Td(weights), *figures]
    )


def weight_input(name: str, values: Values, label: str, **props: Any) -> dmc.NumberInput:
    props |= {"aria-label": label, "allowNegative": False, "hideControls": True, "debounce": 500}
    return dmc.NumberInput(id=f"accuracy-{name}", value=values[name], **props)


def _number(value: float) -> html.Span:
    """With four digits, as the paper prints them."""
    mantissa, exponent = f"{value:.3e}".split("e")
    return html.Span([f"{mantissa} × 10", html.Sup(str(int(exponent)).replace("-", "−"))], className="number")


def _percent(share: float) -> str:
    return f"{share:.1%}" if abs(share) < 0.0995 else f"{share:.0%}"


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.0f}" if ratio >= 10 else f"{ratio:.1f}"


def _cells(row: TableRow) -> list[Any]:
    if row.agrees:
        verdict = html.Span([ui.icon("check"), "Matches"], className="verdict agrees")
    else:
        verdict = html.Span("Paper's range unknown", className="verdict")
    by_weights, whole_front = [], []
    for scheme in SCHEME_ORDER:
        published = TABLE_1[row.problem][scheme]
        off = [html.Small(f"{_percent(abs(row.deviation(scheme)))} apart", className="apart")] if row.agrees else []
        by_weights.append([_number(row.by_weights[scheme]), html.Small(["paper ", _number(published)]), *off])
        ratio = published / row.whole_front[scheme]
        against = f"{_times(ratio)}× below" if ratio >= 1 else f"{_times(1 / ratio)}× above"
        whole_front.append([_number(row.whole_front[scheme]), html.Small(f"{against} paper")])
    return [verdict, f"reach {row.covered:.0%} of the front", *by_weights, *whole_front]


def cells(rows: Sequence[TableRow]) -> list[Any]:
    return [cell for row in rows for cell in _cells(row)]


def findings(rows: Sequence[TableRow]) -> list[html.Div]:
    """The table in three sentences: what matches, what cannot, and how the default method compares."""
    second = next(row for row in rows if row.problem == "problem2")
    apart = ", ".join(f"{scheme_title(name)} {_percent(abs(second.deviation(name)))}" for name in SCHEME_ORDER)
    low, high = WEIGHT_RANGES["problem2"]
    if second.agrees:
        match = (
            "Problem 2 matches the paper",
            f"It is the one row that can be matched. We searched for its range; on {second.mu_range[0]:g} to "
            f"{second.mu_range[1]:g}, all three figures agree within {AGREEMENT:.0%}: {apart}.",
        )
    else:
        match = (
            "Problem 2 matches on other weights",
            f"It is the one row that can be matched, with weights from {low:g} to {high:g}. Reset the ranges to see.",
        )
    unknown = (
        "The paper gives no weight ranges",
        "Each error depends on the range, and we could not recover the other five. Those rows use ranges of our own, "
        "so they neither confirm nor contradict the paper. Edit any range to try.",
    )
    gains = [row.gain for row in rows]
    whole = (
        f"Whole front: {_times(min(gains))} to {_times(max(gains))} times less error",
        "That is our default method against the published Hermite figures, from as many anchors. It needs no range "
        "and puts anchors at the bends. Its error is measured across the path, not at equal weights.",
    )
    kinds = ("agrees" if second.agrees else "", "", "whole")
    return [
        html.Div([html.H3(heading), html.P(words)], className=kind)
        for (heading, words), kind in zip((match, unknown, whole), kinds, strict=True)
    ]
