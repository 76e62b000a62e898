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
    """A branch that falls this far behind the front is left. Below zero, one that merely rejoins it is too."""
    retreat: float
    """A branch that turns back along the front by this much is left, and probes bridge the gaps that this leaves."""
    tie: float
    """A lead smaller than this is a tie: the longer stretch keeps its place."""
    bracket: float
    """How closely a bifurcation is approached before it is stepped over."""
    slack: float
    """A continuation step is solved when Newton's step is this share of it. Refinement makes up for a large one."""
    skeleton: float
    """The error to which a branch is refined before it is cut."""
    newton: float
    """An anchor is solved when Newton's step is shorter than this."""
    checks: int
    """Exact points between neighbouring anchors, against which the error is estimated."""
    rounds: int
    """The most times that the anchors are placed, each time from the errors of the last."""


THOROUGH = Effort(
    cloud=2000, starts=24, probes=64, branches=24, margin=0.1, patience=math.inf, retreat=math.inf, tie=1e-7,
    bracket=1e-3, slack=0.03, skeleton=1e-6, newton=1e-9, checks=3, rounds=3,
)  # fmt: skip
"""For objectives that evaluate many points at once."""

MODEST = Effort(
    cloud=1000, starts=8, probes=16, branches=10, margin=0.05, patience=0.1, retreat=math.inf, tie=1e-6,
    bracket=1e-2, slack=0.01, skeleton=1e-5, newton=1e-8, checks=1, rounds=2,
)  # fmt: skip
"""For objectives that are called one point at a time."""

LEAN = Effort(
    cloud=2, starts=1, probes=0, branches=8, margin=0.0, patience=-1e-5, retreat=0.002, tie=1e-4,
    bracket=3e-2, slack=0.003, skeleton=math.inf, newton=1e-6, checks=1, rounds=1,
)  # fmt: skip
"""For many variables, where the problem's own hints stand in for the random search. A branch there can wind
through hundreds of dominated loops, so it is left at the first."""
