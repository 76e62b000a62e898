"""Silent misses on seeded multimodal problems in 8 to 12 variables, against a much longer search of another kind.

The reference shares no code with the engine. It has its own values and gradients, and no Hessians or continuation: it
runs 14,000 Barzilai-Borwein gradient descents at once. The front must match each point that it attains.
"""

import sys
import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

import mpfa
from mpfa.arrays import Array

ALLOWED = 1e-3
"""In objectives scaled to their ranges."""


class Landscape(NamedTuple):
    text: str
    evaluate: Callable[[Array], tuple[Array, Array]]
    """Values and Euclidean gradients, at points that are columns."""


def polynomial(generator: np.random.Generator, variables: int, degree: int) -> Landscape:
    """Four random monomials for each variable."""
    count = 4 * variables
    factors, weights = generator.integers(variables, size=(degree, count)), generator.normal(size=count).round(2)
    spread = [csr_array((weights, (row, np.arange(count))), shape=(variables, count)).toarray() for row in factors]

    def evaluate(points: Array) -> tuple[Array, Array]:
        parts = [points[row] for row in factors]
        gradients = np.zeros_like(points)
        for index, matrix in enumerate(spread):
            first, second, *rest = parts[:index] + parts[index + 1 :]
            gradients += matrix.astype(points.dtype) @ (first * second * rest[0] if rest else first * second)
        return (gradients * points).sum(axis=0) / degree, gradients

    terms = (f"{weight:+}" + "".join(f"*x{i + 1}" for i in row) for weight, row in zip(weights, factors.T, strict=True))
    return Landscape("".join(terms), evaluate)


def waves(generator: np.random.Generator, variables: int, count: int, frequencies: list[float]) -> Landscape:
    """Sines of three variables each."""
    rates = np.zeros((count, variables))
    for row in rates:
        row[generator.choice(variables, 3, replace=False)] = generator.choice(frequencies, 3)
    rates *= generator.choice([-1, 1], rates.shape)
    heights, phases = generator.normal(size=count).round(2), generator.uniform(0, 6.28, (count, 1)).round(2)

    def evaluate(points: Array) -> tuple[Array, Array]:
        rate, height, phase = (array.astype(points.dtype) for array in (rates, heights, phases))
        angles = rate @ points + phase
        return height @ np.sin(angles), (rate.T * height) @ np.cos(angles)

    sums = ("".join(f"{rate:+}*x{i + 1}" for i, rate in enumerate(row) if rate) for row in rates)
    terms = (f"{height:+}*sin({phase}{text})" for height, (phase,), text in zip(heights, phases, sums, strict=True))
    return Landscape("".join(terms), evaluate)


def in_bowl(generator: np.random.Generator, variables: int, ripples: Landscape) -> Landscape:
    centre = generator.normal(size=(variables, 1)).round(2)

    def evaluate(points: Array) -> tuple[Array, Array]:
        (values, gradients), offsets = ripples.evaluate(points), points - centre.astype(points.dtype)
        return values + (offsets**2).sum(axis=0) / 2, gradients + offsets

    return Landscape(ripples.text + "".join(f"+(x{i + 1}{-c:+})^2/2" for i, (c,) in enumerate(centre)), evaluate)


FAMILIES: dict[str, tuple[str, Callable[[np.random.Generator, int], Landscape]]] = {
    "Cubics on a sphere": ("sphere", lambda generator, n: polynomial(generator, n, 3)),
    "Quartics on a sphere": ("sphere", lambda generator, n: polynomial(generator, n, 4)),
    "Waves on a sphere": ("sphere", lambda generator, n: waves(generator, n, 2 * n, [2, 3, 4])),
    "Rippled bowls": ("euclidean", lambda generator, n: in_bowl(generator, n, waves(generator, n, n, [1, 1.5, 2]))),
}


class Case(NamedTuple):
    family: str
    manifold: str
    variables: int
    landscapes: tuple[Landscape, Landscape]

    def problem(self) -> mpfa.Problem:
        first, second = self.landscapes
        return mpfa.formula_problem(first.text, second.text, f"{self.manifold}:{self.variables}")

    def onto(self, points: Array) -> Array:
        return points / np.sqrt((points**2).sum(axis=0)) if self.manifold == "sphere" else points

    def values(self, points: Array) -> Array:
        return np.array([landscape.evaluate(points)[0] for landscape in self.landscapes])


def case(seed: int) -> Case:
    generator, family, variables = np.random.default_rng(seed), list(FAMILIES)[seed % len(FAMILIES)], 8 + seed % 5
    manifold, make = FAMILIES[family]
    return Case(family, manifold, variables, (make(generator, variables), make(generator, variables)))


def _descend(each: Case, points: Array, offsets: Array, ranges: Array, sharpness: float, iterations: int) -> Array:
    """Minimise a smooth max(f1 - offset, f2) of the scaled objectives, in single precision."""
    points, offsets, ranges = (array.astype(np.float32) for array in (points, offsets, ranges))

    def merit(points: Array) -> tuple[Array, Array]:
        (first, first_slope), (second, second_slope) = (part.evaluate(points) for part in each.landscapes)
        first, second = first / ranges[0] - offsets, second / ranges[1]
        share = (1 + np.tanh(sharpness * (first - second) / 2)) / 2
        slope = share / ranges[0] * first_slope + (1 - share) / ranges[1] * second_slope
        if each.manifold == "sphere":
            slope -= (slope * points).sum(axis=0) * points
        return np.maximum(first, second) - np.log(np.maximum(share, 1 - share)) / sharpness, slope

    (height, slope), rate = merit(points), np.full(len(offsets), 0.1, np.float32)
    for _ in range(iterations):
        trial = each.onto(points - rate * slope)
        new_height, new_slope = merit(trial)
        move, change, stands = trial - points, new_slope - slope, new_height <= height
        secant = (move * change).sum(axis=0) / ((change**2).sum(axis=0) + 1e-20)
        rate = np.where(stands, np.where(secant > 0, secant, 3 * rate), rate / 4).clip(max=100)
        points += stands * move
        slope += stands * change
        height = np.minimum(height, new_height)
    return each.onto(points.astype(float))


def leads(front: Array, points: Array) -> Array:
    """How far each of the points is ahead of all of `front`. Both have a row of scaled objectives for each point."""
    front = front[np.lexsort(front.T[::-1])]
    front = front[front[:, 1] <= np.minimum.accumulate(front[:, 1])]
    places = np.searchsorted(front[:, 0] - front[:, 1], points[:, 0] - points[:, 1])
    return np.minimum(*((front[np.clip(places + side, 0, len(front) - 1)] - points).max(axis=1) for side in (-1, 0)))


def reference_front(each: Case) -> Array:
    """Objective values from 10,000 random starts, and then from moved and re-aimed copies of the best results."""
    generator = np.random.default_rng(1)

    def fresh(count: int) -> Array:
        return each.onto(generator.normal(size=(each.variables, count)) * generator.uniform(0.7, 2.5, count))

    points = _descend(each, fresh(1000), np.tile([-1e3, 1e3], 500), each.values(fresh(1000)).std(axis=1), 1, 40)
    for noise in [None] * 9 + [0.4, 0.15, 0.0, 0.0]:
        values = each.values(points)
        ranges = np.ptp(values[:, values.argmin(axis=1)], axis=1)
        scaled = values.T / ranges
        along = scaled[:, 0] - scaled[:, 1]
        if noise is None:
            first, last = along[values.argmin(axis=1)]
            found = _descend(each, fresh(1000), generator.uniform(first - 0.3, last + 0.3, 1000), ranges, 20, 40)
        else:
            parents = generator.choice(np.flatnonzero(leads(scaled, scaled) > -noise / 10 - 0.01), 1000)
            starts = each.onto(points[:, parents] + noise * generator.normal(size=(each.variables, 1000)))
            found = _descend(each, starts, along[parents] + generator.normal(0, 0.1, 1000), ranges, 60, 60)
        points = np.hstack([points, found])
        scaled = each.values(points).T / ranges
        points = points[:, leads(scaled, scaled) > -0.05]
    return each.values(points).T


def behind(front: mpfa.Front, witnesses: Array) -> float:
    """The most that a witness is ahead of the front, in shares of the front's ranges."""
    samples = front.sample(20_000).objectives
    ranges = np.ptp(samples, axis=0)
    return float(leads(samples / ranges, witnesses / ranges).max())


def tabulate(cases: dict[int, Case]) -> None:
    """Trace each, and print how many are right, by family. The keys are the seeds."""
    families = [each.family for each in cases.values()]
    tallies: dict[str, Counter[str]] = {family: Counter() for family in [*families, "All"]}
    seconds: dict[str, list[float]] = {family: [] for family in tallies}
    misses = []
    for seed, each in cases.items():
        problem, started = each.problem(), time.process_time()
        front = mpfa.trace(problem)
        spent = time.process_time() - started
        lag, warns = behind(front, reference_front(each)), any("incomplete" in note for note in front.notes)
        for family in (each.family, "All"):
            tallies[family][("warned " if warns else "silent ") + ("right" if lag <= ALLOWED else "behind")] += 1
            seconds[family].append(spent)
        if lag > ALLOWED and not warns:
            misses.append(f"- Seed {seed} is silently behind by {lag:.1e}.")
    print(
        '| Problems | Count | Right | Right, says "incomplete" | Behind, says "incomplete" | Silently behind ', end=""
    )
    print("| Median CPU time | Longest |\n" + "|---" * 8 + "|")
    for family, tally in tallies.items():
        if times := seconds[family]:
            counts = (tally[key] for key in ("silent right", "warned right", "warned behind", "silent behind"))
            print(f"| {family}", len(times), *counts, f"{np.median(times):.1f} s", f"{max(times):.1f} s |", sep=" | ")
    print(*misses, sep="\n")


def main(count: int = 100, first_seed: int = 1000) -> None:
    tabulate({seed: case(seed) for seed in range(first_seed, first_seed + count)})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
