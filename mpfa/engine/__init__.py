"""From a problem to its front. `trace` is the door: a survey finds the branches, then anchors go on them.

The folders are the pipeline, and each imports only from those before it: model, continuation, constraints,
search, certificate, anchors, front. The rest of the package takes the names below from here, so that its files
can move.
"""

from mpfa.engine.continuation.events import Stop
from mpfa.engine.front.accuracy import ERROR_FLOOR, Errors, fitted_order, measure_errors
from mpfa.engine.front.front import Front
from mpfa.engine.front.records import Anchors, Fold, Samples
from mpfa.engine.model.constraints import Bounds, Equality, Inequality
from mpfa.engine.model.derivative_check import check_derivatives
from mpfa.engine.model.objective import Objective
from mpfa.engine.model.problem import Problem
from mpfa.engine.search.survey import Survey, survey
from mpfa.engine.settings import METHODS, TraceSettings
from mpfa.engine.tracing import build_front, trace

__all__ = [
    "ERROR_FLOOR",
    "METHODS",
    "Anchors",
    "Bounds",
    "Equality",
    "Errors",
    "Fold",
    "Front",
    "Inequality",
    "Objective",
    "Problem",
    "Samples",
    "Stop",
    "Survey",
    "TraceSettings",
    "build_front",
    "check_derivatives",
    "fitted_order",
    "measure_errors",
    "survey",
    "trace",
]
