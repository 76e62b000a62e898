"""Textbook problems with bounds, constraints and kinks, against points that are known to be attained.

The points in textbook.json come from a closed form, or from 300,000 random points refined 14 times.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mpfa
from mpfa.arrays import Array

PROBLEMS = json.loads(Path(__file__).with_name("textbook.json").read_text(encoding="utf-8"))
SAMPLES, RIGHT, FEASIBLE = 4000, 1e-3, 1e-9


class Verdict(NamedTuple):
    """The first two are in objectives scaled to their ranges."""

    missed: float
    """The most by which every sample is worse than some attained point, in one objective or the other."""
    dominated: float
    """The most by which an attained point beats a sample in both."""
    violation: float

    @property
    def is_right(self) -> bool:
        return self.missed <= RIGHT and self.dominated <= RIGHT and self.violation <= FEASIBLE


def distances(values: Array, attained: Array) -> tuple[float, float]:
    """A verdict's `missed` and `dominated`. An objective that does not vary is left unscaled."""
    ranges = np.ptp(attained, axis=0)
    first, second = ((values[:, None] - attained) / np.where(ranges > 1e-6, ranges, 1)).T
    missed, dominated = np.maximum(first, second).min(axis=1).max(), np.minimum(first, second).max()
    return float(np.maximum(missed, 0)), float(np.maximum(dominated, 0))


def judge(front: mpfa.Front, attained: Array) -> Verdict:
    problem, points = front.problem, front.sample(SAMPLES).points
    assert problem is not None
    return Verdict(*distances(problem.values(points), attained), float(problem.constraints.violation(points).max()))


def textbook_problem(name: str) -> mpfa.Problem:
    return mpfa.formula_problem(PROBLEMS[name]["f1"], PROBLEMS[name]["f2"], where=PROBLEMS[name]["where"])


def main(*names: str) -> None:
    print("| Problem | Result | Missed by | Dominated by | Violation | Time |\n|---|---|---|---|---|---|")
    right = 0
    for name in names or PROBLEMS:
        try:
            front = mpfa.trace(textbook_problem(name))
        except mpfa.InputError as error:
            print(f"| {name} | refused: {error} | | | | |")
            continue
        verdict = judge(front, np.array(PROBLEMS[name]["attained"]))
        right += verdict.is_right
        result = ("right" if verdict.is_right else "WRONG") + ", says incomplete" * (
            "incomplete" in " ".join(front.notes)
        )
        figures = " | ".join(f"{figure:.1e}" for figure in verdict)
        print(f"| {name} | {result} | {figures} | {1000 * front.cost.seconds:.0f} ms |")
    print(f"\n{right} of {len(names or PROBLEMS)} are right.")


if __name__ == "__main__":
    main(*sys.argv[1:])
