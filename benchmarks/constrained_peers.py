"""The gallery's bounded problems beside pymoo's NSGA-II, in time and in distance to the true front."""

import sys
from functools import partial

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

import mpfa
from benchmarks.brute_force import nondominated
from benchmarks.constrained_random import Drawable, brute_force_within, drawable
from benchmarks.constrained_textbook import distances
from benchmarks.timing import timed
from mpfa.arrays import Array
from mpfa.problems import GALLERY

POPULATION, GENERATIONS = 100, 250
"""As in Deb, Pratap, Agarwal and Meyarivan (2002), where NSGA-II was run on most of these problems."""
TURNS, RUNS_PER_TURN = 5, 5


def true_front(name: str, drawn: Drawable) -> Array:
    """A ZDT front is where all variables but the first are 0. The others come from brute force."""
    if not name.startswith("zdt"):
        return brute_force_within(drawn)
    values = drawn.problem.values(np.outer(np.linspace(0, 1, 2000) ** 2, np.eye(drawn.freedom)[0]))
    return values[nondominated(values)]


def ours(drawn: Drawable) -> Array:
    return drawn.problem.values(mpfa.trace(drawn.problem).sample(1000).points)


def nsga2(drawn: Drawable) -> Array:
    """The peer evaluates whole generations with our own compiled formulas."""
    problem = drawn.problem
    inequalities = [each.function for each in problem.constraints.general if not each.is_equality]

    class Peer(PymooProblem):
        def _evaluate(self, free: Array, out: dict[str, Array], *_: object, **__: object) -> None:
            points = drawn.draw(free)
            out["F"] = problem.values(points)
            if inequalities:
                out["G"] = np.column_stack([function.value(points) for function in inequalities])

    peer = Peer(n_var=drawn.freedom, n_obj=2, n_ieq_constr=len(inequalities), xl=-1.0, xu=1.0)
    return minimize(peer, NSGA2(pop_size=POPULATION), ("n_gen", GENERATIONS), seed=0).F


def _in_turns(drawn: Drawable) -> tuple[float, float]:
    """Our mean time and the peer's. They take turns, since the machine's own speed changes from second to second."""
    ours(drawn)
    totals = np.zeros(2)
    for _ in range(TURNS):
        totals[0] += sum(timed(partial(ours, drawn))[0] for _ in range(RUNS_PER_TURN)) / RUNS_PER_TURN
        totals[1] += timed(partial(nsga2, drawn))[0]
    return totals[0] / TURNS, totals[1] / TURNS


def main(*names: str) -> None:
    print("| Problem | MPFA | NSGA-II | Times faster | Missed by | NSGA-II's | Dominated by | NSGA-II's |")
    print("|---" * 8 + "|")
    for name in names or GALLERY:
        problem = mpfa.get_problem(name)
        if not problem.constraints.has_bounds:
            continue
        drawn = drawable(problem)
        truth = true_front(name, drawn)
        (quick, slow), found, evolved = _in_turns(drawn), ours(drawn), nsga2(drawn)
        pairs = zip(distances(found, truth), distances(evolved, truth), strict=True)
        figures = " | ".join(f"{figure:.1e}" for pair in pairs for figure in pair)
        print(f"| {name} | {1000 * quick:.0f} ms | {1000 * slow:.0f} ms | {slow / quick:.1f} | {figures} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
