"""What the checks look at, and the words that they share."""

import dataclasses
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Remedy, counted, listed

_SAMPLE_ROWS = 2000
_NARROW = 50
_LEADING = 5
_GENOME = 2000


@dataclass(frozen=True, eq=False)
class Evidence:
    """The variables with their values and their cells' states. Gaps are still NaN, and no row has been dropped."""

    layout: Layout
    options: ReadOptions
    findings: Findings
    names: list[str]
    values: Array
    states: Array

    def without(self, names: Collection[str]) -> "Evidence":
        kept = [column for column, name in enumerate(self.names) if name not in names]
        return dataclasses.replace(
            self,
            names=[self.names[column] for column in kept],
            values=self.values[:, kept],
            states=self.states[:, kept],
        )

    @cached_property
    def low(self) -> Array:
        return np.fmin.reduce(self.values)

    @cached_property
    def high(self) -> Array:
        return np.fmax.reduce(self.values)

    @cached_property
    def sample(self) -> Array:
        """All rows or, of a tall table, a seeded draw that is enough to judge a distribution."""
        if len(self.values) <= _SAMPLE_ROWS:
            return self.values
        return self.values[np.sort(np.random.default_rng(0).choice(len(self.values), _SAMPLE_ROWS, replace=False))]

    @cached_property
    def whole(self) -> Array:
        """Whether each column holds whole numbers only."""
        return np.asarray(~(abs(self.sample - self.sample.round()) > 0).any(axis=0))

    @cached_property
    def doubtable(self) -> Array:
        """Whether each column could be a code: it varies, and the user has not said that it is a variable.

        Among genes, some are named like codes, as PPID is. So there only the outer columns are doubted.
        """
        vouched = {*(self.options.columns or ()), *self.options.include}
        genes = self.options.transpose or len(self.names) > _GENOME
        doubted = [
            name not in vouched and (not genes or self.is_prominent(column)) for column, name in enumerate(self.names)
        ]
        return (self.high > self.low) & np.array(doubted)

    def is_prominent(self, column: int) -> bool:
        """Whether a column's values alone may accuse it. Among thousands, some would look like codes by chance."""
        return len(self.names) <= _NARROW or column < _LEADING or column == len(self.names) - 1

    def known(self, column: int) -> Array:
        values = self.values[:, column]
        return values[np.isfinite(values)]


def centred(values: Array) -> Array:
    """Each column less its mean, with zeros in its gaps."""
    means = np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0)
    return np.nan_to_num(values - means)


def unit_columns(values: Array) -> Array:
    """Centred columns of length 1, so that their inner products are correlations. A constant one is all zeros."""
    deviations = centred(values)
    return np.nan_to_num(deviations / np.linalg.norm(deviations, axis=0), posinf=0, neginf=0)


def name_words(name: str) -> list[str]:
    """The words of a name in lower case, whether it is written firm_id, firm.id or FirmId."""
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def leave_out(names: Sequence[str]) -> Remedy:
    shown = listed(names) if len(names) <= 2 else counted(len(names), "column")
    return Remedy(f"Leave out {shown}", {"exclude": list(names)})


def agreeing(names: Sequence[str], singular: str, plural: str) -> str:
    """The names as a sentence's subject, with the form of the verb that agrees."""
    return f"{listed(names)} {singular if len(names) == 1 else plural}"
