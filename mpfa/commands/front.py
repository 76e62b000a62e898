"""`mpfa front`: trace a built-in problem or two formulas."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from mpfa.errors import InputError

if TYPE_CHECKING:
    from mpfa.engine import Front, Problem

HELP = "Trace the front of a built-in problem, or of two formulas."


class _Schemes:
    """The registry's names, read only when they are needed, so that the command starts without NumPy."""

    def __iter__(self) -> Iterator[str]:
        from mpfa.interpolation import SCHEMES

        return iter(SCHEMES)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help="problem1 to problem6, curved, spca-3x6 or spca-3x3")
    add("--f1", metavar="EXPR", help="the first objective, in x1, x2, ...")
    add("--f2", metavar="EXPR", help="the second objective")
    add("--manifold", metavar="sphere:N", help="sphere:N or euclidean:N, for N variables")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--anchors", type=int, metavar="N", help="points to solve exactly (default 50)")
    size.add_argument("--tolerance", type=float, metavar="T", help="the error to reach; picks the anchors itself")
    add("--scheme", default="hermite", help="how anchors are joined (default hermite)").choices = _Schemes()
    add("--method", default="arclength", choices=["arclength", "paper"], help="the whole front, or a sweep of weights")
    add("--mu-range", default="auto", metavar="auto|printed|LO,HI", help="the weights of --method paper")
    add("--seed", type=int, default=0, metavar="N", help="of the random search for branches (default 0)")
    add("--samples", type=int, metavar="M", help="points to print (default 11, or 200 with --json)")
    add("--json", action="store_true", help="print JSON in place of a table")


def _problem(arguments: argparse.Namespace) -> Problem:
    own = [arguments.f1, arguments.f2, arguments.manifold]
    if own.count(None) != (0 if arguments.name is None else 3):
        raise InputError("Give either a problem's name, or all three of --f1, --f2 and --manifold.")
    from mpfa.problems import formula_problem, get_problem

    return formula_problem(*own) if arguments.name is None else get_problem(arguments.name)


def _mu_range(text: str) -> str | tuple[float, float]:
    if text in ("auto", "printed"):
        return text
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--mu-range {text!r} is not auto, printed or two numbers such as 0.1,5.") from None
    return low, high


def front_as_json(front: Front, samples: int, *, points: bool = True) -> dict[str, Any]:
    """A front in strict JSON terms: an infinite weight is null."""
    sampled = front.sample(samples)
    return {
        **({"points": sampled.points.tolist()} if points else {}),
        "objectives": sampled.objectives.tolist(),
        "mu": [mu if math.isfinite(mu) else None for mu in sampled.mu.tolist()],
        "segment": sampled.segment.tolist(),
        "anchors": len(front.anchors),
        "estimated_error": front.estimated_error,
        "notes": list(front.notes),
    }


def _print_table(front: Front, samples: int) -> None:
    sampled = front.sample(samples)
    print(f"{len(front.anchors)} anchors, {front.scheme} scheme, estimated error {front.estimated_error:.1e}")
    if front.mu_range:
        print("Weights from {:.4g} to {:.4g}".format(*front.mu_range))
    print(*front.notes, f"{'f1':>13} {'f2':>13} {'mu':>11}  x", sep="\n")
    for index, ((f1, f2), mu, point) in enumerate(zip(sampled.objectives, sampled.mu, sampled.points, strict=True)):
        if index and sampled.segment[index] != sampled.segment[index - 1]:
            print(f"{'(break)':>13}")
        print(f"{f1:13.7g} {f2:13.7g} {mu:11.4g} ", *(f"{value:z8.4f}" for value in point))


def run(arguments: argparse.Namespace) -> None:
    problem = _problem(arguments)
    from mpfa.engine import trace

    front = trace(
        problem,
        anchors=arguments.anchors,
        tolerance=arguments.tolerance,
        scheme=arguments.scheme,
        method=arguments.method,
        mu_range=_mu_range(arguments.mu_range),
        seed=arguments.seed,
    )
    if arguments.json:
        samples = 200 if arguments.samples is None else arguments.samples
        print(json.dumps(front_as_json(front, samples), allow_nan=False))
    else:
        _print_table(front, 11 if arguments.samples is None else arguments.samples)
