"""Reading rows that are to be scored, with variables that an earlier table has settled."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mpfa.tables.building.samples import checked_numbers, descriptions
from mpfa.tables.columns.names import unique_names
from mpfa.tables.columns.roles import guess_roles
from mpfa.tables.findings import Column, Findings
from mpfa.tables.formats.sources import read_source
from mpfa.tables.layout.body import find_layout
from mpfa.tables.layout.orientation import orient
from mpfa.tables.layout.row_lengths import check_row_lengths
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table, TableError, listed

_INHERITED = ("transpose", "sample_columns", "pivot", "header_rows", "missing_codes", "below_limit", "ratings")


@np.errstate(all="ignore")
def read_new_rows(
    source: Any, training_reading_options: Mapping[str, Any], variables: Sequence[str], **changes: Any
) -> Table:
    """Exactly these variables, in this order, for every row of a source.

    Of the training table's options, those that concern meaning carry over, and those that concern its bytes do not.
    `missing` marks the gaps, which are for the training table to fill: `values` holds no meaningful number there.
    """
    if isinstance(source, Table):
        return _from_table(source, variables)
    inherited = {name: value for name, value in training_reading_options.items() if name in _INHERITED}
    options = ReadOptions.from_dict(inherited | changes | {"kind": "data"})
    findings = Findings()
    sheet = read_source(source, options, Limits.from_environment(), findings)
    layout = orient(check_row_lengths(find_layout(sheet, options, findings), options, findings), options, findings)
    names = unique_names(layout.written)[0]
    values = checked_numbers(layout.body.take(columns=_positions(names, variables)), variables, findings.notes)
    guesses, used = guess_roles(layout.body, layout.written, layout.row_names), set(variables)
    columns = [
        Column(name, "variable" if name in used else guess.role, guess.numeric)
        for name, guess in zip(names, guesses, strict=True)
    ]
    row_names, labels = descriptions(layout, columns, np.ones(len(values), bool))
    missing = np.isnan(values)
    table = Table(np.nan_to_num(values), tuple(variables), "data", row_names, labels, tuple(findings.notes))
    return dataclasses.replace(table, filled_cells=int(missing.sum()), missing=missing if missing.any() else None)


def _from_table(table: Table, variables: Sequence[str]) -> Table:
    if table.kind != "data":
        raise TableError("A covariance matrix has no rows to score; give samples, or read it with the kind data.")
    positions = _positions(table.variables, variables)
    missing = None if table.missing is None else table.missing[:, positions]
    filled = 0 if missing is None else int(missing.sum())
    values = table.values[:, positions]
    return dataclasses.replace(
        table, values=values, variables=tuple(variables), filled_cells=filled, missing=missing if filled else None
    )


def _positions(names: Sequence[str], variables: Sequence[str]) -> list[int]:
    positions = {name: position for position, name in enumerate(names)}
    if absent := [name for name in variables if name not in positions]:
        raise TableError(f"The new rows lack {listed(absent, 8)}; add what is missing, named as in the first table.")
    return [positions[name] for name in variables]
