"""One sparse component in the user's terms, and the comparison of several."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca.goals import GOALS
from mpfa.spca.measures import NEAR_COPY, Measures
from mpfa.spca.solver import PROOF_TOLERANCE, Component
from mpfa.spca.wording import percent, percent_at_most, percent_predicted
from mpfa.tables.table import counted, listed

MOST_COMPARED = 4

_OVERFITTED = 0.02  # A fall in R² on held-out rows that would show in a figure of two digits, beyond chance.
_BADLY_OVERFITTED = 0.15  # A fall that would change a decision.
_UNRELATED = 0.5  # With a lower R², scores say more about something else than about the first principal component.


@dataclass(frozen=True, eq=False)
class Baseline:
    """What the choices for one component are measured against."""

    variables: tuple[str, ...]
    total_variance: float
    leading_variance: float
    earlier_variance: float
    component: int
    goal: str = "variance"
    n_samples: int | None = None


@dataclass(frozen=True, eq=False)
class Choice:
    """The best set of at most `size` variables that was found for a goal, with the component on them.

    Choices come from `SparsePCA.choice`. After the first component, every figure counts only what the earlier
    components leave unexplained.

    Attributes
    ----------
    size : int
        The most variables allowed.
    variables : tuple of str
        The variables kept, largest loading first.
    loadings : ndarray
        The unit vector x along the result's variables. `named_loadings` has those of the variables kept.
    variance : float
        x'Sx. `share_of_leading` and `share_of_total` divide it by the top eigenvalue of S and by its trace.
    scores_r2, table_r2 : float
        The R² of the first principal component, and of the whole table, regressed on the variables kept.
    index_r2 : float
        The R² of the first principal component with this component's own scores.
    held_out_r2 : float or None
        For the goals `scores` and `table` on samples, the goal's R² by cross-validation.
    upper_bound : float
        No choice of this size, under the same constraints, exceeds this variance or, for those goals, this R².
    proven : bool
        Whether the choice reaches its bound.
    sentence, guarantee, caution : str
        In plain words: the choice, what is proven of it, and what may mislead in it (None if nothing).

    Examples
    --------
    >>> import mpfa
    >>> choice = mpfa.sparse_pca(mpfa.example_table("wine"), goal="scores").choice(1)
    >>> choice.variables, round(choice.scores_r2, 2), choice.proven
    (('flavanoids',), 0.84, True)
    """

    size: int
    variance: float
    upper_bound: float
    _component: Component = field(repr=False)
    _baseline: Baseline = field(repr=False)
    _measures: Measures | None = field(default=None, repr=False)  # None only if stored as version 1 without a table.
    held_out_r2: float | None = field(default=None, repr=False)

    @property
    def goal(self) -> str:
        return self._baseline.goal

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables kept, largest loading first. Fewer than `size` when more would add nothing."""
        return tuple(self._baseline.variables[index] for index in self._component.support)

    @property
    def named_loadings(self) -> dict[str, float]:
        """The loadings of the variables kept, largest first."""
        return dict(zip(self.variables, self._component.loadings.tolist(), strict=True))

    @property
    def loadings(self) -> Array:
        """The unit vector x, one entry for each of the result's variables, exactly zero on those left out."""
        return self._component.dense(len(self._baseline.variables))

    @property
    def proven(self) -> bool:
        return self.upper_bound <= GOALS[self.goal].criterion(self) * (1 + PROOF_TOLERANCE)

    @property
    def share(self) -> float:
        """The goal's own measure: `share_of_leading`, `scores_r2` or `table_r2`."""
        return self._as_share(GOALS[self.goal].criterion(self))

    @property
    def share_bound(self) -> float:
        """The upper bound on `share`."""
        return self._as_share(self.upper_bound)

    @property
    def share_of_leading(self) -> float:
        """The share of what the best component with all variables explains."""
        return min(1.0, self.variance / self._baseline.leading_variance)

    @property
    def share_of_total(self) -> float:
        return self.variance / self._baseline.total_variance

    @property
    def cumulative_share(self) -> float:
        """The share of all variance that this and the earlier components explain together."""
        return (self._baseline.earlier_variance + self.variance) / self._baseline.total_variance

    @property
    def scores_r2(self) -> float:
        return self._measured.scores_r2

    @property
    def table_r2(self) -> float:
        return self._measured.table_r2

    @property
    def index_r2(self) -> float:
        return self._measured.index_r2

    @property
    def chance_r2(self) -> float:
        """The R² that as many unrelated variables reach on the rows fitted, k / (m - 1). Zero for a matrix."""
        samples = self._baseline.n_samples
        return min(1.0, len(self._component.support) / (samples - 1)) if samples else 0.0

    @property
    def overfitted(self) -> bool:
        """Whether the held-out R² is so far below the fitted one that it is the figure to quote."""
        return self.held_out_r2 is not None and self.share - self.held_out_r2 > _OVERFITTED

    @property
    def sentence(self) -> str:
        """The choice in plain words."""
        goal, kept = GOALS[self.goal], len(self._component.support)
        subject = f"{kept:,} of {counted(len(self._baseline.variables), 'variable')}"
        return f"{subject} {goal.verb}{'s' if kept == 1 else ''} {goal.claim(self, self._baseline.component)}."

    @property
    def guarantee(self) -> str:
        """What the upper bound says, in plain words."""
        rivals = f"choice of {counted(self.size, 'variable')}"
        where = " on the rows fitted" if self.overfitted else ""
        if self.proven:
            return f"Proven best: no other {rivals} explains more{where}."
        if self.goal != "variance" and percent_at_most(self.share_bound) == "100%":
            return f"Best found, not proven: another {rivals} may explain more{where}."
        return (
            f"Best found, not proven: no {rivals} can {GOALS[self.goal].verb} more than "
            f"{percent_at_most(self.share_bound)}{where}, against {100 * self.share:.1f}% here."
        )

    @property
    def caution(self) -> str | None:
        """What may mislead in this choice, if anything."""
        if self._measures is None:
            return None
        kept, repeats, cautions = len(self._component.support), self._measures.repeats, []
        if repeats:
            cautions.append(
                f"{repeats:,} of these {kept:,} variables nearly {'repeats' if repeats == 1 else 'repeat'} another of "
                f"them (a correlation of {NEAR_COPY} or more)."
            )
        if self.goal == "variance" and kept > 1 and self._baseline.component == 1 and self.index_r2 < _UNRELATED:
            cautions.append(
                f"This group is no stand-in for the first principal component: its scores follow only "
                f"{percent(self.index_r2)} of it."
            )
        if self.held_out_r2 is not None and self.share - self.held_out_r2 > _BADLY_OVERFITTED:
            cautions.append("With so few rows the fit is partly chance, and other variables may do as well.")
        elif self.held_out_r2 is None and self.goal != "variance" and self._baseline.n_samples:
            cautions.append("There are too few rows to hold any out, so much of this fit may be chance.")
        return " ".join(cautions) or None

    @property
    def _measured(self) -> Measures:
        if self._measures is None:
            raise InputError(
                "This choice was stored without its R² figures. Give its result the data back with with_table(table)."
            )
        return self._measures

    def _as_share(self, criterion: float) -> float:
        return min(1.0, criterion / GOALS[self.goal].unit(self._baseline.leading_variance))


@dataclass(frozen=True)
class Step:
    """A choice set against the next smaller one in a comparison; the smallest is set against nothing."""

    choice: Choice
    entering: tuple[str, ...]
    leaving: tuple[str, ...]
    variance_gained: float
    share_gained: float
    sentence: str


def compare_choices(choices: Sequence[Choice]) -> tuple[Step, ...]:
    ordered = sorted({choice.size: choice for choice in choices}.values(), key=lambda choice: choice.size)
    if not 1 <= len(ordered) <= MOST_COMPARED:
        raise InputError(f"Compare 1 to {MOST_COMPARED} choices, not {len(ordered)}.")
    first = ordered[0]
    start = Step(first, first.variables, (), first.variance, first.share, first.sentence)
    return (start, *(_step(before, after) for before, after in zip(ordered, ordered[1:], strict=False)))


def loading_map(choices: Sequence[Choice]) -> tuple[tuple[str, ...], Array]:
    """Every variable that some choice keeps, in order of entry, and its loading in each choice."""
    names = tuple(dict.fromkeys(name for choice in choices for name in choice.variables))
    rows = {name: row for row, name in enumerate(names)}
    loadings = np.zeros((len(names), len(choices)))
    for column, choice in enumerate(choices):
        for name, loading in choice.named_loadings.items():
            loadings[rows[name], column] = loading
    return names, loadings


def _step(before: Choice, after: Choice) -> Step:
    old, new = before.named_loadings, after.named_loadings
    entering = tuple(name for name in new if name not in old)
    leaving = tuple(name for name in old if name not in new)
    opening = f"Going from {before.size:,} to {after.size:,} variables"
    sentence = f"{opening} changes nothing."
    if entering:
        moves = f"{listed(entering)} {'enters' if len(entering) == 1 else 'enter'}"
        if leaving:
            moves += f"; {listed(leaving)} {'leaves' if len(leaving) == 1 else 'leave'}"
        sentence = f"{opening} {_change(before, after)}: {moves}."
    return Step(after, entering, leaving, after.variance - before.variance, after.share - before.share, sentence)


def _change(before: Choice, after: Choice) -> str:
    if after.overfitted and before.held_out_r2 is not None and after.held_out_r2 is not None:
        shares = f"from {percent_predicted(before.held_out_r2)} to {percent_predicted(after.held_out_r2)}"
        return f"takes the share reproduced on held-out rows {shares}"
    what = "kept" if after.goal == "variance" else "reproduced"
    return f"raises the share {what} from {percent(before.share)} to {percent(after.share)}"
