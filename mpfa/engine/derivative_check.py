"""Check a problem's derivatives against its values, by the slope of the Taylor error."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.objective import Pointwise
from mpfa.engine.problem import Problem
from mpfa.numerics import numerical_work

_STEPS = np.geomspace(1e-7, 1e-1, 37)
_TRIALS = 5


@dataclass(frozen=True)
class DerivativeCheck:
    """For f1 and f2, the power of the step at which the Taylor error falls. True if all derivatives are right.

    A right gradient gives 2 and a right Hessian 3, or more; infinity means that the error is at rounding level
    throughout. A Hessian that is differenced, not given, has None.
    """

    gradient_orders: tuple[float, ...]
    hessian_orders: tuple[float | None, ...]

    @property
    def faults(self) -> list[str]:
        found = []
        for name, gradient, hessian in zip(("f1", "f2"), self.gradient_orders, self.hessian_orders, strict=True):
            if not gradient > 1.6:
                found.append(f"The gradient of {name} is wrong: its Taylor error has order {gradient:.1f}, not 2.")
            elif hessian is not None and not hessian > 2.6:
                found.append(f"The Hessian of {name} is wrong: its Taylor error has order {hessian:.1f}, not 3.")
        return found

    def __bool__(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        return " ".join(self.faults) or "The derivatives agree with the values."


def _order(errors: Array, noise: float) -> float:
    """The slope over the shortest steps whose error is clear of rounding, where the leading term rules."""
    if not np.isfinite(errors).all():
        return np.nan
    clear = np.flatnonzero(np.abs(errors) > noise)[:5]
    if len(clear) < 3:
        return np.inf
    return float(np.polyfit(np.log(_STEPS[clear]), np.log(np.abs(errors[clear])), 1)[0])


@numerical_work
def check_derivatives(problem: Problem, *, seed: int = 0) -> DerivativeCheck:
    """Compare the values along random geodesics with the Taylor models that the derivatives give."""
    geometry, generator = problem.geometry, np.random.default_rng(seed)
    candidates = geometry.random_points(generator, 4 * _TRIALS)
    orders = np.empty((_TRIALS, 2, 2))
    for trial, point in enumerate(candidates[np.argsort(geometry.reach(candidates))[:_TRIALS], None]):
        local = problem.linearize(point)
        direction = local.coordinates(generator.standard_normal(point.shape))
        direction /= np.linalg.norm(direction)
        moved = problem.values(geometry.exp(point, _STEPS[:, None] * local.vectors(direction[:, None])[0]))
        slopes, bends = (local.gradients[0] @ direction[0]), local.curvatures(direction)[0]
        for index in range(2):
            linear = moved[:, index] - local.values[0, index] - _STEPS * slopes[index]
            noise = 1e-12 * (np.abs(moved[:, index]).max() + np.linalg.norm(local.gradients[0, index]))
            orders[trial, index] = _order(linear, noise), _order(linear - _STEPS**2 / 2 * bends[index], noise)
    typical = np.median(orders, axis=0).tolist()
    given = [not isinstance(objective, Pointwise) or objective.has_hessian for objective in problem.objectives]
    return DerivativeCheck(
        tuple(gradient for gradient, _ in typical),
        tuple(hessian if is_given else None for (_, hessian), is_given in zip(typical, given, strict=True)),
    )
