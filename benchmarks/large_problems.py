"""Problems of the size that pymanopt's users have, each with its exact minimiser for any weights."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import autograd.numpy as anp
import numpy as np
import pymanopt
from pymanopt import manifolds
from pymanopt.manifolds.manifold import Manifold
from scipy.linalg import eigh
from sklearn.datasets import load_breast_cancer

import mpfa
from mpfa.arrays import Array


@dataclass
class Case:
    """`weighted` makes pymanopt's problem for a pair of weights that is changed in place."""

    name: str
    manifold: Manifold
    objectives: list[Any]
    weighted: Callable[[Array], pymanopt.Problem]
    minimiser: Callable[[Array], Array]
    products: list[int]
    """How often each objective's own Hessian has been called, if it has one."""
    matrices: Array | None = None
    """Those of two Rayleigh quotients."""


def _explicit(name: str, manifold: Manifold, pair: list[mpfa.Objective], minimiser: Callable[[Array], Array]) -> Case:
    """Both sides call the same functions."""
    products, decorate = [0, 0], pymanopt.function.numpy(manifold)

    def counted(index: int, function: Callable[..., Array]) -> Callable[..., Array]:
        def product(point: Array, vector: Array) -> Array:
            products[index] += 1
            return function(point, vector)

        return product

    given = [
        {key: counted(index, value) if "hessian" in key else value for key, value in vars(each).items() if value}
        for index, each in enumerate(pair)
    ]

    def weighted(weights: Array) -> pymanopt.Problem:
        def summed(first: Callable[..., Array], second: Callable[..., Array]) -> Any:
            return decorate(lambda *arguments: weights[0] * first(*arguments) + weights[1] * second(*arguments))

        return pymanopt.Problem(manifold, **{key: summed(given[0][key], given[1][key]) for key in given[0]})

    return Case(name, manifold, [mpfa.Objective(**each) for each in given], weighted, minimiser, products)


def _lowest_eigenvectors(matrices: Array, count: int) -> Callable[[Array], Array]:
    return lambda weights: eigh(np.tensordot(weights, matrices, axes=1), subset_by_index=(0, count - 1))[1].squeeze()


def random_symmetric(size: int, seed: int = 0) -> Array:
    """Two matrices of the Gaussian orthogonal ensemble, with eigenvalues from about -2 to 2."""
    noise = np.random.default_rng(seed).standard_normal((2, size, size))
    return (noise + noise.mT) / np.sqrt(2 * size)


def rayleigh(size: int, seed: int = 0) -> Case:
    def quotient(matrix: Array) -> mpfa.Objective:
        return mpfa.Objective(lambda x: x @ matrix @ x, lambda x: 2 * (matrix @ x), lambda x, v: 2 * (matrix @ v))

    matrices = random_symmetric(size, seed)
    name, pair = f"Rayleigh quotients, Sphere({size})", list(map(quotient, matrices))
    return replace(_explicit(name, manifolds.Sphere(size), pair, _lowest_eigenvectors(matrices, 1)), matrices=matrices)


def _by_autograd(
    name: str, manifold: Manifold, costs: list[Callable[[Array], Any]], minimiser: Callable[[Array], Array]
) -> Case:
    decorate = pymanopt.function.autograd(manifold)

    def weighted(weights: Array) -> pymanopt.Problem:
        return pymanopt.Problem(manifold, decorate(lambda x: weights[0] * costs[0](x) + weights[1] * costs[1](x)))

    return Case(name, manifold, list(map(decorate, costs)), weighted, minimiser, [0, 0])


def two_groups(kind: type[Manifold] = manifolds.Grassmann) -> Case:
    """The variance that three components keep, of the malignant and of the benign tumours."""

    def lost(covariance: Array) -> Callable[[Array], Any]:
        return lambda x: -anp.trace(x.T @ covariance @ x)

    table, groups = load_breast_cancer(return_X_y=True)
    table = (table - table.mean(axis=0)) / table.std(axis=0)
    covariances = np.array([np.cov(table[groups == group].T) for group in (0, 1)])
    name = f"Two groups' variance, {kind.__name__}(30, 3), autograd"
    return _by_autograd(name, kind(30, 3), list(map(lost, covariances)), _lowest_eigenvectors(-covariances, 3))


def _of_eigenvalues(function: Callable[[Array], Array], matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def karcher(size: int = 8, count: int = 10, seed: int = 0) -> Case:
    """The mean squared distance to each of two sets of positive definite matrices."""

    def spread(matrices: Array) -> Callable[[Array], Any]:
        whiteners = np.linalg.inv(np.linalg.cholesky(matrices))
        transposed = whiteners.mT.copy()
        return lambda x: anp.sum(anp.log(anp.linalg.eigh(whiteners @ x @ transposed)[0]) ** 2) / count

    def minimiser(weights: Array) -> Array:
        """The fixed point of the mean of logarithms, approached in half steps."""
        mean, shares = np.eye(size), weights / weights.sum()
        for _ in range(100):
            root = _of_eigenvalues(np.sqrt, mean)
            inverse = np.linalg.inv(root)
            move = np.tensordot(shares, _of_eigenvalues(np.log, inverse @ sets @ inverse).mean(axis=1), axes=1)
            mean = root @ _of_eigenvalues(np.exp, move / 2) @ root
        return mean

    generator = np.random.default_rng(seed)
    centres = generator.standard_normal((2, 1, size, 2 * size))
    factors = centres @ generator.standard_normal((2, count, 2 * size, 2 * size)) / (2 * size)
    sets = factors @ factors.mT
    name = f"Karcher means of two sets, {size} x {size}, autograd"
    return _by_autograd(name, manifolds.SymmetricPositiveDefinite(size), list(map(spread, sets)), minimiser)
