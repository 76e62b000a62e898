"""Components of given sizes: first one at a time, then together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mpfa.arrays import Array, Progress
from mpfa.errors import InputError, check_count
from mpfa.numerics import numerical_work
from mpfa.spca import export
from mpfa.spca.covariance import Covariance
from mpfa.spca.eigenvalue.solver import best_components
from mpfa.spca.joint.adjusted import adjusted_variances, gradient_weights
from mpfa.spca.joint.search import search_together
from mpfa.spca.scoring import Scorer
from mpfa.spca.settings import MOST_COMPONENTS
from mpfa.spca.solver import Component, Constraints
from mpfa.spca.stages import stage
from mpfa.spca.wording import percent
from mpfa.tables.table import counted

_ALL_UP_TO = 150  # With more variables than this, the joint search works on a shortlist.
_SHORTLISTED = 2  # for each variable that a component may keep, from each of three rankings
_FEWEST_SHORTLISTED = 10


@dataclass(frozen=True, eq=False)
class Components:
    """Sparse components that were optimised together, in the order in which their variance is counted.

    `adjusted_variances` holds what each adds to the earlier ones, `pca_shares` the shares of all variance of ordinary
    PCA's first components, and `sequential_share` the adjusted share that choosing one at a time reaches.
    """

    sizes: tuple[int, ...]
    disjoint: bool
    adjusted_variances: Array
    total_variance: float = field(repr=False)
    pca_shares: Array = field(repr=False)
    sequential_share: float
    _components: tuple[Component, ...] = field(repr=False)
    _scorer: Scorer = field(repr=False)

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that some component keeps."""
        return tuple(dict.fromkeys(name for named in self.named_loadings for name in named))

    @property
    def named_loadings(self) -> tuple[dict[str, float], ...]:
        """For each component, the loadings of its variables, largest first."""
        names = self._scorer.variables
        return tuple(
            {names[index]: float(loading) for index, loading in zip(each.support, each.loadings, strict=True)}
            for each in self._components
        )

    @property
    def loadings(self) -> Array:
        """A unit column for each component, along the result's variables."""
        return np.transpose([each.dense(len(self._scorer.variables)) for each in self._components])

    @property
    def adjusted_shares(self) -> Array:
        return self.adjusted_variances / self.total_variance

    @property
    def adjusted_share(self) -> float:
        """The share of all variance that the components explain together, with nothing counted twice."""
        return float(self.adjusted_shares.sum())

    @property
    def sentence(self) -> str:
        count, order = len(self.sizes), len(self._scorer.variables)
        return (
            f"{counted(count, 'component')} on {len(self.variables):,} of {counted(order, 'variable')} "
            f"{'explains' if count == 1 else 'explain'} {percent(self.adjusted_share)} of all variance, against "
            f"{percent(self.pca_shares[:count].sum())} for as many ordinary principal components."
        )

    def loadings_csv(self) -> str:
        return export.loadings_csv(self.named_loadings)

    def score(self, source: Any, **reader_options: Any) -> Array:
        """The scores of new rows, a column for each component. See `SparsePCA.score`."""
        return self._scorer.scores(source, self.loadings, reader_options)

    def score_csv(self, source: Any, **reader_options: Any) -> str:
        return self._scorer.csv(source, self.loadings, reader_options)


@numerical_work
def joint_components(
    covariance: Covariance,
    scorer: Scorer,
    constraints: Constraints,
    sizes: Iterable[int],
    disjoint: bool,
    progress: Progress,
) -> Components:
    sizes = _checked_sizes(sizes, constraints, len(scorer.variables), disjoint)
    unit, total = covariance.diagonal.max(), float(covariance.diagonal.sum())
    scaled = covariance.semidefinite.divided(unit)
    sequential = _one_at_a_time(covariance, constraints, sizes, disjoint, stage(progress, 0, 2))
    shortlist = _shortlist(scaled, sequential, sizes, constraints)
    forced = np.isin(shortlist, constraints.force_in)
    joint = np.zeros_like(sequential)
    joint[:, shortlist] = search_together(
        scaled.block(shortlist), sequential[:, shortlist], sizes, forced, disjoint, stage(progress, 1, 2)
    )
    # The search saw the semidefinite part of S, but S as given is the judge.
    before, after = (adjusted_variances(covariance.quadratic_form(rows) / unit) * unit for rows in (sequential, joint))
    loadings, variances = (joint, after) if after.sum() > before.sum() else (sequential, before)
    everything = np.arange(len(scorer.variables))
    components = tuple(
        Component(everything, row, variance).conventional().without_zeros(constraints.force_in)
        for row, variance in zip(loadings, variances, strict=True)
    )
    pca_shares = np.maximum(covariance.eigenvalues()[:MOST_COMPONENTS], 0.0) / total
    return Components(sizes, disjoint, variances, total, pca_shares, float(before.sum() / total), components, scorer)


def _checked_sizes(sizes: Iterable[int], constraints: Constraints, order: int, disjoint: bool) -> tuple[int, ...]:
    sizes = tuple(sizes) if isinstance(sizes, Iterable) else ()
    if not 1 <= len(sizes) <= MOST_COMPONENTS:
        raise InputError(f"Give the sizes of 1 to {MOST_COMPONENTS} components as a list, such as [5, 5, 3].")
    allowed, forced = order - len(constraints.rule_out), len(constraints.force_in)
    for size in sizes:
        check_count("A component's number of variables", size, 1)
        if size < forced:
            raise InputError(f"{forced} variables are forced in, so give every component at least that many.")
    if disjoint and forced and len(sizes) > 1:
        raise InputError("A variable that is forced in is in every component. Force none in, or let components share.")
    if disjoint and sum(sizes) > allowed:
        raise InputError(
            f"Components that share no variable need {sum(sizes):,} in all, and there are only {allowed:,}. "
            "Ask for fewer, or let them share."
        )
    return tuple(min(int(size), allowed) for size in sizes)


def _one_at_a_time(
    covariance: Covariance, constraints: Constraints, sizes: Sequence[int], disjoint: bool, progress: Progress
) -> Array:
    """The loadings that accepting each size in turn gives, as rows."""
    order, rule_out, rows = len(covariance.diagonal), list(constraints.rule_out), []
    for number, size in enumerate(sizes):
        if np.delete(covariance.diagonal, rule_out).max() <= 0:
            raise InputError(f"{counted(number, 'component')} already explain all there is. Ask for no more than that.")
        limit = min(max(constraints.limit, size), order - len(rule_out))
        own = Constraints(limit, constraints.force_in, rule_out)
        component = best_components(covariance, own, stage(progress, number, len(sizes)))[0][own.sizes.index(size)]
        rows.append(component.dense(order))
        if component.variance > 0:
            covariance = covariance.deflated(rows[-1])
        if disjoint:
            rule_out += component.support.tolist()
    return np.array(rows)


def _shortlist(covariance: Covariance, loadings: Array, sizes: Sequence[int], constraints: Constraints) -> Array:
    """The variables in use, and those that lead in a component's gradient, covariances or principal component."""
    allowed = np.setdiff1d(np.arange(loadings.shape[1]), constraints.rule_out)
    if len(allowed) <= _ALL_UP_TO:
        return allowed
    used = np.flatnonzero(loadings.any(axis=0))
    products = loadings[:, used] @ covariance.rows(used)
    gradients = gradient_weights(products @ loadings.T) @ products
    listed = [used, np.array(constraints.force_in, int)]
    for rankings in (gradients, products, covariance.spectrum.vectors):
        for ranking, size in zip(rankings, sizes, strict=False):
            count = max(_SHORTLISTED * size, _FEWEST_SHORTLISTED)
            listed.append(allowed[np.argsort(-np.abs(ranking[allowed]))[:count]])
    return np.unique(np.concatenate(listed))
