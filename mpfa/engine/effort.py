"""How hard the engine searches, by what an evaluation costs."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """Distances between objective values are in units of the objectives' ranges."""

    cloud: int
    """Random points evaluated to choose starts from."""
    starts: int
    """Descents for each single objective: the better half of them from the best of the cloud."""
    probes: int
    """Descents aimed across the front, in search of further branches."""
    branches: int
    """The most branches that are followed."""
    margin: float
    """A probe this far behind the front still starts a branch, since that may come forward elsewhere."""
    patience: float
    """A branch that falls this far behind the front is left."""
    tie: float
    """A lead smaller than this is a tie: the longer stretch keeps its place."""
    bracket: float
    """How closely a bifurcation is approached before it is stepped over."""
    skeleton: float
    """The error to which a branch is refined before it is cut."""
    newton: float
    """An anchor is solved when Newton's step is shorter than this."""
    checks: int
    """Exact points between neighbouring anchors, against which the error is estimated."""
    rounds: int
    """Times that the anchors are placed, each time from the errors of the last."""


THOROUGH = Effort(2000, 24, 64, 24, 0.3, math.inf, 1e-7, 1e-3, 1e-7, 1e-9, 3, 3)
"""For objectives that evaluate many points at once."""

MODEST = Effort(200, 8, 10, 10, 0.05, 1.0, 1e-6, 1e-2, 1e-5, 1e-8, 1, 2)
"""For objectives that are called one point at a time."""

LEAN = Effort(2, 1, 0, 4, 0.0, 0.03, 1e-4, 3e-2, math.inf, 1e-6, 1, 1)
"""For many variables, where the problem's own hints stand in for the random search."""
