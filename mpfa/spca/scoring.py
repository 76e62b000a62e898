"""Scores of new rows, prepared as the training rows were."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpfa.arrays import Array
from mpfa.errors import InputError
from mpfa.spca.export import scores_csv
from mpfa.spca.preparation import Preparation, observed_samples
from mpfa.spca.preparation.logarithm import check_amounts
from mpfa.tables import Table, TableError, read_new_rows
from mpfa.tables.new_rows import AbsentColumnsError


@dataclass(frozen=True)
class Scorer:
    """All that scoring needs of the training table. A covariance matrix has no `preparation`."""

    variables: tuple[str, ...]
    preparation: Preparation | None
    reading_options: Mapping[str, Any]

    def scores(self, source: Any, loadings: Array, reader_options: Mapping[str, Any]) -> Array:
        """`loadings` and the result have a column for each component."""
        return self._scored(source, loadings, reader_options)[1]

    def csv(self, source: Any, loadings: Array, reader_options: Mapping[str, Any]) -> str:
        return scores_csv(*self._scored(source, loadings, reader_options))

    def _scored(self, source: Any, loadings: Array, reader_options: Mapping[str, Any]) -> tuple[Table, Array, Array]:
        """The rows as read, their scores, and how many of the cells that count were filled in each."""
        if self.preparation is None:
            raise InputError(
                "Scoring needs the means of the training samples, and a covariance matrix does not hold them. "
                "Use the table of samples."
            )
        if hasattr(source, "read"):
            source = source.read()  # It may be read twice.
            source = source.encode() if isinstance(source, str) else source
        needed = (np.count_nonzero(loadings, axis=1) > 0) | self.preparation.ratios
        table, columns = self._read(source, np.flatnonzero(needed), reader_options)
        samples = observed_samples(table)
        if self.preparation.logarithm:
            check_amounts(samples, table.variables)
        scores = self.preparation.restricted(columns).apply(samples) @ loadings[columns]
        return table, scores, np.isnan(samples[:, needed[columns]]).sum(axis=1)

    def _read(self, source: Any, needed: Array, reader_options: Mapping[str, Any]) -> tuple[Table, Array]:
        """The needed columns; or all, where the others help to fill gaps."""
        assert self.preparation is not None

        def read(columns: Array) -> tuple[Table, Array]:
            names = [self.variables[index] for index in columns]
            return read_new_rows(source, self.reading_options, names, **reader_options), columns

        if self.preparation.filling.loadings.size:
            with suppress(TableError):
                return read(np.arange(len(self.variables)))
        try:
            return read(needed)
        except AbsentColumnsError as error:
            if self.preparation.ratios:
                raise TableError(f"{error} A centred log-ratio needs every variable, kept or not.") from None
            raise
