"""Sequential quadratic programming through feasible points, on many starts at once.

Each step minimises a convex quadratic model within the linearised limits, and is then moved back onto the limits that
held it. A kink is a limit of the piece that a start is on. One that stops a step is looked at from its other side next.
"""

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.constraints.restoration import restore
from mpfa.engine.constraints.system import System
from mpfa.engine.model.cost import Tally
from mpfa.engine.search.descent import RUNAWAY, Descent
from mpfa.engine.search.piecewise.steps import Proposal, propose
from mpfa.engine.search.scalarization import Scalarization

_ARMIJO, _BACKTRACK = 1e-4, 0.25
"""The customary share of the predicted decrease that a step must deliver, and the cut of a refused one."""
_SHORTEST_SHARE = 1e-10
"""A start that gains nothing over this share of its step is at a cusp, or within rounding of a minimum."""
_ROUNDING = 1e-15
"""A few units of the last place, in a scalarisation of size 1."""
_RESTORATIONS = 5
"""A step that takes more to be put back onto its limits is too long."""
_BATCHES_AT_ONCE = 4
"""Most starts finish early, and each batch pays for its slowest."""
_SIDES_TRIED = 4
"""On kinks, a start has arrived once so many pieces offer no descent: its own, the opposite, and mixtures."""


def _trial(
    system: System, points: Array, signs: Array, model: Proposal, rows: Array, share: float
) -> tuple[Array, Array]:
    """Feasible points this share of the way along the steps at `rows`, or nan, and the rows that they were held on."""
    steps, on_bounds, held = share * model.steps[rows], model.on_bounds[rows], model.on_rows[rows]
    if share < 1:
        on_bounds, held = on_bounds & (system.rooms(points) <= 0), held & model.was_on_rows[rows]
    if system.box:
        moved = system.box.clip(points + steps)
        np.copyto(moved, system.box.lower, where=on_bounds[:, 0])
        np.copyto(moved, system.box.upper, where=on_bounds[:, 1])
    else:
        moved = system.move(points, model.basis[rows], steps)
    if not held.size:
        return moved, held
    moved, arrived = restore(system, moved, signs, held, on_bounds[:, 0] | on_bounds[:, 1], iterations=_RESTORATIONS)
    if any(index in system.kinks for index in range(2, len(system.functions))):
        # A constraint's piece stands for it only on its own side of a curved kink.
        moved, is_feasible = restore(system, moved)
        arrived &= is_feasible
    return np.where(arrived[:, None], moved, np.nan), held


def _descend(
    system: System,
    scalarization: Scalarization,
    starts: Array,
    numbers: Array,
    tally: Tally,
    tolerance: float,
    iterations: int,
) -> Descent:
    problem, count, generator = system.problem, len(starts), np.random.default_rng(0)
    points, values, signs = starts.copy(), problem.values(starts), system.kinks.signs(starts)
    held, idle = np.ones((count, len(system.is_equality)), bool), np.zeros(count, int)
    unit_metric = system.units**-2.0
    open_metric = np.isinf(system.box.widths) * 1.0 if system.box else np.ones(len(unit_metric))
    can_run_away = system.box and np.abs(system.box.bounds).max() >= RUNAWAY
    decreases, lengths, rows = np.zeros(count), np.zeros(count), np.flatnonzero(np.isfinite(values).all(axis=1))
    for _ in range(iterations):
        if not rows.size:
            break
        here, known, own = points[rows], values[rows], numbers[rows]
        merits, weights, rank_one = scalarization(known, own)
        rounding = _ROUNDING * (1 + np.abs(weights * known).sum(axis=1))
        model = propose(system, here, signs[rows], held[rows], weights, rank_one)
        tally.evaluations += len(rows)
        squares = model.steps**2
        spans = np.sqrt(squares @ unit_metric)
        is_last = (np.maximum(spans, model.decreases) <= tolerance) | (model.decreases <= rounding)
        held[rows] = model.on_rows & model.was_on_rows
        has_moved, trying, share = np.zeros(len(rows), bool), np.nonzero(spans > 0)[0], 1.0
        while trying.size and share > _SHORTEST_SHARE:
            at, origins, noise = rows[trying], here[trying], rounding[trying]
            moved, on_rows = _trial(system, origins, signs[at], model, trying, share)
            is_found = np.isfinite(moved.sum(axis=1))
            tried = problem.values(moved if is_found.all() else np.where(is_found[:, None], moved, origins))
            fall, promised = merits[trying] - scalarization(tried, own[trying])[0], share * model.decreases[trying]
            better = is_found & (fall >= _ARMIJO * promised - noise) & np.isfinite(tried[:, 0] + tried[:, 1])
            taken = at[better]
            points[taken], values[taken], held[taken] = moved[better], tried[better], on_rows[better]
            # A step that only reaches a kink gains little, and is yet a move.
            has_moved[trying] = better & (fall > noise)
            share *= _BACKTRACK
            trying = trying[~(better | is_last[trying]) & (_BACKTRACK * promised > noise)]
        goes_on = has_moved & ~is_last
        decreases[rows] = np.where(goes_on, model.decreases, 0)
        lengths[rows] = np.where(has_moved | is_last, np.sqrt(squares @ open_metric), 0)
        if system.kinks:
            idle[rows] = np.where(goes_on, 0, idle[rows] + 1)
            on_kinks = held[rows][:, system.is_switch]
            flips = (idle[rows, None] < 2) | (generator.random(on_kinks.shape) < 0.5)
            signs[rows] = np.where(on_kinks, np.where(flips, -1, 1) * signs[rows], system.kinks.signs(points[rows]))
            goes_on = idle[rows] < np.minimum(2.0 ** on_kinks.sum(axis=1), _SIDES_TRIED)
        rows = rows[goes_on]
        if can_run_away:
            rows = rows[np.abs(points[rows]).max(axis=1) < RUNAWAY]
    merits, weights, _ = scalarization(values, numbers)
    rounding = _ROUNDING * (1 + np.vecdot(np.abs(weights), np.abs(values)))
    slopes = np.sqrt(np.abs(decreases)) + TINY
    return Descent(points, values, merits, rounding, slopes, np.zeros_like(points), lengths, decreases)


def descend_within(
    system: System, scalarization: Scalarization, starts: Array, tally: Tally, tolerance: float, iterations: int
) -> Descent:
    """Minimise from each feasible start, until the step and what it would gain are less than `tolerance`.

    Of the result, `gradient_norms` are in the model's own metric, and `step_lengths` count only unbounded variables.
    """
    tally.solves += len(starts)
    numbers = np.arange(len(starts))
    parts = [
        _descend(system, scalarization, starts[batch], numbers[batch], tally, tolerance, iterations)
        for batch in system.batches(len(starts), _BATCHES_AT_ONCE)
    ]
    return Descent(*map(np.concatenate, zip(*parts, strict=True)))
