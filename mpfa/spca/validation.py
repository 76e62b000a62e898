"""Can a choice be trusted? Held-out variance by cross-validation, and stability under the bootstrap.

Each fold or resample repeats the whole analysis on its own rows: the scaling, the earlier components and the search.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.errors import InputError, check_count
from mpfa.spca.choices import Choice, percent
from mpfa.spca.covariance import sample_covariance
from mpfa.spca.preparation import fit_scaling
from mpfa.spca.settings import SparseSettings
from mpfa.spca.solver import Component, quick_components
from mpfa.tables.table import counted, listed

FEWEST_SAMPLES = 6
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
    """Variance for each of `sizes`, averaged over the folds, on the rows held out and on those used for fitting."""

    sizes: range
    held_out: Array
    standard_error: Array
    training: Array
    folds: int

    @property
    def sufficient_size(self) -> int:
        """The smallest size whose held-out variance is within one standard error of the highest."""
        best = int(self.held_out.argmax())
        return self.sizes[int(np.argmax(self.held_out >= self.held_out[best] - self.standard_error[best]))]

    def sentence(self, choice: Choice) -> str:
        position = self.sizes.index(choice.size)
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


def cross_validate(samples: Array, recipe: Recipe, folds: int, seed: int, progress: Progress) -> CrossValidation:
    """Held-out variance is the mean squared score of the held-out rows, prepared with the training rows' scaling."""
    check_count("folds", folds, 2, len(samples))
    parts = np.array_split(_generator(seed).permutation(len(samples)), folds)
    held_out, training = [], []
    for fold, rows in enumerate(parts):
        progress(fold / folds, f"Fold {fold + 1} of {folds}")
        components, unseen = _refit(np.delete(samples, rows, axis=0), samples[rows], recipe)
        scores = [unseen[:, component.support] @ component.loadings for component in components]
        held_out.append(np.square(scores).mean(axis=1))
        training.append([component.variance for component in components])
    means = np.average(held_out, axis=0, weights=[len(rows) for rows in parts])
    errors = np.std(held_out, axis=0, ddof=1) / np.sqrt(folds)
    return CrossValidation(_sizes(recipe), means, errors, np.mean(training, axis=0), folds)


def bootstrap(samples: Array, recipe: Recipe, resamples: int, seed: int, progress: Progress) -> Stability:
    check_count("resamples", resamples, 1, _MOST_RESAMPLES)
    generator = _generator(seed)
    counts: dict[int, Counter[int]] = {size: Counter() for size in _sizes(recipe)}
    for resample in range(resamples):
        progress(resample / resamples, f"Resample {resample + 1} of {resamples}")
        rows = generator.integers(len(samples), size=len(samples))
        components = _refit(samples[rows], samples[:0], recipe)[0]
        for counter, component in zip(counts.values(), components, strict=True):
            counter.update(component.support.tolist())
    return Stability(resamples, recipe.variables, {size: dict(counter) for size, counter in counts.items()})


def _generator(seed: int) -> np.random.Generator:
    check_count("seed", seed, 0)
    return np.random.default_rng(seed)


def _sizes(recipe: Recipe) -> range:
    limit, force_in, _ = recipe.settings.constraints(recipe.variables)
    return range(max(1, len(force_in)), limit + 1)


def _refit(training: Array, unseen: Array, recipe: Recipe) -> tuple[list[Component], Array]:
    """The components of the training rows, and the unseen rows less what earlier components predict."""
    scaling = fit_scaling(training, recipe.settings.center, recipe.settings.scale)
    covariance, unseen = sample_covariance(scaling.apply(training)), scaling.apply(unseen)
    for settings, size in recipe.earlier:
        accepted = quick_components(covariance, size, *settings.constraints(recipe.variables)[1:])[-1]
        if accepted.variance > 0:
            slopes = covariance.products(accepted.support[None], accepted.loadings[None])[0] / accepted.variance
            unseen -= np.outer(unseen[:, accepted.support] @ accepted.loadings, slopes)
            covariance = covariance.deflated(accepted.dense(len(recipe.variables)))
    return quick_components(covariance, *recipe.settings.constraints(recipe.variables)), unseen
