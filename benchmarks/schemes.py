"""Hermite and quintic on the paper's six problems: the error with 50 anchors, the measured order, and the time."""

from functools import partial

import numpy as np

import mpfa
from benchmarks.timing import timed
from mpfa.engine import Survey, TraceSettings, build_front, fitted_order, measure_errors, survey
from mpfa.web.views.accuracy.published import TABLE_1, TABLE_ANCHORS

ORDER_ANCHORS = np.array([12, 18, 27, 40])
"""Few enough that the quintic's errors are not rounding."""


def _error(found: Survey, scheme: str, anchors: int) -> float:
    return measure_errors(found, build_front(found, TraceSettings(anchors, scheme=scheme)), 2000).on_manifold.max()


def main() -> None:
    print("| Problem | Scheme | Error | Times below Table 1's Hermite | Order | Trace |\n" + "|---" * 6 + "|")
    for name, published in TABLE_1.items():
        problem = mpfa.get_problem(name)
        found = survey(problem)
        for scheme in ("hermite", "quintic"):
            error = _error(found, scheme, TABLE_ANCHORS)
            intervals = ORDER_ANCHORS - len(found.stretches)
            order = fitted_order(intervals, np.array([_error(found, scheme, count) for count in ORDER_ANCHORS]))
            seconds, _ = timed(partial(mpfa.trace, problem, scheme=scheme), repeats=5)
            gain = float(f"{published['hermite'] / error:.2g}")
            print(f"| {name} | {scheme} | {error:.1e} | {gain:,.10g} | {order:.2f} | {1000 * seconds:.0f} ms |")


if __name__ == "__main__":
    main()
