"""A table with its variables in rows, as genes, proteins and metabolites usually are."""

import re
from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, name_words, unit_columns
from mpfa.tables.table import Remedy, TableWarning, listed, quoted

_FEATURE_WORDS = re.compile(
    r"(gene|probe|probeset|transcript|protein|peptide|otu|asv|taxon|taxa|mirna|cpg|metabolite|lipid|feature|snp)s?"
    r"(id|ids|name|symbol)?|ensembl|entrez|uniprot|taxonomy|clade|variables?"
)
_PERHAPS_FEATURE_WORDS = {
    "compound",
    "compounds",
    "symbol",
    "accession",
    "peak",
    "analyte",
    "ref",
    "wavelength",
    "wavenumber",
    "mz",
    "ppm",
}
_FEATURE = re.compile(
    r"ENS[A-Z]*[GTP][0-9]{6,}.*|.+_at|ILMN_[0-9]+|A_[0-9]+_P[0-9]+|cg[0-9]{8}|[NX][MRP]_[0-9]+.*|AT[1-5CM]G[0-9]{5}.*"
    r"|FBgn[0-9]+|WBGene[0-9]+|Y[A-P][LR][0-9]{3}[WC].*|(?i:([a-z]{3}-)?(mir|let)-[0-9].*)|HMDB[0-9]+|[dkpcofgs]__.+|rs[0-9]{3,}"
    r"|(sp\|)?([OPQ][0-9][A-Z0-9]{3}[0-9]|A0A[A-Z0-9]{7})([-;|].*)?|M[0-9]{2,4}T[0-9]+|[0-9a-f]{32}|[ACGT]{40,}"
    r"|(?i:(gene|probe|z?otu|asv|prot(ein)?|met(abolite)?|lipid|feature|transcript|taxon|denovo)[ _.-]?[0-9]+)"
)
_GENE_SYMBOL = re.compile(r"[A-Z][A-Za-z]{1,6}[0-9]{0,3}[A-Za-z]?[0-9]{0,2}")
_SAMPLE = re.compile(
    r"(GSM|[SED]R[RSX]|SAMN)[0-9]{4,}.*|(TCGA|GTEX)[-.].+|[ACGT]{12,}(-[0-9]+)?|(?i:.+\.(bam|cel|raw|mzx?ml)\b.*"
    r"|(lfq intensity|reporter intensity|ibaq|abundance:) .+"
    r"|(.*[ _.-])?(sample|ctrl|control|wt|ko|treated|untreated|tumou?r|normal|patient|subject|donor|mouse|rep|qc|mock"
    r"|vehicle)[ _.-]?[0-9]+[a-z]?)"
)
_PERHAPS_SAMPLE = re.compile(r"(?i)s[ _.-]?[0-9]+")
_CLASS_ROW = re.compile(r"(?i)label|class|group|condition|phenotype")
_TIME = re.compile(
    r"(?i)[0-9.]+|.*(?<![0-9])(19|20)[0-9]{2}(?![0-9]).*|[0-9]+[-/.][0-9]+[-/.][0-9]+"
    r"|(q|y|t|lag|week|day|month|year)[ _.]?[0-9]+|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*[0-9]*"
)
_SAMPLE_ROWS = 200
_MANY_ROWS = 100
_ENOUGH = 3
"""Clear signs count 2 and faint ones 1. None is enough alone: in a table of their statistics, genes are samples."""


def variables_in_rows(evidence: Evidence) -> Iterator[TableWarning]:
    layout, options, columns = evidence.layout, evidence.options, evidence.findings.columns
    if options.transpose or options.pivot or len(evidence.names) < 3:
        return
    naming = next((place for place, column in enumerate(columns[:3]) if column.role != "variable"), 0)
    names = layout.body.take(slice(_SAMPLE_ROWS)).column(naming)
    if len(set(names)) < 0.8 * len(names):
        return
    rows = _rows_sign(columns[naming].name, names, columns[naming].numeric)
    if columns[naming].role == "variable" and not rows:
        return
    rows = rows or int(_are_abundances(evidence, names))
    first = layout.subheaders[0] if layout.subheaders else layout.body.row(0)
    classes = bool(_CLASS_ROW.fullmatch(first[naming])) and len(set(first)) <= 1 + len(first) // 2
    rows += 2 * classes
    if rows + _columns_sign(evidence, rows) < _ENOUGH:
        return
    example = names[min(1, len(names) - 1)]
    text = (
        f"The variables seem to be in rows, such as {quoted(example)}, and {listed(evidence.names)} to be samples. "
        "Read as it stands, the answer chooses among the samples; the table probably needs transposing."
    )
    yield TableWarning(
        "variables-in-rows", tuple(evidence.names), text, Remedy("Transpose the table", {"transpose": True})
    )


def _share(pattern: re.Pattern[str], names: list[str]) -> float:
    return sum(bool(pattern.fullmatch(name)) for name in names[:_SAMPLE_ROWS]) / len(names[:_SAMPLE_ROWS])


def _rows_sign(heading: str, names: list[str], numeric: bool) -> int:
    words = name_words(heading)
    if _share(_FEATURE, names) > 0.6 or (any(map(_FEATURE_WORDS.fullmatch, words)) and (not numeric or "id" in words)):
        return 2
    if _PERHAPS_FEATURE_WORDS.intersection(words) or heading.lower() == "m/z":
        return 1
    # Symbols such as TP53 and Actb: many hold a lone digit, yet they do not share a stem as S1, S2 and S3 do.
    stems = {name.rstrip("0123456789") for name in names}
    numbered = sum(bool(re.search("[A-Za-z][0-9](?![0-9])", name)) for name in names) / len(names)
    return int(_share(_GENE_SYMBOL, names) > 0.8 and numbered > 0.2 and len(stems) > max(4, len(names) / 2))


def _are_abundances(evidence: Evidence, names: list[str]) -> bool:
    """Very many named rows, whose sizes differ by orders of magnitude in the same way in every column.

    Countries by years look the same, so columns that are times or a plain sequence rule this out. Values that may be
    logarithms already must have as many rows as a genome.
    """
    height = len(evidence.values)
    counting = names in ([str(row + start) for row in range(len(names))] for start in (0, 1))
    timed = _share(_TIME, evidence.names) > 0.5 or (_share(_TIME, names) > 0.5 and not names[0].isdigit())
    if height < max(_MANY_ROWS, 3 * len(evidence.names)) or counting or timed:
        return False
    values = np.nan_to_num(evidence.sample[:, -_SAMPLE_ROWS:])
    low, high = np.quantile(np.median(values, axis=1), [0.1, 0.9])
    if values.min() >= 0 and high > 30 * low and high > 10:
        values = np.log1p(values)
    elif height < 10 * _MANY_ROWS:
        return False
    return _typical_correlation(values) > 0.8


def _typical_correlation(values: Array) -> float:
    units = unit_columns(values)
    return float(np.median((units.T @ units)[np.triu_indices(units.shape[1], 1)]))


def _columns_sign(evidence: Evidence, rows: int) -> int:
    """Samples are named as such, lie on one scale, and agree on which variables are large."""
    named = 2 if _share(_SAMPLE, evidence.names) >= 0.3 else int(_share(_PERHAPS_SAMPLE, evidence.names) >= 0.8)
    if not named and not rows:
        return 0
    values = np.nan_to_num(evidence.sample[:, -_SAMPLE_ROWS:])
    sizes = np.log(abs(values).mean(axis=0))
    alike = abs(sizes - np.median(sizes)) < np.log(3)
    if alike.sum() < max(3, 0.6 * len(alike)):
        return named
    return named + 1 + int(bool(rows) and _typical_correlation(values[:, alike]) > 0.6)
