"""How points in any number of variables are placed in a picture of two or three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.figures.curves import Located
from mpfa.figures.names import subscripted
from mpfa.figures.theme import escape

_SHORT_ARC = 0.5
_NO_BREAK = "\u00a0"


@dataclass(frozen=True)
class View:
    """A picture's coordinates are `(x - origin) @ basis.T`, scaled back to unit length on a sphere.

    `centre` and `radius` give a box, in those coordinates, that holds the path with room to spare. `kept` is the share
    of the path's mean square that the picture shows, which is 1 with three variables or fewer.
    """

    spherical: bool
    basis: Array
    origin: Array
    axes: tuple[str, ...]
    centre: Array
    radius: float
    kept: float
    stretch: Array | float = 1.0
    """Each axis's half-width as a share of `radius`, so that a flat region fills its chart."""
    is_to_scale: bool = True
    """Whether a unit is as long on every axis. It cannot be where the variables are of very different sizes."""
    azimuth: float = -60
    """In degrees from the first axis: the side from which a box is seen."""
    is_slice: bool = False
    """Whether the axes are a few of many variables, and the others stand still at `origin` all along the path."""

    @property
    def halves(self) -> Array:
        return self.radius * self.stretch * np.ones(self.dimensions)

    @property
    def units(self) -> Array | float:
        """The lengths along the axes that look alike."""
        return 1.0 if self.is_to_scale else self.stretch

    @property
    def is_projection(self) -> bool:
        return self.variables > 3 and not self.is_slice

    def within(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """The part of the picture's box that these bounds leave, where its axes are variables."""
        shown = self.basis.argmax(axis=1)
        return np.maximum(self.centre - self.halves, lower[shown]), np.minimum(self.centre + self.halves, upper[shown])

    @property
    def variables(self) -> int:
        return self.basis.shape[1]

    @property
    def dimensions(self) -> int:
        return len(self.basis)

    @property
    def is_close_up(self) -> bool:
        """Whether only the part of a circle around a short path is shown."""
        return self.spherical and self.radius < 1

    def project(self, points: Array) -> Array:
        rows = (points.reshape(-1, self.variables) - self.origin) @ self.basis.T
        return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300) if self.spherical else rows

    def place(self, located: Located) -> Array:
        """All axes of a sphere span -1 to 1, so single precision blurs nothing, however little a coordinate moves."""
        rows = self.project(located.points)
        return rows.astype(np.float32) if self.spherical else rows

    def lift(self, rows: Array) -> Array:
        """The points that lie in the picture itself, at these coordinates."""
        return rows @ self.basis + self.origin

    @property
    def caption(self) -> str:
        """What the picture shows, in plain words."""
        count = self.variables
        if self.is_slice:
            return (
                f"A slice along {' and '.join(self.axes)}. The other {count - self.dimensions} variables stay constant."
            )
        if count > 3:
            share = f"{np.floor(self.kept * 1000 + 1e-6) / 10:g}%"
            return f"Projected from {count:,} variables onto three directions, which show {share} of the path."
        if self.spherical:
            shape, rule = "circle" if count == 2 else "sphere", " + ".join(f"{name}²" for name in self.axes) + " = 1"
            return f"Every allowed x is a point of this {shape}: {rule.replace(' ', _NO_BREAK)}."
        return f"Every point of this {('line', 'plane', 'space')[count - 1]} is an allowed x."


def view_of(points: Array, spherical: bool, names: Sequence[str] | None = None) -> View:
    """The view that best shows a path through these points. `names` are those of the variables."""
    points = points.reshape(len(points), -1)
    count = points.shape[1]
    names = [escape(name) for name in names] if names else [subscripted(f"x{index + 1}") for index in range(count)]
    origin, kept = np.zeros(count), 1.0
    if count <= 3:
        basis, axes = np.eye(max(count, 2), count), (*names, "")[: max(count, 2)]
    else:
        origin = origin if spherical else points.mean(axis=0)
        basis, kept = _main_directions(points - origin)
        axes = ("u₁", "u₂", "u₃")
    rows = (points - origin) @ basis.T
    centre, extent = (rows.min(axis=0) + rows.max(axis=0)) / 2, float(np.ptp(rows, axis=0).max())
    is_point = extent <= 1e-7 * np.abs(points).max() + 1e-12
    if spherical and (count > 2 or is_point or extent > _SHORT_ARC):
        return View(True, basis, origin, axes, rows.mean(axis=0), 1.0, kept)
    return View(spherical, basis, origin, axes, centre, 1.0 if is_point else 0.7 * extent, kept)


def _main_directions(rows: Array) -> tuple[Array, float]:
    """Three leading right singular vectors, and their share of the sum of squares."""
    padded = np.concatenate([rows[:: len(rows) // 100 + 1], np.zeros((2, rows.shape[1]))])
    basis = np.linalg.svd(padded, full_matrices=False)[2][:3]
    basis *= np.sign(basis[np.arange(3), np.abs(basis).argmax(axis=1)])[:, None]
    total = float(np.sum(rows**2))
    return basis, float(np.sum((rows @ basis.T) ** 2)) / total if total > 0 else 1.0
