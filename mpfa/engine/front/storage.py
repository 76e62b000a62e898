"""Saved fronts: a NumPy archive of plain arrays, with a JSON header that holds the format's version."""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import astuple, replace
from pathlib import Path as FilePath
from typing import IO, Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.certificate import Certificate
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.continuation.events import Stop
from mpfa.engine.continuation.path import ObjectiveTable, Path
from mpfa.engine.front.contents import Contents
from mpfa.engine.front.labels import Labels
from mpfa.engine.front.stored_faces import described_faces, with_faces
from mpfa.engine.model.cost import Cost
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search.envelope import Stretch
from mpfa.engine.search.hull import Jump
from mpfa.errors import InputError
from mpfa.geometry import described, restored
from mpfa.geometry.extended import Extended
from mpfa.interpolation import SCHEMES

_FORMAT, _VERSION = "mpfa-front", 3
"""Version 2 added accelerations and corners, and version 3 limits. An older file lacks them, and is read as it is."""
_NODES = ("parameters", "states", "tangents")
_OF_RANGE, _OF_VALUE = 1e-6, 1e-12
"""The shares by which the same objective can differ between machines."""

File = str | os.PathLike[str] | IO[bytes]


def _pack(prefix: str, path: Path) -> dict[str, Array]:
    arrays = {f"{prefix}.{name}": getattr(path, name) for name in _NODES}
    if path.accelerations is not None:
        arrays[f"{prefix}.accelerations"] = path.accelerations
    if path.table is not None:
        arrays |= {f"{prefix}.table.{name}": column for name, column in path.table._asdict().items()}
    return arrays


def save(front: Contents, file: File) -> None:
    """The segments' paths must be tabulated."""
    first = front._segments[0].path
    paths = {f"branch{index}": branch.path for index, branch in enumerate(front.branches)}
    for index, segment in enumerate(front._segments):
        paths |= {f"segment{index}": segment.path, f"checks{index}": segment.checks}
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "manifold": described(first.space.geometry),
        "method": front.method,
        "scheme": first.scheme,
        "mu_range": front.mu_range,
        "notes": front.notes,
        "labels": astuple(front._labels),
        "certificate": front._proof and astuple(front._proof),
        "cost": astuple(front.cost),
        "branches": [[stop.name for stop in branch.ends] for branch in front.branches],
        "stretches": front._stretches,
        "segments": len(front._segments),
        "limits": {prefix: faces for prefix, path in paths.items() if (faces := described_faces(path))},
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "scaling": np.array([front._scaling.ideal, front._scaling.ranges]),
        "jumps": np.reshape([[jump.mu, *jump.start, *jump.end] for jump in front._jumps], (-1, 5)),
        "anchor_objectives": front._anchor_objectives,
    }
    for prefix, path in paths.items():
        arrays |= _pack(prefix, path)
    if not isinstance(file, str | os.PathLike):
        np.savez_compressed(file, **arrays)
        return
    # Written aside and renamed, so that a failure leaves an earlier file of that name whole.
    partial = FilePath(f"{os.fspath(file)}.partial")
    try:
        with partial.open("wb") as stream:
            np.savez_compressed(stream, **arrays)
        partial.replace(file)
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(file)}: {error.strerror}. Choose another place.") from None
    finally:
        partial.unlink(missing_ok=True)


def _unpack(header: dict[str, Any], arrays: Mapping[str, Array], problem: Problem | None) -> Contents:
    space = Extended(restored(header["manifold"], None if problem is None else problem.geometry))

    def path(prefix: str) -> Path:
        parameters, states, tangents = (arrays[f"{prefix}.{name}"] for name in _NODES)
        bare = Path(space, parameters, states, tangents, accelerations=arrays.get(f"{prefix}.accelerations"))
        return with_faces(bare, header.get("limits", {}).get(prefix, {}), problem)

    def tabulated(prefix: str) -> Path:
        table = ObjectiveTable(*(arrays[f"{prefix}.table.{name}"] for name in ObjectiveTable._fields))
        return replace(path(prefix), table=table)

    def segment(index: int) -> Segment:
        anchors = replace(tabulated(f"segment{index}"), scheme=header["scheme"])
        if SCHEMES[anchors.scheme].needs_accelerations and anchors.accelerations is None:
            raise KeyError("accelerations")
        return Segment(anchors, path(f"checks{index}"), by_weight=header["method"] == "paper")

    return Contents(
        problem=problem,
        method=header["method"],
        mu_range=header["mu_range"] and tuple(header["mu_range"]),
        notes=tuple(header["notes"]),
        cost=Cost(*header["cost"]),
        branches=tuple(
            Branch(tabulated(f"branch{index}"), (Stop[first], Stop[last]))
            for index, (first, last) in enumerate(header["branches"])
        ),
        _proof=Certificate(*header["certificate"]) if header.get("certificate") else None,
        _labels=Labels(*map(tuple, header.get("labels", ()))),
        _jumps=tuple(Jump(float(row[0]), row[1:3], row[3:]) for row in arrays["jumps"]),
        _scaling=ObjectiveScaling(*arrays["scaling"]),
        _stretches=tuple(Stretch(*stretch) for stretch in header["stretches"]),
        _segments=tuple(map(segment, range(header["segments"]))),
        _anchor_objectives=arrays["anchor_objectives"],
    )


def _check_objectives(front: Contents, problem: Problem) -> None:
    points = np.concatenate([segment.path.states[:, :-1] for segment in front._segments])
    stored = front._anchor_objectives
    allowed = _OF_RANGE * front._scaling.ranges + _OF_VALUE * np.abs(stored)
    if not (np.abs(problem.values(points) - stored) <= allowed).all():
        raise InputError("This front was traced for other objectives. Pass its own problem, or none.")


def load(file: File, problem: Problem | None) -> Contents:
    try:
        with np.load(file, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            if header["format"] != _FORMAT:
                raise KeyError("format")
            if header["version"] > _VERSION:
                raise InputError(f"This front is in format {header['version']}, from a newer MPFA. Upgrade to open it.")
            front = _unpack(header, arrays, problem)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read the front: {error.strerror or error}. Check the path.") from None
    except (LookupError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError("This is not a saved front, or it is damaged. Open a file that Front.save wrote.") from None
    if problem is not None:
        _check_objectives(front, problem)
    return front
