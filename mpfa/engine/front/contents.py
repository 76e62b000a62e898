"""What a front consists of. `Front` adds the queries, and `storage` writes and reads it."""

from dataclasses import dataclass

from mpfa.arrays import Array
from mpfa.engine.anchors.segment import Segment
from mpfa.engine.certificate import Certificate
from mpfa.engine.continuation.branch import Branch
from mpfa.engine.front.labels import Labels
from mpfa.engine.model.cost import Cost
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search.envelope import Stretch
from mpfa.engine.search.hull import Jump


@dataclass(frozen=True, repr=False, eq=False)
class Contents:
    problem: Problem | None
    """None for a front that was loaded without its problem. Its segments' paths are then tabulated."""
    method: str
    mu_range: tuple[float, float] | None
    """The weights that the paper's method swept."""
    notes: tuple[str, ...]
    cost: Cost
    branches: tuple[Branch, ...]
    _jumps: tuple[Jump, ...]
    _labels: Labels
    _scaling: ObjectiveScaling
    _stretches: tuple[Stretch, ...]
    _segments: tuple[Segment, ...]
    _anchor_objectives: Array
    _proof: Certificate | None = None
    """Of the branches. The segments may fall short of those."""
