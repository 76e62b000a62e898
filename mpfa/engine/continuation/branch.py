"""A whole branch: followed both ways from a seed, then refined."""

import math
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from operator import attrgetter

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import Stop
from mpfa.engine.continuation.follow import Node, Observer, follow
from mpfa.engine.continuation.path import Path
from mpfa.engine.continuation.refinement import refine
from mpfa.engine.model.demand import allowing
from mpfa.engine.model.problem import Problem

_PACES = (1.0, 0.25)
"""If refinement finds that a step leapt between branches, the branch is followed again in shorter steps."""
_ERROR_SHARE = 0.03
"""Of the error to which a branch is refined, what its solves may add."""
_LEVEL_RATE = 1e-7
"""A smaller dt/ds is the solver's noise, and its sign marks no fold."""
_SAME_NODE = 1e-12
"""Nodes closer than this differ by rounding."""
_TABLE_INTERVALS = 64
"""Dominance is judged on a table. A branch with fewer intervals gets as many rows in all as if it had this many."""


@dataclass(frozen=True)
class Branch:
    """A connected curve of stationary points, dominated or not, and why each of its ends is where it is."""

    path: Path
    """By arclength from 0, and tabulated."""
    ends: tuple[Stop, Stop]

    def fold_parameters(self) -> Array:
        """Where t reverses, between nodes whose rates dt/ds differ in sign."""
        rates = self.path.tangents[:, -1]
        clear = np.flatnonzero(np.abs(rates) > _LEVEL_RATE).tolist()
        return np.array([self._fold(left, right) for left, right in pairwise(clear) if rates[left] * rates[right] < 0])

    def _fold(self, left: int, right: int) -> float:
        """The extreme of the Hermite cubic of t between two nodes."""
        path = self.path
        width = path.parameters[right] - path.parameters[left]
        if width == 0:
            return path.parameters[left]
        rise = path.states[right, -1] - path.states[left, -1]
        first, last = width * path.tangents[[left, right], -1]
        shares = np.roots([3 * (first + last - 2 * rise), 2 * (3 * rise - 2 * first - last), first]).real
        return path.parameters[left] + width * shares[np.argmin(np.abs(shares - 0.5))]


def _both_ways(
    corrector: Corrector, start: Corrected, observer: Observer, pace: float
) -> tuple[list[Node], tuple[Stop, Stop]]:
    ahead, last_stop = follow(corrector, start, observer, pace)
    if last_stop is Stop.LOOP:
        # Cut a loop open at its lowest f1, where a front would end anyway.
        points = np.concatenate([node.state for node in ahead[:-1]])[:, :-1]
        lowest = int(np.argmin(corrector.problem.values(points)[:, 0]))
        return ahead[lowest:] + ahead[: lowest + 1], (Stop.LOOP, Stop.LOOP)
    behind, first_stop = follow(corrector, start.reversed(), observer, pace)
    turned = [node._replace(tangent=-node.tangent) for node in reversed(behind[1:])]
    return turned + ahead, (first_stop, last_stop)


def _smooth_path(corrector: Corrector, nodes: list[Node]) -> Path | None:
    """The path through the distinct nodes of one piece. None if it has no length."""
    if len(nodes) < 2:
        return None
    states, tangents = np.concatenate([node.state for node in nodes]), np.concatenate([node.tangent for node in nodes])
    path = Path.by_arclength(corrector.space, states, tangents)
    distinct = np.diff(path.parameters, prepend=-np.inf) > _SAME_NODE
    if distinct.sum() < 2:
        return None
    return path if distinct.all() else Path.by_arclength(path.space, states[distinct], tangents[distinct])


def _smooth_pieces(corrector: Corrector, nodes: list[Node]) -> list[Path]:
    runs = ((model, _smooth_path(corrector, list(run))) for model, run in groupby(nodes, attrgetter("model")))
    return [replace(path, models=(model,)) for model, path in runs if path]


def _is_far_behind(problem: Problem, pieces: list[Path], observer: Observer) -> bool:
    """Judged at the nodes and halfway between them. Being stationary, a rough point has all but exact objectives."""
    if math.isinf(lag := problem.budget.refined_lag):
        return False
    path = Path.chain(pieces)
    if observer.lag(problem.values(path.states[:1, :-1]))[0] < lag:
        return False
    return bool(observer.lag(path.tabulated(problem, 2).rows.objectives).min() > lag)


def trace_branch(problem: Problem, corrector: Corrector, start: Corrected, observer: Observer) -> Branch | None:
    """The branch of `problem` through `start`, which `corrector` solved. None if no step could be taken from it."""
    for pace in _PACES:
        nodes, ends = _both_ways(corrector, start, observer, pace)
        pieces = _smooth_pieces(corrector, nodes)
        if not pieces:
            return None
        if _is_far_behind(problem, pieces, observer):
            break
        with allowing(_ERROR_SHARE * problem.tolerances.branch):
            refined = [refine(corrector.on(piece.models[0]), piece) for piece in pieces]
        pieces = [replace(path, models=piece.models) for piece, (path, _) in zip(pieces, refined, strict=True)]
        if all(is_whole for _, is_whole in refined):
            break
    path = Path.chain(pieces)
    parts = problem.budget.branch_parts
    return Branch(path.tabulated(problem, max(parts, parts * _TABLE_INTERVALS // len(path.parameters))), ends)
