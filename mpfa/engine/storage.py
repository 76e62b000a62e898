"""Saved fronts: a NumPy archive of plain arrays, with a JSON header that holds the format's version."""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path as FilePath
from typing import IO, Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.branch import Branch
from mpfa.engine.continuation import Stop
from mpfa.engine.curve import Scaling
from mpfa.engine.envelope import Stretch
from mpfa.engine.front import Front
from mpfa.engine.hull import Jump
from mpfa.engine.path import Path, Track
from mpfa.engine.problem import Problem
from mpfa.engine.results import Cost
from mpfa.engine.segment import Segment
from mpfa.errors import InputError
from mpfa.geometry import named_geometry
from mpfa.geometry.extended import Extended

_FORMAT, _VERSION = "mpfa-front", 1
_PATH, _TABLE = ("parameters", "states", "tangents"), ("parameters", "objectives", "angles")

File = str | os.PathLike[str] | IO[bytes]


def _pack(prefix: str, record: Path | Track) -> dict[str, Array]:
    if isinstance(record, Path):
        return {f"{prefix}.{name}": getattr(record, name) for name in _PATH}
    return _pack(prefix, record.path) | {f"{prefix}.table.{name}": getattr(record, name) for name in _TABLE}


def save(front: Front, file: File) -> None:
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "manifold": {"name": front.geometry.name, "shape": front.geometry.shape},
        "method": front.method,
        "scheme": front.scheme,
        "mu_range": front.mu_range,
        "notes": front.notes,
        "cost": astuple(front.cost),
        "branches": [[stop.name for stop in branch.ends] for branch in front.branches],
        "stretches": front._stretches,
        "segments": len(front._segments),
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "scaling": np.array([front._scaling.origin, front._scaling.scales]),
        "jumps": np.reshape([[jump.mu, *jump.start, *jump.end] for jump in front.jumps], (-1, 5)),
        "anchor_objectives": front.anchors.objectives,
    }
    for index, branch in enumerate(front.branches):
        arrays |= _pack(f"branch{index}", branch.track)
    for index, (segment, track) in enumerate(zip(front._segments, front._tracks, strict=True)):
        arrays |= _pack(f"segment{index}", track) | _pack(f"checks{index}", segment.checks)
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


def _space(header: dict[str, Any], problem: Problem | None) -> Extended:
    name, shape = header["manifold"]["name"], tuple(header["manifold"]["shape"])
    geometry = named_geometry(name, shape) if problem is None else problem.geometry
    if geometry is None:
        raise InputError("This front's manifold cannot be rebuilt from the file. Pass the problem to Front.load.")
    if (geometry.name, geometry.shape) != (name, shape):
        raise InputError("This front was traced on another manifold. Pass its own problem, or none.")
    return Extended(geometry)


def _unpack(header: dict[str, Any], arrays: Mapping[str, Array], problem: Problem | None) -> Front:
    space = _space(header, problem)

    def path(prefix: str, scheme: str = "hermite") -> Path:
        parameters, states, tangents = (arrays[f"{prefix}.{name}"] for name in _PATH)
        return Path(space, parameters, states, tangents, scheme)

    def track(prefix: str, scheme: str = "hermite") -> Track:
        return Track(path(prefix, scheme), *(arrays[f"{prefix}.table.{name}"] for name in _TABLE))

    tracks = tuple(track(f"segment{index}", header["scheme"]) for index in range(header["segments"]))
    return Front(
        problem=problem,
        method=header["method"],
        mu_range=header["mu_range"] and tuple(header["mu_range"]),
        notes=tuple(header["notes"]),
        cost=Cost(*header["cost"]),
        branches=tuple(
            Branch(track(f"branch{index}"), (Stop[first], Stop[last]))
            for index, (first, last) in enumerate(header["branches"])
        ),
        jumps=tuple(Jump(float(row[0]), row[1:3], row[3:]) for row in arrays["jumps"]),
        _scaling=Scaling(*arrays["scaling"]),
        _stretches=tuple(Stretch(*stretch) for stretch in header["stretches"]),
        _segments=tuple(Segment(each.path, path(f"checks{index}")) for index, each in enumerate(tracks)),
        _stored_tracks=tracks,
        _stored_anchor_objectives=arrays["anchor_objectives"],
    )


def load(file: File, problem: Problem | None) -> Front:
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
    except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError("This is not a saved front, or it is damaged. Open a file that Front.save wrote.") from None
    stored = front._stored_anchor_objectives
    if not (np.abs(front.anchors.objectives - stored) <= 1e-6 * front._scaling.scales + 1e-12 * np.abs(stored)).all():
        raise InputError("This front was traced for other objectives. Pass its own problem, or none.")
    return front
