"""A front found from objective values alone, as an independent truth for tests and benchmarks."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

import mpfa
from mpfa.arrays import Array


def nondominated(values: Array) -> Array:
    order = np.lexsort(values.T[::-1])
    second = values[order, 1]
    return order[second < np.minimum.accumulate(np.append(np.inf, second[:-1]))]


def brute_force_front(objectives: Callable[[Array], Array], variables: int, *, on_sphere: bool = True) -> Array:
    """Keep the non-dominated of many random points, then of ever closer random neighbours of those."""
    generator = np.random.default_rng(1)
    points, values = np.empty((0, variables)), np.empty((0, 2))
    fresh = 3 * generator.standard_normal((200_000, variables))
    for radius in np.geomspace(0.1, 1e-4, 16):
        fresh = fresh / np.linalg.norm(fresh, axis=1, keepdims=True) if on_sphere else fresh
        points, values = np.vstack([points, fresh]), np.vstack([values, objectives(fresh)])
        kept = nondominated(values)
        points, values = points[kept], values[kept]
        # Parents are spread along the front, and favour the edges of sparse places, so that its ends sharpen too.
        steps = np.linalg.norm(np.diff(values, axis=0) / (np.ptp(values, axis=0) + 1e-300), axis=1).clip(max=0.02)
        chances = np.append(0.02, steps) + np.append(steps, 0.02)
        parents = generator.choice(len(points), 20_000, p=chances / chances.sum())
        fresh = points[parents] + radius * generator.standard_normal((len(parents), variables))
    return values


class Mismatch(NamedTuple):
    """Both in objectives scaled to their ranges on the true front."""

    missed: float
    """The furthest that a true point is from every sample."""
    dominated: float
    """The most by which a true point beats a sample in both objectives."""


def mismatch(samples: Array, truth: Array) -> Mismatch:
    """A brute-force point that some sample dominates is no true point, and is left out."""
    scales = np.ptp(np.vstack([samples, truth]), axis=0)
    scales = np.where(scales > 1e-6, scales, 1.0)
    samples, truth = samples / scales, truth / scales
    kept = nondominated(np.vstack([truth, samples]))
    truth = truth[kept[kept < len(truth)]]
    if not len(truth):
        return Mismatch(0.0, 0.0)
    # Along the truth f1 - f2 rises, and the point that beats a sample by most is where it passes the sample's.
    places = np.searchsorted(truth[:, 0] - truth[:, 1], samples[:, 0] - samples[:, 1])
    leads = [(samples - truth[np.clip(places + side, 0, len(truth) - 1)]).min(axis=1) for side in (-1, 0)]
    return Mismatch(float(KDTree(samples).query(truth)[0].max()), float(max(0.0, np.max(leads))))


def random_problem(seed: int) -> mpfa.Problem:
    """Two full cubics or quartics with standard normal coefficients, on the sphere in 2, 3 or 4 variables."""
    generator = np.random.default_rng(seed)
    variables, degree = 2 + seed % 3, 3 + seed // 3 % 2
    names = [f"x{index + 1}" for index in range(variables)]
    terms = ["*".join(term) for power in range(1, degree + 1) for term in combinations_with_replacement(names, power)]
    first, second = ("".join(f"{generator.standard_normal():+.2f}{term}" for term in terms) for _ in range(2))
    return mpfa.formula_problem(first, second, f"sphere:{variables}")
