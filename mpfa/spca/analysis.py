"""One component's analysis: from a table and settings to its choices, their measures and the doubts about them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.errors import InputError
from mpfa.numerics import numerical_work
from mpfa.spca import doubts, validation
from mpfa.spca.anytime import Deadline
from mpfa.spca.choices import Baseline, Choice
from mpfa.spca.covariance import Covariance
from mpfa.spca.goals import GOALS
from mpfa.spca.measures import measure
from mpfa.spca.preparation import describe_preparation, kept_columns, observed_samples, prepare
from mpfa.spca.scoring import Scorer
from mpfa.spca.settings import SparseSettings
from mpfa.spca.solver import Component, Constraints
from mpfa.spca.stages import stage
from mpfa.tables import Table
from mpfa.tables.table import counted, listed

Accepted = tuple[tuple[SparseSettings, Choice], ...]


@numerical_work
def analyse(table: Table, settings: SparseSettings, accepted: Accepted, progress: Progress) -> dict[str, Any]:
    """The fields of a `SparsePCA`, for the component that follows those accepted."""
    prepared, goal = prepare(table, settings), GOALS[settings.goal]
    variables, earlier = prepared.variables, [choice for _, choice in accepted]
    constraints = settings.constraints(variables)
    covariance = remaining(prepared.covariance, earlier)
    if covariance.diagonal.max() <= 0:
        raise InputError("The accepted components leave no variance unexplained, so there is no further one.")
    if np.delete(covariance.diagonal, list(constraints.rule_out)).max() <= 0:
        raise InputError("The variables that are not ruled out have no variance left to explain. Rule out fewer.")
    n_samples = None if prepared.samples is None else len(prepared.samples)
    validated = goal.default_r2 is not None and (n_samples or 0) >= validation.FEWEST_SAMPLES

    components, bounds = goal.best(covariance, constraints, stage(progress, 0, 1 + validated))
    held_out = None
    if validated:
        samples = observed_samples(table, kept_columns(table))
        recipe = validation.Recipe(variables, settings, stages_of(accepted))
        held_out = validation.cross_validate(samples, recipe, validation.FOLDS, 0, stage(progress, 1, 2))

    total, leading = float(prepared.covariance.diagonal.sum()), float(covariance.spectrum.values[0])
    explained = sum(choice.variance for choice in earlier)
    baseline = Baseline(variables, total, leading, explained, len(earlier) + 1, goal.name, n_samples)
    unseen = held_out.held_out.tolist() if held_out else [None] * len(components)
    choices = _choices(covariance, constraints.sizes, (components, bounds), baseline, unseen)

    warnings = doubts.table_warnings(table, settings) + doubts.noise_warnings(prepared, settings)
    if not earlier:
        warnings += doubts.filling_warnings(table, settings, components)
    return {
        "variables": variables,
        "n_samples": n_samples,
        "total_variance": total,
        "leading_variance": leading,
        "settings": settings,
        "preprocessing": describe_preparation(table, settings),
        "notes": (*table.notes, *_constant_notes(table, variables)),
        "choices": choices,
        "held_out": held_out,
        "warnings": tuple(warnings),
        "_accepted": accepted,
        "_table": table,
        "_scorer": Scorer(variables, prepared.preparation, table.reading_options),
    }


@numerical_work
def proven_choices(
    covariance: Covariance, constraints: Constraints, choices: Sequence[Choice], deadline: Deadline, first: int | None
) -> tuple[Choice, ...]:
    """The same choices, or better ones, with tighter bounds."""
    known = [choice._component for choice in choices], np.array([choice.upper_bound for choice in choices])
    found = GOALS[choices[0].goal].proven(covariance, constraints, known, deadline, first)
    return _choices(covariance, constraints.sizes, found, choices[0]._baseline, [each.held_out_r2 for each in choices])


def _choices(
    covariance: Covariance,
    sizes: range,
    found: tuple[Sequence[Component], Array],
    baseline: Baseline,
    held_out: Sequence[float | None],
) -> tuple[Choice, ...]:
    components, bounds = found
    rows = zip(sizes, components, bounds.tolist(), measure(covariance, components), held_out, strict=True)
    choices = [
        Choice(size, each.variance, bound, each, baseline, measures, r2) for size, each, bound, measures, r2 in rows
    ]
    # A bound and the criterion are computed in different ways, so rounding can put the bound below it.
    criterion = GOALS[baseline.goal].criterion
    return tuple(replace(choice, upper_bound=max(choice.upper_bound, criterion(choice))) for choice in choices)


def remaining(covariance: Covariance, earlier: Iterable[Choice]) -> Covariance:
    """What is left of S once the earlier components' scores are regressed out."""
    for choice in earlier:
        if choice.variance > 0:
            covariance = covariance.deflated(choice.loadings)
    return covariance


def stages_of(accepted: Accepted) -> list[tuple[SparseSettings, int]]:
    return [(settings, choice.size) for settings, choice in accepted]


def _constant_notes(table: Table, variables: Sequence[str]) -> list[str]:
    kept = set(variables)
    dropped = [name for name in table.variables if name not in kept]
    return [f"Dropped {counted(len(dropped), 'constant column')}: {listed(dropped)}."] if dropped else []
