"""`mpfa spca`: the best few variables of a table, for every number of them."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from mpfa.commands.spca_output import Answer, as_json, print_answer, print_warnings, with_flags
from mpfa.commands.table_options import add_table_arguments, name_list, read_options
from mpfa.errors import InputError

if TYPE_CHECKING:
    from mpfa.spca import SparsePCA
    from mpfa.spca.settings import Scale

HELP = "Find the best few variables of a table, and their sparse principal component, for every number of them."

_SCALES: dict[str, Scale] = {"unit": True, "pareto": "pareto", "none": False}
_SHARED_WITH_NEW_ROWS = ("header", "encoding", "delimiter", "decimal")
_EXCLUSIVE = (("score", "json"), ("components", "accept"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="samples by variables, or a covariance matrix")
    add(
        "--goal",
        default="variance",
        metavar="GOAL",
        help="variance: the variables that move together most (default); scores: those that give the same index; "
        "table: those that stand in for all the others",
    )
    add("--max-variables", type=int, default=100, metavar="K", help="the largest size to search (default 100)")
    add("--json", action="store_true", help="print JSON in place of a table")
    add("--no-front", action="store_true", help="leave the continuous curve out of the JSON, to save time")
    add("--export", metavar="FOLDER", help="write the trade-off, loadings and scores there as CSV")
    add("--score", metavar="NEW", help="print the scores of this file's rows as CSV, and nothing else")

    preparing = parser.add_argument_group("preparing")
    one = preparing.add_mutually_exclusive_group().add_argument
    one("--scale", choices=_SCALES, default="unit", help="divide by the standard deviation (default), or its root")
    one("--no-scale", action="store_true", help="leave the variables in their own units")
    add = preparing.add_argument
    add("--no-center", action="store_true", help="do not subtract the means")
    add("--transform", metavar="NAME", help="log, or clr for the centred log-ratio of counts")
    add("--fill", default="mean", metavar="HOW", help="fill gaps with the mean (default), or from a low-rank model")

    choosing = parser.add_argument_group("choosing", "Without --size or --share, the suggested size is chosen.")
    one = choosing.add_mutually_exclusive_group().add_argument
    one("--size", type=int, metavar="K", help="keep at most K variables")
    one("--share", type=share, metavar="S", help="keep the fewest that reach this share, such as 0.9 or 90%%")
    add = choosing.add_argument
    add("--force-in", type=name_list, action="extend", default=[], metavar="A,B", help="keep these in every choice")
    add("--rule-out", type=name_list, action="extend", default=[], metavar="A,B", help="keep these in no choice")
    add("--compare", type=sizes, default=[], metavar="K,K", help="compare up to four sizes")

    add = parser.add_argument_group("several components").add_argument
    add("--components", type=sizes, metavar="K,K", help="sizes of components to optimise together")
    add("--disjoint", action="store_true", help="with --components, use no variable twice")
    add("--accept", type=sizes, default=[], metavar="K,K", help="sizes of earlier components; shows the next one")

    add = parser.add_argument_group("checking").add_argument
    add("--cross-validate", type=int, nargs="?", const=5, metavar="FOLDS", help="judge on held-out rows (5 folds)")
    add("--stability", type=int, nargs="?", const=40, metavar="RESAMPLES", help="how often a variable is chosen (40)")
    add("--prove", type=float, metavar="SECONDS", help="spend up to this long on tighter bounds and more proofs")
    add("--seed", type=int, default=0, metavar="N", help="for the folds and resamples (default 0)")
    add_table_arguments(parser)


def share(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def sizes(text: str) -> list[int]:
    return [int(word) for word in text.split(",")]


def run(arguments: argparse.Namespace) -> None:
    for first, second in _EXCLUSIVE:
        if getattr(arguments, first) and getattr(arguments, second):
            raise InputError(f"--{first} and --{second} cannot be used together. Leave one out.")
    if arguments.disjoint and not arguments.components:
        raise InputError("--disjoint needs the components' sizes, such as --components 5,5.")
    answer = _answer(_analysed(arguments), arguments)
    scores = None if arguments.score is None else _scored(answer, arguments)
    if arguments.export is not None:
        _export(answer, Path(arguments.export))
    if scores is not None:
        print_warnings(answer, sys.stderr)
        print(scores, end="")
    elif arguments.json:
        print(json.dumps(as_json(answer, with_front=not arguments.no_front), allow_nan=False))
    else:
        print_answer(answer)


def _analysed(arguments: argparse.Namespace) -> SparsePCA:
    from mpfa.spca import sparse_pca
    from mpfa.tables import TableError, read_table

    try:
        table = read_table(arguments.file, read_options(arguments))
    except TableError as error:
        raise InputError(with_flags(str(error), error.remedy)) from None
    return sparse_pca(
        table,
        goal=arguments.goal,
        center=not arguments.no_center,
        scale=not arguments.no_scale and _SCALES[arguments.scale],
        transform=arguments.transform,
        fill=arguments.fill,
        max_variables=arguments.max_variables,
        force_in=arguments.force_in,
        rule_out=arguments.rule_out,
        accepted=arguments.accept,
    )


def _answer(result: SparsePCA, arguments: argparse.Namespace) -> Answer:
    if arguments.prove is not None:
        result = result.prove(arguments.prove, first=result.choice(arguments.size, share=arguments.share))
    folds, resamples, together = arguments.cross_validate, arguments.stability, arguments.components
    return Answer(
        result=result,
        choice=result.choice(arguments.size, share=arguments.share),
        steps=result.compare(*arguments.compare) if arguments.compare else (),
        checked=None if folds is None else result.cross_validate(folds, seed=arguments.seed),
        stability=None if resamples is None else result.stability(resamples, seed=arguments.seed),
        components=result.components(together, disjoint=arguments.disjoint) if together else None,
    )


def _scored(answer: Answer, arguments: argparse.Namespace) -> str:
    options = {name: value for name in _SHARED_WITH_NEW_ROWS if (value := getattr(arguments, name)) is not None}
    if answer.components:
        return answer.components.score_csv(arguments.score, **options)
    return answer.result.score_csv(arguments.score, answer.choice, **options)


def _export(answer: Answer, folder: Path) -> None:
    result, choice, components = answer.result, answer.choice, answer.components
    files = {"tradeoff.csv": result.tradeoff_csv()}
    files["loadings.csv"] = components.loadings_csv() if components else result.loadings_csv(choice)
    if result.n_samples is not None:
        files["scores.csv"] = components.score_csv(result.table) if components else result.scores_csv(choice)
    if result.goal == "table":
        files["stand-ins.csv"] = result.stand_ins_csv(choice)
    try:
        if taken := [name for name in files if (folder / name).exists()]:
            raise InputError(f"{folder / taken[0]} exists already. Remove it, or export to another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8-sig")  # Excel needs the mark to read UTF-8.
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
