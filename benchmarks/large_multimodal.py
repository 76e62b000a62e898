"""Silent misses on seeded problems with a few or many minima, in 24 variables, where no Hessian is formed.

The objectives are Python functions with gradients, and the reference is that of `multimodal`. Those with few minima are
the sharper test: a search that sees only one of them has no reason to go on.
"""

import sys
from collections.abc import Callable

import numpy as np
from pymanopt.manifolds import Euclidean, Sphere

import mpfa
from benchmarks.multimodal import Case, Landscape, in_bowl, polynomial, tabulate, waves
from mpfa.arrays import Array

VARIABLES = 24


def tilted_quadratic(generator: np.random.Generator, variables: int) -> Landscape:
    """A slight slope makes one of a Rayleigh quotient's two minima the lower."""
    noise = generator.normal(size=(variables, variables)) / np.sqrt(2 * variables)
    matrix, slope = noise + noise.T, 0.05 * generator.normal(size=(variables, 1))

    def evaluate(points: Array) -> tuple[Array, Array]:
        images, tilt = matrix.astype(points.dtype) @ points, slope.astype(points.dtype)
        return (points * (images + tilt)).sum(axis=0), 2 * images + tilt

    return Landscape("", evaluate)


FAMILIES: dict[str, tuple[str, Callable[[np.random.Generator, int], Landscape]]] = {
    "Tilted quadratics on a sphere": ("sphere", tilted_quadratic),
    "Bowls with two ripples": ("euclidean", lambda generator, n: in_bowl(generator, n, waves(generator, n, 2, [1, 2]))),
    "Slow waves on a sphere": ("sphere", lambda generator, n: waves(generator, n, 2 * n, [1, 1.5, 2])),
    "Cubics on a sphere": ("sphere", lambda generator, n: polynomial(generator, n, 3)),
}


class PythonCase(Case):
    def problem(self) -> mpfa.Problem:
        def objective(landscape: Landscape) -> mpfa.Objective:
            return mpfa.Objective(
                lambda x: landscape.evaluate(x[:, None])[0][0], lambda x: landscape.evaluate(x[:, None])[1][:, 0]
            )

        manifold = (Sphere if self.manifold == "sphere" else Euclidean)(self.variables)
        return mpfa.Problem(manifold, *map(objective, self.landscapes))


def case(seed: int) -> Case:
    generator, family = np.random.default_rng(seed), list(FAMILIES)[seed % len(FAMILIES)]
    manifold, make = FAMILIES[family]
    return PythonCase(family, manifold, VARIABLES, (make(generator, VARIABLES), make(generator, VARIABLES)))


def main(count: int = 40, first_seed: int = 1000) -> None:
    tabulate({seed: case(seed) for seed in range(first_seed, first_seed + count)})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
