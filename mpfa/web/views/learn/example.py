"""The problem of the first four steps, and what the steps need to know of any problem."""

from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Survey
from mpfa.engine.anchors.paper import minimisers
from mpfa.figures.curves import drawn
from mpfa.figures.teaching import Height
from mpfa.web.views.explore.link import LINK, OWN, subject_of, trace_settings_of
from mpfa.web.views.explore.results import traced

BOWLS: dict[str, Any] = {
    "problem": OWN,
    "f1": "(x1 - 1)^2 + 5(x2 + 0.6)^2 + (x3 + 0.6)^2",
    "f2": "(x1 - 1)^2 + (x2 - 0.9)^2 + 3(x3 - 0.7)^2",
    "space": "sphere",
    "variables": 3,
}
"""As Explore's settings. Two oval bowls: the front is convex, and the path bends where it can be seen."""

SUBJECT = subject_of(LINK.check(**BOWLS))
AXES = ("First goal f₁ (lower is better)", "Second goal f₂ (lower is better)")


def even_dots(count: int) -> Array:
    """A golden-angle spiral, which covers the sphere evenly."""
    heights, turns = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    rings = np.sqrt(1 - heights**2)
    return np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])


def weighted_sum(found: Survey, mu: float) -> Height:
    return lambda points: found.problem.values(points) @ [1, mu]


def lowest_points(found: Survey, mu: Array) -> Array:
    """The global minimiser of f1 + mu * f2 at each weight."""
    return minimisers(found, found.corrector(), mu, found.hull.minimisers(found.scaling.angles(mu)))


def in_explore(settings: dict[str, Any], objectives: Array) -> list[dict[str, Any]]:
    """For each row of objectives, these settings of Explore with its marker on the nearest point of the front."""
    values = LINK.check(**settings)
    curve = drawn(traced(subject_of(values), trace_settings_of(values))).objectives
    rows = np.linalg.norm((curve - objectives[:, None]) / np.ptp(curve, axis=0), axis=2).argmin(axis=1)
    return [{**settings, "at": round(400 * row / (len(curve) - 1)) / 4} for row in rows.tolist()]
