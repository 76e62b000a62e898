"""Table 1: our errors beside the published ones. The weights are inputs, and each row's figures are filled in."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from mpfa.engine import ERROR_FLOOR
from mpfa.figures.schemes import SCHEME_ORDER, scheme_colour, scheme_title
from mpfa.figures.theme import DARK
from mpfa.problems import CATALOGUE
from mpfa.web.views import components as ui
from mpfa.web.views.accuracy.link import RANGE_FIELDS, Values
from mpfa.web.views.accuracy.measurements import AGREEMENT, TableRow
from mpfa.web.views.accuracy.published import PUBLISHED_SCHEMES, TABLE_1, WEIGHT_RANGES

_METHODS = {"paper": "Paper's method", "whole": "Whole front"}
_COLUMNS = ("verdict", "covered", *(f"{method}-{scheme}" for method in _METHODS for scheme in SCHEME_ORDER))
CELLS = tuple(f"accuracy-{problem}-{column}" for problem in TABLE_1 for column in _COLUMNS)
"""The ids of what `cells` fills, in its order."""


def scheme_style(scheme: str) -> dict[str, str]:
    """The scheme's colours, for accuracy.css to choose between."""
    colour = scheme_colour(scheme)
    return {"--scheme-light": colour, "--scheme-dark": DARK[colour]}


def table(values: Values) -> html.Div:
    groups = [
        html.Th("Problem", rowSpan=2, scope="col"),
        html.Th("Weights μ", rowSpan=2, scope="col"),
        html.Th("The paper's method, on these weights", colSpan=len(SCHEME_ORDER), scope="colgroup", className="group"),
        html.Th(
            "Our default method, on the whole front",
            colSpan=len(SCHEME_ORDER),
            scope="colgroup",
            className="group whole",
        ),
    ]
    schemes = [
        html.Th(scheme_title(scheme), scope="col", className=f"{method} {scheme}", style=scheme_style(scheme))
        for method in _METHODS
        for scheme in SCHEME_ORDER
    ]
    rows = [_row(problem, values) for problem in TABLE_1]
    parts = [html.Thead([html.Tr(groups), html.Tr(schemes)]), html.Tbody(rows)]
    columns = {"--schemes": len(SCHEME_ORDER)}
    return html.Div(html.Table(parts, className="accuracy-table", style=columns), id="accuracy-table")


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
            heading: dict[str, Any] = {"data-heading": f"{name}\n{scheme_title(scheme)}", "style": scheme_style(scheme)}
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
    """With four digits, as the paper prints them. Of an error that is too small to measure, only that is said."""
    mantissa, exponent = f"{max(value, ERROR_FLOOR):.3e}".split("e")
    digits = "< 10" if value < ERROR_FLOOR else f"{mantissa} × 10"
    return html.Span([digits, html.Sup(str(int(exponent)).replace("-", "−"))], className="number")


def _percent(share: float) -> str:
    return f"{share:.1%}" if abs(share) < 0.0995 else f"{share:.0%}"


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.0f}" if ratio >= 10 else f"{ratio:.1f}"


def _beside_paper(row: TableRow, scheme: str) -> list[html.Small]:
    if scheme not in PUBLISHED_SCHEMES:
        return [html.Small("not in the paper")]
    off = [html.Small(f"{_percent(abs(row.deviation(scheme)))} apart", className="apart")] if row.agrees else []
    return [html.Small(["paper ", _number(TABLE_1[row.problem][scheme])]), *off]


def _gain(row: TableRow, scheme: str) -> str:
    ratio = row.gain(scheme)
    if ratio > 1e6:
        return "over 10⁶× below paper"
    return f"{_times(ratio)}× below paper" if ratio >= 1 else f"{_times(1 / ratio)}× above paper"


def _cells(row: TableRow) -> list[Any]:
    if row.agrees:
        verdict = html.Span([ui.icon("check"), "Matches"], className="verdict agrees")
    else:
        verdict = html.Span("Paper's range unknown", className="verdict")
    by_weights = [[_number(row.by_weights[scheme]), *_beside_paper(row, scheme)] for scheme in SCHEME_ORDER]
    whole_front = [[_number(row.whole_front[scheme]), html.Small(_gain(row, scheme))] for scheme in SCHEME_ORDER]
    return [verdict, f"reach {row.covered:.0%} of the front", *by_weights, *whole_front]


def cells(rows: Sequence[TableRow]) -> list[Any]:
    return [cell for row in rows for cell in _cells(row)]


def findings(rows: Sequence[TableRow]) -> list[html.Div]:
    """The table in three sentences: what matches, what cannot, and how the default method compares."""
    second = next(row for row in rows if row.problem == "problem2")
    apart = ", ".join(f"{scheme_title(name)} {_percent(abs(second.deviation(name)))}" for name in PUBLISHED_SCHEMES)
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
    gains = [row.gain("hermite") for row in rows]
    best = SCHEME_ORDER[-1]
    least_gain = _times(min(row.gain(best) for row in rows))
    whole = (
        f"Whole front: {_times(min(gains))} to {_times(max(gains))} times less error",
        "That is our default method against the published Hermite figures, from as many anchors. With "
        f"{scheme_title(best)} it is {least_gain} times or more. The error is measured across the path, "
        "not at equal weights.",
    )
    kinds = ("agrees" if second.agrees else "", "", "whole")
    return [
        html.Div([html.H3(heading), html.P(words)], className=kind)
        for (heading, words), kind in zip((match, unknown, whole), kinds, strict=True)
    ]
