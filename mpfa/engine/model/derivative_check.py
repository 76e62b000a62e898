"""Check a problem's derivatives against its values, by the slope of the Taylor error."""

from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.objective import Pointwise
from mpfa.engine.model.problem import Problem, check_problem
from mpfa.errors import check_count
from mpfa.numerics import numerical_work

_STEPS = np.geomspace(1e-7, 1e-1, 37)
_TRIALS = 5
"""The median over this many points is reported, since a Taylor term can vanish at one by chance."""
_FITTED_STEPS = 5
_NOISE = 1e-12
"""Taylor errors below this share of the values are rounding."""
_SLACK = 0.4
"""A wrong derivative loses a whole order. A fitted slope this far short of the right one is still right."""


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
            if not gradient > 2 - _SLACK:
                found.append(f"The gradient of {name} is wrong: its Taylor error has order {gradient:.1f}, not 2.")
            elif hessian is not None and not hessian > 3 - _SLACK:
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
    clear = np.flatnonzero(np.abs(errors) > noise)[:_FITTED_STEPS]
    if len(clear) < 3:
        return np.inf
    return float(np.polyfit(np.log(_STEPS[clear]), np.log(np.abs(errors[clear])), 1)[0])


@numerical_work
def check_derivatives(problem: Problem, *, seed: int = 0) -> DerivativeCheck:
    """Compare the values along random geodesics with the Taylor models that the derivatives give.

    Parameters
    ----------
    problem : Problem
        The objectives to check.
    seed : int, default 0
        Of the random points and directions.

    Returns
    -------
    DerivativeCheck
        True if all derivatives are right. Its ``faults`` name those that are not, and ``gradient_orders`` and
        ``hessian_orders`` hold the fitted powers.

    Raises
    ------
    InputError
        If `problem` is not a `Problem`, or `seed` is not a whole number of at least 0.

    References
    ----------
    The test is that of ``checkgradient`` and ``checkhessian`` in Manopt, https://www.manopt.org.

    Examples
    --------
    >>> import mpfa
    >>> from pymanopt.manifolds import Sphere
    >>> right = mpfa.Objective(lambda x: sum(x**3), euclidean_gradient=lambda x: 3 * x**2)
    >>> wrong = mpfa.Objective(lambda x: sum(x**4), euclidean_gradient=lambda x: 3 * x**3)
    >>> print(mpfa.check_derivatives(mpfa.Problem(Sphere(3), right, wrong)))
    The gradient of f2 is wrong: its Taylor error has order 1.0, not 2.
    """
    check_problem(problem)
    check_count("The seed", seed, 0)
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
            noise = _NOISE * (np.abs(moved[:, index]).max() + np.linalg.norm(local.gradients[0, index]))
            orders[trial, index] = _order(linear, noise), _order(linear - _STEPS**2 / 2 * bends[index], noise)
    typical = np.median(orders, axis=0).tolist()
    given = [not isinstance(objective, Pointwise) or objective.has_hessian for objective in problem.objectives]
    return DerivativeCheck(
        tuple(gradient for gradient, _ in typical),
        tuple(hessian if is_given else None for (_, hessian), is_given in zip(typical, given, strict=True)),
    )
