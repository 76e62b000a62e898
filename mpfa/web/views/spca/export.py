"""The Export tab, and the downloads that buttons anywhere on the page ask for."""

import re
from pathlib import PurePath
from typing import Any

from dash import Input, Output, dcc, html

from mpfa.errors import InputError
from mpfa.web.serving.uploads import find_upload
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed
from mpfa.web.views.spca.link import DEFAULT_GOAL, Source, Values, checked
from mpfa.web.views.spca.parts import answers, aria, button, section, view
from mpfa.web.views.spca.report import python_lines, report
from mpfa.web.views.spca.results import scores_csv, selected, stand_ins_csv
from mpfa.web.views.spca.scoring import joint_of, joint_scores_csv, new_joint_scores_csv, new_scores_csv, together

_FILES = {
    "report": ("Report", "The choice, its charts and the method, as one page that opens offline."),
    "tradeoff": ("Trade-off", "The measures, the bound and the variables of every size."),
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
    return python_lines(values), selected(values)[1].n_samples is None


def file_stem(source: Source) -> str:
    """A user's file name, reduced to what is safe in another."""
    name = source.example or PurePath(source.title).name.partition(".")[0]
    return re.sub(r"\W+", "-", name)[:60].strip("-") or "table"


@computed(
    "spca-download", Output("spca-sent", "data"), Input("spca-download-request", "data"), prevent_initial_call=True
)
def download(request: Values) -> Values:
    values = checked(request)
    analysis, result, choice = selected(values)
    size, stem, name = choice.size, file_stem(analysis.source), request.get("download")
    which = f"{size}" if analysis.goal == DEFAULT_GOAL else f"{analysis.goal}-{size}"
    match name:
        case "report":
            return dcc.send_string(report(values), f"{stem}-report-{which}.html", "text/html")
        case "tradeoff":
            text, which = result.tradeoff_csv(), "" if analysis.goal == DEFAULT_GOAL else analysis.goal
        case "loadings":
            text = result.loadings_csv(choice)
        case "scores":
            text = scores_csv(analysis, size)
        case "stand-ins":
            text = stand_ins_csv(analysis, size)
        case "new-scores":
            text = new_scores_csv(find_upload(values["new"]), analysis, size)
        case "joint-loadings":
            text, which = together(joint_of(values))[0].loadings_csv(), ""
        case "joint-scores":
            text, which = joint_scores_csv(joint_of(values)), ""
        case "new-joint-scores":
            text, which = new_joint_scores_csv(find_upload(values["new"]), joint_of(values)), ""
        case _:
            raise InputError(f"There is no such download. Choose from {', '.join(_FILES)}.")
    return dcc.send_string(_UTF8_MARK + text, f"{stem}-{name}-{which}".rstrip("-") + ".csv", "text/csv")
