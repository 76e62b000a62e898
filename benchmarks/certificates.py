"""Certificates at 1e-3: the built-in problems, and random polynomial problems on the sphere."""

import sys
from functools import partial

import numpy as np

import mpfa
from benchmarks.brute_force import random_problem
from benchmarks.timing import timed
from mpfa.engine.certificate import Certificate
from mpfa.problems import PROBLEMS


def _certificate(problem: mpfa.Problem) -> Certificate:
    certificate = mpfa.trace(problem, certify=True, progress=False).certificate
    assert certificate is not None
    return certificate


def main(count: int = 100) -> None:
    print("| Problem | Trace | Trace and proof | Boxes | Outcome |\n|---|---|---|---|---|")
    for name, entry in PROBLEMS.items():
        if entry.formulas:
            problem = mpfa.get_problem(name)
            alone, _ = timed(partial(mpfa.trace, problem, progress=False))
            seconds, certificate = timed(partial(_certificate, problem))
            print(
                f"| {entry.title} | {alone:.2f} s | {seconds:.2f} s | {certificate.boxes:,} | {certificate.sentence} |"
            )
    runs = [timed(partial(_certificate, random_problem(seed))) for seed in range(count)]
    times, proven = np.array([seconds for seconds, _ in runs]), np.array([each.proven for _, each in runs])
    quick = (proven & (times < 1)).sum()
    print("\n| Random problems | Proven | Proven in under 1 s | Median | Longest |\n|---|---|---|---|---|")
    print(f"| {count} | {proven.sum()} | {quick} | {np.median(times):.2f} s | {times.max():.2f} s |")
    for seed in np.flatnonzero(~proven):
        print(f"- Seed {seed}: {runs[seed][1].sentence}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
