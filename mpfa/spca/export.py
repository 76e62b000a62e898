"""Results as CSV text, and as the Python lines that reproduce them."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, astuple

from mpfa.arrays import Array
from mpfa.spca.choices import Choice
from mpfa.spca.measures import StandIn
from mpfa.spca.settings import SparseSettings
from mpfa.tables import Table

# A spreadsheet runs a cell that starts like a formula, and turns gene names such as SEPT2 or 1-Mar into dates.
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_FORMULA = r"(?!-\d+(\.\d+)?$)\s*[=+\-@＝＋－＠]|[\t\r\n]"
_DATE = rf"({_MONTH}[- ]?\d+|\d+[- ]?{_MONTH}|\d\d?[-/]\d\d?)$"
_MANGLED_NUMBER = r"(0\d+|\d+e\d+|\d{16,})$"
_MISREAD = re.compile(f"{_FORMULA}|{_DATE}|{_MANGLED_NUMBER}", re.IGNORECASE)


def tradeoff_csv(choices: Sequence[Choice]) -> str:
    header = ["size", "variance", "share_of_leading", "share_of_total", "upper_bound", "proven"]
    if choices[0].goal != "variance":
        header += ["scores_r2", "table_r2", *(["held_out_r2"] if choices[0].held_out_r2 is not None else [])]
    rows = [[*(getattr(choice, name) for name in header), " | ".join(choice.variables)] for choice in choices]
    return _csv([*header, "variables"], rows)


def loadings_csv(loadings: Sequence[Mapping[str, float]]) -> str:
    """One row for each variable that some component keeps, and one column for each component."""
    names = dict.fromkeys(name for named in loadings for name in named)
    rows = [[name, *(named.get(name, 0.0) for named in loadings)] for name in names]
    return _csv(["variable", *_component_names(len(loadings))], rows)


def scores_csv(table: Table, scores: Array, filled: Array | None = None) -> str:
    """`scores` has a column for each component. `filled` counts the gaps in each row that its scores rest on."""
    samples = table.row_names or range(1, len(table.values) + 1)
    gaps = {"filled_cells": filled.tolist()} if filled is not None and filled.any() else {}
    rows = zip(samples, *table.labels.values(), *gaps.values(), *scores.T.tolist(), strict=True)
    return _csv(["sample", *table.labels, *gaps, *_component_names(scores.shape[1])], rows)


def stand_ins_csv(stand_ins: Iterable[StandIn]) -> str:
    return _csv(["variable", "stand_in", "correlation", "r2"], map(astuple, stand_ins))


def python_code(
    stages: Sequence[tuple[SparseSettings, int]],
    source: str,
    example: str | None,
    reader_options: Mapping[str, object],
    joint: Sequence[int] = (),
    disjoint: bool = False,
    proving_seconds: float = 0,
) -> str:
    """`stages` holds the settings and the size of each component, the last being the one chosen.

    `joint` gives the sizes of components that are found together as well, and `proving_seconds` the time spent on
    proofs, which can improve a choice.
    """
    options = {name: value for name, value in reader_options.items() if name != "version"}
    reading = f"example_table({example!r})" if example else f"read_table({_arguments(repr(source), options)})"
    lines = ["import mpfa", "", f"table = mpfa.{reading}"]
    lines.append(f"result = mpfa.sparse_pca({_arguments('table', _changed(stages[0][0]))})")
    for (before, size), (settings, _) in zip(stages, stages[1:], strict=False):
        constraints = {name: value for name, value in _changed(settings).items() if name in ("force_in", "rule_out")}
        if settings.max_variables != before.max_variables:
            constraints["max_variables"] = settings.max_variables
        lines.append(f"result = result.accept({_arguments(str(size), constraints)})")
    if proving_seconds:
        lines.append(f"result = result.prove({proving_seconds:g}, first={stages[-1][1]})")
    lines += [f"choice = result.choice({stages[-1][1]})", "print(choice.sentence)", "print(choice.named_loadings)"]
    if joint:
        asked = _arguments(str(list(joint)), {"disjoint": True} if disjoint else {})
        lines += [
            f"together = result.components({asked})",
            "print(together.sentence)",
            "print(together.named_loadings)",
        ]
    return "\n".join(lines) + "\n"


def _changed(settings: SparseSettings) -> dict[str, object]:
    defaults = asdict(SparseSettings())
    return {name: value for name, value in asdict(settings).items() if value != defaults[name]}


def _arguments(first: str, keywords: Mapping[str, object]) -> str:
    values = {name: list(value) if isinstance(value, tuple) else value for name, value in keywords.items()}
    return ", ".join([first, *(f"{name}={value!r}" for name, value in values.items())])


def _component_names(count: int) -> list[str]:
    return [f"component_{number}" for number in range(1, count + 1)]


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text is quoted, and gets a leading apostrophe where a spreadsheet would take it for something else."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow([f"'{cell}" if isinstance(cell, str) and _MISREAD.match(cell) else cell for cell in row])
    return text.getvalue()
