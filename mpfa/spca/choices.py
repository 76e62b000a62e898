"""One sparse component in the user's terms, and the comparison of several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca.solver import PROOF_TOLERANCE, Component
from mpfa.tables.table import counted, listed

MOST_COMPARED = 4


@dataclass(frozen=True, eq=False)
class Baseline:
    """What the choices for one component are measured against."""

    variables: tuple[str, ...]
    total_variance: float
    leading_variance: float
    earlier_variance: float
    component: int


@dataclass(frozen=True, eq=False)
class Choice:
    """The best component found with at most `size` variables.

    `variance` is x'Sx; after the first component it counts only what the earlier ones leave unexplained. No component
    of this size, under the same constraints, exceeds `upper_bound`.
    """

    size: int
    variance: float
    upper_bound: float
    _component: Component = field(repr=False)
    _baseline: Baseline = field(repr=False)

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
        return self.upper_bound <= self.variance * (1 + PROOF_TOLERANCE)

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
    def sentence(self) -> str:
        """The choice in plain words."""
        kept = len(self._component.support)
        subject = f"{kept:,} of {counted(len(self._baseline.variables), 'variable')} {'keeps' if kept == 1 else 'keep'}"
        leading, total = percent(self.share_of_leading), percent(self.share_of_total)
        if self._baseline.component == 1:
            return f"{subject} {leading} of what the first principal component explains ({total} of all variance)."
        return (
            f"{subject} {leading} of the most that component {self._baseline.component} can add "
            f"({total} of all variance, and {percent(self.cumulative_share)} with the earlier components)."
        )

    @property
    def guarantee(self) -> str:
        """What the upper bound says, in plain words."""
        rivals = f"choice of {counted(self.size, 'variable')}"
        if self.proven:
            return f"Proven best: no other {rivals} explains more."
        most = min(1.0, self.upper_bound / self._baseline.leading_variance)
        return (
            f"Best found, not proven: no {rivals} can keep more than {math.ceil(1000 * most) / 10:g}%, "
            f"against {100 * self.share_of_leading:.1f}% here."
        )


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
    start = Step(first, first.variables, (), first.variance, first.share_of_leading, first.sentence)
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


def percent(share: float) -> str:
    """A share to about two figures, never rounded to a false 0% or 100%."""
    value = 100 * share
    if 99.9 < value < 100 - 1e-7:
        return "over 99.9%"
    if 1e-7 < value < 0.1:
        return "under 0.1%"
    return f"{round(value, 1):g}%" if value < 10 or value > 99 else f"{value:.0f}%"


def _step(before: Choice, after: Choice) -> Step:
    old, new = before.named_loadings, after.named_loadings
    entering = tuple(name for name in new if name not in old)
    leaving = tuple(name for name in old if name not in new)
    gained = after.share_of_leading - before.share_of_leading
    opening = f"Going from {before.size:,} to {after.size:,} variables"
    sentence = f"{opening} changes nothing."
    if entering:
        moves = f"{listed(entering)} {'enters' if len(entering) == 1 else 'enter'}"
        if leaving:
            moves += f"; {listed(leaving)} {'leaves' if len(leaving) == 1 else 'leave'}"
        shares = f"from {percent(before.share_of_leading)} to {percent(after.share_of_leading)}"
        sentence = f"{opening} raises the share kept {shares}: {moves}."
    return Step(after, entering, leaving, after.variance - before.variance, gained, sentence)
