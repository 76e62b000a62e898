"""Putting the samples in rows."""

import re

from mpfa.tables.cells.grid import Grid
from mpfa.tables.cells.numbers import holds_number
from mpfa.tables.columns.names import tidy
from mpfa.tables.columns.roles import guess_roles
from mpfa.tables.findings import Findings
from mpfa.tables.layout.body import Layout
from mpfa.tables.layout.header import guess_header
from mpfa.tables.layout.trimming import text_rows
from mpfa.tables.options import ReadOptions
from mpfa.tables.table import counted, listed, quoted

# Tables of read counts place each gene on its chromosome, in columns of numbers that are no samples.
_CHROMOSOME = {"chr", "chrom", "chromosome"}
_LOCUS = {*_CHROMOSOME, "start", "end", "stop", "length", "pos", "position", "strand"}


def orient(layout: Layout, options: ReadOptions, findings: Findings) -> Layout:
    """Samples in rows. Rows of text under the header are skipped or, by transposing, become labels."""
    wordy = text_rows(layout.body.states)
    if options.transpose:
        return _transpose(layout, layout.body.take(~wordy), findings)
    if not findings.header or layout.body.sheet.header is not None or len(wordy) < 2:
        return layout
    if not holds_number(layout.body.states[0]).any():  # A rule, or a row of units that has none to give.
        wordy[0] |= all(re.fullmatch("[-–—]+", text) for text in layout.body.row(0))
    count = int(wordy.argmin())
    if not count:
        return layout
    text = next(filter(None, layout.body.row(0)), "")
    findings.notes.append(
        f"Skipped {counted(count, 'row')} of text under the header, starting with {quoted(text)}; "
        "if the variables are in rows, transpose the table."
    )
    return layout.take(slice(count, None))


def _transpose(layout: Layout, numeric_rows: Grid, findings: Findings) -> Layout:
    body = layout.body
    roles = [guess.role for guess in guess_roles(numeric_rows, layout.written, layout.row_names)]
    if _CHROMOSOME & set(map(str.lower, layout.written)):
        roles = ["unused" if name.lower() in _LOCUS else role for name, role in zip(layout.written, roles, strict=True)]
    described = [column for column, role in enumerate(roles) if role in ("row names", "label", "unused")]
    samples = [column for column, role in enumerate(roles) if role == "variable"]
    naming = roles.index("row names") if "row names" in roles else next(iter(described), None)
    unknown = naming is None and layout.row_names is None and len(samples) > 2
    if unknown and guess_header(body.take(columns=samples).transpose()):
        naming = samples.pop(0)
        findings.notes.append("Took the numbers in the first column as the variables' names.")
    if skipped := [layout.written[column] or f"x{column + 1}" for column in described if column != naming]:
        findings.notes.append(f"Left out {listed(skipped)}, which describe the variables and are not samples.")
    written = [""] * len(body.rows) if naming is None else list(map(tidy, body.column(naming)))
    titles = [layout.written[column] for column in samples] if findings.header else None
    known = False if findings.header or layout.row_names is False else None
    return Layout(body.take(columns=samples).transpose(), written, known, samples=titles)
