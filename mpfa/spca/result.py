"""The answer to a sparse PCA: the best component of every size, and all that can be asked of it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from mpfa.arrays import Array, Progress, silent
from mpfa.errors import InputError, check_count
from mpfa.spca import export, validation
from mpfa.spca.choices import Baseline, Choice, Step, compare_choices, loading_map, percent
from mpfa.spca.covariance import Covariance
from mpfa.spca.preparation import describe_preparation, kept_columns, kept_samples, prepared_samples, table_covariance
from mpfa.spca.settings import SparseSettings, as_names
from mpfa.spca.solver import best_components
from mpfa.spca.suggestion import Suggestion, share_above_noise, suggest
from mpfa.tables import Table, read_table
from mpfa.tables.table import counted, listed

if TYPE_CHECKING:
    from mpfa.engine import Front, Survey

MOST_COMPONENTS = 10
_MOST_SEEDS = 100


@dataclass(frozen=True, eq=False)
class SparsePCA:
    """The choices for one component. `sparse_pca` gives the first, and `accept` each further one.

    A method that takes a `choice` takes one of its own `choices`, or a size.
    """

    variables: tuple[str, ...] = field(repr=False)
    n_samples: int | None
    total_variance: float
    leading_variance: float
    settings: SparseSettings
    preprocessing: str = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    choices: tuple[Choice, ...] = field(repr=False)
    _accepted: tuple[tuple[SparseSettings, Choice], ...] = field(repr=False)
    _table: Table | None = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @property
    def table(self) -> Table:
        if self._table is None:
            raise InputError("This result was stored without its data. Give it back with with_table(table).")
        return self._table

    def with_table(self, table: Table | None) -> "SparsePCA":
        """A copy without the data (`None`), which is small to store, or with the same data put back."""
        if table is not None and tuple(table.variables[index] for index in kept_columns(table)) != self.variables:
            raise InputError("This is not the table that the result was computed from: its variables differ.")
        return replace(self, _table=table)

    @property
    def sizes(self) -> range:
        return range(self.choices[0].size, self.choices[-1].size + 1)

    @property
    def earlier(self) -> tuple[Choice, ...]:
        """The choices accepted for the components before this one."""
        return tuple(choice for _, choice in self._accepted)

    @property
    def component(self) -> int:
        return len(self._accepted) + 1

    @property
    def suggestion(self) -> Suggestion:
        """The size at the knee of the trade-off, with the reason."""
        unexplained = self.total_variance - sum(choice.variance for choice in self.earlier)
        above_noise = share_above_noise(self.leading_variance, unexplained, len(self.variables), self.n_samples)
        return suggest(self.choices, self._complete, above_noise)

    def choice(self, size: int | Choice | None = None, *, share: float | None = None) -> Choice:
        """The best component with at most `size` variables, or the smallest that keeps `share` of the full one.

        With neither, the suggested choice.
        """
        if share is not None:
            if size is not None:
                raise InputError("Give a size or a share, not both.")
            return self._keeping(share)
        if size is None:
            size = self.suggestion.size
        if isinstance(size, Choice):
            return self._own(size)
        check_count("The number of variables", size, 1)
        if size < self.sizes[0]:
            raise InputError(f"{self.sizes[0]} variables are forced in, so keep at least that many.")
        if size > self.sizes[-1] and not self._complete:
            raise InputError(f"Sizes were searched up to {self.sizes[-1]:,}. Raise max_variables to keep {size:,}.")
        return self.choices[min(size, self.sizes[-1]) - self.sizes[0]]

    def compare(self, *choices: int | Choice) -> tuple[Step, ...]:
        """Up to four choices in order of size: which variables enter and leave, and what each step buys."""
        return compare_choices([self.choice(choice) for choice in choices])

    def loading_map(self) -> tuple[tuple[str, ...], Array]:
        """Every variable that some choice keeps, in order of entry, and its loading at each size."""
        return loading_map(self.choices)

    def scores(self, choice: int | Choice) -> Array:
        """Each sample's value on the component: its prepared variables times the loadings."""
        return self._samples() @ self.choice(choice).loadings

    def accept(
        self,
        choice: int | Choice,
        *,
        force_in: str | Iterable[str] = (),
        rule_out: str | Iterable[str] = (),
        progress: Progress | None = None,
    ) -> "SparsePCA":
        """Fix this component, and find the choices for the next in the variance that it leaves unexplained."""
        if self.component >= MOST_COMPONENTS:
            raise InputError(f"There can be at most {MOST_COMPONENTS} components.")
        accepted = self.choice(choice)
        settings = replace(self.settings, force_in=as_names(force_in), rule_out=as_names(rule_out))
        return _analyse(self.table, settings, (*self._accepted, (self.settings, accepted)), progress)

    @property
    def resampling_obstacle(self) -> str | None:
        """Why cross-validation and the bootstrap cannot run on this table, if so."""
        needs = "Cross-validation and the bootstrap need"
        if self.n_samples is None:
            return f"{needs} the samples, and a covariance matrix does not hold them. Use the table of samples."
        if self.n_samples < validation.FEWEST_SAMPLES:
            return f"{needs} at least {validation.FEWEST_SAMPLES} samples, and this table has {self.n_samples}."
        return None

    def cross_validate(
        self, folds: int = 5, *, seed: int = 0, progress: Progress | None = None
    ) -> validation.CrossValidation:
        """The variance that each size explains in samples that played no part in choosing it."""
        return validation.cross_validate(*self._resampling(), folds, seed, progress or silent)

    def stability(
        self, resamples: int = 40, *, seed: int = 0, progress: Progress | None = None
    ) -> validation.Stability:
        """How often each variable is chosen, at every size, when the samples are drawn again with replacement."""
        return validation.bootstrap(*self._resampling(), resamples, seed, progress or silent)

    def survey(self, alpha: float | None = None, progress: Progress | None = None) -> "Survey":
        """Explore the continuous curve of (-x'Sx, smoothed l1 norm), on the variables that are not ruled out."""
        from mpfa.spca.curve import survey_curve

        covariance = table_covariance(self.table, self.settings.center, self.settings.scale)
        ruled_out = set(self.settings.rule_out)
        allowed = np.flatnonzero([name not in ruled_out for name in self.variables])
        factor = _remaining(covariance, self.earlier).factor[:, allowed]
        stride = -(-len(self.choices) // _MOST_SEEDS)
        seeds = np.array([choice.loadings[allowed] for choice in self.choices[::stride]])
        return survey_curve(factor, alpha, seeds=seeds, progress=progress)

    @cached_property
    def front(self) -> "Front":
        """The continuous front with the default settings, traced on first use."""
        from mpfa.engine import TraceSettings, build_front

        return build_front(self.survey(), TraceSettings())

    def tradeoff_csv(self) -> str:
        return export.tradeoff_csv(self.choices)

    def loadings_csv(self, choice: int | Choice) -> str:
        """The loadings of the earlier components and of this choice."""
        return export.loadings_csv([*self.earlier, self.choice(choice)])

    def scores_csv(self, choice: int | Choice) -> str:
        """Each sample's name, labels and scores on the earlier components and on this choice."""
        samples = self._samples()
        return export.scores_csv(self.table, [samples @ each.loadings for each in (*self.earlier, self.choice(choice))])

    def python_code(
        self, choice: int | Choice, /, source: str = "data.csv", *, example: str | None = None, **reader_options: Any
    ) -> str:
        """The lines that reproduce a choice from the file `source`, or from a built-in example.

        The table's reading options are repeated. A result that is stored without its table must be given them.
        """
        stages = [*self._earlier_stages, (self.settings, self.choice(choice).size)]
        remembered = self._table.reading_options if self._table else {}
        return export.python_code(stages, source, example, remembered | reader_options)

    @property
    def _complete(self) -> bool:
        return self.sizes[-1] == len(self.variables) - len(self.settings.rule_out)

    @property
    def _earlier_stages(self) -> list[tuple[SparseSettings, int]]:
        return [(settings, choice.size) for settings, choice in self._accepted]

    def _own(self, choice: Choice) -> Choice:
        """Compared by value, since either side may have been pickled."""
        own = self.choice(choice.size) if choice.size in self.sizes else None
        if own is None or own.variables != choice.variables or not math.isclose(own.variance, choice.variance):
            raise InputError("This choice belongs to another result. Ask that result, or give a size instead.")
        return own

    def _keeping(self, share: float) -> Choice:
        if isinstance(share, bool) or not isinstance(share, Real) or not 0 < share <= 1:
            raise InputError(f"The share must be above 0 and at most 1, such as 0.9, not {share!r:.40}.")
        for choice in self.choices:
            if choice.share_of_leading >= share - 1e-12:
                return choice
        last = self.choices[-1]
        remedy = "rule out fewer variables" if self._complete else "allow more variables"
        raise InputError(
            f"The largest choice, {counted(last.size, 'variable')}, keeps only {percent(last.share_of_leading)}. "
            f"Ask for less than {percent(share)}, or {remedy}."
        )

    def _samples(self) -> Array:
        if self.n_samples is None:
            raise InputError("Scores need the samples, and a covariance matrix does not hold them.")
        return prepared_samples(self.table, self.settings.center, self.settings.scale)

    def _resampling(self) -> tuple[Array, validation.Recipe]:
        if self.resampling_obstacle:
            raise InputError(self.resampling_obstacle)
        return kept_samples(self.table), validation.Recipe(self.variables, self.settings, self._earlier_stages)


def sparse_pca(
    source: Any,
    *,
    center: bool = True,
    scale: bool = True,
    max_variables: int = 100,
    force_in: str | Iterable[str] = (),
    rule_out: str | Iterable[str] = (),
    accepted: Iterable[int] = (),
    progress: Progress | None = None,
    **reader_options: Any,
) -> SparsePCA:
    """Find the best component for every number of variables from 1 to `max_variables`.

    `source` is a path, an array, a data frame or a `Table`; `reader_options` go to `read_table`. Samples are centred
    and scaled to unit variance unless told otherwise, and a covariance matrix is used as given. Variables named in
    `force_in` are in every choice and those in `rule_out` in none. `accepted` gives the sizes of earlier components,
    found under the same settings: `accepted=[5]` asks for the second component, after a first of 5 variables.
    """
    settings = SparseSettings(center, scale, max_variables, as_names(force_in), as_names(rule_out))
    sizes = list(accepted) if isinstance(accepted, Iterable) else [accepted]
    if len(sizes) >= MOST_COMPONENTS:
        raise InputError(f"There can be at most {MOST_COMPONENTS} components.")
    result = _analyse(read_table(source, **reader_options), settings, (), _stage(progress, 0, len(sizes) + 1))
    for done, size in enumerate(sizes, start=1):
        stage = _stage(progress, done, len(sizes) + 1)
        result = result.accept(size, force_in=settings.force_in, rule_out=settings.rule_out, progress=stage)
    return result


def _analyse(
    table: Table,
    settings: SparseSettings,
    accepted: tuple[tuple[SparseSettings, Choice], ...],
    progress: Progress | None,
) -> SparsePCA:
    variables = tuple(table.variables[index] for index in kept_columns(table))
    limit, force_in, rule_out = settings.constraints(variables)
    earlier = [choice for _, choice in accepted]
    covariance = table_covariance(table, settings.center, settings.scale)
    total = float(covariance.diagonal.sum())
    covariance = _remaining(covariance, earlier)
    if covariance.diagonal.max() <= 0:
        raise InputError("The accepted components leave no variance unexplained, so there is no further one.")
    if np.delete(covariance.diagonal, rule_out).max() <= 0:
        raise InputError("The variables that are not ruled out have no variance left to explain. Rule out fewer.")
    leading = float(covariance.spectrum.values[0])
    components, bounds = best_components(covariance, limit, force_in, rule_out, progress or silent)
    baseline = Baseline(variables, total, leading, sum(choice.variance for choice in earlier), len(earlier) + 1)
    choices = tuple(
        Choice(size, component.variance, float(bound), component, baseline)
        for size, (component, bound) in enumerate(zip(components, bounds, strict=True), start=max(1, len(force_in)))
    )
    return SparsePCA(
        variables=variables,
        n_samples=None if table.kind == "covariance" else len(table.values),
        total_variance=total,
        leading_variance=leading,
        settings=settings,
        preprocessing=describe_preparation(table, settings.center, settings.scale),
        notes=(*table.notes, *_constant_notes(table, variables)),
        choices=choices,
        _accepted=accepted,
        _table=table,
    )


def _remaining(covariance: Covariance, earlier: Iterable[Choice]) -> Covariance:
    for choice in earlier:
        if choice.variance > 0:
            covariance = covariance.deflated(choice.loadings)
    return covariance


def _constant_notes(table: Table, variables: tuple[str, ...]) -> list[str]:
    kept = set(variables)
    dropped = [name for name in table.variables if name not in kept]
    return [f"Dropped {counted(len(dropped), 'constant column')}: {listed(dropped)}."] if dropped else []


def _stage(progress: Progress | None, done: int, stages: int) -> Progress | None:
    return progress and (lambda share, words: progress((done + share) / stages, words))
