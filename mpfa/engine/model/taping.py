"""Hessian products by autograd, several from one recording of the gradient.

pymanopt records the cost and its gradient anew for every product, which takes twice as long as the product itself.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from pymanopt.autodiff import Function


def is_autograd(cost: object) -> bool:
    return isinstance(cost, Function) and "Autograd" in str(cost)


def taped(cost: Function, point: Any) -> tuple[Any, Callable[[Any], Any]]:
    """The Euclidean gradient, and the Hessian's product with a vector. autograd gives the conjugates of both."""
    make_hvp = import_module("autograd").make_hvp
    if isinstance(point, np.ndarray):
        replay, gradient = make_hvp(lambda array: cost(array))(point)
        return np.conj(gradient), lambda vector: np.conj(replay(vector))
    replay, gradients = make_hvp(lambda factors: cost(*factors))(tuple(point))
    return list(map(np.conj, gradients)), lambda vectors: list(map(np.conj, replay(tuple(vectors))))
