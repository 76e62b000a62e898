"""The Components tab: several at once, or else accept the selected choice and go on to the next component."""

from typing import Any

from dash import Output, html

from mpfa.spca import Choice
from mpfa.spca.settings import MOST_COMPONENTS
from mpfa.spca.wording import percent
from mpfa.tables.table import counted
from mpfa.web.views.spca.joint import joint_part
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.parts import answers, aria, button, section, some_names, view
from mpfa.web.views.spca.results import selected


def components_tab(values: Values) -> html.Div:
    one_at_a_time = view(
        "components",
        html.P(
            "Start from the selected choice. Each further component is sought in the variance that the earlier ones "
            "leave unexplained, so none is counted twice.",
            className="muted",
        ),
        html.Div(id="spca-explained", className="stack"),
        html.Ol(id="spca-component-list", className="spca-components"),
        html.Div(id="spca-next", className="spca-next"),
    )
    parts = [joint_part(values), section("Or choose them one at a time", one_at_a_time)]
    return html.Div(parts, className="spca-parts")


def _explained(components: list[Choice]) -> list[Any]:
    different = len({name for choice in components for name in choice.variables})
    subject = "This component explains" if len(components) == 1 else f"These {len(components)} components explain"
    share = percent(components[-1].cumulative_share)
    parts = [
        html.Span(number if choice.share_of_total > 0.03 else "", style={"width": f"{choice.share_of_total:.2%}"})
        for number, choice in enumerate(components, start=1)
    ]
    return [
        html.P(f"{subject} {share} of all variance, from {counted(different, 'variable')}.", className="spca-finding"),
        html.Div(parts, className="spca-stack", **aria(hidden="true")),
    ]


def _row(number: int, choice: Choice, is_accepted: bool) -> html.Li:
    back = button("Go back to it", "reopen", number, icon="arrow-left", **aria(label=f"Go back to component {number}"))
    title = html.Strong(f"Component {number}: {counted(len(choice.variables), 'variable')}")
    return html.Li(
        [
            html.Div([title, html.P(some_names(choice.variables), className="muted")]),
            html.Span(f"+{percent(choice.share_of_total)}".replace("+under", "under"), className="stat-value"),
            back if is_accepted else html.Span("Selected", className="spca-role"),
        ]
    )


@answers(
    "components",
    Output("spca-explained", "children"),
    Output("spca-component-list", "children"),
    Output("spca-next", "children"),
)
def show(values: Values) -> tuple[Any, ...]:
    _, result, choice = selected(values)
    components = [*result.earlier, choice]
    rows = [_row(number, each, number < result.component) for number, each in enumerate(components, start=1)]
    words = f"Accept it and find component {result.component + 1}"
    onward: Any = button(words, "accept", icon="plus", id="spca-accept", size="sm")
    if components[-1].cumulative_share > 1 - 1e-9:
        onward = html.P("No variance is left for a further component.", className="muted")
    elif result.component == MOST_COMPONENTS:
        onward = html.P(f"There can be at most {MOST_COMPONENTS} components.", className="muted")
    return _explained(components), rows, onward
