"""Sparse PCA as two smooth objectives on the sphere: (-x'Sx, smoothed l1 norm), with S = factor' factor."""

import math
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np
from pymanopt.manifolds import Sphere

from mpfa.arrays import Array
from mpfa.engine import Problem
from mpfa.engine.continuation.corrector import Corrected, Corrector
from mpfa.engine.continuation.events import Event
from mpfa.engine.model.budget import Budget, Tolerances
from mpfa.engine.model.linearization import Linearization
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.engine.search import stages
from mpfa.engine.search.events import Rejoins, TurnsBack
from mpfa.engine.search.plan import Plan, plan_for
from mpfa.engine.search.state import Search
from mpfa.errors import InputError
from mpfa.spca.bordered import Eliminating
from mpfa.spca.low_rank import LowRank, solver_for
from mpfa.spca.thresholding import Thresholding

ALPHA_RANGE = (1.0, 10_000.0)

_LEAST_EXPONENT = -60
"""Its exponential is lost in rounding already, and far smaller ones are slow to compute."""
_FEW_VARIABLES = 8
"""Up to this many, the problem is solved and searched as any other. The rest of these constants are for more."""
_BUDGET = Budget(
    cloud=2, starts=1, branches=8, seed_lag=0.0, refinements=0, plans_anchors=True, placements=2, checks=1,
    sweep_checks=24, table_rows=256, table_parts=4,
)  # fmt: skip
"""Random points are useless among so many variables, and every solve costs products with the data."""
_TOLERANCES = Tolerances(tie=1e-4, bifurcation=3e-2, step=0.003, newton=1e-6)
"""Steps are solved closely, since the branches are not refined. The rest allows for single-precision solves."""
_COSTLY_TOLERANCES = replace(_TOLERANCES, step=0.06, newton=5e-5, is_sparing=True)
_COSTLY_BUDGET = replace(_BUDGET, step_iterations=3, branch_parts=2, placements=1)
"""For large data, where the solves that these save are seconds. An anchor's error is near that step's square."""
_LEAST_LEAD = 1e-5
"""A tenth of a tie. A branch that leads the known front by less has rejoined it."""
_TURN_BACK = 0.002
"""In scaled objectives: about a pixel. A branch that turns back by less may still come forward."""


def default_alpha(variables: int) -> float:
    """Loadings are about 1 / sqrt(n) in size, and the smoothing must be finer than that to act on them."""
    return max(10.0, 3 * math.sqrt(variables))


@dataclass(frozen=True)
class _NegativeVariance:
    factor: Array

    def value(self, points: Array) -> Array:
        scores = points @ self.factor.T
        return -np.vecdot(scores, scores)

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        hessian = -2 * self.factor.T @ self.factor
        return self.value(points), points @ hessian, np.broadcast_to(hessian, (len(points), *hessian.shape))


@dataclass(frozen=True)
class _SmoothedNorm:
    """sum log(exp(alpha x) + exp(-alpha x)) / alpha, written so that nothing overflows."""

    alpha: float

    def _value_and_decays(self, points: Array) -> tuple[Array, Array]:
        decays = np.abs(points)
        norms = decays.sum(axis=1)
        decays *= -2 * self.alpha
        np.exp(np.maximum(decays, _LEAST_EXPONENT, out=decays), out=decays)
        return norms + np.log1p(decays).sum(axis=1) / self.alpha, decays

    def value(self, points: Array) -> Array:
        return self._value_and_decays(points)[0]

    def expansion(self, points: Array) -> tuple[Array, Array, Array]:
        """The value, the gradient tanh(alpha x), and the diagonal that is the whole Hessian, from one exponential."""
        value, decays = self._value_and_decays(points)
        gradient = np.copysign((1 - decays) / (1 + decays), points)
        return value, gradient, self.alpha * (1 - gradient**2)

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        value, gradient, diagonal = self.expansion(points)
        return value, gradient, diagonal[:, :, None] * np.eye(points.shape[1])


class SparseProblem(Problem):
    def __init__(self, factor: Array, alpha: float | None = None) -> None:
        variables = factor.shape[1]
        alpha = default_alpha(variables) if alpha is None else alpha
        if not isinstance(alpha, Real) or not ALPHA_RANGE[0] <= alpha <= ALPHA_RANGE[1]:
            raise InputError(f"alpha must be a number from {ALPHA_RANGE[0]:g} to {ALPHA_RANGE[1]:g}, not {alpha!r}.")
        if variables < 2:
            raise InputError("With one variable there is nothing to trade, and so no curve. Use two or more.")
        self.factor: Array = np.linalg.qr(factor, mode="r") if len(factor) > variables else np.ascontiguousarray(factor)
        self.alpha: float = float(alpha)
        self._norm: _SmoothedNorm = _SmoothedNorm(self.alpha)
        self._solver: Eliminating = solver_for(self.factor)
        super().__init__(Sphere(variables), _NegativeVariance(self.factor), self._norm, name="sparse PCA")
        smoothed = r"\sum_i \ln\left(e^{\alpha x_i} + e^{-\alpha x_i}\right) / \alpha"
        self.latex = (r"-x^\top S x", rf"{smoothed},\quad \alpha = {self.alpha:.3g}")
        self.is_large: bool = variables > _FEW_VARIABLES
        if self.is_large:
            is_costly = type(self._solver) is not Eliminating
            self.budget, self.tolerances = (_COSTLY_BUDGET, _COSTLY_TOLERANCES) if is_costly else (_BUDGET, _TOLERANCES)
        # The two ends: the first principal component, and the variable of most variance.
        component = np.linalg.eigh(self.factor @ self.factor.T)[1][:, -1] @ self.factor
        single = np.eye(1, variables, int(np.argmax(np.vecdot(self.factor.T, self.factor.T))))[0]
        component = component / component[np.argmax(np.abs(component))] if component.any() else single
        self.hints = np.array([component / np.linalg.norm(component), single])

    def chart(self, states: Array, values: Array, scaling: ObjectiveScaling) -> Thresholding | None:
        if not self.is_large:
            return None
        return Thresholding(self.alpha, states[:, :-1], values, scaling.weights(states[:, -1]))

    def linearize(self, points: Array) -> Linearization:
        if not self.is_large:
            return super().linearize(points)
        scores, covariances = self._solver.covariances(points)
        norms, norm_gradient, diagonals = self._norm.expansion(points)
        gradients = np.stack([-2 * covariances, norm_gradient], axis=1)
        radial = np.vecdot(gradients, points[:, None])
        gradients -= radial[:, :, None] * points[:, None]
        values = np.column_stack([-np.vecdot(scores, scores), norms])
        return LowRank(self.factor, self._solver, points, values, gradients, diagonals, radial)


def _at_first_loop(search: Search, corrector: Corrector, start: Corrected) -> list[Event]:
    return [TurnsBack(search.envelope, start, _TURN_BACK), Rejoins(search.envelope, _LEAST_LEAD)]


@plan_for.register
def _plan(problem: SparseProblem) -> Plan:
    """With many variables a branch can wind through hundreds of dominated loops.

    It is left at the first. Hints stand in for the probes from random points, and more probes bridge the gaps.
    """
    if not problem.is_large:
        return Plan()
    bridge = partial(stages.into_gaps, narrowest=2 * _TURN_BACK)
    order = (stages.from_ends, stages.from_points_ahead, bridge, stages.from_local_minima)
    return Plan(stages=order, events=(_at_first_loop,))
