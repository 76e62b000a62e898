"""How often the whole front is found, on random polynomial problems, against brute force."""

import sys

import numpy as np

import mpfa
from benchmarks.brute_force import brute_force_front, mismatch, random_problem


def main(count: int = 100, first_seed: int = 0) -> None:
    rows, failures = [], []
    for seed in range(first_seed, first_seed + count):
        problem = random_problem(seed)
        front = mpfa.trace(problem, anchors=50)
        truth = brute_force_front(problem.values, problem.geometry.size)
        missed, dominated = mismatch(front.sample(2000).objectives, truth)
        rows.append((missed, dominated, front.cost.seconds, bool(front.gaps)))
        if missed > 1e-3 or dominated > 1e-4:
            failures.append(f"- Seed {seed} misses by {missed:.1e} and is dominated by {dominated:.1e}. {front.notes}")
    table = np.array(rows)
    print("| Problems | Pass | With gaps | Worst miss | Worst domination | Median time |\n|---|---|---|---|---|---|")
    print(
        f"| {count} | {count - len(failures)} | {table[:, 3].sum():.0f} | {table[:, 0].max():.1e} "
        f"| {table[:, 1].max():.1e} | {1000 * np.median(table[:, 2]):.0f} ms |",
        *failures,
        sep="\n",
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
