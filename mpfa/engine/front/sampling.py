"""Choosing parameters along paths, and evaluating them."""

from collections.abc import Sequence

import numpy as np

from mpfa.arrays import Array, running_total, share_out
from mpfa.engine.continuation.path import Path
from mpfa.engine.front.records import Samples
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search.graphs import STILL


def evenly_by_length(scaling: ObjectiveScaling, tables: Sequence[tuple[Array, Array]], count: int) -> list[Array]:
    """`count` parameters over tables of parameters and objectives, with every table's ends if there are enough.

    With fewer, they are spread along all the tables as along one, from its very start to its very end.
    """
    moves = (np.linalg.norm(np.diff(scaling(objectives), axis=0), axis=1) for _, objectives in tables)
    totals = list(map(running_total, moves))
    lengths = np.array([total[-1] for total in totals])
    least = np.where(lengths > STILL, 2, 1)
    if 1 < count < least.sum():
        starts = running_total(lengths)
        places = np.linspace(0, starts[-1], count)
        owners = np.searchsorted(starts[1:-1], places)
        owners[-1] = len(tables) - 1
        return [
            np.interp(places[owners == index] - starts[index], total, parameters)
            for index, ((parameters, _), total) in enumerate(zip(tables, totals, strict=True))
        ]
    counts = share_out(count, np.where(lengths > STILL, lengths, 0), least if least.sum() <= count else 0 * least)
    return [
        np.interp(np.linspace(0, length, share), total, parameters)
        if length > STILL
        else np.linspace(parameters[0], parameters[-1], share)
        for (parameters, _), total, length, share in zip(tables, totals, lengths, counts, strict=True)
    ]


def samples_at(
    problem: Problem | None, scaling: ObjectiveScaling, paths: Sequence[Path], parameters: Sequence[Array]
) -> Samples:
    """The samples at each path's parameters. With no problem, objective values come from the paths' tables."""
    places = list(zip(paths, parameters, strict=True))
    objectives, angles = map(np.concatenate, zip(*(path.evaluate(problem, at) for path, at in places), strict=True))
    segment = np.repeat(np.arange(len(places)), list(map(len, parameters)))
    return Samples(objectives, scaling.mu(angles), segment, places)
