"""What Explore computes, cached from the slowest and rarest step to the quickest.

The stage is all that depends on the problem alone. It is sent once, and the browser puts each drawing on top of it.
"""

import csv
import io
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpfa.engine import Front, Survey, TraceSettings, build_front, survey
from mpfa.engine.certificate import QUICK_WORK, certified
from mpfa.engine.front.labels import stated_values
from mpfa.figures.curves import drawn
from mpfa.figures.front import objective_backdrop, objective_traces
from mpfa.figures.names import objective_names
from mpfa.figures.path import front_view, path_backdrop, path_traces
from mpfa.figures.space import Colouring
from mpfa.figures.theme import Figure
from mpfa.figures.view import View
from mpfa.interpolation import SCHEMES
from mpfa.problems import CATALOGUE, get_problem
from mpfa.problems.formula_source import FormulaError
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.views.explore import words
from mpfa.web.views.explore.link import Subject
from mpfa.web.views.explore.marker import marker_table, picked, point_label
from mpfa.web.views.explore.statement import in_print

CSV_ROWS = 1000

_ANCHORS_PER_PART = 4


@dataclass(frozen=True)
class Stage:
    path: Figure
    front: Figure
    solid: bool
    """Whether the path lies on a ball, which can hide it."""
    statement: list[list[Any]]
    """The two objectives and the limits, in print."""
    description: str
    caption: str
    facts: list[tuple[str, str]]


@dataclass(frozen=True)
class Drawing:
    """`data` is for the browser: the traces of both charts, and the table that the marker moves along."""

    data: dict[str, Any]
    anchors: int
    texts: dict[str, str]
    """Plain texts, by the ids of their elements without "explore-"."""
    notes: list[str]


def before_forking() -> None:
    """Compile the catalogue's formulas, so that a process which replaces a stopped one is quick from the start."""
    for name, entry in CATALOGUE.items():
        if entry.formulas:
            get_problem(name)


@cached()
def faulty_field(subject: Subject) -> str | None:
    """ "f1", "f2" or "where", if that field cannot be read."""
    try:
        subject.problem()
    except FormulaError as error:
        return error.name
    return None


@cached()
def surveyed(subject: Subject) -> Survey:
    if subject.is_certified:
        return certified(surveyed(replace(subject, is_certified=False)), work=QUICK_WORK, progress=report_progress)
    return survey(subject.problem(), report_progress)


@cached()
def _solved(subject: Subject, settings: TraceSettings) -> Front:
    """The paper's method knows no limits or kinks. A page that is set to it gets the whole front of such a problem."""
    found = surveyed(subject)
    if found.problem.is_piecewise:
        settings = replace(settings, method="arclength", mu_range="auto")
    return build_front(found, settings)


def traced(subject: Subject, settings: TraceSettings) -> Front:
    """A given number of anchors is solved once for all the schemes that place them alike."""
    return _solved(subject, settings.for_anchors()).with_scheme(settings.scheme)


def _whole(subject: Subject) -> Front:
    return traced(subject, TraceSettings(anchors=10))


@cached()
def _fewest_anchors(subject: Subject) -> int:
    """Limits can cut a front into so many smooth parts that the usual N would leave each with only its ends."""
    front = _whole(subject)
    parts = len(front.corners) + len(set(front.anchors.segment.tolist()))
    return _ANCHORS_PER_PART * parts if parts > 1 and front.problem and front.problem.is_piecewise else 0


def _on_screen(subject: Subject, settings: TraceSettings) -> Front:
    anchors = settings.anchors and max(settings.anchors, _fewest_anchors(subject))
    return traced(subject, replace(settings, anchors=anchors))


@cached()
def _search_solves(subject: Subject) -> int:
    return surveyed(subject).cost.solves


@cached()
def _view(subject: Subject) -> View:
    return front_view(_whole(subject))


@cached()
def stage(subject: Subject, colour: str) -> Stage:
    front, view, problem = _whole(subject), _view(subject), subject.problem()
    index = {"f1": 0, "f2": 1}.get(colour)
    colouring = None if index is None else Colouring(("f₁", "f₂")[index], lambda x: stated_values(problem, x)[:, index])
    return Stage(
        path=path_backdrop(front, view, colouring, shade=True),
        front=objective_backdrop(front, shade=True),
        solid=view.spherical and view.dimensions == 3,
        statement=in_print(problem),
        description=words.description(subject, front),
        caption=words.caption(view, front),
        facts=words.facts(front),
    )


@cached()
def drawing(subject: Subject, settings: TraceSettings, compare: bool) -> Drawing:
    front, view = _on_screen(subject, settings), _view(subject)
    others = [front.with_scheme(scheme) for scheme in SCHEMES if compare and scheme != front.scheme]
    curves = [drawn(each) for each in (*others, front)]
    data = {
        "path": path_traces(front, view, curves, arrows=not compare),
        "front": objective_traces(front, curves),
        "marker": marker_table(front, view, curves[-1]),
    }
    first, second = objective_names(front)
    texts = {
        "label-f1": first,
        "label-f2": second,
        "label-x": point_label(front, view),
        "end-f1": f"Best {first}",
        "end-f2": f"Best {second}",
        "error": words.scientific(front.estimated_error),
        "short": words.shortfall(front, curves[-1]),
        "solves": f"{front.cost.solves:,}",
        "time": words.duration(front.cost.seconds),
        "spending": words.spending(front, _search_solves(subject)),
        "range": "The weights run from {} to {}.".format(*map(words.weight, front.mu_range)) if front.mu_range else "",
    }
    return Drawing(data, len(front.anchors), texts, words.notes(front, others, settings))


@cached()
def pick(subject: Subject, settings: TraceSettings, kind: str, target: float | None) -> dict[str, Any]:
    front = _on_screen(subject, settings)
    return picked(front, _view(subject), drawn(front), kind, target)


@cached()
def as_npz(subject: Subject, settings: TraceSettings) -> bytes:
    _on_screen(subject, settings).save(content := io.BytesIO())
    return content.getvalue()


@cached()
def as_csv(subject: Subject, settings: TraceSettings) -> str:
    """Points along the front. Rows with different segment numbers are not connected."""
    front = _on_screen(subject, settings)
    samples = front.sample(CSV_ROWS)
    header = ["segment", *front.objective_names, "mu", *front.variables]
    table = np.column_stack([samples.segment + 1, samples.objectives, samples.mu, samples.points])
    text = io.StringIO()
    # A spreadsheet would run a name that starts with a sign, or take it for a number.
    csv.writer(text, lineterminator="\n").writerow(name if name[0].isalpha() else f"'{name}" for name in header)
    np.savetxt(text, table, fmt="%.15g", delimiter=",")
    return text.getvalue()
