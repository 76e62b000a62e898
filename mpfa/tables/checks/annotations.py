"""Numbers that describe the variables, such as m/z, which transposing has made into samples."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, agreeing, leave_out
from mpfa.tables.columns.names import unique_names
from mpfa.tables.table import Remedy, TableWarning, quoted

_ANNOTATION = re.compile(
    r"(?i)(.*[ _.(])?(m[/_.]?z|rt|retention|mass|mw|mol\.? weight|kda|charge|ccs|ppm|pi|aas|score|peptides?|psms?"
    r"|coverage|length|gc|ms/ms count|number of \w+|tax[ _]?id|confidence|total|sum|mean|average|median|sd|cv|rsd"
    r"|[pq][ _.-]?val(ue)?|padj|fdr|pep|log2?[ _]?fc|log2foldchange|fold[ _]change|basemean|aveexpr|logcpm|lfcse|stat)"
    r"([ _.)\[(].*)?|(mz|rt)(med|min|max)|npeaks|effective_?length|width|start|end"
)
# What proteomics software writes once for each sample, the most refined first.
_FAMILIES = (
    "LFQ intensity ",
    "Reporter intensity corrected ",
    "Abundances (Normalized): ",
    "Abundance: ",
    "Intensity ",
    "iBAQ ",
)
_APART = 30
"""Samples differ in depth, but seldom by this factor."""


def annotation_columns(evidence: Evidence) -> Iterator[TableWarning]:
    titles, options = evidence.layout.samples, evidence.options
    if not options.transpose or not titles or options.sample_columns or evidence.layout.body.sheet.variables_in_rows:
        return
    titles = unique_names(titles)[0]
    family = next((prefix for prefix in _FAMILIES if sum(title.startswith(prefix) for title in titles) >= 2), None)
    if family:
        names = [title for title in titles if not title.startswith(family)]
        remedy = Remedy(f"Use only the {quoted(family.strip())} columns", {"sample_columns": [f"{family}*"]})
    else:
        names = _unlike_samples(titles, evidence.values)
        remedy = leave_out(names)
    if names and len(titles) - len(names) >= 2 and not set(names) & set(evidence.names):
        beside = f", unlike the {quoted(family.strip())} columns" if family else ""
        text = (
            f"{agreeing(names, 'seems', 'seem')} to describe the variables{beside}, yet transposing has made "
            "samples of all numeric columns. The component would mostly tell such columns from the true samples."
        )
        yield TableWarning("annotation-columns", tuple(names), text, remedy)


def _unlike_samples(titles: list[str], values: Array) -> list[str]:
    """Columns that belong to no series of names, and are named like an annotation or lead on another scale."""
    stems = [re.sub(r"[0-9]+|(?<=[ _.-])[A-Za-z]$", "", title) for title in titles]
    series = Counter(stems)
    alone = np.array([series[stem] == 1 for stem in stems])
    named = np.array([bool(_ANNOTATION.fullmatch(title)) for title in titles])
    named &= alone | (named.mean() < 0.5)
    if named.mean() > 0.8:
        return []
    sizes = np.log(np.nansum(abs(values), axis=1) / np.isfinite(values).sum(axis=1))
    apart = alone & (abs(sizes - np.median(np.nan_to_num(sizes[~named]))) > np.log(_APART))
    odd = named | apart
    outer = np.logical_and.accumulate(odd) | np.logical_and.accumulate(odd[::-1])[::-1]
    return [title for title, flagged in zip(titles, (named & alone) | outer, strict=True) if flagged]
