"""The front door."""

from typing import Any

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.engine.anchors.paper import sweep
from mpfa.engine.anchors.placement import default_count, place_anchors
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.anchors.tolerance import to_tolerance
from mpfa.engine.anchors.weight_range import printed_range, repaired_range
from mpfa.engine.certificate import certified, epsilon_of
from mpfa.engine.continuation.corrector import Corrector
from mpfa.engine.front.front import Front
from mpfa.engine.front.labels import Labels
from mpfa.engine.model.demand import allowing
from mpfa.engine.model.matrix_free.linearization import AFTER_SOLVE
from mpfa.engine.model.problem import Problem, check_problem
from mpfa.engine.progress import Stages, watching
from mpfa.engine.search.survey import Survey, survey
from mpfa.engine.settings import DEFAULT_ANCHORS, TraceSettings, placing_scheme
from mpfa.errors import InputError, check_count
from mpfa.geometry import geometry_of
from mpfa.interpolation import DEFAULT_SCHEME, SCHEMES
from mpfa.numerics import in_workspace, numerical_work

_NEWTON_PER_TOLERANCE, _TIGHTEST_NEWTON = 100, 1e-10
"""Newton's last step can be far longer than the error that is asked for, since it leaves about its own square."""
_SLACK_SHARE = 1e-3
"""Of Newton's last step, the error that an iterative solve may leave."""
_CLOSER = 1000
"""A scheme with accelerations is about this much closer with the same anchors."""
_OFF_MANIFOLD = 1e-3
"""A start that is further off, as a share of its largest entry, is a mistake rather than a rounded point."""
_SEARCH_SHARE, _SEARCH_SOLVES, _ANCHOR_SOLVES = 0.7, 300, 100
"""The search's usual share of the time on a large problem, and the usual number of solves in each stage."""


def _checked_start(problem: Problem, start: Any) -> Array:
    """One point or a list of them, as rows on the manifold."""
    geometry = geometry_of(problem.manifold)
    wanted = geometry.shape_of(geometry.unflatten(np.zeros(geometry.size)))
    try:
        points = [start] if geometry.shape_of(start) == wanted else list(start)
        fits = all(geometry.shape_of(point) == wanted for point in points)
        rows = np.array([geometry.flatten(point) for point in points]) if fits and points else None
    except (TypeError, ValueError):
        rows = None
    if rows is None:
        raise InputError(f"start must be a point of shape {wanted}, or a list of such points.")
    nearest = geometry.nearest(rows)
    if not (np.abs(nearest - rows).max(axis=1) <= _OFF_MANIFOLD * np.abs(rows).max(axis=1)).all():
        raise InputError(f"start is not a point of the {problem.manifold}. Normalise it, or leave it out.")
    return nearest


@numerical_work
def trace(
    problem: Problem,
    *,
    anchors: int | None = None,
    tolerance: float | None = None,
    scheme: str = DEFAULT_SCHEME,
    method: str = "arclength",
    mu_range: str | tuple[float, float] = "auto",
    seed: int = 0,
    start: Any = None,
    progress: Progress | bool | None = None,
    certify: bool | float = False,
) -> Front:
    """Trace the Pareto front of two objectives, as a continuous curve through exactly solved anchors.

    Parameters
    ----------
    problem : Problem
        From `get_problem`, `formula_problem` or `Problem`.
    anchors : int, default 50
        How many points to solve exactly, from 2 to 50,000. A front in many pieces can need more.
    tolerance : float, optional
        In place of `anchors`, the estimated error to reach: at least 1e-12, and below 1.
    scheme : str, default "hermite"
        How anchors are joined. The error falls as the spacing to the power 6 for "quintic", 4 for "hermite", and 2 for
        "geodesic" and "blended".
    method : {"arclength", "paper"}, default "arclength"
        "arclength" follows the whole front, with the parts that are not convex. "paper" minimises ``f1 + mu * f2`` at
        evenly spaced weights, as in [1]_.
    mu_range : "auto", "printed" or (float, float), default "auto"
        The lowest and highest weight of the paper's method. "printed" is Algorithm 2 of [1]_, and "auto" its repair.
    seed : int, default 0
        Of the random search for branches. The same input always gives the same front.
    start : point or list of points, optional
        Where to look for the front, such as a solution that you have. The search descends from there, and from its
        own random points too.
    progress : bool or callable, optional
        By default, a trace that takes over two seconds shows a bar if standard error is a terminal. True always shows
        it and False never. A function is called with the share that is done, from 0 to 1, and a few words on the step.
    certify : bool or float, default False
        Try to prove that no feasible point beats the front by more than this share of each objective's range (True is
        0.001), and add any piece that the proof finds. For formulas on a sphere or within bounds. The outcome, or why
        there is no proof, is the front's ``certificate``.

    Returns
    -------
    Front
        Call its ``sample`` for points. Read its ``notes``, which say if it is known to be incomplete.

    Raises
    ------
    InputError
        If a setting is invalid, an objective is not finite or has no smooth minimum, or `tolerance` is out of reach.

    Notes
    -----
    The search is local: a piece of the front that no probe comes near is missed. Only `certify` rules that out.

    References
    ----------
    .. [1] K. Liu, P.-A. Absil and J. Chen, "MPFA: A Pareto Front Approximation Method for Riemannian Bi-objective
       Optimization".

    Examples
    --------
    On the unit circle, the best compromises between a low x1 and a low x2 are a quarter of the circle.

    >>> import mpfa
    >>> front = mpfa.trace(mpfa.formula_problem("x1", "x2", "sphere:2"), tolerance=1e-8)
    >>> front.estimated_error <= 1e-8
    True
    >>> samples = front.sample(3)
    >>> samples.points[1].round(4)
    array([-0.7071, -0.7071])
    >>> samples.mu.round(4)
    array([ 0.,  1., inf])
    """
    check_problem(problem)
    settings = TraceSettings(anchors, tolerance, scheme, method, mu_range)
    check_count("The seed", seed, 0, 2**32 - 1)
    epsilon = epsilon_of(certify)
    hints = () if start is None else _checked_start(problem, start)
    with watching(progress) as report, in_workspace(AFTER_SOLVE, (stages := Stages(report)).solved):
        stages.begin(_SEARCH_SHARE / (2 if epsilon else 1), _SEARCH_SOLVES, "Starting")
        found = survey(problem, stages.report, seed=seed, hints=hints)
        if epsilon:
            stages.begin(_SEARCH_SHARE, _SEARCH_SOLVES, "Proving")
            found = certified(found, epsilon, progress=stages.report)
        stages.begin(1.0, _ANCHOR_SOLVES, "Solving the anchors")
        front = build_front(found, settings)
        report(1.0, "Done")
    return front


def _weight_range(found: Survey, corrector: Corrector, wanted: str | tuple[float, float]) -> tuple[float, float]:
    if isinstance(wanted, str):
        return (printed_range if wanted == "printed" else repaired_range)(found, corrector)
    return wanted


def _newton_tolerance(problem: Problem, settings: TraceSettings, count: int) -> float:
    """Costly solves are only as exact as they are asked to be, so they must keep pace with the scheme's error."""
    newton = problem.tolerances.newton
    if problem.tolerances.is_sparing:
        is_closer = SCHEMES[settings.scheme].needs_accelerations
        newton *= min(1, DEFAULT_ANCHORS / count) ** SCHEMES[DEFAULT_SCHEME].order / (_CLOSER if is_closer else 1)
    return max(min(newton, _NEWTON_PER_TOLERANCE * (settings.tolerance or 1)), _TIGHTEST_NEWTON)


def _jump_notes(found: Survey, low: float, high: float) -> list[str]:
    return [
        f"The minimiser jumps at mu = {jump.mu:.3g}, so no curve is drawn across that weight, "
        "and an extra anchor stands on either side. "
        "The arclength method finds any part of the front that lies between."
        for jump in found.hull.jumps
        if low < jump.mu < high
    ]


@numerical_work
def build_front(found: Survey, settings: TraceSettings) -> Front:
    """Put anchors on a surveyed problem, and join them."""
    problem, corrector, scheme = found.problem, found.corrector(), settings.scheme
    mu_range = _weight_range(found, corrector, settings.mu_range) if settings.method == "paper" else None

    def solve(count: int) -> list[Segment]:
        if mu_range:
            segments = sweep(found, corrector, count, mu_range)
        else:
            newton = _newton_tolerance(problem, settings, count)
            slack = 0.0 if SCHEMES[scheme].needs_accelerations else _SLACK_SHARE * newton
            with allowing(slack):
                segments = place_anchors(found, corrector, count, placing_scheme(scheme), newton)
        return [segment.with_scheme(scheme, corrector) for segment in segments]

    count = settings.anchors or default_count(found)
    segments = to_tolerance(solve, scheme, settings.tolerance) if settings.tolerance else solve(count)
    points = np.concatenate([segment.path.states[:, :-1] for segment in segments])
    notes = list(found.notes)
    if mu_range:
        notes += _jump_notes(found, *mu_range)
    elif not settings.tolerance and len(points) > count:
        notes.append(f"This front cannot be drawn from {count} anchors, so {len(points)} are used.")
    return Front(
        problem=problem,
        method=settings.method,
        mu_range=mu_range,
        notes=tuple(notes),
        cost=found.cost + corrector.tally.cost(),
        branches=found.branches,
        _jumps=tuple(found.hull.jumps),
        _labels=Labels.of(problem),
        _scaling=found.scaling,
        _stretches=found.stretches,
        _segments=tuple(segments),
        _anchor_objectives=problem.values(points),
        _proof=found.certificate,
    )
