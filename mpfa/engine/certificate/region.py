"""The feasible set of a problem, as a box and as functions that can be bounded."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.problem import Problem
from mpfa.intervals import ULP, Enclosable, Enclosure, Interval, Mask, Rates, exactly, power

_TRIAL_BOUNDS = np.concatenate([-(2.0 ** np.arange(40, -11, -1)), [0.0], 2.0 ** np.arange(-10, 41)])
"""Where a variable has no bound, the constraints may rule out everything beyond one of these."""
_TRIAL_PASSES = 3
"""A bound that is found for one variable can imply one for another."""
_PROJECTIONS = 6
_INWARD = 1e-12
"""A projection aims this far inside an inequality, in units of its slope, so that rounding leaves it feasible."""
_FEASIBLE = 1e-9


class _UnitLength:
    """|x|^2 - 1."""

    enclosure_cost = 0

    def enclose(self, boxes: Interval, rates: Rates = "gradients") -> Enclosure:
        squares, slack = power(boxes, 2.0).values, boxes.lower.shape[1] * ULP
        total = Interval(squares.lower.sum(axis=1) * (1 - slack), squares.upper.sum(axis=1) * (1 + slack))
        everywhere = np.ones(len(boxes.lower), bool)
        other = Interval(boxes.centre, boxes.centre) if rates == "slopes" else boxes
        return Enclosure(total - exactly(1.0), boxes + other, everywhere, ~everywhere)


def _onto_sphere(boxes: Interval) -> Interval:
    """Shrink each box to x_i^2 = 1 - (the sum of the other squares). One that misses the sphere may turn inside out."""
    squares = power(boxes, 2.0).values
    # All the numbers here are at most n, so this covers the rounding of n + 3 operations, and then of the root.
    slack = 4 * (boxes.lower.shape[1] + 3) ** 2 * ULP
    least = np.sqrt((1 - slack - squares.upper.sum(axis=1, keepdims=True) + squares.upper).clip(min=0))
    most = np.sqrt((1 + slack - squares.lower.sum(axis=1, keepdims=True) + squares.lower).clip(min=0))
    lower, upper = np.maximum(boxes.lower, -most), np.minimum(boxes.upper, most)
    return Interval(
        np.where(lower > -least, np.maximum(lower, least), lower),
        np.where(upper < least, np.minimum(upper, -least), upper),
    )


class Region:
    """Only for problems whose functions are all `Enclosable`. On a sphere, the unit length is one more equality."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.on_sphere = problem.geometry.name == "sphere"
        general = problem.constraints.general
        self.functions: list[Enclosable] = [each.function for each in general] + [_UnitLength()] * self.on_sphere
        self.is_equality = np.array([each.is_equality for each in general] + [True] * self.on_sphere, bool)
        reach = 1.0 if self.on_sphere else np.inf
        self.lower = np.maximum(problem.constraints.lower, -reach)
        self.upper = np.minimum(problem.constraints.upper, reach)
        for _ in range(_TRIAL_PASSES if general else 0):
            self._find_bounds()

    def _find_bounds(self) -> None:
        for ends, sign in ((self.upper, 1.0), (self.lower, -1.0)):
            for index in np.flatnonzero(np.isinf(ends)):
                lower, upper = (np.tile(side, (len(_TRIAL_BOUNDS), 1)) for side in (self.lower, self.upper))
                trials = np.clip(sign * _TRIAL_BOUNDS, self.lower[index], self.upper[index])
                (lower if sign > 0 else upper)[:, index] = trials
                beyond = Interval(lower, upper)
                is_empty = self.misses([function.enclose(beyond, "none") for function in self.functions])
                if is_empty.any():
                    ends[index] = trials[is_empty.argmax()]

    def misses(self, enclosures: list[Enclosure]) -> Mask:
        """Whether some constraint certainly fails throughout each box."""
        fails = [
            each.nowhere | (each.values.lower > 0) | (is_equality & (each.values.upper < 0))
            for each, is_equality in zip(enclosures, self.is_equality, strict=True)
        ]
        return np.logical_or.reduce(fails)

    def contracted(self, boxes: Interval) -> Interval:
        """Boxes that hold the same feasible points. Some that hold none are dropped."""
        if not self.on_sphere:
            return boxes
        boxes = _onto_sphere(boxes)
        kept = (boxes.lower <= boxes.upper).all(axis=1)
        return Interval(boxes.lower[kept], boxes.upper[kept])

    def feasible_near(self, points: Array) -> Array:
        """The feasible points that Gauss-Newton steps reach from these."""
        constraints = self.problem.constraints
        for _ in range(_PROJECTIONS if constraints.general else 0):
            points = np.clip(self._normalized(points + self._step(points)), self.lower, self.upper)
        points = self._normalized(points)
        return points[constraints.violation(points) <= _FEASIBLE]

    def _normalized(self, points: Array) -> Array:
        return points / np.linalg.norm(points, axis=1, keepdims=True) if self.on_sphere else points

    def _step(self, points: Array) -> Array:
        jets = [each.function.derivatives(points)[:2] for each in self.problem.constraints.general]
        jets += [(np.zeros(len(points)), points)] * self.on_sphere
        values, gradients = (
            np.nan_to_num(np.stack(part, axis=1), posinf=0, neginf=0) for part in zip(*jets, strict=True)
        )
        values += ~self.is_equality * _INWARD * np.linalg.norm(gradients, axis=2)
        counts = self.is_equality | (values > 0)
        gradients = gradients * counts[..., None]
        step = -(np.linalg.pinv(gradients) @ values[..., None])[..., 0]
        # A coordinate that would leave through the bound that it is on stays, and the others make up for it.
        is_free = ~((points <= self.lower) & (step < 0) | (points >= self.upper) & (step > 0))
        return -(np.linalg.pinv(gradients * is_free[:, None]) @ values[..., None])[..., 0]


def obstacle(problem: Problem) -> str | None:
    """Why a problem cannot be certified, and what to do about it. None if it can be."""
    functions = [*problem.objectives, *(each.function for each in problem.constraints.general)]
    if not all(isinstance(function, Enclosable) for function in functions):
        return "only typed formulas can be bounded over a whole region. State the problem as formulas."
    if problem.geometry.name not in ("sphere", "euclidean"):
        return "a proof covers a sphere or bounded flat space, and no other manifold."
    with np.errstate(all="ignore"):
        region = Region(problem)
    for index, ends in enumerate(zip(region.lower, region.upper, strict=True)):
        for side, end in zip(("lower", "upper"), ends, strict=True):
            if np.isinf(end):
                name = problem.variables[index] if problem.variables else f"x{index + 1}"
                return f"{name} has no {side} bound, and a proof must cover every point. Give each variable two bounds."
    return None
