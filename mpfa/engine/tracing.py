"""The front door."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from mpfa.engine.curve import Curve
from mpfa.engine.front import Front
from mpfa.engine.paper import sweep
from mpfa.engine.placement import place_anchors
from mpfa.engine.problem import Problem
from mpfa.engine.results import Cost
from mpfa.engine.segment import Segment
from mpfa.engine.settings import DEFAULT_ANCHORS, MAX_ANCHORS, TraceSettings
from mpfa.engine.survey import Survey, survey
from mpfa.engine.weight_range import printed_range, repaired_range
from mpfa.errors import InputError, check_count
from mpfa.interpolation import SCHEMES
from mpfa.numerics import numerical_work


def trace(
    problem: Problem,
    *,
    anchors: int | None = None,
    tolerance: float | None = None,
    scheme: str = "hermite",
    method: str = "arclength",
    mu_range: str | tuple[float, float] = "auto",
    seed: int = 0,
) -> Front:
    """The Pareto front of `problem`, as a continuous curve through exactly solved anchors.

    Args:
        anchors: how many points to solve exactly; 50 by default.
        tolerance: in place of `anchors`, the estimated error to reach.
        scheme: how anchors are joined: "hermite", "geodesic" or "blended".
        method: "arclength" for the whole front, or "paper" for evenly spaced weights mu in f1 + mu * f2.
        mu_range: the weights of the paper's method: "auto", "printed" or (low, high).
        seed: of the random search for branches. The same input always gives the same front.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"{problem!r} is not a problem. Pass mpfa.get_problem(name) or mpfa.Problem(manifold, f1, f2)."
        )
    settings = TraceSettings(anchors, tolerance, scheme, method, mu_range)
    check_count("The seed", seed, 0, 2**32 - 1)
    return build_front(survey(problem, seed=seed), settings)


def _weight_range(found: Survey, curve: Curve, wanted: str | tuple[float, float]) -> tuple[float, float]:
    if isinstance(wanted, str):
        return (printed_range if wanted == "printed" else repaired_range)(found, curve)
    return wanted


def _to_tolerance(solve: Callable[[int], list[Segment]], settings: TraceSettings, tolerance: float) -> list[Segment]:
    """Raise the count as the scheme's order predicts, until the error is met or stops falling."""
    count, errors = 8, []
    while True:
        segments = solve(count)
        errors.append(max(float(segment.errors(settings.method).max()) for segment in segments))
        if errors[-1] <= tolerance:
            return segments
        is_stuck = count > 1000 and len(errors) > 2 and not errors[-1] < 0.9 * errors[-3]
        if count == MAX_ANCHORS or is_stuck:
            remedy = "" if settings.scheme == "hermite" else ", or use the hermite scheme"
            raise InputError(
                f"A tolerance of {tolerance:g} is out of reach: {count:,} anchors give an error of {errors[-1]:.1e}. "
                f"Ask for a larger tolerance{remedy}."
            )
        growth = 1.08 * (errors[-1] / tolerance) ** (1 / SCHEMES[settings.scheme].order)
        count = min(math.ceil(count * (growth if growth < 6 else 6)) + 1, MAX_ANCHORS)


@numerical_work
def build_front(found: Survey, settings: TraceSettings) -> Front:
    """Put anchors on a surveyed problem, and join them."""
    started, curve = time.perf_counter(), found.curve()
    mu_range = _weight_range(found, curve, settings.mu_range) if settings.method == "paper" else None
    newton = max(min(found.problem.effort.newton, 100 * (settings.tolerance or 1)), 1e-10)

    def solve(count: int) -> list[Segment]:
        segments = sweep(found, curve, count, mu_range) if mu_range else place_anchors(found, curve, count, newton)
        return [replace(segment, path=replace(segment.path, scheme=settings.scheme)) for segment in segments]

    count = settings.anchors or DEFAULT_ANCHORS
    segments = _to_tolerance(solve, settings, settings.tolerance) if settings.tolerance else solve(count)
    notes = list(found.notes)
    used = sum(len(segment.path.parameters) for segment in segments)
    if mu_range:
        notes += [
            f"The minimiser jumps at mu = {jump.mu:.3g}, so no curve is drawn across that weight, "
            "and an extra anchor stands on either side. "
            "The arclength method finds any part of the front that lies between."
            for jump in found.hull.jumps
            if mu_range[0] < jump.mu < mu_range[1]
        ]
    elif not settings.tolerance and used > count:
        notes.append(f"This front cannot be drawn from {count} anchors, so {used} are used.")
    before, tally = found.cost, curve.tally
    seconds = before.seconds + time.perf_counter() - started
    return Front(
        problem=found.problem,
        method=settings.method,
        mu_range=mu_range,
        notes=tuple(notes),
        cost=Cost(before.solves + tally.solves, before.evaluations + tally.evaluations, seconds),
        branches=found.branches,
        jumps=tuple(found.hull.jumps),
        _scaling=found.scaling,
        _stretches=found.stretches,
        _segments=tuple(segments),
    )
