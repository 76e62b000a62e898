"""Putting the samples in rows."""

import dataclasses
import re

from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import EMPTY, TEXT, holds_number
from mpfa.tables.columns.names import tidy, unique_names
from mpfa.tables.columns.roles import guess_roles
from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.layout.header import guess_header
from mpfa.tables.layout.trimming import text_rows
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import Remedy, TableError, counted, listed, quoted

# Tables of read counts place each gene on its chromosome, in columns of numbers that are no samples.
_CHROMOSOME = {"chr", "chrom", "chromosome"}
_LOCUS = {*_CHROMOSOME, "start", "end", "stop", "length", "pos", "position", "strand"}


def orient(layout: Layout, options: ReadOptions, findings: Findings) -> Layout:
    """Samples in rows. Rows of text under the header are skipped or, by transposing, become labels."""
    wordy = text_rows(layout.body.states)
    if options.transpose:
        return _transpose(layout, layout.body.take(~wordy), options, findings)
    if options.sample_columns:
        remedy = Remedy("Transpose", {"transpose": True})
        raise TableError(
            "Columns are samples only if the variables are in rows; transpose too.", "transpose", None, remedy
        )
    if not findings.header or layout.body.sheet.header is not None or len(wordy) < 2:
        return layout
    if not holds_number(layout.body.states[0]).any():  # A rule, or a row of units that has none to give.
        wordy[0] |= all(re.fullmatch("[-–—]+", text) for text in layout.body.row(0))
    count = int(wordy.argmin())
    if not count:
        return layout
    text = next(filter(None, layout.body.row(0)), "")
    if layout.body.states[count, 0] == TEXT and (layout.body.states[count, 1:] == EMPTY).all():
        count += 1  # pandas gives the name of its index a row of its own.
    findings.notes.append(
        f"Skipped {counted(count, 'row')} of text under the header, starting with {quoted(text)}; "
        "if the variables are in rows, transpose the table."
    )
    skipped = layout.body.texts(slice(count))
    return dataclasses.replace(layout.take(slice(count, None)), subheaders=skipped)


def _transpose(layout: Layout, numeric_rows: Grid, options: ReadOptions, findings: Findings) -> Layout:
    body = layout.body
    guesses = guess_roles(numeric_rows, layout.written, layout.row_names)
    roles = [guess.role for guess in guesses]
    if _CHROMOSOME & set(map(str.lower, layout.written)):
        roles = ["unused" if name.lower() in _LOCUS else role for name, role in zip(layout.written, roles, strict=True)]
    names = unique_names(layout.written)[0]
    if options.sample_columns:
        chosen = _sample_columns(names, [guess.numeric for guess in guesses], options)
        roles = [
            "variable" if used else "unused" if role == "variable" else role
            for used, role in zip(chosen, roles, strict=True)
        ]
    described = [column for column, role in enumerate(roles) if role in ("row names", "label", "unused")]
    samples = [column for column, role in enumerate(roles) if role == "variable"]
    # A column of numbers that was merely not chosen as a sample does not name the variables.
    wordy = [column for column in described if guesses[column].role != "variable" or not options.sample_columns]
    naming = roles.index("row names") if "row names" in roles else next(iter(wordy), None)
    unknown = naming is None and layout.row_names is None and len(samples) > 2
    first = samples[0] if samples and not options.sample_columns else 0
    if unknown and guess_header(body.take(columns=sorted({first, *samples})).transpose()):
        naming, samples = first, [column for column in samples if column != first]
        findings.notes.append("Took the numbers in the first column as the variables' names.")
    if skipped := [layout.written[column] or f"x{column + 1}" for column in described if column != naming]:
        why = "were not chosen as samples" if options.sample_columns else "describe the variables and are not samples"
        findings.notes.append(f"Left out {listed(skipped)}, which {why}.")
    written = [""] * len(body.rows) if naming is None else list(map(tidy, body.column(naming)))
    excluded = set(options.exclude).difference(written)
    if dropped := [names[column] for column in samples if names[column] in excluded]:
        findings.notes.append(f"Left out {listed(dropped)}, as asked.")
        samples = [column for column in samples if names[column] not in excluded]
    titles = [layout.written[column] for column in samples] if findings.header else None
    known = False if findings.header or layout.row_names is False else None
    return Layout(body.take(columns=samples).transpose(), written, known, samples=titles)


def _sample_columns(names: list[str], numeric: list[bool], options: ReadOptions) -> list[bool]:
    """Each entry is a column's name or, failing that, a prefix of numeric ones. A final * insists on the prefix."""
    exact = set(names).intersection(options.sample_columns)
    prefixes = [entry.removesuffix("*") for entry in options.sample_columns if entry not in exact]
    usable = [name for name, is_numeric in zip(names, numeric, strict=True) if is_numeric]
    for prefix in prefixes:
        if not any(name.startswith(prefix) for name in usable):
            message = f"No column of numbers starts with {quoted(prefix)}; choose samples from {listed(usable, 8)}."
            raise TableError(message, "sample_columns")
    chosen = exact.union(name for name in usable if name.startswith(tuple(prefixes)))
    return [name in chosen for name in names]
