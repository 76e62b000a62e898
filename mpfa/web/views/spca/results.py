"""What the page computes, cached. Only slow functions of a large table load it; the rest work from small results."""

from dataclasses import dataclass, replace

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Front, Survey, TraceSettings, build_front
from mpfa.figures.marks import Trace
from mpfa.figures.sparse_curve import sparse_backdrops, sparse_curves, sparse_view
from mpfa.figures.theme import Figure
from mpfa.figures.view import View
from mpfa.spca import Choice, SparsePCA, sparse_pca
from mpfa.spca.examples import EXAMPLES
from mpfa.spca.preparation import prepared_samples
from mpfa.spca.validation import CrossValidation, Stability
from mpfa.tables import Column, Preview, Table, preview_table
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.views.spca.link import Analysis, Source

PREVIEW_ROWS = 5
MOST_DOTS = 2000

_QUICK_BYTES = 100_000
_QUICK_CELLS = 200_000
_QUICK_VARIABLES = 128
_LONG_PROOFS = range(21, 31)
"""With this many variables every size is proven, which takes seconds on a made-up matrix such as a projection."""


@dataclass(frozen=True)
class Outline:
    """What was understood of a table, without its numbers. `preview.error` says why there is none, if so."""

    preview: Preview
    summary: str
    shape: tuple[int, ...] = (0, 0)
    kind: str | None = None
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Dots:
    """The samples that are drawn: all, or a seeded draw from many. `values` holds only the variables in `columns`."""

    values: Array
    columns: dict[str, int]
    names: list[str]
    labels: dict[str, list[str]]

    def scores(self, *choices: Choice) -> Array:
        weights = np.zeros((len(self.columns), len(choices)))
        for component, choice in enumerate(choices):
            for name, loading in choice.named_loadings.items():
                weights[self.columns[name], component] = loading
        return self.values @ weights


@cached()
def _read(source: Source) -> Preview:
    if source.upload:
        report_progress(0.15, "Reading the file")
        return preview_table(source.upload.read(), source.options, PREVIEW_ROWS)
    table = EXAMPLES[str(source.example)].table()
    columns = [Column(name, "label", False) for name in table.labels]
    columns += [Column(name, "variable", True) for name in table.variables]
    rows = tuple(
        (*(label[row] for label in table.labels.values()), *(f"{value:.4g}" for value in values))
        for row, values in enumerate(table.values[:PREVIEW_ROWS, :50])
    )
    return Preview(table, None, None, (), None, None, None, None, None, tuple(columns), rows, table.notes)


def _table(source: Source) -> Table:
    preview = _read(source)
    if preview.error:
        raise preview.error
    assert preview.table is not None
    return preview.table


@cached(slow=lambda source: source.upload is not None and source.upload.size > _QUICK_BYTES)
def outline(source: Source) -> Outline:
    preview = _read(source)
    if (table := preview.table) is None:
        return Outline(preview, preview.summary)
    return Outline(replace(preview, table=None), table.summary, table.values.shape, table.kind, tuple(table.labels))


def _is_large(analysis: Analysis, *_: object) -> bool:
    rows, columns = outline(analysis.source).shape
    return rows * columns > _QUICK_CELLS


def _is_hard(analysis: Analysis, *_: object) -> bool:
    table = outline(analysis.source)
    variables = table.shape[1]
    long_proof = table.kind == "covariance" and variables in _LONG_PROOFS
    return _is_large(analysis) or variables > _QUICK_VARIABLES or long_proof


@cached(slow=_is_hard)
def analysed(analysis: Analysis) -> SparsePCA:
    """The choices, without the table."""
    force_in, rule_out = analysis.include, analysis.exclude
    if analysis.accepted:
        earlier, size = _with_table(analysis.previous), analysis.accepted[-1].size
        return earlier.accept(size, force_in=force_in, rule_out=rule_out, progress=report_progress).with_table(None)
    return sparse_pca(
        _table(analysis.source),
        center=analysis.center,
        scale=analysis.scale,
        max_variables=analysis.largest,
        force_in=force_in,
        rule_out=rule_out,
        progress=report_progress,
    ).with_table(None)


def _with_table(analysis: Analysis) -> SparsePCA:
    return analysed(analysis).with_table(_table(analysis.source))


def nearest(result: SparsePCA, size: int | None) -> Choice:
    """The suggested choice, or the one closest to a size that may have been picked under other settings."""
    return result.choice(None if size is None else min(max(size, result.sizes[0]), result.sizes[-1]))


@cached(slow=_is_large)
def dots(analysis: Analysis) -> Dots:
    result = _with_table(analysis)
    table, count = result.table, len(result.table.values)
    rows = np.sort(np.random.default_rng(0).permutation(count)[:MOST_DOTS])
    used = {name for choice in (*result.earlier, *result.choices) for name in choice.variables}
    columns = [index for index, name in enumerate(result.variables) if name in used]
    return Dots(
        prepared_samples(table, analysis.center, analysis.scale)[rows[:, None], columns],
        {result.variables[index]: position for position, index in enumerate(columns)},
        [table.row_names[row] if table.row_names else f"Sample {row + 1}" for row in rows],
        {name: [levels[row] for row in rows] for name, levels in table.labels.items()},
    )


@cached(slow=_is_large)
def scores_csv(analysis: Analysis, size: int) -> str:
    return _with_table(analysis).scores_csv(size)


@cached(slow=True)
def resampled(analysis: Analysis) -> tuple[CrossValidation, Stability]:
    result, folds_share = _with_table(analysis), 0.12
    return (
        result.cross_validate(progress=lambda done, words: report_progress(folds_share * done, words)),
        result.stability(progress=lambda done, words: report_progress(folds_share + (1 - folds_share) * done, words)),
    )


@cached()
def _surveyed(analysis: Analysis, alpha: float | None) -> Survey:
    return _with_table(analysis).survey(alpha, report_progress)


@cached()
def _traced(analysis: Analysis, alpha: float | None, settings: TraceSettings) -> Front:
    found = _surveyed(analysis, alpha)
    report_progress(0.95, "Placing the anchors")
    return build_front(found, settings)


@cached(slow=_is_hard)
def curve_backdrops(analysis: Analysis, alpha: float | None) -> tuple[View, tuple[Figure, Figure]]:
    """The true curve is the survey's, so the fewest anchors will do."""
    result, front = analysed(analysis), _traced(analysis, alpha, TraceSettings(2))
    view = sparse_view(result, front)
    return view, sparse_backdrops(result, front, view)


@dataclass(frozen=True)
class Curve:
    traces: tuple[list[Trace], list[Trace]]
    error: float
    solves: int
    notes: tuple[str, ...]


@cached(slow=lambda analysis, *_: _is_large(analysis) or outline(analysis.source).shape[1] > 1000)
def curve(analysis: Analysis, alpha: float | None, anchors: int, scheme: str) -> Curve:
    view = curve_backdrops(analysis, alpha)[0]
    front = _traced(analysis, alpha, TraceSettings(anchors, scheme=scheme).for_anchors()).with_scheme(scheme)
    return Curve(sparse_curves(analysed(analysis), front, view), front.estimated_error, front.cost.solves, front.notes)
