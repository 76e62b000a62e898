"""One HTML file that holds a choice, its charts and its method, and needs no network."""

import functools
import json
from datetime import UTC, datetime
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from mpfa.figures.choices import loadings_figure, map_figure, tradeoff_figure
from mpfa.spca import Choice, SparsePCA
from mpfa.spca.choices import percent
from mpfa.spca.examples import EXAMPLES
from mpfa.web.views.spca.comparison import compared
from mpfa.web.views.spca.components import some_names
from mpfa.web.views.spca.link import Source, Values, analysis_of
from mpfa.web.views.spca.results import analysed, nearest, outline
from mpfa.web.views.spca.samples import scores_chart
from mpfa.web.views.spca.trust import QUESTIONS, findings
from mpfa.web.views.spca.variables import loading_rows


def python_lines(source: Source, result: SparsePCA, choice: Choice) -> str:
    return result.python_code(choice, source.title, example=source.example, **source.options.to_dict())


def report(values: Values) -> str:
    """It holds nothing that would open the upload on the server."""
    analysis = analysis_of(values)
    source, result = analysis.source, analysed(analysis)
    choice = nearest(result, values["k"])
    pins = [nearest(result, pin).size for pin in values["pin"]]
    charts = {
        "tradeoff": tradeoff_figure(result, choice.size, pins),
        "loadings": loadings_figure(choice),
        "map": map_figure(result, choice.size),
    }
    scores_caption = None
    checks: list[tuple[str, ...]] = []
    if result.n_samples is not None:
        charts["scores"], scores_caption = scores_chart(analysis, result, choice, values["label"])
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
        rows=loading_rows(result, choice),
        steps=compared(result, choice, pins),
        scores_caption=scores_caption,
        checks=checks,
        code=python_lines(source, result, choice),
        charts=json.loads(to_json_plotly(charts)),
        plotly=get_plotlyjs(),
        made=f"{datetime.now(UTC):%Y-%m-%d}",
        version=version("mpfa"),
    )


@functools.cache
def _template() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"percent": percent, "some_names": some_names}
    return environment.from_string((files("mpfa.web.views.spca") / "report.html").read_text(encoding="utf-8"))
