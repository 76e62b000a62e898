"""What Explore computes, cached from the slowest and rarest step to the quickest.

The stage is all that depends on the problem alone. It is sent once, and the browser puts each drawing on top of it.
"""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Front, Survey, TraceSettings, build_front, survey
from mpfa.errors import InputError
from mpfa.figures.curves import drawn, is_single_point
from mpfa.figures.front import objective_backdrop, objective_traces
from mpfa.figures.path import front_view, path_backdrop, path_traces
from mpfa.figures.space import Colouring
from mpfa.figures.theme import Figure
from mpfa.figures.view import View
from mpfa.interpolation import SCHEMES
from mpfa.problems.formula import Formula
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.views.explore import words
from mpfa.web.views.explore.link import Subject

CSV_ROWS = 1000


@dataclass(frozen=True)
class Stage:
    path: Figure
    front: Figure
    solid: bool
    """Whether the path lies on a ball, which can hide it."""
    latex: tuple[str, str]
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


@cached()
def is_faulty(formula: str, variables: int) -> bool:
    try:
        Formula(formula, variables)
    except InputError:
        return True
    return False


@cached()
def surveyed(subject: Subject) -> Survey:
    return survey(subject.problem(), report_progress)


@cached()
def _solved(subject: Subject, settings: TraceSettings) -> Front:
    return build_front(surveyed(subject), settings)


def traced(subject: Subject, settings: TraceSettings) -> Front:
    """A given number of anchors is solved once for all the schemes that place them alike."""
    return _solved(subject, settings.for_anchors()).with_scheme(settings.scheme)


def _whole(subject: Subject) -> Front:
    return traced(subject, TraceSettings(anchors=10))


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
    colouring = None if index is None else Colouring(("f₁", "f₂")[index], lambda x: problem.values(x)[:, index])
    return Stage(
        path=path_backdrop(front, view, colouring, shade=True),
        front=objective_backdrop(front, shade=True),
        solid=view.spherical and view.dimensions == 3,
        latex=problem.latex or ("", ""),
        description=words.description(subject, front),
        caption=words.caption(view, front),
        facts=words.facts(front),
    )


@cached()
def drawing(subject: Subject, settings: TraceSettings, compare: bool) -> Drawing:
    front, view = traced(subject, settings), _view(subject)
    others = [front.with_scheme(scheme) for scheme in SCHEMES if compare and scheme != front.scheme]
    curves = [drawn(each) for each in (*others, front)]
    chosen = curves[-1]
    marker = {
        "x": _rounded(chosen.points),
        "path": _rounded(view.place(chosen)) if view.variables not in (2, 3) else None,
        "front": _rounded(chosen.objectives),
        "mu": ["any"] * len(chosen.mu) if is_single_point(front) else list(map(words.weight, chosen.mu.tolist())),
    }
    data = {
        "path": path_traces(front, view, curves, arrows=not compare),
        "front": objective_traces(front, curves),
        "marker": marker,
    }
    texts = {
        "error": words.scientific(front.estimated_error),
        "solves": f"{front.cost.solves:,}",
        "time": words.duration(front.cost.seconds),
        "spending": words.spending(front, _search_solves(subject)),
        "range": "The weights run from {} to {}.".format(*map(words.weight, front.mu_range)) if front.mu_range else "",
    }
    return Drawing(data, len(front.anchors), texts, words.notes(front, others))


def _rounded(rows: Array) -> list[list[float]]:
    """To five digits of each column's spread, which keeps the JSON short at any scale and offset."""
    spreads = np.maximum(np.ptp(rows, axis=0), 1e-9 * np.abs(rows).max(axis=0) + 1e-100)
    places = 5 - np.floor(np.log10(spreads)).astype(int)
    return np.column_stack([column.round(place) for column, place in zip(rows.T, places, strict=True)]).tolist()


@cached()
def as_npz(subject: Subject, settings: TraceSettings) -> bytes:
    traced(subject, settings).save(content := io.BytesIO())
    return content.getvalue()


@cached()
def as_csv(subject: Subject, settings: TraceSettings) -> str:
    """Points along the front. Rows with different segment numbers are not connected."""
    front = traced(subject, settings)
    samples = front.sample(CSV_ROWS)
    header = ["segment", "f1", "f2", "mu", *(f"x{index + 1}" for index in range(front.geometry.size))]
    table = np.column_stack([samples.segment + 1, samples.objectives, samples.mu, samples.points])
    text = io.StringIO()
    np.savetxt(text, table, fmt="%.15g", delimiter=",", header=",".join(header), comments="")
    return text.getvalue()
