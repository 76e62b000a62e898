"""The corrector: Newton's method onto the curve of stationary points."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from mpfa.arrays import ROUNDING, Array, batches
from mpfa.engine.model.chart import Chart
from mpfa.engine.model.cost import Tally
from mpfa.engine.model.demand import demanding
from mpfa.engine.model.linearization import Linearization
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.reduced import Reduced
from mpfa.engine.model.scaling import ObjectiveScaling
from mpfa.geometry.extended import Extended, join

WORK_ROWS = 20
"""Linearising at a point takes about this many vectors of its size, which sets how many points go in a batch."""

_UNKNOWN_INDEX = np.array([[0, np.inf]])


class Corrected(NamedTuple):
    """States (x, t) after Newton's method, a row each."""

    states: Array
    tangents: Array
    """Of unit length, on the side of the direction that was given."""
    orientations: Array
    """The sign of the bordered determinant. Along a branch it changes only at a bifurcation, where it is 0."""
    morse_index: Array
    """The least and the most that the Hessian's number of negative eigenvalues can be. Known for a lone state."""
    values: Array
    converged: Array

    def take(self, rows: Array | slice) -> "Corrected":
        return Corrected(*(column[rows] for column in self))

    def reversed(self) -> Self:
        """The same states, facing the other way."""
        return self._replace(tangents=-self.tangents, orientations=-self.orientations)


@dataclass
class Corrector:
    """Solves F(x, t) = cos t grad f1(x) + sin t grad f2(x) = 0, in the scaled objectives.

    There is one unknown more than there are equations, so the solutions form curves. A direction d supplies the
    missing equation, and one factorisation then gives both Newton's step and the curve's tangent:

        [ Hessian  dF/dt ] [ step  tangent ]   [ -F  0 ]
        [       d'       ]                   = [  0  1 ].

    This bordered matrix stays regular at a fold, where the Hessian alone does not.
    """

    problem: Problem
    scaling: ObjectiveScaling
    tally: Tally = field(default_factory=Tally)

    def __post_init__(self) -> None:
        self.space = Extended(self.problem.geometry)

    def on(self, model: Problem) -> Self:
        """The corrector for another piece of the same curve. It counts into the same tally."""
        return self if model is self.problem else replace(self, problem=model)

    def _newton(self, local: Linearization, angles: Array, directions: Array) -> tuple[Array, Array, Array]:
        """The step and the unit tangent as (batch, 2, size + 1), the step's length, and the orientation."""
        cosine, sine = np.cos(angles), np.sin(angles)
        # The weights and their derivatives by t, which make F and dF/dt of the two gradients.
        mixtures = np.array([[cosine, sine], [-sine, cosine]]).transpose(2, 0, 1) / self.scaling.ranges
        mixed = mixtures @ local.gradients
        row = join(local.coordinates(directions[:, :-1]), directions[:, -1])
        right = np.zeros((*row.shape, 2))
        right[:, :-1, 0] = -mixed[:, 0]
        right[:, -1, 1] = 1
        solution, orientations = local.solve_bordered(mixtures[:, 0], mixed[:, 1], row, right)
        solution = solution.mT
        lengths = np.sqrt(np.vecdot(solution, solution))
        solution[:, 1] /= lengths[:, 1:]
        vectors = join(local.vectors(solution[..., :-1]), solution[..., -1])
        if isinstance(local, Reduced) and local.restoration is not None:
            vectors[:, 0, :-1] += local.restoration
            lengths[:, 0] += local.geometry.norm(local.points, local.restoration)
        return vectors, lengths[:, 0], orientations

    def moved_in(self, chart: Chart, states: Array, moves: Array, directions: Array) -> tuple[Array, Array]:
        """The states that straight moves in their chart lead to, and the unit tangents that the directions become."""
        points, carried = chart.exp(moves[:, :-1], directions[:, :-1])
        states, tangents = join(points, states[:, -1] + moves[:, -1]), join(carried, directions[:, -1])
        return states, tangents / self.space.norm(states, tangents)[:, None]

    def _batches(self, states: Array) -> list[slice]:
        count, width = states.shape
        return batches(count, width * min(width, WORK_ROWS))

    def tangents(self, states: Array, directions: Array) -> Array:
        """The unit tangent of the curve F = constant through each state, on the side of its direction."""
        tangents = np.empty_like(states)
        self.tally.evaluations += len(states)
        for batch in self._batches(states):
            local = self.problem.linearize(states[batch, :-1])
            vectors, _, _ = self._newton(local, states[batch, -1], directions[batch])
            tangents[batch] = vectors[:, 1]
        return tangents

    def correct(
        self, states: Array, directions: Array, tolerance: float, *, iterations: int = 12, radius: float = 1.0
    ) -> Corrected:
        """Move each state onto the curve, at right angles to its direction. A step beyond `radius` is a failure."""
        count = len(states)
        result = Corrected(
            states=states.copy(),
            tangents=directions.copy(),
            orientations=np.zeros(count),
            morse_index=_UNKNOWN_INDEX.repeat(count, axis=0),
            values=np.zeros((count, 2)),
            converged=np.zeros(count, bool),
        )
        self.tally.solves += count
        for batch in self._batches(states):
            enough = tolerance + ROUNDING * np.abs(states[batch]).max()
            with demanding(last_step=enough):
                self._iterate(result, np.arange(count)[batch], enough, iterations, radius)
        return result

    def _iterate(self, result: Corrected, active: Array, enough: float, iterations: int, radius: float) -> None:
        """Newton's method on these rows of `result`, which holds the guesses and their directions."""
        current, sides = result.states[active], result.tangents[active]
        for _ in range(iterations):
            self.tally.evaluations += len(active)
            local, angles = self.problem.linearize(current[:, :-1]), current[:, -1]
            vectors, lengths, orientations = self._newton(local, angles, sides)
            going = (lengths < radius) & np.isfinite(vectors[:, 1, -1])
            if np.count_nonzero(going) < len(active):
                vectors[~going, 0] = 0
            if going.any() and (chart := self.problem.chart(current, local.values, self.scaling)):
                before, (current, vectors[:, 1]) = current, self.moved_in(chart, current, vectors[:, 0], vectors[:, 1])
                lengths = np.maximum(lengths, self.space.norm(before, current - before))
            else:
                current = self.space.exp(current, vectors[:, 0])
            result.states[active], result.orientations[active] = current, orientations
            done = going & (lengths < enough)
            if isinstance(local, Reduced) and np.count_nonzero(done):
                done &= local.is_solved(self.scaling.weights(angles), vectors[:, 0, :-1], orientations == 0)
            if (rows := active[done]).size:
                result.tangents[rows], result.values[rows] = vectors[done, 1], local.values[done]
                result.converged[rows] = True
                if len(result.states) == 1:
                    result.morse_index[:] = local.morse_index(self.scaling.weights(angles))
            going ^= done
            if not (remaining := np.count_nonzero(going)):
                return
            if remaining < len(active):
                active, current, sides = active[going], current[going], sides[going]
