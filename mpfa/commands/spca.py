"""`mpfa spca`: the best sparse component of a table, for every number of variables."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mpfa.commands.front import front_as_json
from mpfa.commands.table_options import add_table_arguments, name_list, read_options
from mpfa.errors import InputError

if TYPE_CHECKING:
    from mpfa.spca import Choice, SparsePCA
    from mpfa.spca.validation import CrossValidation, Stability

HELP = "Find the best sparse principal component of a table, for every number of variables."

_FRONT_SAMPLES = 200
_ALL_ROWS_UP_TO = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="samples by variables, or a covariance matrix")
    add("--no-scale", action="store_true", help="leave the variables in their own units")
    add("--no-center", action="store_true", help="do not subtract the means")
    add("--max-variables", type=int, default=100, metavar="K", help="the largest size to search (default 100)")
    add("--json", action="store_true", help="print JSON in place of a table")
    add("--no-front", action="store_true", help="leave the continuous curve out of the JSON, to save time")
    add("--export", metavar="FOLDER", help="write tradeoff.csv, loadings.csv and scores.csv there")

    choosing = parser.add_argument_group("choosing", "Without --size or --share, the knee is chosen.")
    one = choosing.add_mutually_exclusive_group().add_argument
    one("--size", type=int, metavar="K", help="keep at most K variables")
    one("--share", type=share, metavar="S", help="keep this share of the full component, such as 0.9 or 90%%")
    add = choosing.add_argument
    add("--force-in", type=name_list, action="extend", default=[], metavar="A,B", help="keep these in every choice")
    add("--rule-out", type=name_list, action="extend", default=[], metavar="A,B", help="keep these in no choice")
    add("--compare", type=sizes, default=[], metavar="K,K", help="compare up to four sizes")
    add("--accept", type=sizes, default=[], metavar="K,K", help="sizes of earlier components; shows the next one")

    add = parser.add_argument_group("checking").add_argument
    add("--cross-validate", type=int, nargs="?", const=5, metavar="FOLDS", help="held-out variance (default 5 folds)")
    add("--stability", type=int, nargs="?", const=40, metavar="RESAMPLES", help="how often a variable is chosen (40)")
    add("--seed", type=int, default=0, metavar="N", help="for the folds and resamples (default 0)")
    add_table_arguments(parser)


def share(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def sizes(text: str) -> list[int]:
    return [int(word) for word in text.split(",")]


def run(arguments: argparse.Namespace) -> None:
    from mpfa.spca import sparse_pca
    from mpfa.tables import read_table

    result = sparse_pca(
        read_table(arguments.file, read_options(arguments)),
        center=not arguments.no_center,
        scale=not arguments.no_scale,
        max_variables=arguments.max_variables,
        force_in=arguments.force_in,
        rule_out=arguments.rule_out,
        accepted=arguments.accept,
    )
    choice = result.choice(arguments.size, share=arguments.share)
    steps = result.compare(*arguments.compare) if arguments.compare else ()
    folds, resamples = arguments.cross_validate, arguments.stability
    held_out = None if folds is None else result.cross_validate(folds, seed=arguments.seed)
    stability = None if resamples is None else result.stability(resamples, seed=arguments.seed)
    if arguments.export is not None:
        _export(result, choice, Path(arguments.export))
    if arguments.json:
        report = _as_json(result, choice, held_out, stability, with_front=not arguments.no_front)
        if steps:
            fields = ("entering", "leaving", "variance_gained")
            report["comparison"] = [
                {"size": step.choice.size, **{name: getattr(step, name) for name in fields}} for step in steps
            ]
        print(json.dumps(report, allow_nan=False))
        return
    print(f"{result.table.summary}. {result.preprocessing}", *result.notes, sep="\n")
    for number, earlier in enumerate(result.earlier, start=1):
        print(f"Component {number}: {earlier.sentence}")
    _print_tradeoff(result, choice, held_out)
    _print_choice(result, choice, held_out, stability)
    if steps:
        print("", *(step.sentence for step in steps), sep="\n")


def _as_json(
    result: SparsePCA, chosen: Choice, held_out: CrossValidation | None, stability: Stability | None, with_front: bool
) -> dict[str, Any]:
    front, notes = None, list(result.notes)
    if with_front:
        try:
            front = front_as_json(result.front, _FRONT_SAMPLES, points=False)
        except InputError as error:
            notes.append(f"There is no continuous front. {error}")
    choices = [_choice_as_json(choice) for choice in result.choices]
    for position, entry in enumerate(choices):
        if held_out:
            entry["held_out_variance"] = float(held_out.held_out[position])
            entry["held_out_error"] = float(held_out.standard_error[position])
        if stability:
            entry["frequencies"] = stability.frequencies(entry["size"])
    suggestion = result.suggestion
    return {
        "variables": result.variables,
        "n_samples": result.n_samples,
        "total_variance": result.total_variance,
        "leading_variance": result.leading_variance,
        "notes": notes,
        "front": front,
        "choices": choices,
        "chosen": {"size": chosen.size, "sentence": chosen.sentence},
        "suggestion": {"size": suggestion.size, "reason": suggestion.reason},
        "earlier": [_choice_as_json(choice) for choice in result.earlier],
    }


def _choice_as_json(choice: Choice) -> dict[str, Any]:
    return {
        "size": choice.size,
        "variance": choice.variance,
        "upper_bound": choice.upper_bound,
        "proven": choice.proven,
        "loadings": {name: loading for name, loading in choice.named_loadings.items() if loading},
    }


def _print_tradeoff(result: SparsePCA, chosen: Choice, held_out: CrossValidation | None) -> None:
    """One row a size; of a long list, the first ten, about ten more, the last and the chosen one."""
    last = result.sizes[-1]
    stride = 1 if len(result.sizes) <= _ALL_ROWS_UP_TO else 10 * -(-last // 100)
    print(f"\n  size    variance  of full   of all  at most{'    held out' if held_out else ''}")
    for position, choice in enumerate(result.choices):
        if position < 10 or choice.size % stride == 0 or choice.size in (last, chosen.size):
            bound = "proven" if choice.proven else f"{choice.upper_bound / result.leading_variance:.1%}"
            unseen = f" {held_out.held_out[position]:11.5g}" if held_out else ""
            print(
                f"{'>' if choice.size == chosen.size else ' '}{choice.size:5} {choice.variance:11.5g} "
                f"{choice.share_of_leading:8.1%} {choice.share_of_total:8.1%} {bound:>8}{unseen}"
            )


def _print_choice(
    result: SparsePCA, choice: Choice, held_out: CrossValidation | None, stability: Stability | None
) -> None:
    suggestion = result.suggestion
    checks = [check.sentence(choice) for check in (held_out, stability) if check]
    print(f"\nSuggested size: {suggestion.size}. {suggestion.reason}\n")
    print(choice.sentence, choice.guarantee, *checks, sep="\n")
    frequencies = stability.frequencies(choice.size) if stability else {}
    print(f"\n  loading{'  chosen' if stability else ''}  variable")
    for name, loading in choice.named_loadings.items():
        often = f" {frequencies.get(name, 0.0):7.0%}" if stability else ""
        print(f"{loading:9.4f}{often}  {name if name.isprintable() else repr(name)}")


def _export(result: SparsePCA, choice: Choice, folder: Path) -> None:
    files = {"tradeoff.csv": result.tradeoff_csv(), "loadings.csv": result.loadings_csv(choice)}
    if result.n_samples is not None:
        files["scores.csv"] = result.scores_csv(choice)
    try:
        if taken := [name for name in files if (folder / name).exists()]:
            raise InputError(f"{folder / taken[0]} exists already. Remove it, or export to another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8-sig")  # Excel needs the mark to read UTF-8.
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
