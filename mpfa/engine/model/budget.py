"""How much work a problem is worth, and how closely it is solved."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """The defaults suit objectives that evaluate many points at once. Lags are in scaled objectives."""

    cloud: int = 2000
    """Random points evaluated to choose starts from."""
    starts: int = 24
    """Descents for each single objective: half of them from the best of the cloud, and half from anywhere in it."""
    probes: int = 64
    """Descents aimed across the front, in search of further branches."""
    branches: int = 24
    """The most branches that are followed in the first pass."""
    further_descents: int = 6000
    """The most descents after the first pass. They are spent only while new basins turn up."""
    further_branches: int = 200
    """The most branches that those may add."""
    seed_lag: float = 0.1
    """A seed this far behind the front still starts a branch, since that may come forward elsewhere."""
    branch_lag: float = math.inf
    """A branch that falls this far behind the front is left."""
    step_iterations: int = 6
    """Newton iterations in one step of continuation. Where it needs more, a shorter step is cheaper."""
    edge_steps: int = 16
    """Steps along an edge of a box that are worked out at once, before those that turn too far are cut up."""
    refined_lag: float = math.inf
    """A branch that is this far behind the front all along is only drawn, and is not refined."""
    refinements: int = 7
    """The most times that a branch's intervals are halved. Each divides the cubic's error by 16."""
    branch_parts: int = 4
    """The fewest rows for each interval in a branch's table of objective values."""
    plans_anchors: bool = False
    """Whether anchors that are fewer than the surveyed nodes are placed by trying them all there (`planning.py`)."""
    placements: int = 3
    """The most times that the anchors are placed, each time from the errors of the last."""
    checks: int = 3
    """Exact points between neighbouring anchors, against which the error is estimated."""
    sweep_checks: int = 800
    """Checks over the whole of the paper's sweep, whose even weights leave a few intervals with lopsided errors."""
    table_rows: int = 1024
    """Objective values tabulated along a front, by which its samples are spaced."""
    table_parts: int = 8
    """The fewest of those rows in each interval. At least 4, for a cubic to be read from them."""


@dataclass(frozen=True)
class Tolerances:
    """The defaults suit exact derivatives. Lengths are in (x, t)."""

    tie: float = 1e-7
    """A lead in scaled objectives that is smaller than this is a tie: the longer stretch keeps its place."""
    bifurcation: float = 1e-3
    """How closely a bifurcation is approached before it is stepped over."""
    step: float = 0.03
    """A continuation step is solved when Newton's step is this share of it. Refinement makes up for a large one."""
    branch: float = 1e-6
    """The error to which a branch is refined before it is cut."""
    newton: float = 1e-9
    """A seed or an anchor is solved when Newton's step is shorter than this."""
    is_sparing: bool = False
    """Whether `newton` is only just enough for the default anchors, and must be tightened for more or better ones."""


POINTWISE_BUDGET = Budget(
    cloud=1000,
    starts=8,
    probes=16,
    branches=10,
    further_descents=1000,
    further_branches=60,
    seed_lag=0.05,
    branch_lag=0.1,
    edge_steps=0,
    placements=2,
    checks=1,
    sweep_checks=24,
    table_rows=256,
    table_parts=4,
)
"""For objectives that are called one point at a time, which costs about a hundred times more."""

POINTWISE_TOLERANCES = Tolerances(tie=1e-6, bifurcation=1e-2, step=0.01, branch=1e-5, newton=1e-8)
"""Ten times looser, since these objectives' Hessians may be differenced."""
