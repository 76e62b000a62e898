"""The curve of stationary points, and Newton's method onto it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.descent import Tally
from mpfa.engine.linearization import Linearization
from mpfa.engine.problem import Problem
from mpfa.geometry.extended import Extended, join

QUARTER_TURN = math.pi / 2
_BATCH_CELLS = 400_000


def batches(count: int, width: int) -> list[slice]:
    """Slices of `count` rows, few enough in each that a batch of long points takes little memory."""
    step = max(1, _BATCH_CELLS // width)
    return [slice(start, start + step) for start in range(0, count, step)]


@dataclass(frozen=True)
class Scaling:
    """Takes each objective's range along the front to [0, 1], and weights mu to angles t and back."""

    origin: Array
    scales: Array

    def __call__(self, values: Array) -> Array:
        return (values - self.origin) / self.scales

    def weights(self, angles: Array) -> Array:
        return np.array([np.cos(angles), np.sin(angles)]).T / self.scales

    def mu(self, angles: Array) -> Array:
        """The weight in the unscaled f1 + mu * f2."""
        finite = np.where(angles > 1e-14, np.tan(angles), 0.0) * (self.scales[0] / self.scales[1])
        return np.where(angles < QUARTER_TURN - 1e-14, finite, np.inf)

    def angles(self, mu: Array) -> Array:
        return np.arctan2(mu * self.scales[1], self.scales[0])


class Corrected(NamedTuple):
    states: Array
    tangents: Array
    """Of unit length, on the side of the direction that was given."""
    orientations: Array
    """The sign of the bordered determinant. Along a branch it changes only at a bifurcation."""
    downhill: Array
    """The least and the most that the Hessian's number of negative eigenvalues can be. Known for a lone state."""
    values: Array
    converged: Array


@dataclass
class Curve:
    """The states (x, t) with cos t grad f1 + sin t grad f2 = 0, for the scaled objectives."""

    problem: Problem
    scaling: Scaling
    tally: Tally = field(default_factory=Tally)

    def __post_init__(self) -> None:
        self.space = Extended(self.problem.geometry)

    def _newton(self, local: Linearization, angles: Array, directions: Array) -> tuple[Array, Array, Array]:
        """One factorization gives both the Newton step, at right angles to `directions`, and the tangent."""
        cosine, sine = np.cos(angles), np.sin(angles)
        mixtures = np.array([[cosine, sine], [-sine, cosine]]).transpose(2, 0, 1) / self.scaling.scales
        mixed = mixtures @ local.gradients
        row = join(local.coordinates(directions[:, :-1]), directions[:, -1])
        right = np.zeros((*row.shape, 2))
        right[:, :-1, 0] = -mixed[:, 0]
        right[:, -1, 1] = 1
        solution, orientations = local.solve_bordered(mixtures[:, 0], mixed[:, 1], row, right)
        solution = solution.mT
        lengths = np.sqrt(np.vecdot(solution, solution))
        solution[:, 1] /= lengths[:, 1:]
        return join(local.vectors(solution[..., :-1]), solution[..., -1]), lengths[:, 0], orientations

    def correct(
        self, states: Array, directions: Array, tolerance: float, *, iterations: int = 12, radius: float = 1.0
    ) -> Corrected:
        """Move each state onto the curve, at right angles to its direction. A step beyond `radius` is a failure."""
        count = len(states)
        blanks = np.zeros(count), np.full((count, 2), [0, np.inf]), np.zeros((count, 2)), np.zeros(count, bool)
        result = Corrected(states.copy(), directions.copy(), *blanks)
        self.tally.solves += count
        for batch in batches(count, states.shape[1] * min(states.shape[1], 20)):
            active = np.arange(count)[batch]
            current, sides = states[batch], directions[batch]
            enough = tolerance + 1e-14 * np.abs(current).max()
            for _ in range(iterations):
                local, angles = self.problem.linearize(current[:, :-1]), current[:, -1]
                self.tally.evaluations += len(active)
                vectors, lengths, result.orientations[active] = self._newton(local, angles, sides)
                going = (lengths < radius) & np.isfinite(vectors[:, 1, -1])
                if not going.all():
                    vectors[~going, 0], vectors[~going, 1] = 0, sides[~going]
                result.states[active] = current = self.space.exp(current, vectors[:, 0])
                done = going & (lengths < enough)
                if done.any():
                    rows = active[done]
                    result.tangents[rows], result.values[rows] = vectors[done, 1], local.values[done]
                    if count == 1:
                        result.downhill[:] = local.downhill(self.scaling.weights(angles))
                    result.converged[rows] = True
                going &= ~done
                if not going.any():
                    break
                if not going.all():
                    active, current, sides = active[going], current[going], sides[going]
        return result
