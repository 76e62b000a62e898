"""The steps of preparation in order, fitted on some samples and applicable to others."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, TypeVar

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca.covariance import Covariance, DenseCovariance, eigenvalue_deficit, sample_covariance
from mpfa.spca.preparation.filling import Filling, fit_filling
from mpfa.spca.preparation.logarithm import Logarithm, centred_ratios, check_amounts, fit_logarithm
from mpfa.spca.preparation.scaling import Scaling, fit_scaling, varying_columns
from mpfa.spca.settings import SparseSettings
from mpfa.tables import Table

_SMALLEST, _LARGEST = 1e-100, 1e100  # Beyond these, the fourth powers in the search leave floating point's range.

_Step = TypeVar("_Step", Logarithm, Filling, Scaling)


@dataclass(frozen=True)
class Preparation:
    """`ratios` says that logarithms are centred in each row, which makes every value depend on all columns."""

    logarithm: Logarithm | None
    filling: Filling
    ratios: bool
    scaling: Scaling

    def apply(self, samples: Array) -> Array:
        """`samples` has NaN in its gaps."""
        filled = self.filling.apply(self.logarithm.apply(samples) if self.logarithm else samples)
        return self.scaling.apply(centred_ratios(filled) if self.ratios else filled)

    def restricted(self, columns: Array) -> "Preparation":
        """The same steps for some of the columns."""

        def restrict(step: _Step) -> _Step:
            return replace(step, **{entry.name: getattr(step, entry.name)[columns] for entry in fields(step)})

        logarithm = restrict(self.logarithm) if self.logarithm else None
        return Preparation(logarithm, restrict(self.filling), self.ratios, restrict(self.scaling))


class Prepared(NamedTuple):
    """A table's variables and their matrix S. A table of samples also has its preparation, and what that gave."""

    variables: tuple[str, ...]
    covariance: Covariance
    preparation: Preparation | None = None
    samples: Array | None = None


def fit_preparation(samples: Array, settings: SparseSettings) -> tuple[Preparation, Array]:
    """The preparation, and the prepared samples. `samples` has NaN in its gaps."""
    ratios = settings.transform == "clr"
    logarithm = fit_logarithm(samples, shared_unit=ratios) if settings.transform else None
    if logarithm:
        samples = logarithm.apply(samples)
    filling = fit_filling(samples, settings.fill == "low-rank")
    samples = centred_ratios(filling.apply(samples)) if ratios else filling.apply(samples)
    scaling = fit_scaling(samples, settings.center, settings.scale)
    return Preparation(logarithm, filling, ratios, scaling), scaling.apply(samples)


def prepare(table: Table, settings: SparseSettings) -> Prepared:
    if table.kind == "covariance":
        if settings.transform:
            raise InputError("A transform needs the samples, and a covariance matrix does not hold them. Leave it out.")
        _check_magnitude(np.sqrt(max(0.0, table.values.diagonal().max())))
        return Prepared(table.variables, DenseCovariance(table.values, eigenvalue_deficit(table.values)))
    columns = kept_columns(table)
    variables = tuple(table.variables[index] for index in columns)
    observed = observed_samples(table, columns)
    if settings.transform:
        check_amounts(observed, variables)
    preparation, samples = fit_preparation(observed, settings)
    if preparation.ratios and not samples.any():
        raise InputError(
            "The variables keep the same ratios in every row, so no log-ratio varies. Use the log instead."
        )
    _check_magnitude(max(samples.max(), -samples.min()))
    return Prepared(variables, sample_covariance(samples), preparation, samples)


def kept_columns(table: Table) -> Array:
    """The columns that take part: all of a covariance matrix, and those of a table that are not constant."""
    if table.kind == "covariance":
        return np.arange(len(table.variables))
    columns = np.flatnonzero(varying_columns(table.values))
    if not len(columns):
        raise InputError("Every column is constant, so there is no variance to explain. Check the table's layout.")
    return columns


def observed_samples(table: Table, columns: Array | None = None) -> Array:
    """The table's values in some columns, or in all, with NaN where the reader filled a gap."""
    values = table.values if table.missing is None else np.where(table.missing, np.nan, table.values)
    return values if columns is None or len(columns) == len(table.variables) else values[:, columns]


def describe_preparation(table: Table, settings: SparseSettings) -> str:
    if table.kind == "covariance":
        return "The matrix was used as given."
    transforms = {
        "log": "Values were replaced by their logarithms, a zero counting as half its column's least positive value. ",
        "clr": "Values were replaced by centred log-ratios, a zero counting as half the least positive value. ",
    }
    scalings = {
        (True, True): "centred and scaled to unit variance",
        (True, False): "centred, and left in its own units",
        (True, "pareto"): "centred and divided by the square root of its standard deviation",
        (False, True): "divided by its standard deviation, and not centred",
        (False, False): "neither centred nor scaled",
        (False, "pareto"): "divided by the square root of its standard deviation, and not centred",
    }
    refilled = table.missing is not None and settings.fill == "low-rank"
    return (
        transforms.get(settings.transform or "", "")
        + ("Gaps were filled from a low-rank model, in place of the means. " if refilled else "")
        + f"Each variable was {scalings[settings.center, settings.scale]} (divisor m - 1)."
    )


def _check_magnitude(magnitude: float) -> None:
    if magnitude == 0:
        raise InputError("Every variance is zero, so there is nothing to explain. Check the matrix.")
    if not _SMALLEST < magnitude < _LARGEST:
        raise InputError(f"Values of about {magnitude:.0e} are too extreme to work with. Scale them or change units.")
