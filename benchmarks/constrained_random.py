"""How often the whole front is found on random polynomial problems with a box and constraints, against brute force."""

import sys
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

import mpfa
from benchmarks.brute_force import nondominated
from benchmarks.constrained_textbook import judge
from mpfa.arrays import Array


class Drawable(NamedTuple):
    problem: mpfa.Problem
    draw: Callable[[Array], Array]
    """Takes points of [-1, 1]^k onto the manifold, and onto the equality if there is one."""
    freedom: int


def drawable(problem: mpfa.Problem) -> Drawable:
    """The box, or for a budget that must add up to 1 the shares of a box, which spares the peer an equality."""
    lower, upper = problem.constraints.lower, problem.constraints.upper
    if any(each.is_equality for each in problem.constraints.general):
        return Drawable(problem, lambda free: (free + 1) / (free + 1).sum(axis=1, keepdims=True), len(lower))
    return Drawable(problem, lambda free: lower + (upper - lower) * (free + 1) / 2, len(lower))


def random_problem(seed: int) -> Drawable:
    """Two full quadratics or cubics in 2 to 4 variables of [-1, 1], under up to three linear or quadratic inequalities.

    The seeds take turns at five kinds: these alone (twice), with a kink in each objective, with an equality, and on the
    sphere. Each inequality leaves some room around one point, so that the feasible set is not empty.
    """
    generator, kind = np.random.default_rng(seed), seed % 5
    size, degree = (3 if kind == 4 else 2 + seed // 5 % 3), 2 + seed // 15 % 2
    names = [f"x{index + 1}" for index in range(size)]

    def polynomial(degree: int, variables: list[str] = names, scale: float = 1.0) -> str:
        terms = (term for power in range(1, degree + 1) for term in combinations_with_replacement(variables, power))
        return "".join(f"{scale * generator.standard_normal():+.2f}*{'*'.join(term)}" for term in terms)

    def at(text: str, points: Array) -> Array:
        return mpfa.formula_problem(text, text, f"euclidean:{size}").values(points)[:, 0]

    objectives, limits = [polynomial(degree), polynomial(degree)], [f"x1..x{size} in [-1, 1]"]
    surface = polynomial(2, names[:-1], scale=0.5)
    if kind == 2:
        objectives = [f"{objectives[0]} + abs({polynomial(1)} + 0.2)", f"max({objectives[1]}, {polynomial(1)} - 1)"]
    if kind == 3:
        limits.append(f"x{size} = {surface}")

    def draw(free: Array) -> Array:
        if kind == 3:
            return np.column_stack([free, at(surface, np.column_stack([free, free[:, 0]]))])
        return free / np.linalg.norm(free, axis=1, keepdims=True) if kind == 4 else free

    freedom = size - (kind == 3)
    inside = draw(generator.uniform(-0.3, 0.3, (1, freedom)))
    for _ in range(generator.integers(kind == 4, 4)):
        text = polynomial(int(generator.integers(1, 3)))
        limits.append(f"{text} <= {at(text, inside)[0] + generator.uniform(0.2, 1):.2f}")
    manifold = f"{'sphere' if kind == 4 else 'euclidean'}:{size}"
    return Drawable(
        mpfa.formula_problem(objectives[0], objectives[1], manifold, where="; ".join(limits)), draw, freedom
    )


def brute_force_within(drawn: Drawable, count: int = 100_000) -> Array:
    """From values alone: the non-dominated of many feasible random points, then of ever closer neighbours of those."""
    problem, generator = drawn.problem, np.random.default_rng(1)
    free, values = np.empty((0, drawn.freedom)), np.empty((0, 2))
    fresh = generator.uniform(-1.1, 1.1, (count, drawn.freedom)).clip(-1, 1)
    for radius in np.geomspace(0.1, 1e-4, 14):
        points = drawn.draw(fresh)
        is_feasible = problem.constraints.violation(points) <= 1e-14
        free, values = np.vstack([free, fresh[is_feasible]]), np.vstack([values, problem.values(points[is_feasible])])
        kept = nondominated(values)
        free, values = free[kept], values[kept]
        steps = np.linalg.norm(np.diff(values, axis=0) / (np.ptp(values, axis=0) + 1e-300), axis=1).clip(max=0.02)
        chances = np.append(0.02, steps) + np.append(steps, 0.02)
        parents = free[generator.choice(len(free), count // 10, p=chances / chances.sum())]
        fresh = (parents + radius * generator.standard_normal(parents.shape)).clip(-1, 1)
    # Those that are the furthest from their neighbours are kept for certain, so that no small piece is thinned away.
    return values[np.union1d(np.linspace(0, len(values) - 1, 400).astype(int), np.argsort(-chances)[:50])]


def main(count: int = 100, first_seed: int = 0) -> None:
    rows, failures = [], []
    for seed in range(first_seed, first_seed + count):
        drawn = random_problem(seed)
        front = mpfa.trace(drawn.problem)
        verdict, is_flagged = judge(front, brute_force_within(drawn)), "incomplete" in " ".join(front.notes)
        rows.append((verdict.is_right, is_flagged, bool(front.gaps), *verdict, front.cost.seconds))
        if is_flagged or not verdict.is_right:
            failures.append(f"- Seed {seed}: {verdict}. {front.notes}")
    table = np.array(rows)
    print("| Problems | Right | Say incomplete | With gaps | Missed by | Dominated by | Violation | Median time |")
    counts = " | ".join(f"{total:.0f}" for total in table[:, :3].sum(axis=0))
    worst = " | ".join(f"{figure:.1e}" for figure in table[:, 3:6].max(axis=0))
    print(
        "|---" * 8 + "|",
        f"| {count} | {counts} | {worst} | {1000 * np.median(table[:, 6]):.0f} ms |",
        *failures,
        sep="\n",
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
