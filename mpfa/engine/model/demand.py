"""How exact the caller needs a bordered solve to be. Direct solvers ignore it, and iterative ones stop the sooner."""

import math
from contextlib import AbstractContextManager
from typing import NamedTuple

from mpfa.numerics import in_workspace, workspace

_KEY = "demand"
_TANGENT_PER_STEP = 100
"""An error in a point moves an interpolant about this many times as far as one in its tangent."""


class Demand(NamedTuple):
    """Lengths in (x, t). Each field's default asks for the most."""

    step_slack: float = 0.0
    """An error that Newton's step may have, however short it is."""
    tangent_slack: float = 0.0
    """The same for the unit tangent."""
    last_step: float = math.inf
    """After a longer step than this Newton's method goes on, and the tangent is not used."""


def demand() -> Demand:
    return workspace().get(_KEY, Demand())


def demanding(**changes: float) -> AbstractContextManager[None]:
    """Change these fields for the length of a block."""
    return in_workspace(_KEY, demand()._replace(**changes))


def allowing(error: float) -> AbstractContextManager[None]:
    """Let each solved state move the interpolant through it by about this much, for the length of a block."""
    return demanding(step_slack=error, tangent_slack=_TANGENT_PER_STEP * error)
