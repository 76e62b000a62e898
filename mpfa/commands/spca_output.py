"""What `mpfa spca` prints: a table for people, or JSON."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from mpfa.commands.front_output import front_as_json
from mpfa.commands.table_options import remedy_flags
from mpfa.errors import InputError

if TYPE_CHECKING:
    from mpfa.spca import Choice, SparsePCA
    from mpfa.spca.choices import Step
    from mpfa.spca.joint import Components
    from mpfa.spca.validation import CrossValidation, Stability
    from mpfa.tables import Remedy

_FRONT_SAMPLES = 200
_ALL_ROWS_UP_TO = 30
_STAND_INS_SHOWN = 20


class Answer(NamedTuple):
    """A result, with all that the flags asked of it."""

    result: SparsePCA
    choice: Choice
    steps: tuple[Step, ...]
    checked: CrossValidation | None
    stability: Stability | None
    components: Components | None


def with_flags(text: str, remedy: Remedy | None) -> str:
    return f"{text} {remedy.label}: {remedy_flags(remedy)}" if remedy else text


def as_json(answer: Answer, with_front: bool) -> dict[str, Any]:
    result, chosen = answer.result, answer.choice
    front, notes = None, list(result.notes)
    if with_front:
        try:
            front = front_as_json(result.front, _FRONT_SAMPLES, points=False)
        except InputError as error:
            notes.append(f"There is no continuous front. {error}")
    choices = [_choice_as_json(choice) for choice in result.choices]
    for position, entry in enumerate(choices):
        if checked := answer.checked or result.held_out:
            entry["held_out_r2" if result.held_out else "held_out_variance"] = float(checked.held_out[position])
            entry["held_out_error"] = float(checked.standard_error[position])
        if answer.stability:
            entry["frequencies"] = answer.stability.frequencies(entry["size"])
    suggestion = result.suggestion
    report = {
        "goal": result.goal,
        "variables": result.variables,
        "n_samples": result.n_samples,
        "total_variance": result.total_variance,
        "leading_variance": result.leading_variance,
        "preprocessing": result.preprocessing,
        "notes": notes,
        "warnings": [
            {"kind": warning.kind, "columns": warning.columns, "text": with_flags(warning.text, warning.remedy)}
            for warning in result.warnings_for(chosen)
        ],
        "front": front,
        "choices": choices,
        "chosen": {"size": chosen.size, "sentence": chosen.sentence, "caution": chosen.caution},
        "suggestion": {"size": suggestion.size, "reason": suggestion.reason},
        "earlier": [_choice_as_json(choice) for choice in result.earlier],
    }
    if answer.steps:
        fields = ("entering", "leaving", "variance_gained")
        report["comparison"] = [
            {"size": step.choice.size, **{name: getattr(step, name) for name in fields}} for step in answer.steps
        ]
    if result.goal == "table":
        report["stand_ins"] = [vars(stand_in) for stand_in in result.stand_ins(chosen)]
    if together := answer.components:
        report["components"] = [
            {"size": size, "loadings": _non_zero(loadings)}
            for size, loadings in zip(together.sizes, together.named_loadings, strict=True)
        ]
        report["adjusted_share"] = together.adjusted_share
    return report


def _choice_as_json(choice: Choice) -> dict[str, Any]:
    fields = ("size", "variables", "variance", "scores_r2", "table_r2", "upper_bound", "proven")
    return {**{name: getattr(choice, name) for name in fields}, "loadings": _non_zero(choice.named_loadings)}


def _non_zero(loadings: dict[str, float]) -> dict[str, float]:
    return {name: loading for name, loading in loadings.items() if loading}


def print_answer(answer: Answer) -> None:
    result = answer.result
    print(f"{result.table.summary}. {result.preprocessing}", *result.notes, sep="\n")
    for number, earlier in enumerate(result.earlier, start=1):
        print(f"Component {number}: {earlier.sentence}")
    if answer.components:
        _print_components(answer.components)
    if not answer.components or answer.checked or answer.stability or answer.steps:
        _print_tradeoff(answer)
        _print_choice(answer)
    if answer.steps:
        print("", *(step.sentence for step in answer.steps), sep="\n")
    if result.warnings:
        print()
        print_warnings(answer, sys.stdout)


def print_warnings(answer: Answer, stream: TextIO) -> None:
    for warning in answer.result.warnings_for(answer.choice):
        print("Warning:", with_flags(warning.text, warning.remedy), file=stream)


def _print_tradeoff(answer: Answer) -> None:
    """One row a size; of a long list, the first ten, about ten more, the last and the chosen one."""
    result, chosen = answer.result, answer.choice
    checked, last = answer.checked or result.held_out, result.sizes[-1]
    stride = 1 if len(result.sizes) <= _ALL_ROWS_UP_TO else 10 * -(-last // 100)
    print(f"\n  size    variance  of full   of all  at most{'    held out' if checked else ''}  R2 index  R2 table")
    for position, choice in enumerate(result.choices):
        if position < 10 or choice.size % stride == 0 or choice.size in (last, chosen.size):
            bound = "proven" if choice.proven else f"{choice.share_bound:.1%}"
            unseen = f" {checked.held_out[position]:{'11.1%' if result.held_out else '11.5g'}}" if checked else ""
            print(
                f"{'>' if choice.size == chosen.size else ' '}{choice.size:5} {choice.variance:11.5g} "
                f"{choice.share_of_leading:8.1%} {choice.share_of_total:8.1%} {bound:>8}{unseen} "
                f"{choice.scores_r2:9.1%} {choice.table_r2:9.1%}"
            )
    if result.goal != "variance":
        which = '"at most" and "held out" are' if checked else '"at most" is'
        print(f"  {which} for the R2 of the {'index' if result.goal == 'scores' else 'table'}.")


def _print_choice(answer: Answer) -> None:
    result, choice, stability = answer.result, answer.choice, answer.stability
    suggestion = result.suggestion
    checks = [check.sentence(choice) for check in (answer.checked, stability) if check]
    print(f"\nSuggested size: {suggestion.size}. {suggestion.reason}\n")
    print(*filter(None, [choice.sentence, choice.guarantee, choice.caution, *checks]), sep="\n")
    _print_loadings(choice.named_loadings, stability.frequencies(choice.size) if stability else None)
    if result.goal == "table" and (stand_ins := result.stand_ins(choice)):
        print("\n       R2  dropped variable, and the kept one most like it")
        for each in stand_ins[-_STAND_INS_SHOWN:]:
            print(f"{each.r2:9.1%}  {_shown(each.variable)}: {_shown(each.kept)} (correlation {each.correlation:.2f})")
        if len(stand_ins) > _STAND_INS_SHOWN:
            print(f"These are the worst reproduced of {len(stand_ins):,}; --export writes them all.")


def _print_components(together: Components) -> None:
    print(f"\n{together.sentence}")
    print(f"Adjusted variance: {together.adjusted_share:.2%}. One at a time: {together.sequential_share:.2%}.")
    for number, (loadings, share) in enumerate(zip(together.named_loadings, together.adjusted_shares, strict=True), 1):
        print(f"\nComponent {number} adds {share:.1%}.", end="")
        _print_loadings(loadings, None)


def _print_loadings(loadings: dict[str, float], frequencies: dict[str, float] | None) -> None:
    print(f"\n  loading{'' if frequencies is None else '  chosen'}  variable")
    for name, loading in loadings.items():
        often = "" if frequencies is None else f" {frequencies.get(name, 0.0):7.0%}"
        print(f"{loading:9.4f}{often}  {_shown(name)}")


def _shown(name: str) -> str:
    return name if name.isprintable() else repr(name)
