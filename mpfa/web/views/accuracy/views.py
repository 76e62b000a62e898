"""The convergence study and the picture of the schemes, as figures and sentences."""

from dataclasses import dataclass, replace

from mpfa.engine import ERROR_FLOOR, Front, TraceSettings
from mpfa.errors import InputError
from mpfa.figures.convergence import along_figure, order_figure, time_figure
from mpfa.figures.curves import drawn, is_single_point
from mpfa.figures.path import front_view, path_backdrop, path_traces
from mpfa.figures.schemes import SCHEME_ORDER
from mpfa.figures.theme import Figure
from mpfa.interpolation import SCHEMES
from mpfa.problems import CATALOGUE
from mpfa.web.serving.cache import cached
from mpfa.web.views.accuracy.link import Values, studied_settings, studied_subject
from mpfa.web.views.accuracy.measurements import (
    TIMED_ANCHORS,
    Study,
    covered_share,
    errors_along,
    errors_on_same_anchors,
    study,
    usual_weights,
)
from mpfa.web.views.accuracy.published import ORDER_ANCHORS, PICTURE_ANCHORS, REPORTED_ORDER
from mpfa.web.views.explore.link import Subject
from mpfa.web.views.explore.results import traced
from mpfa.web.views.explore.words import NO_PAPER_METHOD, plain, scientific

_CURVED = Subject("curved")


@dataclass(frozen=True)
class Convergence:
    on_manifold: Figure
    in_objectives: Figure
    time: Figure
    notes: list[str]


@dataclass(frozen=True)
class Picture:
    figure: Figure
    errors: dict[str, float]
    words: str


@cached()
def outline(subject: Subject) -> tuple[tuple[str, ...], tuple[float, float] | None]:
    """The objectives in LaTeX, and the usual weights. Cached, so that a request compiles no formula."""
    if is_single_point(traced(subject, TraceSettings(10))):
        raise InputError("These objectives do not conflict, so there is no curve to measure. Choose another problem.")
    return subject.problem().latex or ("", ""), usual_weights(subject)


def studied(values: Values) -> tuple[Subject, TraceSettings]:
    """The problem and the method that these settings ask for."""
    subject = studied_subject(values)
    _, weights = outline(subject)
    return subject, studied_settings(values, weights) if weights else TraceSettings()


def convergence(subject: Subject, settings: TraceSettings) -> Convergence:
    measured, front = study(subject, settings), traced(subject, replace(settings, anchors=ORDER_ANCHORS[0]))
    return Convergence(
        on_manifold=order_figure(
            ORDER_ANCHORS, measured.on_manifold, "Largest error on the manifold", measured.resolved
        ),
        in_objectives=order_figure(
            ORDER_ANCHORS, measured.in_objectives, "Largest error in (f₁, f₂)", measured.resolved
        ),
        time=time_figure(TIMED_ANCHORS, measured.seconds, measured.timed_errors),
        notes=[*_order_notes(subject, measured), *_range_notes(front)],
    )


def _order_notes(subject: Subject, measured: Study) -> list[str]:
    order = measured.order("hermite", measured.on_manifold)
    if order is None:
        return ["Hermite's error is too small to measure at almost every N, so no order can be fitted."]
    fitted = (
        f"Hermite's fitted order is {order:.2f}: doubling the anchors divides its error by about {2**order:.2g}. "
        f"Theory gives {SCHEMES['hermite'].order}, once the anchors are close enough to catch every bend."
    )
    best = SCHEME_ORDER[-1]
    if (best_order := measured.order(best, measured.on_manifold)) is not None:
        fitted += f" {SCHEMES[best].title}'s is {best_order:.2f}, and in theory {SCHEMES[best].order}."
    if not all(resolved.all() for resolved in measured.resolved.values()):
        fitted += f" Errors below {scientific(ERROR_FLOOR)} are lost in the solver's tolerance, and are not fitted."
    reported = f"The paper reports {REPORTED_ORDER} on a random 3 × 3 matrix, which it does not print"
    if subject.name == "spca-3x3":
        return [fitted, f"{reported}. This one is another draw, with our own weights, so the figures need not agree."]
    return [fitted, f"{reported}. Choose “{CATALOGUE['spca-3x3'].title}” for one of the same kind."]


def _range_notes(front: Front) -> list[str]:
    if front.mu_range is None:
        return [*map(plain, front.notes), *([NO_PAPER_METHOD] if front.problem and front.problem.is_piecewise else [])]
    low, high = front.mu_range
    words = f"Weights from {low:g} to {high:g} reach {covered_share(front):.0%} of the front."
    if jumps := [f"{jump.mu:.3g}" for jump in front.jumps if low < jump.mu < high]:
        words += (
            f" The minimiser jumps at μ = {', '.join(jumps)}, and each piece is measured by itself. The added anchors "
            "at a jump are unevenly spaced, which hurts the blended spline."
        )
    return [words]


def along(subject: Subject, settings: TraceSettings) -> Figure:
    parameter = "Weight μ" if settings.method == "paper" else "Distance along the path"
    return along_figure(errors_along(subject, settings), parameter)


def picture_front(method: str) -> Front:
    return traced(_CURVED, TraceSettings(PICTURE_ANCHORS, method=method))


@cached()
def picture(method: str) -> Picture:
    front = picture_front(method)
    view, curves = front_view(front), [drawn(front.with_scheme(scheme)) for scheme in SCHEME_ORDER]
    chart = path_backdrop(front, view, branches=False)
    chart["data"] += path_traces(front, view, curves)
    if front.mu_range is None:
        words = (
            "This is the paper's curved example. Our default method places five anchors along the whole path, and all "
            "schemes join the same five. Evenly spaced weights cannot: their global minimiser jumps, at "
            f"μ = {front.jumps[0].mu:.3g}, over most of the path. Choose the paper's weights to see it."
        )
    else:
        words = (
            f"Five evenly spaced weights from {front.mu_range[0]:g} to {front.mu_range[1]:g}, and an anchor on each "
            f"side of the jump at μ = {front.jumps[0].mu:.3g}. They reach {covered_share(front):.0%} of the front. The "
            "errors are smaller only because the pieces are short; no curve is drawn across the jump."
        )
    return Picture(chart, errors_on_same_anchors(_CURVED, TraceSettings(PICTURE_ANCHORS, method=method)), words)
