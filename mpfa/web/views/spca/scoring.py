"""Scores and further components, cached: those of the table's own samples, and those of new rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca import Choice, SparsePCA
from mpfa.spca.joint import Components
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.serving.uploads import Upload
from mpfa.web.views.spca.link import DEFAULT_GOAL, Analysis, Values, analysis_of
from mpfa.web.views.spca.results import analysed, with_table

MOST_DOTS = 2000

_USUAL_COMPONENTS = 3
_USUAL_SIZE = 5


@dataclass(frozen=True)
class Dots:
    """The samples that are drawn: all, or a seeded draw from `total`. `scores` has a column for each component."""

    scores: Array
    names: list[str]
    labels: dict[str, list[str]]
    total: int


@dataclass(frozen=True)
class Joint:
    """A request for several components at once."""

    analysis: Analysis
    sizes: tuple[int, ...]
    disjoint: bool


def usual_sizes(result: SparsePCA) -> tuple[int, ...]:
    """Three components of five variables, or as near to that as the table allows with no variable shared."""
    available = len(result.variables) - len(result.settings.rule_out)
    count = _USUAL_COMPONENTS if available >= 2 * _USUAL_COMPONENTS else min(2, available)
    if result.n_samples is not None:
        count = max(1, min(count, result.n_samples - 1))
    return (max(min(_USUAL_SIZE, available // count), len(result.settings.force_in)),) * count


def joint_of(values: Values) -> Joint:
    """Joint components depend on neither the goal nor the components that were accepted one at a time."""
    analysis = analysis_of(values).first.asking(DEFAULT_GOAL)
    return Joint(analysis, values["sizes"] or usual_sizes(analysed(analysis)), values["disjoint"])


def _dots(result: SparsePCA, loadings: Array) -> Dots:
    table, samples = result.table, result.prepared_samples()
    rows = np.sort(np.random.default_rng(0).permutation(len(samples))[:MOST_DOTS])
    return Dots(
        samples[rows] @ loadings,
        [table.row_names[row] if table.row_names else f"Sample {row + 1}" for row in rows],
        {name: [levels[row] for row in rows] for name, levels in table.labels.items()},
        len(samples),
    )


@cached()
def plane(analysis: Analysis, size: int) -> tuple[Sequence[Choice], Dots]:
    """The components so far, with their scores. A first component is joined by the next one, if there is any."""
    result = with_table(analysis)
    choices = [*result.earlier, result.choice(size)]
    if not result.earlier:
        try:
            following = result.accept(size, rule_out=analysis.exclude, max_variables=size, progress=report_progress)
            choices.append(following.choices[-1])
        except InputError:
            pass  # The choice leaves no variance, and the samples lie on a line.
    return choices, _dots(result, np.column_stack([choice.loadings for choice in choices]))


@cached()
def together(joint: Joint) -> tuple[Components, Dots | None]:
    result = with_table(joint.analysis)
    found = result.components(joint.sizes, disjoint=joint.disjoint, progress=report_progress)
    return found, None if result.n_samples is None else _dots(result, found.loadings)


@cached()
def joint_scores_csv(joint: Joint) -> str:
    return together(joint)[0].score_csv(with_table(joint.analysis).table)


@cached()
def new_scores_csv(new: Upload, analysis: Analysis, size: int) -> str:
    return analysed(analysis).score_csv(new.read(), size)


@cached()
def new_joint_scores_csv(new: Upload, joint: Joint) -> str:
    return together(joint)[0].score_csv(new.read())
