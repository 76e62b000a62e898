"""The model of a front that is one point, held there by limits or kinks."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine.model.problem import Problem
from mpfa.engine.model.reduced import Reduced


class Standstill(Problem):
    """Only the angle t can move. The point is not stationary for the objectives alone, so they would lead off it."""

    def __init__(self, problem: Problem) -> None:
        vars(self).update(vars(problem))

    def linearize(self, points: Array) -> Reduced:
        count, size = points.shape
        basis, gradients, hessians = np.empty((count, 0, size)), np.empty((count, 2, 0)), np.empty((count, 2, 0, 0))
        return Reduced(self.geometry, points, basis, self.values(points), gradients, hessians, None, None)
