"""Krylov solves at one point, each only as exact as Newton's method can use (inexact Newton).

SciPy's solvers will not serve. A step and a tangent share one subspace here, whose Ritz values also give the
orientation; tolerances depend on the solution; and a descent must stop at negative curvature.
"""

import math
from collections.abc import Callable

import numpy as np

from mpfa.arrays import TINY, Array
from mpfa.engine.model.demand import Demand
from mpfa.engine.model.matrix_free.hessian import Hessian
from mpfa.engine.model.matrix_free.recycling import Preconditioner, orthogonalized

MOST_VECTORS = 400
"""In one solve, which keeps memory linear in the dimension. Newton's next iteration carries on from there."""

_FIRST_ROOM = 16
"""Most solves need fewer vectors than this. The room doubles when it is full."""
_DEPENDENT = 1e-10
"""A vector that leaves a subspace by a smaller share lies in it."""
_STEP_SHARES = (3e-3, 0.1)
"""A Newton step leaves an error near its own square, so that is the error allowed it, within these shares of it."""
_STEP_FLOOR = 1e-12
"""No step is solved more closely than points can be told apart."""
_TANGENT_PER_STEP, _TANGENT_ERRORS = 2.0, (1e-10, 2e-2)
"""The tangent is that of a point which is a step away from the curve, and need be no better than that makes it."""
_GAIN_FADING = 0.6
"""A residual resembles the last few vectors. The softest directions, which come first, have been taken out of it."""
_STAGNANT = 0.95
"""A residual that keeps this share of its length would propose the same direction again."""
_UNSOLVED = 0.5
"""A solution that leaves this share of its residual says nothing, not even how long the true one is."""
_DESCENT_SHARES = (1e-3, 0.1)
"""Of the gradient, the residual that a descent's step may leave: the root of its length, within these."""
_ROUGH_DESCENT, _ROUGH_SHARE = 1e-4, 0.3
"""A descent with so loose a tolerance ends before quadratic convergence would pay, and may always leave this share."""
_GRADIENT_FLOOR = 1e-15
"""In a scalarisation of size 1, a shorter residual is rounding."""


def _length(vector: Array) -> float:
    return math.sqrt(vector @ vector)


def _clipped(value: float, bounds: tuple[float, float]) -> float:
    return min(max(value, bounds[0]), bounds[1])


class _Rows:
    """A matrix that grows a row at a time."""

    def __init__(self, width: int) -> None:
        self._room = np.empty((_FIRST_ROOM, width))
        self.rows = self._room[:0]

    def append(self, row: Array) -> None:
        count = len(self.rows)
        if count == len(self._room):
            self._room = np.concatenate([self._room, np.empty_like(self._room)])
        self._room[count] = row
        self.rows = self._room[: count + 1]


class Bordered:
    """Least residuals of B z = right for B = [[H, column], [row]], over a growing subspace (flexible GMRES).

    The subspace holds the last unknown, and orthonormal tangent `directions`. Their images under B are made
    orthonormal too, and `_sources` holds the z that has each as its image.
    """

    def __init__(self, hessian: Hessian, column: Array, row: Array, right: Array) -> None:
        self._hessian, self._column, self._row = hessian, column, row
        self._directions, self._products = _Rows(len(column)), _Rows(len(column))
        self._images, self._sources = _Rows(len(row)), _Rows(len(row))
        self._gain = 0.0
        """The most that B has shrunk the latest vectors by, which turns a residual into an error."""
        self._add_direction(row[:-1])
        self._row_weight = _length(column) + np.linalg.norm(self._products.rows) or 1.0
        self._residuals = right.T * np.append(np.ones(len(column)), self._row_weight)
        self._loads = np.linalg.norm(self._residuals, axis=1)
        self.solutions = np.zeros_like(self._residuals)
        self._add_image(np.zeros_like(column), 1.0, column)
        for direction, product in zip(self._directions.rows, self._products.rows, strict=True):
            self._add_image(direction, 0.0, product)

    @property
    def products(self) -> int:
        return len(self._products.rows)

    def _add_direction(self, vector: Array) -> bool:
        known, length = self._directions.rows, _length(vector)
        vector = self._hessian.tangent(vector - (known @ vector) @ known)
        vector -= (known @ vector) @ known
        new = _length(vector)
        if not new > _DEPENDENT * length:
            return False
        vector /= new
        self._directions.append(vector)
        self._products.append(self._hessian(vector))
        return True

    def _add_image(self, direction: Array, last: float, product: Array) -> None:
        source, image = np.empty((2, len(self._row)))
        source[:-1], source[-1] = direction, last
        image[:-1], image[-1] = product, self._row_weight * (self._row @ source)
        image, mixture = orthogonalized(image, self._images.rows)
        new = _length(image)
        if not new > _DEPENDENT * self._row_weight:
            return
        image /= new
        source = (source - mixture @ self._sources.rows) / new
        self._images.append(image)
        self._sources.append(source)
        self._gain = max(_GAIN_FADING * self._gain, _length(source))
        amounts = (self._residuals @ image)[:, None]
        self._residuals -= amounts * image
        self.solutions += amounts * source

    def expand(self, vector: Array) -> bool:
        """Take in one more direction, at the cost of a product. False if it is none."""
        if is_new := self._add_direction(vector):
            self._add_image(self._directions.rows[-1], 0.0, self._products.rows[-1])
        return is_new

    def _allowed_errors(self, needed: Demand) -> list[float]:
        """The last solution is a tangent. One before it is Newton's step, whose length says how exact both must be."""
        *steps, tangent = map(_length, self.solutions)
        of_steps = [max(_clipped(step, _STEP_SHARES) * step, _STEP_FLOOR, needed.step_slack) for step in steps]
        step = max(steps, default=0)
        of_tangent = tangent * _clipped(_TANGENT_PER_STEP * step, _TANGENT_ERRORS) + needed.tangent_slack + TINY
        return [*of_steps, math.inf if step > needed.last_step else of_tangent]

    def solve(self, precondition: Preconditioner, needed: Demand) -> bool:
        """Expand until the solutions are exact enough. False if they are useless."""
        before = [math.inf] * len(self._residuals)
        while True:
            lengths = list(map(_length, self._residuals))
            excesses = [
                self._gain * each / most for each, most in zip(lengths, self._allowed_errors(needed), strict=True)
            ]
            worst = next((index for index, excess in enumerate(excesses) if excess > 1), None)
            if worst is None:
                return math.isfinite(sum(lengths)) and bool(np.isfinite(self._products.rows).all())
            if self.products >= MOST_VECTORS:
                break
            residual, latest = self._residuals[worst, :-1], self._images.rows[-1, :-1]
            proposal = latest if lengths[worst] > _STAGNANT * before[worst] else residual
            before[worst] = lengths[worst]
            if not (self.expand(precondition(proposal)) or self.expand(residual) or self.expand(latest)):
                break
        return bool((np.array(lengths) <= _UNSOLVED * self._loads + _GRADIENT_FLOOR).all())

    def _restricted(self) -> Array:
        matrix = self._directions.rows @ self._products.rows.T
        return (matrix + matrix.T) / 2

    def orientation(self) -> float:
        """The sign of B's determinant within the subspace. Positive curvature outside it would not change that."""
        directions, matrix = self._directions.rows, np.empty((self.products + 1, self.products + 1))
        matrix[:-1, :-1], matrix[:-1, -1] = self._restricted(), directions @ self._column
        matrix[-1, :-1], matrix[-1, -1] = directions @ self._row[:-1], self._row[-1]
        return float(np.linalg.slogdet(matrix)[0])

    def ritz(self) -> tuple[Array, Array]:
        """The curvatures of H within the subspace, from the least, and the direction of the least."""
        curvatures, mixtures = np.linalg.eigh(self._restricted())
        return curvatures, mixtures[:, 0] @ self._directions.rows


def truncated_cg(
    multiply: Callable[[Array], Array],
    precondition: Preconditioner,
    right: Array,
    floor: float,
    first: Array | None,
    tolerance: float = 0.0,
) -> tuple[Array, int]:
    """A step downhill for the gradient -`right`, by flexible conjugate gradients, and the products that it took.

    A negative curvature is mirrored, so that the step leads away from a saddle. One that is smaller than `floor` is
    raised to it, and ends the iteration. So does a step as long as the floor allows (Steihaug's rule).
    `first` is a direction that is suspected of negative curvature, and is tried before any other. `tolerance` is the
    length of step at which the descent will stop.
    """
    step, residual, load = np.zeros_like(right), right.copy(), _length(right)
    share = _ROUGH_SHARE if tolerance >= _ROUGH_DESCENT else _clipped(math.sqrt(load), _DESCENT_SHARES)
    enough = max(share * load, _GRADIENT_FLOOR)
    directions, products = _Rows(len(right)), _Rows(len(right))
    while _length(residual) > enough and len(products.rows) < MOST_VECTORS:
        is_suspect = first is not None
        direction, first = precondition(residual) if first is None else first, None
        direction = direction - (products.rows @ direction) @ directions.rows
        direction /= _length(direction) + TINY
        product = multiply(direction)
        curvature = direction @ product
        if is_suspect and not curvature < -floor:
            continue
        amount = (direction @ residual) / max(abs(curvature), floor)
        step += amount * direction
        if not (abs(curvature) > floor and floor * _length(step) < load):
            step *= min(1.0, load / (floor * _length(step) + TINY))
            return step, len(products.rows) + 1
        residual -= amount * np.sign(curvature) * product
        directions.append(direction)
        products.append(product / curvature)
    return step if math.isfinite(load) else step * np.nan, len(products.rows)
