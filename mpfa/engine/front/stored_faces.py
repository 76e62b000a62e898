"""What a saved front keeps of limits and kinks: each path's box, and the active set of each of its pieces."""

from dataclasses import replace
from typing import Any

import numpy as np

from mpfa.engine.constraints.clearance import system_of
from mpfa.engine.constraints.face import ActiveSet, Face
from mpfa.engine.continuation.path import Path
from mpfa.engine.model.box import Box
from mpfa.engine.model.problem import Problem
from mpfa.errors import InputError
from mpfa.geometry.extended import Extended

_MOVED = 1e-6
"""The share of its size by which a node may lie off its face. Under other limits it lies much further."""
_OTHER_LIMITS = "This front was traced under other limits. Pass its own problem, or none."


def described_faces(path: Path) -> dict[str, Any]:
    """Plain lists for the file's header. Empty for a smooth problem."""
    geometry, described = path.space.geometry, dict[str, Any]()
    if isinstance(geometry, Box):
        described["box"] = [geometry.lower.tolist(), geometry.upper.tolist(), geometry.units.tolist()]
    if faces := [model for model in path.models if isinstance(model, Face)]:
        described["rows"] = len(faces[0].held)
        described["faces"] = [
            [sorted(each.active.limits), each.active.signs, sorted(each.active.pinned)] for each in faces
        ]
    return described


def with_faces(path: Path, described: dict[str, Any], problem: Problem | None) -> Path:
    """The path in its own box, and with its faces if there is a problem to make them of."""
    geometry = path.space.geometry
    if "box" in described:
        geometry = Box(geometry, *np.array(described["box"], float))
        path = replace(path, space=Extended(geometry))
    if problem is None:
        return path
    if "faces" in described:
        system = system_of(problem)
        is_same_box = not isinstance(geometry, Box) or (
            np.array_equal([geometry.lower, geometry.upper], [problem.constraints.lower, problem.constraints.upper])
        )
        if len(system.is_equality) != described["rows"] or not is_same_box:
            raise InputError(_OTHER_LIMITS)
        sets = (
            ActiveSet(frozenset(limits), tuple(signs), frozenset(pinned))
            for limits, signs, pinned in described["faces"]
        )
        path = replace(path, models=tuple(Face(system, geometry, active) for active in sets))
        for piece in path.pieces():
            points = piece.states[:, :-1]
            if np.abs(piece.model(problem).settle(points) - points).max() > _MOVED * (1 + np.abs(points).max()):
                raise InputError(_OTHER_LIMITS)
    return path
