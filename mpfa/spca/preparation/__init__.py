"""From a table to its matrix S: drop constant columns, take logarithms, fill gaps, centre and scale."""

from mpfa.spca.preparation.pipeline import (
    Preparation,
    Prepared,
    describe_preparation,
    fit_preparation,
    kept_columns,
    observed_samples,
    prepare,
)

__all__ = [
    "Preparation",
    "Prepared",
    "describe_preparation",
    "fit_preparation",
    "kept_columns",
    "observed_samples",
    "prepare",
]
