"""Can a choice be trusted? Held-out figures by cross-validation, and stability under the bootstrap.

Each fold or resample repeats the whole analysis on its own rows: the preparation, the earlier components and the
search.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.errors import InputError, check_count
from mpfa.numerics import numerical_work
from mpfa.spca.choices import Choice
from mpfa.spca.covariance import Covariance, sample_covariance
from mpfa.spca.goals import GOALS
from mpfa.spca.preparation import fit_preparation
from mpfa.spca.settings import SparseSettings
from mpfa.spca.wording import percent, percent_predicted
from mpfa.tables.table import counted, listed

FEWEST_SAMPLES = 6
FOLDS = 5
_MOST_RESAMPLES = 10_000
_RELIABLE = 0.8


@dataclass(frozen=True)
class Recipe:
    """How a result was made from its samples. `earlier` holds the settings and size of each accepted component."""

    variables: tuple[str, ...]
    settings: SparseSettings
    earlier: Sequence[tuple[SparseSettings, int]]


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """The goal's criterion, a variance or an R², for each of `sizes`: on the rows held out, and on those fitted."""

    sizes: range
    held_out: Array
    standard_error: Array
    training: Array
    folds: int
    goal: str = "variance"

    @property
    def sufficient_size(self) -> int:
        """The smallest size whose held-out figure is within one standard error of the highest."""
        best = int(self.held_out.argmax())
        return self.sizes[int(np.argmax(self.held_out >= self.held_out[best] - self.standard_error[best]))]

    def sentence(self, choice: Choice) -> str:
        position = self.sizes.index(choice.size)
        if GOALS[self.goal].default_r2:
            return (
                f"On samples that it has not seen, a choice of {counted(choice.size, 'variable')} reproduces "
                f"{percent_predicted(self.held_out[position])}, against {percent(self.training[position])} on those it "
                f"was fitted to ({self.folds} folds)."
            )
        if self.training[position] <= 0:
            return "These variables have no variance to explain in the folds."
        return (
            f"On samples that it has not seen, a component of {counted(choice.size, 'variable')} explains "
            f"{percent(self.held_out[position] / self.training[position])} of what it does on those it was fitted to "
            f"({self.folds} folds)."
        )


@dataclass(frozen=True, eq=False)
class Stability:
    """How often each variable was chosen, at every size, over bootstrap resamples of the rows."""

    resamples: int
    _variables: tuple[str, ...]
    _counts: dict[int, dict[int, int]]

    def frequencies(self, size: int | Choice) -> dict[str, float]:
        """The share of resamples that chose each variable, most frequent first. Those never chosen are left out."""
        size = size.size if isinstance(size, Choice) else size
        if size not in self._counts:
            raise InputError(
                f"There is no size {size!r:.40}. Sizes run from {min(self._counts)} to {max(self._counts)}."
            )
        ranked = sorted(self._counts[size].items(), key=lambda entry: (-entry[1], entry[0]))
        return {self._variables[index]: count / self.resamples for index, count in ranked}

    def sentence(self, choice: Choice) -> str:
        frequencies = self.frequencies(choice)
        doubtful = [name for name in choice.variables if frequencies.get(name, 0.0) < _RELIABLE]
        doubtful.sort(key=lambda name: frequencies.get(name, 0.0))
        often = f"in at least {percent(_RELIABLE)} of {self.resamples:,} resamples"
        if not doubtful:
            return f"Every variable kept is chosen again {often}."
        reliable = len(choice.variables) - len(doubtful)
        return (
            f"{reliable:,} of the {counted(len(choice.variables), 'variable')} kept {'is' if reliable == 1 else 'are'} "
            f"chosen again {often}. Least certain: {listed(doubtful[:3])}."
        )


@numerical_work
def cross_validate(samples: Array, recipe: Recipe, folds: int, seed: int, progress: Progress) -> CrossValidation:
    """`samples` has NaN in its gaps. The held-out rows are prepared with what was fitted on the training rows."""
    check_count("folds", folds, 2, len(samples))
    goal, constraints = GOALS[recipe.settings.goal], recipe.settings.constraints(recipe.variables)
    trials = []
    for fold, rows in enumerate(np.array_split(_generator(seed).permutation(len(samples)), folds)):
        progress(fold / folds, f"Fold {fold + 1} of {folds}")
        covariance, unseen = _refit(np.delete(samples, rows, axis=0), samples[rows], recipe)
        trials.append(goal.trial(covariance, constraints, unseen))
    explained, weights, training = map(np.array, zip(*trials, strict=True))
    total = weights.sum() or 1.0
    held_out = explained.sum(axis=0) / total
    # The standard error of a ratio of sums. With equal weights it is that of the mean of the folds.
    errors = np.linalg.norm(explained - np.outer(weights, held_out), axis=0) * np.sqrt(folds / (folds - 1)) / total
    return CrossValidation(constraints.sizes, held_out, errors, training.mean(axis=0), folds, goal.name)


@numerical_work
def bootstrap(samples: Array, recipe: Recipe, resamples: int, seed: int, progress: Progress) -> Stability:
    check_count("resamples", resamples, 1, _MOST_RESAMPLES)
    generator = _generator(seed)
    goal, constraints = GOALS[recipe.settings.goal], recipe.settings.constraints(recipe.variables)
    counts: dict[int, Counter[int]] = {size: Counter() for size in constraints.sizes}
    for resample in range(resamples):
        progress(resample / resamples, f"Resample {resample + 1} of {resamples}")
        rows = generator.integers(len(samples), size=len(samples))
        components = goal.quick(_refit(samples[rows], samples[:0], recipe)[0], constraints)
        for counter, component in zip(counts.values(), components, strict=True):
            counter.update(component.support.tolist())
    return Stability(resamples, recipe.variables, {size: dict(counter) for size, counter in counts.items()})


def _generator(seed: int) -> np.random.Generator:
    check_count("seed", seed, 0)
    return np.random.default_rng(seed)


def _refit(training: Array, unseen: Array, recipe: Recipe) -> tuple[Covariance, Array]:
    """The training rows' matrix S and the prepared unseen rows, both less what earlier components predict."""
    preparation, prepared = fit_preparation(training, recipe.settings)
    covariance, unseen = sample_covariance(prepared), preparation.apply(unseen)
    for settings, size in recipe.earlier:
        constraints = settings.constraints(recipe.variables)._replace(limit=size)
        accepted = GOALS[settings.goal].quick(covariance, constraints)[-1]
        if accepted.variance > 0:
            slopes = covariance.products(accepted.support[None], accepted.loadings[None])[0] / accepted.variance
            unseen -= np.outer(unseen[:, accepted.support] @ accepted.loadings, slopes)
            covariance = covariance.deflated(accepted.dense(len(recipe.variables)))
    return covariance, unseen
