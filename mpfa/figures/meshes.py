"""Triangle meshes: of a grid, of the surface where a function is zero, and cut down to where another is negative."""

from base64 import b64encode
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.figures.marks import Trace, numbers

Level = Callable[[Array], Array]
"""Values (B,) at points (B, coordinates)."""

_SNAPS = 2
"""Newton steps that take a vertex from its cell's estimate onto the surface."""
_SLOPE_STEP = 1e-3
"""The share of a cell over which a level is differenced."""


class Mesh(NamedTuple):
    vertices: Array
    triangles: Array
    """Three rows of `vertices` each."""

    def trace(self) -> Trace:
        """A mesh3d, because plotly resamples a `surface` or an `isosurface` at every redraw."""
        kind = "u2" if len(self.vertices) < 2**16 else "u4"
        corners = (b64encode(column.astype(f"<{kind}").tobytes()).decode() for column in self.triangles.T)
        return {
            "type": "mesh3d",
            **{axis: numbers(column) for axis, column in zip("xyz", self.vertices.T, strict=True)},
            **{name: {"dtype": kind, "bdata": data} for name, data in zip("ijk", corners, strict=True)},
            "hoverinfo": "skip",
        }


def _halved(quads: Array) -> Array:
    return np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def grid_mesh(grid: Array) -> Mesh:
    """Of a grid of points, (rows, columns, 3)."""
    corners = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    quads = np.stack([corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1]], axis=-1)
    return Mesh(grid.reshape(-1, 3), _halved(quads.reshape(-1, 4)))


def zero_surface(level: Level, low: Array, high: Array, cells: int) -> Mesh:
    """Where `level` is zero in a box, by surface nets (Gibson 1998).

    Each cell that the surface crosses gets one vertex. The four cells round each crossed edge make a quadrilateral.
    """
    steps = (high - low) / cells
    nodes = np.indices((cells + 1,) * 3).reshape(3, -1).T
    values = level(low + nodes * steps).reshape((cells + 1,) * 3)
    quads, crossings = [], []
    for axis in range(3):
        along, first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        starts = nodes[(nodes @ along < cells) & (nodes @ first % cells > 0) & (nodes @ second % cells > 0)]
        near, far = values[*starts.T], values[*(starts + along).T]
        crossed = ((near <= 0) != (far <= 0)) & np.isfinite(near + far)
        starts, near, far = starts[crossed], near[crossed], far[crossed]
        around = starts[:, None] - np.array([0 * first, first, first + second, second])
        numbered = np.ravel_multi_index(tuple(around.T), values.shape).T
        quads.append(np.where((near <= 0)[:, None], numbered, numbered[:, ::-1]))  # All face the positive side.
        crossings.append(starts + (near / (near - far))[:, None] * along)
    _, owners, counts = np.unique(np.concatenate(quads), return_inverse=True, return_counts=True)
    owners, sums = owners.reshape(-1, 4), np.zeros((len(counts), 3))
    np.add.at(sums, owners, np.concatenate(crossings)[:, None])
    places = _snapped(lambda rows: level(low + rows * steps), sums / counts[:, None]) if len(counts) else sums
    return Mesh(low + places * steps, _halved(owners))


def _snapped(level: Level, places: Array) -> Array:
    """Places are in cells. One that Newton's method would throw out of its cell, at a crease or an edge, stays."""
    for _ in range(_SNAPS):
        values = level(places)
        slopes = np.column_stack([level(places + step) - values for step in _SLOPE_STEP * np.eye(3)]) / _SLOPE_STEP
        moves = slopes * (values / (np.vecdot(slopes, slopes) + TINY))[:, None]
        places = places - np.where(np.abs(moves).max(axis=1, keepdims=True) < 1, moves, 0)
    return places


def clipped(mesh: Mesh, level: Level) -> tuple[Mesh, Array]:
    """The part where `level` is at most zero, and the new rim as (edges, 2, 3). Undefined places go."""
    if not len(mesh.triangles):
        return mesh, np.empty((0, 2, 3))
    values = level(mesh.vertices)
    triangles = mesh.triangles[np.isfinite(values[mesh.triangles]).all(axis=1)]
    inside = values[triangles] <= 0
    counts = inside.sum(axis=1)
    # Turn each triangle that is cut, so that the vertex which is alone on its side comes first.
    is_cut = counts % 3 > 0
    is_lone_inside = counts[is_cut] == 1
    lone = (inside[is_cut] == is_lone_inside[:, None]).argmax(axis=1)
    turned = np.take_along_axis(triangles[is_cut], (lone[:, None] + np.arange(3)) % 3, axis=1)
    edges, cuts = np.unique(np.sort(turned[:, [0, 1, 0, 2]].reshape(-1, 2)), axis=0, return_inverse=True)
    near, far = values[edges].T
    shares = (near / (near - far))[:, None]
    added = (1 - shares) * mesh.vertices[edges[:, 0]] + shares * mesh.vertices[edges[:, 1]]
    vertices, cuts = np.concatenate([mesh.vertices, added]), len(values) + cuts.reshape(-1, 2)
    tips = np.column_stack([turned[:, 0], cuts])[is_lone_inside]
    stumps = np.column_stack([cuts[:, 0], turned[:, 1:], cuts[:, 1]])[~is_lone_inside]
    used, kept = np.unique(np.concatenate([triangles[counts == 3], tips, _halved(stumps)]), return_inverse=True)
    return Mesh(vertices[used], kept.reshape(-1, 3)), vertices[cuts]


def box_edges(low: Array, high: Array) -> Array:
    """The twelve edges of a box, as (12, 2, 3)."""
    corners = np.array(list(product((0, 1), repeat=3)))
    pairs = [(corner, corner + step) for corner in corners for step in np.eye(3) if corner @ step == 0]
    return np.where(np.array(pairs) > 0, high, low)
