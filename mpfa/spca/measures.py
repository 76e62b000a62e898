"""How a choice does on every question, whichever one it was chosen for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpfa.arrays import Array
from mpfa.numerics import numerical_work
from mpfa.spca.covariance import Covariance
from mpfa.spca.goals.prediction import leading_covariances
from mpfa.spca.regression.model import basis_on, independent_basis, inverse_deviations
from mpfa.spca.solver import Component

NEAR_COPY = 0.95
"""Two variables that correlate at least this strongly say nearly the same."""


@dataclass(frozen=True)
class Measures:
    """The R² of three regressions, how many variables nearly repeat an earlier one, and the sign for comparisons.

    scores_r2: of the first principal component on the support.
    table_r2: of all variables on the support.
    index_r2: of the first principal component on the choice's own scores.
    """

    scores_r2: float
    table_r2: float
    index_r2: float
    repeats: int
    orientation: int


@dataclass(frozen=True)
class StandIn:
    """A dropped `variable`, the `kept` one that correlates most with it, and its `r2` on all the kept together."""

    variable: str
    kept: str
    correlation: float
    r2: float


@numerical_work
def measure(covariance: Covariance, components: Sequence[Component]) -> list[Measures]:
    covariance = covariance.semidefinite
    leading, total = leading_covariances(covariance), covariance.diagonal.sum()
    distinct = list(dict.fromkeys(components))
    measured = {}
    for component, orientation in zip(distinct, _orientations(covariance, distinct), strict=True):
        support, loadings = component.support, component.loadings
        block = covariance.block(support)
        basis = independent_basis(block, support)
        scales, variance = inverse_deviations(block.diagonal()), loadings @ block @ loadings
        copies = np.abs(block * scales * scales[:, None]) >= NEAR_COPY
        measured[component] = Measures(
            scores_r2=min(1.0, basis.explained(leading)),
            table_r2=min(1.0, float(basis.explained(covariance.square_factor) / total)),
            index_r2=min(1.0, float((leading[support] @ loadings) ** 2 / variance)) if variance > 0 else 0.0,
            repeats=int((copies.argmax(axis=1) < np.arange(len(support)))[copies.diagonal()].sum()),
            orientation=orientation,
        )
    return [measured[component] for component in components]


@numerical_work
def stand_ins(covariance: Covariance, support: Array, variables: Sequence[str]) -> tuple[StandIn, ...]:
    """For each variable outside the support, the best reproduced first."""
    covariance = covariance.semidefinite
    scales, basis = inverse_deviations(covariance.diagonal), basis_on(covariance, support)
    correlations = np.clip(covariance.rows(support) * scales * scales[support, None], -1.0, 1.0)
    closest = np.abs(correlations).argmax(axis=0)
    r2 = np.minimum(1.0, np.square(basis.whitening @ covariance.rows(basis.members) * scales).sum(axis=0))
    ranking = np.argsort(-r2, kind="stable")
    return tuple(
        StandIn(
            variables[index],
            variables[support[closest[index]]],
            float(correlations[closest[index], index]),
            float(r2[index]),
        )
        for index in ranking[~np.isin(ranking, support)]
    )


def _orientations(covariance: Covariance, components: Sequence[Component]) -> list[int]:
    """Each component takes the sign that makes its scores agree with those of the smaller one that is most like it."""
    used = np.unique(np.concatenate([component.support for component in components]))
    loadings = np.zeros((len(components), len(used)))
    for row, component in enumerate(components):
        loadings[row, np.searchsorted(used, component.support)] = component.loadings
    products = covariance.subset(used).quadratic_form(loadings)
    likeness = products * inverse_deviations(products.diagonal())
    signs = [1]
    for row in range(1, len(components)):
        closest = int(np.abs(likeness[row, :row]).argmax())
        signs.append(signs[closest] * (-1 if likeness[row, closest] < 0 else 1))
    return signs
