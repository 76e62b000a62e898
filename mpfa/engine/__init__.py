"""From a problem to its front. `trace` is the door: a survey finds the branches, then anchors go on them.

The rest of the package takes the names below from here, so that the engine's files can move.
"""

from mpfa.engine.continuation import Stop
from mpfa.engine.front import Front
from mpfa.engine.problem import Problem
from mpfa.engine.settings import METHODS, TraceSettings
from mpfa.engine.survey import Survey, survey
from mpfa.engine.tracing import build_front, trace

__all__ = ["METHODS", "Front", "Problem", "Stop", "Survey", "TraceSettings", "build_front", "survey", "trace"]
