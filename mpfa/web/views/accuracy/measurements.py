"""What the Accuracy page measures. Every error is against fresh Newton solves, as in the paper's Algorithm 5."""

import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import ERROR_FLOOR, Errors, Front, TraceSettings, build_front, fitted_order, measure_errors
from mpfa.figures.curves import skipped
from mpfa.figures.schemes import SCHEME_ORDER
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.views.accuracy.published import (
    ORDER_ANCHORS,
    PUBLISHED_SCHEMES,
    REFERENCE_SOLVES,
    TABLE_1,
    TABLE_ANCHORS,
    WEIGHT_RANGES,
)
from mpfa.web.views.explore.link import Subject
from mpfa.web.views.explore.results import surveyed, traced

AGREEMENT = 0.1
"""A figure within this share of the published one agrees with it."""

TIMED_ANCHORS = (5, 20, 50, 100, 200)
TIMED_RUNS = 3

# Processor time leaves out other visitors' work, but Windows counts it in steps of 16 ms.
_CLOCK = time.perf_counter if sys.platform == "win32" else time.thread_time


@dataclass(frozen=True)
class TableRow:
    """One problem's errors with 50 anchors, by scheme."""

    problem: str
    mu_range: tuple[float, float]
    covered: float
    """The share of the front's length that these weights reach."""
    by_weights: dict[str, float]
    whole_front: dict[str, float]

    def deviation(self, scheme: str) -> float:
        """By what share our figure for the paper's method is above the published one."""
        return self.by_weights[scheme] / TABLE_1[self.problem][scheme] - 1

    @property
    def agrees(self) -> bool:
        return all(abs(self.deviation(scheme)) <= AGREEMENT for scheme in PUBLISHED_SCHEMES)

    def gain(self, scheme: str) -> float:
        """The published error, Hermite's for a scheme that the paper lacks, over that of the whole-front method.

        For an error that is too small to measure, it is the least that the gain can be.
        """
        published = TABLE_1[self.problem]
        return published.get(scheme, published["hermite"]) / max(self.whole_front[scheme], ERROR_FLOOR)


@dataclass(frozen=True)
class Study:
    """By scheme: the largest errors at each of `ORDER_ANCHORS`, and the errors and times at `TIMED_ANCHORS`."""

    on_manifold: dict[str, Array]
    in_objectives: dict[str, Array]
    timed_errors: dict[str, Array]
    seconds: dict[str, Array]

    @property
    def resolved(self) -> dict[str, Array]:
        """Which of `ORDER_ANCHORS` give an error that is large enough to measure."""
        return {scheme: errors > ERROR_FLOOR for scheme, errors in self.on_manifold.items()}

    def order(self, scheme: str, errors: Mapping[str, Array]) -> float | None:
        """The fitted order of `on_manifold` or `in_objectives`."""
        used = self.resolved[scheme]
        return fitted_order(np.array(ORDER_ANCHORS)[used], errors[scheme][used])


@cached()
def errors_along(subject: Subject, settings: TraceSettings) -> dict[str, Errors]:
    """Each scheme's errors along the path, from the anchors that a trace with that scheme has."""
    fronts = {scheme: traced(subject, replace(settings, scheme=scheme)) for scheme in SCHEME_ORDER}
    return {scheme: measure_errors(surveyed(subject), front, REFERENCE_SOLVES) for scheme, front in fronts.items()}


def largest_errors(subject: Subject, settings: TraceSettings) -> dict[str, float]:
    return {scheme: float(errors.on_manifold.max()) for scheme, errors in errors_along(subject, settings).items()}


@cached()
def errors_on_same_anchors(subject: Subject, settings: TraceSettings) -> dict[str, float]:
    """Each scheme's largest error when all join one set of anchors, as they do in a picture."""
    found, front = surveyed(subject), traced(subject, settings)
    measured = {scheme: measure_errors(found, front.with_scheme(scheme), REFERENCE_SOLVES) for scheme in SCHEME_ORDER}
    return {scheme: float(errors.on_manifold.max()) for scheme, errors in measured.items()}


def covered_share(front: Front) -> float:
    """The share of the whole front's length that lies within this front's weights, and is not jumped over."""
    if front.mu_range is None:
        return 1.0
    reference = front.reference(REFERENCE_SOLVES)
    reached = (reference.mu >= front.mu_range[0]) & (reference.mu <= front.mu_range[1])
    for rows in skipped(front, reference):
        reached[rows] = False
    return float(reached.mean())


@cached()
def table_row(problem: str, mu_range: tuple[float, float]) -> TableRow:
    subject, settings = Subject(problem), TraceSettings(TABLE_ANCHORS, method="paper", mu_range=mu_range)
    covered = covered_share(traced(subject, settings))
    whole_front = largest_errors(subject, TraceSettings(TABLE_ANCHORS))
    return TableRow(problem, mu_range, covered, largest_errors(subject, settings), whole_front)


def usual_weights(subject: Subject) -> tuple[float, float] | None:
    """The range that Table 1 opens with, or else the repaired Algorithm 2's. None if the paper's method cannot run."""
    return WEIGHT_RANGES.get(subject.name) or traced(subject, TraceSettings(2, method="paper")).mu_range


def _quickest(work: Callable[[], object]) -> float:
    times = []
    for _ in range(TIMED_RUNS):
        started = _CLOCK()
        work()
        times.append(_CLOCK() - started)
    return min(times)


def _join_and_sample(front: Front, scheme: str) -> Array:
    """By way of another scheme, so that nothing that an earlier run worked out is used again."""
    other = next(each for each in SCHEME_ORDER if each != scheme)
    return front.with_scheme(other).with_scheme(scheme).sample(REFERENCE_SOLVES).points


@cached(slow=True)
def study(subject: Subject, settings: TraceSettings) -> Study:
    """`settings` gives the method and the weights. A time is that of solving the anchors, joining and sampling."""
    found, counts = surveyed(subject), sorted({*ORDER_ANCHORS, *TIMED_ANCHORS})
    errors: dict[tuple[int, str], Errors] = {}
    seconds: dict[tuple[int, str], float] = {}
    for index, count in enumerate(counts):
        report_progress(index / len(counts), f"Measuring the error with {count} anchors")
        wanted = {scheme: replace(settings, anchors=count, scheme=scheme).for_anchors() for scheme in SCHEME_ORDER}
        for shared in dict.fromkeys(wanted.values()):
            solve = partial(build_front, found, shared)
            front, solving = solve(), _quickest(solve) if count in TIMED_ANCHORS else None
            for scheme in (scheme for scheme in SCHEME_ORDER if wanted[scheme] == shared):
                errors[count, scheme] = measure_errors(found, front.with_scheme(scheme), REFERENCE_SOLVES)
                if solving is not None:
                    seconds[count, scheme] = solving + _quickest(partial(_join_and_sample, front, scheme))

    def by_scheme(anchors: tuple[int, ...], value: Callable[[int, str], float]) -> dict[str, Array]:
        return {scheme: np.array([value(count, scheme) for count in anchors]) for scheme in SCHEME_ORDER}

    return Study(
        on_manifold=by_scheme(ORDER_ANCHORS, lambda count, scheme: errors[count, scheme].on_manifold.max()),
        in_objectives=by_scheme(ORDER_ANCHORS, lambda count, scheme: errors[count, scheme].in_objectives.max()),
        timed_errors=by_scheme(TIMED_ANCHORS, lambda count, scheme: errors[count, scheme].on_manifold.max()),
        seconds=by_scheme(TIMED_ANCHORS, lambda count, scheme: seconds[count, scheme]),
    )
