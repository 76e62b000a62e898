"""`mpfa front`: trace a built-in problem or two formulas."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from mpfa.commands.front_output import front_as_json, pick_as_json, print_picks, print_table
from mpfa.errors import InputError

if TYPE_CHECKING:
    from mpfa.engine import Front, Problem
    from mpfa.engine.front.records import Pick

HELP = "Trace the front of a built-in problem, or of two formulas."
UNSTATED = "default"
"""The value of a flag that came without its optional number."""

_BUILT_IN = (
    "problem1 to problem6, curved, spca-3x6, spca-3x3, schaffer, fonseca-fleming, poloni, binh-korn, zdt1 to zdt3, "
    "truss, portfolio or torus"
)


class _Schemes:
    """The registry's names, read only when they are needed, so that the command starts without NumPy."""

    def __iter__(self) -> Iterator[str]:
        from mpfa.interpolation import SCHEMES

        return iter(SCHEMES)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help=f"a built-in problem: {_BUILT_IN}")
    add("--f1", metavar="EXPR", help="the first objective, in variables of any names")
    add("--f2", metavar="EXPR", help="the second objective")
    add("--where", action="append", metavar="LIMITS", help='such as "0 <= x <= 5; x + y <= 3"')
    add("--manifold", metavar="sphere:N", help="sphere or euclidean (the default), with :N for x1 to xN")
    add("--maximize", "--maximise", action="append", choices=["f1", "f2", "both"], help="in place of minimising")
    add("--names", metavar="NAME1,NAME2", help="what to call the two objectives")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--anchors", type=int, metavar="N", help="points to solve exactly (default 50)")
    size.add_argument("--tolerance", type=float, metavar="T", help="the error to reach; picks the anchors itself")
    add("--scheme", default="hermite", help="how anchors are joined (default hermite)").choices = _Schemes()
    add("--method", default="arclength", choices=["arclength", "paper"], help="the whole front, or a sweep of weights")
    add("--mu-range", default="auto", metavar="auto|printed|LO,HI", help="the weights of --method paper")
    add("--seed", type=int, default=0, metavar="N", help="of the random search for branches (default 0)")
    add("--samples", type=int, metavar="M", help="points to print (default 11, or 200 with --json)")
    add("--json", action="store_true", help="print JSON in place of a table")
    proof = "prove that no point beats the front by more than this share of its range (default 0.001)"
    add("--certify", nargs="?", const=UNSTATED, metavar="EPSILON", help=proof)
    add = parser.add_argument_group("pick a point, solved exactly and with its rate of exchange").add_argument
    add("--knee", action="store_true", help="where the front bends most towards the ideal")
    add("--best-f1", type=float, metavar="F2_LIMIT", help="the best f1 with f2 no worse than this")
    add("--best-f2", type=float, metavar="F1_LIMIT", help="the best f2 with f1 no worse than this")
    add("--weight", type=float, dest="for_weight", metavar="MU", help="the point that minimises f1 + MU * f2")
    area = "the area that the front beats, up to this point (default: its worst f1 and f2)"
    add("--hypervolume", nargs="?", const=UNSTATED, metavar="F1,F2", help=area)


def _problem(arguments: argparse.Namespace) -> Problem:
    own = {flag: getattr(arguments, flag) for flag in ("f1", "f2", "manifold", "where", "maximize", "names")}
    given = [f"--{flag}" for flag, value in own.items() if value is not None]
    if arguments.name is not None and given:
        raise InputError(f"Give either a problem's name or your own problem: {given[0]} cannot go with a name.")
    if arguments.name is None and None in (arguments.f1, arguments.f2):
        raise InputError("Give either a problem's name, or both --f1 and --f2.")
    from mpfa.problems import formula_problem, get_problem

    if arguments.name is not None:
        return get_problem(arguments.name)
    names = None if arguments.names is None else tuple(arguments.names.split(","))
    if names is not None and len(names) != 2:
        raise InputError(f"--names {arguments.names!r} is not two names. Put one comma between them, as in cost,risk.")
    maximized = arguments.maximize or ()
    return formula_problem(
        arguments.f1,
        arguments.f2,
        "euclidean" if arguments.manifold is None else arguments.manifold,
        where="; ".join(arguments.where or ()),
        maximize=("f1" in maximized or "both" in maximized, "f2" in maximized or "both" in maximized),
        names=names,
    )


def _mu_range(text: str) -> str | tuple[float, float]:
    if text in ("auto", "printed"):
        return text
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--mu-range {text!r} is not auto, printed or two numbers such as 0.1,5.") from None
    return low, high


def _reference(text: str) -> tuple[float, float] | None:
    if text == UNSTATED:
        return None
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--hypervolume {text!r} is not a reference point. Give two numbers, such as 1,1.") from None
    return first, second


def _certify(text: str | None) -> bool | float:
    if text is None or text == UNSTATED:
        return text is not None
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise InputError(f"--certify {text!r} is not a share of the objectives' ranges, such as 0.001.") from None


def _picks(front: Front, arguments: argparse.Namespace) -> dict[str, Pick]:
    picks = {"knee": front.knee()} if arguments.knee else {}
    for method in (front.best_f1, front.best_f2, front.for_weight):
        if (value := getattr(arguments, method.__name__)) is not None:
            picks[method.__name__] = method(value)
    return picks


def run(arguments: argparse.Namespace) -> None:
    problem = _problem(arguments)
    reference = None if arguments.hypervolume is None else _reference(arguments.hypervolume)
    from mpfa.engine import trace

    front = trace(
        problem,
        anchors=arguments.anchors,
        tolerance=arguments.tolerance,
        scheme=arguments.scheme,
        method=arguments.method,
        mu_range=_mu_range(arguments.mu_range),
        seed=arguments.seed,
        certify=_certify(arguments.certify),
    )
    picks = _picks(front, arguments)
    area = None if arguments.hypervolume is None else front.hypervolume(reference)
    if arguments.json:
        found = front_as_json(front, 200 if arguments.samples is None else arguments.samples)
        if picks:
            found["picks"] = {kind: pick_as_json(pick) for kind, pick in picks.items()}
        if area is not None:
            found["hypervolume"] = area
        print(json.dumps(found, allow_nan=False))
    else:
        print_table(front, 11 if arguments.samples is None else arguments.samples)
        print_picks(front, picks)
        if area is not None:
            print(f"\nHypervolume: {area:.7g}")
