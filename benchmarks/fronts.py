"""The seven test problems beside a sweep of weights and beside NSGA-II, in time and in distance to the true front."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pymanopt
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

import mpfa
from benchmarks.brute_force import brute_force_front, mismatch
from benchmarks.timing import timed
from mpfa.arrays import Array
from mpfa.engine import Problem
from mpfa.engine.model.cost import Tally
from mpfa.engine.search.descent import descend
from mpfa.engine.search.scalarization import WeightedSum
from mpfa.problems import CATALOGUE
from mpfa.problems.formula import Formula

NAMES = [name for name, entry in CATALOGUE.items() if entry.formulas]


def ours(problem: Problem) -> Array:
    samples = mpfa.trace(problem, anchors=50).sample(1000)
    return problem.values(samples.points)


def trust_regions(problem: Problem, formulas: list[Formula], scales: Array) -> Array:
    """1,000 weights, even in angle on the scaled objectives. The peer gets our own compiled derivatives."""
    manifold, weights = problem.manifold, np.zeros(2)
    decorate = pymanopt.function.numpy(manifold)

    def weighted(point: Array, order: int) -> Array:
        first, second = (formula.derivatives(point[None])[order][0] for formula in formulas)
        return weights[0] * first + weights[1] * second

    scalar = pymanopt.Problem(
        manifold,
        decorate(lambda point: weighted(point, 0)),
        euclidean_gradient=decorate(lambda point: weighted(point, 1)),
        euclidean_hessian=decorate(lambda point, vector: weighted(point, 2) @ vector),
    )
    cloud = problem.geometry.random_points(np.random.default_rng(0), 200)
    points = [cloud[np.argmin(problem.values(cloud)[:, 0])]]
    optimizer = pymanopt.optimizers.TrustRegions(verbosity=0)
    for angle in np.linspace(0, np.pi / 2, 1000):
        weights[:] = [np.cos(angle), np.sin(angle)] / scales
        points.append(optimizer.run(scalar, initial_point=points[-1]).point)
    return problem.values(np.array(points[1:]))


def nsga2(problem: Problem) -> Array:
    """100 individuals for 200 generations, in a box whose points are scaled onto the sphere."""

    class OnSphere(PymooProblem):
        def _evaluate(self, points: Array, out: dict[str, Array], *_: object, **__: object) -> None:
            out["F"] = problem.values(points / np.linalg.norm(points, axis=1, keepdims=True))

    boxed = OnSphere(n_var=problem.geometry.size, n_obj=2, xl=-1.0, xu=1.0)
    return minimize(boxed, NSGA2(pop_size=100), ("n_gen", 200), seed=0).F


def _evaluation_row(name: str) -> str:
    problem = mpfa.get_problem(name)
    front = mpfa.trace(problem)
    seconds, samples = timed(lambda: (sampled := front.sample(100_000), sampled.points)[0], repeats=3)
    # Newton's method is timed on the last 2,000 of them, each started from the one before, and scaled up.
    rows = range(len(samples) - 2001, len(samples) - 1)
    scales = np.ptp(samples.objectives, axis=0)
    angles = np.arctan(samples.mu * scales[1] / scales[0])
    weights = np.c_[np.cos(angles), np.sin(angles)] / scales
    solving, _ = timed(
        lambda: [descend(problem, WeightedSum(weights[[row]]), samples.points[[row - 1]], Tally()) for row in rows]
    )
    solving *= 100_000 / len(rows)
    return f"| {name} | {1000 * seconds:.0f} ms | {solving:.0f} s | {solving / seconds:.0f} |"


def main() -> None:
    print(
        "| Problem | Ours | Miss | TrustRegions | Ratio | Miss | NSGA-II | Ratio | Miss | Closer |\n"
        + "|---" * 10
        + "|"
    )
    for name in NAMES:
        problem = mpfa.get_problem(name)
        truth = brute_force_front(problem.values, problem.geometry.size)
        formulas = [each for each in problem.objectives if isinstance(each, Formula)]
        runs: list[tuple[Callable[[], Array], int]] = [
            (partial(ours, problem), 5),
            (partial(trust_regions, problem, formulas, np.ptp(truth, axis=0)), 2),
            (partial(nsga2, problem), 2),
        ]
        seconds, fronts = zip(*(timed(run, repeats) for run, repeats in runs), strict=True)
        missed = [mismatch(front, truth).missed for front in fronts]
        peers = (f"{1000 * seconds[i]:.0f} ms | {seconds[i] / seconds[0]:.1f} | {missed[i]:.1e}" for i in (1, 2))
        print(
            f"| {name} | {1000 * seconds[0]:.0f} ms | {missed[0]:.1e}",
            *peers,
            f"{missed[2] / missed[0]:.0f} |",
            sep=" | ",
        )
    print("\n| Problem | 100,000 samples | One Newton solve each | Ratio |\n|---|---|---|---|")
    print(*map(_evaluation_row, NAMES), sep="\n")


if __name__ == "__main__":
    main()
