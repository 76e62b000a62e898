"""A front, told in plain words."""

import math
import re
from collections.abc import Sequence

import numpy as np

from mpfa.engine import Front, Problem, Stop, TraceSettings
from mpfa.figures.curves import SAMPLES, SCHEME_NAMES, Drawn, is_single_point, skipped
from mpfa.figures.names import objective_names, subscripted
from mpfa.figures.view import View
from mpfa.problems import PROBLEMS
from mpfa.tables.table import counted
from mpfa.web.views.explore.link import Subject

NO_PAPER_METHOD = "The paper's method does not apply to limits or kinks, so the whole-front method is used."

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ROUGH = 0.2
_VISIBLE_LAG = 0.01
"""A share of the ranges, well above the spacing of the samples that are compared."""
_FINE = 4000
_SHORT_DEGREES = 15


def scientific(number: float) -> str:
    """Two digits, as in 0.031 or 3.1 × 10⁻⁵."""
    if not 0 < number < 0.01:
        return f"{number:.2g}"
    return _with_power(number)


def _with_power(number: float) -> str:
    digits, exponent = f"{number:.1e}".split("e")
    return f"{digits.removesuffix('.0')} × 10{str(int(exponent)).translate(_RAISED)}"


def weight(mu: float) -> str:
    if math.isinf(mu):
        return "∞"
    return f"{float(f'{mu:.3g}'):g}" if mu == 0 or 1e-3 <= mu < 1e5 else _with_power(mu)


def plain(sentence: str) -> str:
    """A sentence of the engine's, in the page's own terms."""
    sentence = re.sub(r"\bf[12]\b", lambda match: subscripted(match[0]), re.sub(r"\bmu\b", "μ", sentence))
    return sentence.replace("arclength method", "whole-front method")


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 0.9995 else f"{seconds:.1f} s"


def spending(front: Front, searching: int) -> str:
    """Why there are more solves than anchors. `searching` of them went into the search."""
    rest, anchors = front.cost.solves - searching, counted(len(front.anchors), "anchor")
    return f"{searching:,} solves to search for the front, once, and {rest:,} to place and check {anchors}."


def description(subject: Subject, front: Front) -> str:
    if is_single_point(front):
        return "The objectives do not conflict, so the front is a single point."
    if subject.formulas:
        return "Nothing that the search found beats a point of this curve on both objectives."
    return PROBLEMS[subject.name].description


def caption(view: View, front: Front) -> str:
    """The view's own caption, and a word on a path so short that the marker would hide it."""
    if front.problem and front.problem.constraints and view.variables <= 3:
        return _limited_caption(view, front.problem)
    if not view.spherical or is_single_point(front):
        return view.caption
    points = front.reference(100).points
    degrees = math.degrees(front.geometry.dist(points[:1], points).max())
    if view.is_close_up:
        return f"A close-up of the circle of allowed x. The path spans only {degrees:.2g}° of it."
    is_hidden = view.dimensions == 3 and degrees < _SHORT_DEGREES
    return view.caption + (f" The path spans only {degrees:.2g}°: scroll to zoom." if is_hidden else "")


def _limited_caption(view: View, problem: Problem) -> str:
    equalities = sum(each.is_equality for each in problem.constraints.general)
    if view.spherical:
        shape = "circle" if view.dimensions == 2 else "sphere"
        return f"Only the {'marked' if equalities else 'shaded'} part of this {shape} is allowed."
    if view.variables == 1:
        return "The band is allowed. Above it is each objective's shape."
    if view.variables == 2:
        return f"The allowed points lie {'on the band' if equalities else 'in the shaded region'}."
    if equalities:
        return "The allowed points lie " + ("on this surface." if equalities == 1 else "where these surfaces meet.")
    return "The allowed points lie within the limits that are drawn."


def facts(front: Front) -> list[tuple[str, str]]:
    """A heading and a sentence or two for each feature that this problem's front has."""
    if is_single_point(front):
        return [("No trade-off", "One point is best for both objectives, so there is nothing to give up or to choose.")]
    start, end = front.reference(SAMPLES).objectives[[0, -1]]
    names, area = objective_names(front), front.hypervolume()
    first, second = (
        f"{name} {'rises' if change > 0 else 'falls'} by {abs(change):.4g}"
        for name, change in zip(names, end - start, strict=True)
    )
    found = [
        (
            "The trade-off",
            f"From one end of the front to the other, {first} while {second}. "
            "Nowhere on it can one improve unless the other gets worse.",
        ),
        _reach(front),
        (
            f"Hypervolume {area:.5g}",
            f"The area of all the scores that the front beats, up to its worst {names[0]} ({end[0]:.4g}) and its "
            f"worst {names[1]} ({start[1]:.4g}). That is {area / abs((end - start).prod()):.0%} of the box round it.",
        ),
    ]
    if front.corners:
        words = "At a corner the path meets or leaves a limit, or a kink of abs, max or min. Each is solved exactly."
        found.append((counted(len(front.corners), "corner"), words))
    if front.folds:
        words = "At a fold the weight μ stops and turns back. The whole-front method follows the curve round the turn."
        on_front = sum(fold.on_front for fold in front.folds)
        where = "" if on_front == len(front.folds) else f", {on_front or 'none'} on the front"
        words += " Small grey diamonds mark those off the front." if where else ""
        found.append((counted(len(front.folds), "fold") + where, words))
    if front.gaps:
        words = "The front breaks off and resumes elsewhere. Whatever lies between is unattainable, or beaten."
        found.append((counted(len(front.gaps), "gap"), words))
    if front.dominated(2):
        words = "The faint lines were followed too, but other points match or beat them on both objectives."
        found.append(("Dominated stretches", words))
    stops = {stop for branch in front.branches for stop in branch.ends}
    ends = [f"Why one stops: {stop.sentence}" for stop in Stop if stop in stops - {Stop.F1_END, Stop.F2_END}]
    words = " ".join(ends) or "A curve runs on until only one objective counts, at a weight of 0 or ∞."
    found.append((f"Traced as {counted(len(front.branches), 'curve')}", words))
    return found


def _reach(front: Front) -> tuple[str, str]:
    share = sum(map(len, skipped(front, front.reference(_FINE)))) / _FINE
    total = f"{'−' * front.maximize[0]}f₁ {'−' if front.maximize[1] else '+'} μ f₂"
    if not front.jumps:
        return "Weights reach all of it", f"The front is convex: each point minimises {total} for some weight μ."
    weights = ", ".join(weight(jump.mu) for jump in front.jumps)
    jump = f"The point that minimises {total} leaps at μ\u00a0=\u00a0{weights}"
    if share < 0.01:
        return "Weights jump", f"{jump}, past little or none of the front."
    return f"Weights miss {share:.0%} of it", f"{jump}. No weight gives the compromises that it leaps over."


def shortfall(front: Front, curve: Drawn) -> str:
    """What to add to a proof of the exact front, where the curve that is drawn is visibly behind it."""
    if is_single_point(front):
        return ""
    exact = front.reference(SAMPLES // 2).objectives
    ranges = exact[[-1, 0], [0, 1]] - exact[[0, -1], [0, 1]]  # Negative for an objective that is maximised.
    first, second = (curve.objectives / ranges).T[:, None, :] - (exact / ranges).T[:, :, None]
    lags = np.maximum(first, second).min(axis=1)
    return " That is the dotted front: this curve misses some of it." if lags.max() > _VISIBLE_LAG else ""


def notes(front: Front, others: Sequence[Front], asked: TraceSettings) -> list[str]:
    """What to know about this drawing. `others` are the schemes that are drawn beside it."""
    if is_single_point(front):
        return []
    found = list(map(plain, front.notes))
    if front.method != asked.method:
        found.append(NO_PAPER_METHOD)
    if front.mu_range is None and len(front.anchors) > (asked.anchors or math.inf):
        found = [note for note in found if "cannot be drawn from" not in note]
        found.append(f"Each smooth part of this front needs anchors of its own, so {len(front.anchors)} are used.")
    if not front.estimated_error < _ROUGH:
        remedy = "Add anchors, or narrow the weights under Advanced." if front.mu_range else "Add anchors."
        found.append(f"This curve is far from the true one, which is dotted. {remedy}")
    if others:
        fronts = sorted([front, *others], key=lambda each: each.estimated_error)
        errors = ", ".join(f"{SCHEME_NAMES[each.scheme]} {scientific(each.estimated_error)}" for each in fronts)
        found.append(f"Curve errors from the same {len(front.anchors):,} anchors: {errors}.")
    return found
