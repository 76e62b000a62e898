"""The answer to a sparse PCA: the best choice of every size, and all that can be asked of it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from mpfa.arrays import Array, Progress, silent
from mpfa.errors import InputError, check_count
from mpfa.spca import export, stored, validation
from mpfa.spca.analysis import Accepted, analyse, proven_choices, remaining, stages_of
from mpfa.spca.anytime import Deadline
from mpfa.spca.choices import Choice, Step, compare_choices, loading_map
from mpfa.spca.covariance import Covariance
from mpfa.spca.goals import GOALS
from mpfa.spca.joint import Components, joint_components
from mpfa.spca.measures import StandIn, stand_ins
from mpfa.spca.preparation import kept_columns, observed_samples, prepare
from mpfa.spca.scoring import Scorer
from mpfa.spca.settings import MOST_COMPONENTS, SparseSettings, as_names
from mpfa.spca.stages import stage
from mpfa.spca.suggestion import Suggestion, fewest_keeping, share_above_noise, suggest_by_r2, suggest_knee
from mpfa.tables import Table, TableWarning

if TYPE_CHECKING:
    from mpfa.engine import Front, Survey

_MOST_SEEDS = 100  # choices from which the continuous curve is probed
_NO_DATA = "This result was stored without its data. Give it back with with_table(table)."


@dataclass(frozen=True, eq=False)
class SparsePCA:
    """The choices for one component under one goal. `sparse_pca` gives the first, and `accept` each further one.

    A method that takes a `choice` takes one of its own `choices`, or a size. A result can be pickled.

    Attributes
    ----------
    choices : tuple of Choice
        The best found for each of `sizes`.
    suggestion : Suggestion
        A `size`, with its `reason`.
    variables : tuple of str
        The table's variables that are not constant.
    n_samples : int or None
        None for a covariance matrix.
    total_variance, leading_variance : float
        The trace of S, and the most that this component could explain with all variables.
    held_out : CrossValidation or None
        For the goals `scores` and `table` on samples, the R² of each size on held-out rows.
    notes : tuple of str
        What was guessed about the table, or changed in it.
    warnings : tuple of TableWarning
        Reasons to doubt the answer, each with `kind`, `columns`, `text` and perhaps a `remedy`.

    Examples
    --------
    >>> import mpfa
    >>> result = mpfa.sparse_pca(mpfa.example_table("wine"))
    >>> result.choice(share=0.9).size
    8
    >>> result.with_goal("scores").choice(1).variables
    ('flavanoids',)
    >>> result.components([4, 3]).loadings.shape
    (13, 2)
    """

    variables: tuple[str, ...] = field(repr=False)
    n_samples: int | None
    total_variance: float
    leading_variance: float
    settings: SparseSettings
    preprocessing: str = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    choices: tuple[Choice, ...] = field(repr=False)
    _accepted: Accepted = field(repr=False)
    _table: Table | None = field(repr=False)
    held_out: validation.CrossValidation | None = field(default=None, repr=False)
    warnings: tuple[TableWarning, ...] = field(default=(), repr=False)
    _scorer: Scorer | None = field(default=None, repr=False)
    _proving_seconds: float = field(default=0.0, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": stored.VERSION, **self._fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(stored.current_fields(state))

    @property
    def table(self) -> Table:
        if self._table is None:
            raise InputError(_NO_DATA)
        return self._table

    def with_table(self, table: Table | None) -> "SparsePCA":
        """A copy without the data (`None`), which is small to store, or with the same data put back."""
        if table is not None and tuple(table.variables[index] for index in kept_columns(table)) != self.variables:
            raise InputError("This is not the table that the result was computed from: its variables differ.")
        return SparsePCA(**stored.completed(self._fields | {"_table": table}))

    def with_goal(self, goal: str, *, progress: Progress | None = None) -> "SparsePCA":
        """The result for another goal, under the same settings and with earlier components of the same sizes."""
        if goal == self.goal:
            return self
        accepted: Accepted = ()
        steps = [*stages_of(self._accepted), (self.settings, None)]
        for done, (settings, size) in enumerate(steps):
            settings = replace(settings, goal=goal)
            result = SparsePCA(**analyse(self.table, settings, accepted, stage(progress or silent, done, len(steps))))
            accepted += ((settings, result.choice(size)),) if size else ()
        return result

    @property
    def goal(self) -> str:
        return self.settings.goal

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
        return self.suggest()

    def suggest(self, r2: float | None = None) -> Suggestion:
        """A size, with the reason. For `variance` it is the knee of the trade-off, whatever `r2` is.

        For the other goals it is the smallest size that reaches `r2` on held-out rows, or else the size where that
        curve stops rising. The default is 0.95 for `scores` and 0.9 for `table`.
        """
        if r2 is not None:
            _check_share("R²", r2)
        if default := GOALS[self.goal].default_r2:
            return suggest_by_r2(self.choices, self.held_out, r2 or default, self._complete)
        unexplained = self.total_variance - sum(choice.variance for choice in self.earlier)
        above_noise = share_above_noise(self.leading_variance, unexplained, len(self.variables), self.n_samples)
        return suggest_knee(self.choices, self._complete, above_noise)

    def choice(self, size: int | Choice | None = None, *, share: float | None = None) -> Choice:
        """The best choice of at most `size` variables, or the smallest whose goal's measure reaches `share`.

        The measure is the held-out one where there is any. With neither argument, this is the suggested choice.
        """
        if share is not None:
            if size is not None:
                raise InputError("Give a size or a share, not both.")
            _check_share("share", share)
            return fewest_keeping(self.choices, share, self._complete)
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

    def prove(
        self, seconds: float, *, first: int | Choice | None = None, progress: Progress | None = None
    ) -> "SparsePCA":
        """This result after up to `seconds` of work on its bounds, so that more choices are proven or nearly so.

        The size `first` has priority. A better choice that turns up replaces the present one. Proving the new result
        goes on from its bounds. How far the work gets depends on the machine.
        """
        if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < float(seconds) < math.inf:
            raise InputError(f"The time for proving must be a positive number of seconds, not {seconds!r:.40}.")
        size = None if first is None else self.choice(first).size
        if all(choice.proven for choice in self.choices):
            return self
        deadline, constraints = Deadline(seconds, progress or silent), self.settings.constraints(self.variables)
        choices = proven_choices(self._covariance(), constraints, self.choices, deadline, size)
        return replace(self, choices=choices, _proving_seconds=self._proving_seconds + float(seconds))

    def warnings_for(self, choice: int | Choice) -> tuple[TableWarning, ...]:
        """The warnings, with those that name one of the choice's variables first."""
        chosen = set(self.choice(choice).variables)
        return tuple(sorted(self.warnings, key=lambda warning: chosen.isdisjoint(warning.columns)))

    def compare(self, *choices: int | Choice) -> tuple[Step, ...]:
        """Up to four choices in order of size: which variables enter and leave, and what each step buys."""
        return compare_choices([self.choice(choice) for choice in choices])

    def orientation(self, choice: int | Choice) -> int:
        """The sign, 1 or -1, that makes this choice's loadings and scores point the same way as the other sizes'."""
        return self.choice(choice)._measured.orientation

    def loading_map(self, *, aligned: bool = False) -> tuple[tuple[str, ...], Array]:
        """Every variable that some choice keeps, in order of entry, and its loading at each size.

        With `aligned`, each size is multiplied by its `orientation`.
        """
        names, loadings = loading_map(self.choices)
        return names, loadings * [self.orientation(size) for size in self.sizes] + 0.0 if aligned else loadings

    def stand_ins(self, choice: int | Choice) -> tuple[StandIn, ...]:
        """For each variable that a choice drops: the kept one most like it, and its R² on all the kept together."""
        return stand_ins(self._covariance(), self.choice(choice)._component.support, self.variables)

    def prepared_samples(self) -> Array:
        """The samples as the analysis saw them, along `variables`."""
        if self.n_samples is None:
            raise InputError("Scores need the samples, and a covariance matrix does not hold them.")
        samples, preparation = self._observed(), self._fitted.preparation
        assert preparation is not None
        return preparation.apply(samples)

    def scores(self, choice: int | Choice) -> Array:
        """Each sample's value on the component: its prepared variables times the loadings."""
        return self.prepared_samples() @ self.choice(choice).loadings

    def score(self, source: Any, choice: int | Choice | None = None, **reader_options: Any) -> Array:
        """The scores of new rows on a choice (by default the suggested one), prepared as the training rows were.

        `source` is anything that `read_table` reads. Its columns are matched by name, and only those kept need be
        there. Gaps are filled from the training rows.
        """
        return self._fitted.scores(source, self.choice(choice).loadings[:, None], reader_options)[:, 0]

    def accept(
        self,
        choice: int | Choice,
        *,
        force_in: str | Iterable[str] = (),
        rule_out: str | Iterable[str] = (),
        max_variables: int | None = None,
        progress: Progress | None = None,
    ) -> "SparsePCA":
        """Fix this component, and find the choices for the next in the variance that it leaves unexplained."""
        if self.component >= MOST_COMPONENTS:
            raise InputError(f"There can be at most {MOST_COMPONENTS} components.")
        accepted = (*self._accepted, (self.settings, self.choice(choice)))
        largest = self.settings.max_variables if max_variables is None else max_variables
        settings = replace(
            self.settings, force_in=as_names(force_in), rule_out=as_names(rule_out), max_variables=largest
        )
        return SparsePCA(**analyse(self.table, settings, accepted, progress or silent))

    def components(
        self, sizes: Iterable[int], *, disjoint: bool = False, progress: Progress | None = None
    ) -> Components:
        """Components with at most these numbers of variables, optimised together for their adjusted variance.

        With `disjoint`, no variable is in two of them. The preparation, `force_in` and `rule_out` are this result's;
        its goal and any accepted components play no part.
        """
        covariance, constraints = (
            prepare(self.table, self.settings).covariance,
            self.settings.constraints(self.variables),
        )
        return joint_components(covariance, self._fitted, constraints, sizes, bool(disjoint), progress or silent)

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
        self, folds: int = validation.FOLDS, *, seed: int = 0, progress: Progress | None = None
    ) -> validation.CrossValidation:
        """The variance, or the R², that each size reaches in samples that played no part in choosing it."""
        return validation.cross_validate(*self._resampling(), folds, seed, progress or silent)

    def stability(
        self, resamples: int = 40, *, seed: int = 0, progress: Progress | None = None
    ) -> validation.Stability:
        """How often each variable is chosen, at every size, when the samples are drawn again with replacement."""
        return validation.bootstrap(*self._resampling(), resamples, seed, progress or silent)

    def survey(self, alpha: float | None = None, progress: Progress | None = None) -> "Survey":
        """Explore the continuous curve of (-x'Sx, smoothed l1 norm), on the variables that are not ruled out."""
        from mpfa.spca.curve import survey_curve

        ruled_out = set(self.settings.rule_out)
        allowed = np.flatnonzero([name not in ruled_out for name in self.variables])
        covariance, components = self._covariance(), [choice._component for choice in self.choices]
        if self.goal != "variance":
            components = GOALS["variance"].quick(covariance, self.settings.constraints(self.variables))
        stride = -(-len(components) // _MOST_SEEDS)
        seeds = np.array([component.dense(len(self.variables))[allowed] for component in components[::stride]])
        return survey_curve(covariance.factor[:, allowed], alpha, seeds=seeds, progress=progress)

    @cached_property
    def front(self) -> "Front":
        """The continuous front with the default settings, traced on first use."""
        from mpfa.engine import TraceSettings, build_front

        return build_front(self.survey(), TraceSettings())

    def tradeoff_csv(self) -> str:
        return export.tradeoff_csv(self.choices)

    def loadings_csv(self, choice: int | Choice) -> str:
        """The loadings of the earlier components and of this choice."""
        return export.loadings_csv([each.named_loadings for each in (*self.earlier, self.choice(choice))])

    def scores_csv(self, choice: int | Choice) -> str:
        """Each sample's name, labels and scores on the earlier components and on this choice."""
        samples = self.prepared_samples()
        return export.scores_csv(self.table, np.transpose([samples @ column for column in self._loadings(choice).T]))

    def score_csv(self, source: Any, choice: int | Choice | None = None, **reader_options: Any) -> str:
        """The same for new rows, as `score` reads them."""
        return self._fitted.csv(source, self._loadings(choice), reader_options)

    def stand_ins_csv(self, choice: int | Choice) -> str:
        return export.stand_ins_csv(self.stand_ins(choice))

    def python_code(
        self,
        choice: int | Choice,
        /,
        source: str = "data.csv",
        *,
        example: str | None = None,
        components: Sequence[int] = (),
        disjoint: bool = False,
        **reader_options: Any,
    ) -> str:
        """The lines that reproduce a choice, and any joint components, from the file `source` or from an example.

        The table's reading options are repeated. A result that is stored without its table must be given them.
        """
        steps = [*stages_of(self._accepted), (self.settings, self.choice(choice).size)]
        remembered = self._table.reading_options if self._table else {}
        return export.python_code(
            steps, source, example, remembered | reader_options, components, disjoint, self._proving_seconds
        )

    @property
    def _fields(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @property
    def _complete(self) -> bool:
        return self.sizes[-1] == len(self.variables) - len(self.settings.rule_out)

    @property
    def _fitted(self) -> Scorer:
        if self._scorer is None:
            raise InputError(_NO_DATA)
        return self._scorer

    def _covariance(self) -> Covariance:
        return remaining(prepare(self.table, self.settings).covariance, self.earlier)

    def _loadings(self, choice: int | Choice | None) -> Array:
        return np.transpose([each.loadings for each in (*self.earlier, self.choice(choice))])

    def _observed(self) -> Array:
        return observed_samples(self.table, kept_columns(self.table))

    def _own(self, choice: Choice) -> Choice:
        """Compared by value, since either side may have been pickled."""
        own = self.choice(choice.size) if choice.size in self.sizes and choice.goal == self.goal else None
        if own is None or own.variables != choice.variables or not math.isclose(own.variance, choice.variance):
            raise InputError("This choice belongs to another result. Ask that result, or give a size instead.")
        return own

    def _resampling(self) -> tuple[Array, validation.Recipe]:
        if self.resampling_obstacle:
            raise InputError(self.resampling_obstacle)
        return self._observed(), validation.Recipe(self.variables, self.settings, stages_of(self._accepted))


def _check_share(name: str, share: object) -> None:
    if isinstance(share, bool) or not isinstance(share, Real) or not 0 < float(share) <= 1:
        raise InputError(f"The {name} must be above 0 and at most 1, such as 0.9, not {share!r:.40}.")
