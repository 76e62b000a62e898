"""Carry a certificate over from the surveyed branches to the curve that is drawn through the anchors."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mpfa.engine.certificate.record import DRAWING_SHARE, Certificate, percent, rounded_up
from mpfa.engine.certificate.staircase import Span, nondominated, values_along
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.scaling import ObjectiveScaling

_STEP = 2e-4
"""In scaled objectives. A chord this long strays from its arc by about its square."""


def _shortfall(
    surveyed: Iterable[Span], drawn: Iterable[Span], problem: Problem | None, scaling: ObjectiveScaling
) -> float:
    """How far the surveyed front gets ahead of the drawn one, along the diagonal."""
    targets = np.concatenate(values_along(surveyed, problem, scaling, _STEP))
    along, shortfalls = targets[:, 0] - targets[:, 1], np.full(len(targets), np.inf)
    for values in map(nondominated, values_along(drawn, problem, scaling, _STEP)):
        # A longer step skips a dominated stretch, and no chord may bridge that.
        for run in np.split(values, np.flatnonzero(np.abs(np.diff(values, axis=0)).sum(axis=1) > 4 * _STEP) + 1):
            nearest = np.column_stack([np.interp(along, run[:, 0] - run[:, 1], column) for column in run.T])
            shortfalls = np.minimum(shortfalls, (nearest - targets).max(axis=1))
    return float(shortfalls.max())


def as_drawn(
    certificate: Certificate,
    surveyed: Iterable[Span],
    drawn: Iterable[Span],
    problem: Problem | None,
    scaling: ObjectiveScaling,
    remedy: str,
) -> Certificate:
    """A curve from few anchors, or from a sweep of weights, can fall short of the front that was proven."""
    if certificate.reached is None:
        return certificate
    shortfall = _shortfall(surveyed, drawn, problem, scaling)
    if shortfall <= DRAWING_SHARE * certificate.epsilon:
        return certificate
    reason = (
        certificate.reason or f"the curve as drawn falls {percent(rounded_up(shortfall))} short of the front. {remedy}"
    )
    return replace(certificate, proven=False, reached=rounded_up(certificate.reached + shortfall), reason=reason)
