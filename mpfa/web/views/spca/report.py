"""One HTML file that holds a choice, its charts and its method, and needs no network."""

import functools
import json
from datetime import UTC, datetime
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from mpfa.errors import InputError
from mpfa.figures.choices import loadings_figure, map_figure, tradeoff_figure
from mpfa.figures.stand_ins import stand_ins_figure
from mpfa.spca import Choice
from mpfa.spca.examples import EXAMPLES
from mpfa.spca.goals import GOALS
from mpfa.spca.wording import percent
from mpfa.web.serving.storage import Unavailable
from mpfa.web.views.spca import joint, measures
from mpfa.web.views.spca.comparison import compared
from mpfa.web.views.spca.link import Values
from mpfa.web.views.spca.parts import some_names
from mpfa.web.views.spca.questions import suggested_choices
from mpfa.web.views.spca.results import nearest, outline, selected, stand_ins
from mpfa.web.views.spca.samples import scores_chart
from mpfa.web.views.spca.scoring import joint_of
from mpfa.web.views.spca.stand_ins import stand_in_rows, stand_ins_caption
from mpfa.web.views.spca.trust import QUESTIONS, findings
from mpfa.web.views.spca.variables import loading_rows

_MOST_STAND_INS = 100


def python_lines(values: Values) -> str:
    """They ask for joint components only if the user did, and has accepted none one at a time."""
    analysis, result, choice = selected(values)
    source, keywords = analysis.source, analysis.source.options.to_dict()
    if (values["sizes"] or values["disjoint"]) and not analysis.accepted:
        keywords |= {"components": list(joint_of(values).sizes), "disjoint": values["disjoint"]}
    return result.python_code(choice, source.title, example=source.example, **keywords)


def _joint(values: Values) -> joint.Drawn | str:
    """The joint components, or why there are none."""
    try:
        return joint.draw(values)
    except Unavailable:
        raise
    except InputError as error:
        return str(error)


def report(values: Values) -> str:
    """It holds nothing that would open the upload on the server."""
    analysis, result, choice = selected(values)
    source, pins = analysis.source, [nearest(result, pin).size for pin in values["pin"]]
    answers = suggested_choices(values) | {analysis.goal: choice}
    charts = {
        "tradeoff": tradeoff_figure(result, choice.size, pins, values["r2"]),
        "loadings": loadings_figure(choice),
        "map": map_figure(result, choice.size),
    }
    captions: dict[str, str] = {}
    checks: list[tuple[str, ...]] = []
    if dropped := stand_ins(analysis, choice.size) if analysis.goal == "table" else ():
        charts["stand-ins"] = stand_ins_figure(dropped, choice.variables)
        captions["stand-ins"] = stand_ins_caption(dropped, choice)
    if result.n_samples is not None:
        charts["scores"], captions["scores"] = scores_chart(analysis, choice, values["label"])
    if not isinstance(together := _joint(values), str):
        charts |= {"scree": together.scree, "biplot": together.biplot}
    if values["trust"] and not result.resampling_obstacle:
        for question, (words, chart) in zip(QUESTIONS, findings(analysis, result, choice), strict=True):
            charts[name := f"check-{len(checks)}"] = chart
            checks.append((question, words, name))
    return _template().render(
        title=source.title,
        example=EXAMPLES.get(source.example or ""),
        summary=outline(source).summary,
        result=result,
        choice=choice,
        suggestion=result.suggest(values["r2"]),
        answers={goal: found for goal, found in answers.items() if isinstance(found, Choice)},
        rows=loading_rows(result, choice),
        stand_ins=stand_in_rows(dropped, _MOST_STAND_INS),
        dropped=len(dropped),
        steps=compared(result, choice, pins),
        together=together,
        disjoint=values["disjoint"],
        captions=captions,
        checks=checks,
        code=python_lines(values),
        charts=json.loads(to_json_plotly(charts)),
        plotly=get_plotlyjs(),
        made=f"{datetime.now(UTC):%Y-%m-%d}",
        version=version("mpfa"),
    )


@functools.cache
def _template() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"percent": percent, "some_names": some_names}
    environment.globals |= {"goals": GOALS, "measures": measures}
    return environment.from_string((files("mpfa.web.views.spca") / "report.html").read_text(encoding="utf-8"))
