"""What the page computes, cached. Only cached functions load the table; callbacks work from their small results."""

import time
from dataclasses import dataclass, replace

from mpfa.engine import Front, Survey, TraceSettings, build_front
from mpfa.errors import InputError
from mpfa.figures.marks import Trace
from mpfa.figures.sparse_curve import sparse_backdrops, sparse_curves, sparse_view
from mpfa.figures.theme import Figure
from mpfa.figures.view import View
from mpfa.spca import Choice, SparsePCA, sparse_pca
from mpfa.spca.examples import EXAMPLES
from mpfa.spca.goals import GOALS
from mpfa.spca.measures import StandIn
from mpfa.spca.validation import CrossValidation, Stability
from mpfa.tables import Column, Preview, Table, preview_table
from mpfa.web.serving.cache import cached
from mpfa.web.serving.jobs.progress import report_progress
from mpfa.web.serving.storage import Unavailable
from mpfa.web.views.spca.link import PROOF_SECONDS, Analysis, Source, Values, analysis_of

PREVIEW_ROWS = 5


@dataclass(frozen=True)
class Outline:
    """What was understood of a table, without its numbers. `preview.error` says why there is none, if so."""

    preview: Preview
    summary: str
    kind: str | None = None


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


@cached()
def outline(source: Source) -> Outline:
    preview = _read(source)
    if (table := preview.table) is None:
        return Outline(preview, preview.summary)
    return Outline(replace(preview, table=None), table.summary, table.kind)


def analysed(analysis: Analysis) -> SparsePCA:
    """The choices, without the table."""
    return proved(analysis)[0] if analysis.proof else _searched(analysis)


@cached(slow=True)
def proved(analysis: Analysis) -> tuple[SparsePCA, bool]:
    """The result of the last round of proving, and whether more time could add to it."""
    *earlier, size = analysis.proof
    before = with_table(replace(analysis, proof=tuple(earlier)))
    *past, seconds = PROOF_SECONDS[: len(earlier) % len(PROOF_SECONDS) + 1]

    def progress(done: float, words: str) -> None:
        report_progress((sum(past) + done * seconds) / sum(PROOF_SECONDS), words)

    start = time.monotonic()
    after = before.prove(seconds, first=nearest(before, size).size, progress=progress)
    has_gained = any(new.upper_bound < old.upper_bound for old, new in zip(before.choices, after.choices, strict=True))
    gave_up = not has_gained and time.monotonic() - start < seconds / 2
    return after.with_table(None), not gave_up and not all(choice.proven for choice in after.choices)


@cached()
def _searched(analysis: Analysis) -> SparsePCA:
    force_in, rule_out = analysis.include, analysis.exclude
    if analysis.accepted:
        earlier, size = with_table(analysis.previous), analysis.accepted[-1].size
        return earlier.accept(size, force_in=force_in, rule_out=rule_out, progress=report_progress).with_table(None)
    return sparse_pca(
        _table(analysis.source),
        goal=analysis.goal,
        center=analysis.center,
        scale=analysis.scale,
        transform=analysis.transform,
        fill=analysis.fill,
        max_variables=analysis.largest,
        force_in=force_in,
        rule_out=rule_out,
        progress=report_progress,
    ).with_table(None)


def with_table(analysis: Analysis) -> SparsePCA:
    """For cached functions only: it loads the table."""
    return analysed(analysis).with_table(_table(analysis.source))


def nearest(result: SparsePCA, size: int) -> Choice:
    """The choice closest to a size that may have been picked under other settings."""
    return result.choice(min(max(size, result.sizes[0]), result.sizes[-1]))


@cached()
def every_goal(analysis: Analysis) -> dict[str, SparsePCA | InputError]:
    """The result of each goal, or why it has none, from one job."""
    outcomes: dict[str, SparsePCA | InputError] = {}
    for goal in GOALS:
        try:
            outcomes[goal] = analysed(analysis.asking(goal))
        except Unavailable:
            raise
        except InputError as error:
            outcomes[goal] = error
    return outcomes


@cached()
def stand_ins(analysis: Analysis, size: int) -> tuple[StandIn, ...]:
    return tuple(with_table(analysis).stand_ins(size))


@cached()
def stand_ins_csv(analysis: Analysis, size: int) -> str:
    return with_table(analysis).stand_ins_csv(size)


@cached()
def scores_csv(analysis: Analysis, size: int) -> str:
    return with_table(analysis).scores_csv(size)


@cached(slow=True)
def resampled(analysis: Analysis) -> tuple[CrossValidation, Stability]:
    result, folds_share = with_table(analysis), 0.12
    return (
        result.held_out
        or result.cross_validate(progress=lambda done, words: report_progress(folds_share * done, words)),
        result.stability(progress=lambda done, words: report_progress(folds_share + (1 - folds_share) * done, words)),
    )


@cached()
def _surveyed(analysis: Analysis, alpha: float | None) -> Survey:
    return with_table(analysis).survey(alpha, report_progress)


@cached()
def _traced(analysis: Analysis, alpha: float | None, settings: TraceSettings) -> Front:
    found = _surveyed(analysis, alpha)
    report_progress(0.95, "Placing the anchors")
    return build_front(found, settings)


@cached()
def curve_backdrops(analysis: Analysis, alpha: float | None) -> tuple[View, tuple[Figure, Figure]]:
    """The true curve is the survey's, so the fewest anchors will do."""
    result, front = analysed(analysis), _traced(analysis.unproven, alpha, TraceSettings(2))
    view = sparse_view(result, front)
    return view, sparse_backdrops(result, front, view)


@dataclass(frozen=True)
class Curve:
    traces: tuple[list[Trace], list[Trace]]
    error: float
    solves: int
    notes: tuple[str, ...]


@cached()
def curve(analysis: Analysis, alpha: float | None, anchors: int, scheme: str) -> Curve:
    view = curve_backdrops(analysis, alpha)[0]
    front = _traced(analysis.unproven, alpha, TraceSettings(anchors, scheme=scheme).for_anchors()).with_scheme(scheme)
    return Curve(sparse_curves(analysed(analysis), front, view), front.estimated_error, front.cost.solves, front.notes)


def selected(values: Values) -> tuple[Analysis, SparsePCA, Choice]:
    """What a request is about: its analysis, the result of that, and the selected choice."""
    analysis = analysis_of(values)
    result = analysed(analysis)
    return analysis, result, nearest(result, values["k"] or result.suggest(values["r2"]).size)
