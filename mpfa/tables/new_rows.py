"""Reading rows that are to be scored, with variables that an earlier table has settled."""

import copy
import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mpfa.tables.building.samples import descriptions
from mpfa.tables.building.values import sample_values
from mpfa.tables.cells.grid import Grid, Sheet
from mpfa.tables.cells.numbers import MISSING, holds_number
from mpfa.tables.cells.recoding import recode
from mpfa.tables.columns.names import unique_names
from mpfa.tables.columns.roles import guess_roles
from mpfa.tables.findings import Column, Findings
from mpfa.tables.formats.sources import read_source
from mpfa.tables.layout.arrangement import arrange
from mpfa.tables.layout.body import Layout, find_layout
from mpfa.tables.limits import Limits
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Table, TableError, listed

_INHERITED = ("transpose", "sample_columns", "pivot", "header_rows", "missing_codes", "below_limit", "ratings")


class AbsentColumnsError(TableError):
    """New rows lack some of the variables that were asked for."""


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
    limits, findings = Limits.from_environment(), Findings()
    sheet = read_source(source, options, limits, findings)
    recode(sheet, options, findings.decimal or options.decimal or ".", everywhere=True)
    layout, findings = _layout_with(variables, sheet, options, set(changes), training_reading_options, findings)
    names = unique_names(layout.written)[0]
    block = layout.body.take(columns=_positions(names, variables))
    if not len(block.rows):
        raise TableError("There are no new rows below the names; give at least one.")
    values = sample_values(block, variables, options, findings.notes)
    guesses, used = guess_roles(layout.body, layout.written, layout.row_names), set(variables)
    columns = [
        Column(name, "variable" if name in used else guess.role, guess.numeric)
        for name, guess in zip(names, guesses, strict=True)
    ]
    row_names, labels = descriptions(layout, columns, np.ones(len(values), bool))
    missing = np.isnan(values)
    table = Table(np.nan_to_num(values), tuple(variables), "data", row_names, labels, tuple(findings.notes))
    return dataclasses.replace(table, filled_cells=int(missing.sum()), missing=missing if missing.any() else None)


def _layout_with(
    variables: Sequence[str],
    sheet: Sheet,
    options: ReadOptions,
    stated: set[str],
    training: Mapping[str, Any],
    findings: Findings,
) -> tuple[Layout, Findings]:
    """The first layout that has all the variables or, for the message, the one that has most."""
    best, failure, limits = None, None, Limits.from_environment()
    for variant in _variants(options, stated, sheet):
        learnt = copy.deepcopy(findings)
        try:
            layout = find_layout(sheet, variant, learnt)
            layout = arrange(
                _with_empty_rows(layout, variant), _fitted(variant, layout, stated, training), limits, learnt
            )
        except TableError as error:
            failure = failure or error
            continue
        names = unique_names(layout.written)[0]
        if variant.transpose != options.transpose:  # x1 and x2 would be found whichever way the table is turned.
            names = layout.written
        found = len(set(variables).intersection(names))
        if found == len(variables):
            return layout, learnt
        if failure:  # The training table's own layout failed, which says more than names that are absent.
            continue
        if best is None or found > best[0]:
            best = found, layout, learnt
    if best is None or (failure and not best[0]):
        raise failure or TableError("The new rows cannot be read; save them as CSV.")
    return best[1:]


def _variants(options: ReadOptions, stated: set[str], sheet: Sheet) -> Iterator[ReadOptions]:
    """The training table's layout first. New rows may come in another, and be too few to betray a header."""
    if sheet.variables_in_rows:
        yield dataclasses.replace(options, transpose=True, pivot=())
        return
    plain = {"transpose": False, "pivot": (), "sample_columns": (), "header_rows": None}
    shapes: list[dict[str, Any]] = [{}] if sheet.header is False else [{}, plain, plain | {"transpose": True}]
    headers: list[dict[str, Any]] = [{}, {"header": True}, {"header": False, "header_rows": None}]
    tried = set()
    for shape in shapes:
        for header in headers if sheet.header is None else headers[:1]:
            variant = dataclasses.replace(
                options, **{name: value for name, value in (shape | header).items() if name not in stated}
            )
            if variant not in tried:
                tried.add(variant)
                yield variant


def _fitted(options: ReadOptions, layout: Layout, stated: set[str], training: Mapping[str, Any]) -> ReadOptions:
    """New samples have new names. So the training table's prefixes count here, but its names only if all are found."""
    if "sample_columns" in stated:
        return options
    entries = options.sample_columns
    found = [entry for entry in entries if any(name.startswith(entry.removesuffix("*")) for name in layout.written)]
    if len(found) < len(entries):
        found = [entry for entry in found if entry not in layout.written]
    return dataclasses.replace(
        options, sample_columns=tuple(found), exclude=(*training.get("exclude", ()), *options.exclude)
    )


def _with_empty_rows(layout: Layout, options: ReadOptions) -> Layout:
    """Put back the rows without values, which were trimmed as blank or as remarks, so that each row gets a score."""
    body, sheet = layout.body, layout.body.sheet
    if options.transpose or options.pivot or sheet.header is not None or not len(body.rows):
        return layout
    whole = Grid.of(sheet).take(columns=body.columns)
    valued = holds_number(body.states).any(axis=0)
    empty = np.asarray((whole.states[:, valued] <= MISSING).all(axis=1))
    if sheet.fields is not None:
        empty &= sheet.fields > body.columns[-1]
    first, last = int(body.rows[0]), int(body.rows[-1])
    while first > 1 and empty[first - 1] and sheet.lines[first - 1] == sheet.lines[first] - 1 and any(layout.written):
        first -= 1
    # Below the table, a spreadsheet's leftovers have no name, and a footnote is a sentence.
    while (
        last + 1 < len(empty)
        and empty[last + 1]
        and re.fullmatch(r"\S+( \S+)?(?<![.:])", " ".join(whole.row(last + 1)).strip())
    ):
        last += 1
    rows = np.union1d(body.rows, first + np.flatnonzero(empty[first : last + 1]))
    return dataclasses.replace(layout, body=whole.take(rows))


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
        remedy = "add what is missing, named as in the first table"
        raise AbsentColumnsError(f"The new rows lack {listed(absent, 8)}; {remedy}.")
    return [positions[name] for name in variables]
