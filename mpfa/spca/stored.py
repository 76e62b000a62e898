"""Pickled results, as a versioned format.

A pickle names each class by its module, so `SparsePCA`, `Choice`, `Baseline`, `Step`, `Component`, `SparseSettings`,
`Suggestion`, `CrossValidation`, `Stability` and the classes that they hold stay importable where they are. A field that
is added to one of them has a default, which is what older pickles get.

Version 1 has no version entry, one goal, no measures and no scorer. The last two are computed from its table, either
on loading or when the table is given back.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mpfa.errors import InputError
from mpfa.spca.analysis import remaining
from mpfa.spca.choices import Choice
from mpfa.spca.covariance import Covariance
from mpfa.spca.measures import measure
from mpfa.spca.preparation import prepare
from mpfa.spca.scoring import Scorer

VERSION = 2


def current_fields(state: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `SparsePCA`, from the pickled state of any version."""
    fields = dict(state)
    if fields.pop("version", 1) > VERSION:
        raise InputError("This result was stored by a newer MPFA. Upgrade MPFA to open it.")
    return completed({"_scorer": None} | fields)


def completed(fields: dict[str, Any]) -> dict[str, Any]:
    """With what version 1 lacks, if there is a table to compute it from."""
    if fields["_scorer"] is not None or (table := fields["_table"]) is None:
        return fields
    prepared = prepare(table, fields["settings"])
    covariance, accepted = prepared.covariance, []
    for settings, choice in fields["_accepted"]:
        accepted.append((settings, *_measured([choice], covariance, fields["n_samples"])))
        covariance = remaining(covariance, [choice])
    return fields | {
        "choices": _measured(fields["choices"], covariance, fields["n_samples"]),
        "_accepted": tuple(accepted),
        "_scorer": Scorer(prepared.variables, prepared.preparation, table.reading_options),
    }


def _measured(choices: Sequence[Choice], covariance: Covariance, n_samples: int | None) -> tuple[Choice, ...]:
    baseline = replace(choices[0]._baseline, n_samples=n_samples)
    measures = measure(covariance, [choice._component for choice in choices])
    return tuple(
        replace(choice, _baseline=baseline, _measures=measured)
        for choice, measured in zip(choices, measures, strict=True)
    )
