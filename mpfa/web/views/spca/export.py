"""The Export tab, and the downloads that buttons anywhere on the page ask for."""

import re
from pathlib import PurePath
from typing import Any

from dash import Input, Output, dcc, html

from mpfa.errors import InputError
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed
from mpfa.web.views.spca.link import Source, Values, analysis_of, checked
from mpfa.web.views.spca.parts import answers, aria, button, section, view
from mpfa.web.views.spca.report import python_lines, report
from mpfa.web.views.spca.results import analysed, nearest, scores_csv

_FILES = {
    "report": ("Report", "The choice, its charts and the method, as one page that opens offline."),
    "tradeoff": ("Trade-off", "The variance, the bound and the variables of every size."),
    "loadings": ("Loadings", "The weight of each variable kept."),
    "scores": ("Scores", "Each sample's value on the component, with its labels."),
}
_UTF8_MARK = "\ufeff"  # Without it, Excel reads names in a legacy code page.


def _offer(title: str, words: str, control: Any) -> html.Li:
    return html.Li([html.Div([html.Strong(title), html.P(words, className="muted")]), control])


def export_tab() -> html.Div:
    files = []
    for name, (title, words) in _FILES.items():
        kind = "HTML" if name == "report" else "CSV"
        labelled = aria(label=f"{title} as {kind}")
        files.append(
            _offer(title, words, button(kind, "download", name, "download", id=f"spca-get-{name}", **labelled))
        )
    sharing = "Reopens this view. Whoever has it can see, and delete, a file that you uploaded."
    files.append(
        _offer("Link", sharing, button("Copy", "copy", "link", id="spca-copy-link", **aria(label="Copy link")))
    )
    code = html.Pre(html.Code(id="spca-code"), className="spca-code", tabIndex=0)
    return view(
        "export",
        ui.columns(
            section("Take it away", html.Ul(files, className="spca-components")),
            section(
                "The same in Python",
                code,
                actions=button("Copy", "copy", "code", id="spca-copy-code", **aria(label="Copy the Python lines")),
            ),
        ),
    )


@answers("export", Output("spca-code", "children"), Output("spca-get-scores", "disabled"))
def show(values: Values) -> tuple[Any, ...]:
    analysis = analysis_of(values)
    result = analysed(analysis)
    return python_lines(analysis.source, result, nearest(result, values["k"])), result.n_samples is None


def file_stem(source: Source) -> str:
    """A user's file name, reduced to what is safe in another."""
    name = source.example or PurePath(source.title).name.partition(".")[0]
    return re.sub(r"\W+", "-", name)[:60].strip("-") or "table"


@computed(
    "spca-download", Output("spca-sent", "data"), Input("spca-download-request", "data"), prevent_initial_call=True
)
def download(request: Values) -> Values:
    values = checked(request)
    analysis = analysis_of(values)
    result = analysed(analysis)
    choice, stem = nearest(result, values["k"]), file_stem(analysis.source)
    match request.get("download"):
        case "report":
            return dcc.send_string(report(values), f"{stem}-report-{choice.size}.html", "text/html")
        case "tradeoff":
            text, name = result.tradeoff_csv(), "tradeoff"
        case "loadings":
            text, name = result.loadings_csv(choice), f"loadings-{choice.size}"
        case "scores":
            text, name = scores_csv(analysis, choice.size), f"scores-{choice.size}"
        case _:
            raise InputError(f"There is no such download. Choose from {', '.join(_FILES)}.")
    return dcc.send_string(_UTF8_MARK + text, f"{stem}-{name}.csv", "text/csv")
