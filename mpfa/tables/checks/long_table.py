"""A long table, with one row for each sample and name."""

import re
from collections.abc import Iterator
from itertools import combinations

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, name_words
from mpfa.tables.layout.pivot import combined, determines, level_codes
from mpfa.tables.table import Remedy, TableWarning, quoted

_NAMING = re.compile(
    r"name|key|var|.*\b(variable|measure(ment)?|metric|indicator|param(eter|cd)?|characteristic|assay|analyte|test|marker"
    r"|gene|protein|metabolite|compound|otu|taxon|feature|item|question|trait|attribute|series|ticker|symbol|element"
    r"|pollutant|target)( (name|code|id|label|symbol))?"
)
_VALUE = re.compile(
    r"((obs|data|result|measure|numeric) )*(values?|val|result|npx|aval|response|answer|reading|concentration"
    r"|expression|abundance)"
)
_MOST_COLUMNS = 60
_MOST_KEYS = 14
_FIRST_ROWS = 1000
_LEAST_FILL, _LEAST_FILL_IF_NAMED = 0.5, 0.05


def long_table(evidence: Evidence) -> Iterator[TableWarning]:
    """Looks for columns whose combinations never repeat and nearly fill a grid, beside a single measurement.

    A panel has such keys too, but several measurements.
    """
    body, columns, options = evidence.layout.body, evidence.findings.columns, evidence.options
    if options.pivot or options.transpose or not 3 <= len(columns) <= _MOST_COLUMNS or len(body.rows) < 6:
        return
    plain = [" ".join(name_words(column.name)) for column in columns]
    used = [place for place, column in enumerate(columns) if column.role == "variable"]
    numbers = dict(zip(used, evidence.values.T, strict=True))
    valued = [place for place in used if _VALUE.fullmatch(plain[place])]
    whole = [place for place, is_whole in zip(used, evidence.whole, strict=True) if is_whole and place not in valued]
    keys = sorted([*whole, *(place for place, column in enumerate(columns) if column.role in ("label", "unused"))])
    named = {place for place in keys if _NAMING.fullmatch(plain[place])}
    if not (named or valued or len(used) == 1):
        return
    keys = sorted(sorted(keys, key=lambda place: place not in named)[:_MOST_KEYS])
    codes = level_codes(body, keys)
    namings = [
        key for key in keys if (key in named or not columns[key].numeric) and codes[key].max() >= 2 - (key in named)
    ]
    namings.sort(key=lambda key: (key not in named, codes[key].max(), -key))
    for naming in namings[:3]:
        evident = naming in named and bool(valued)
        found = _sample_keys(codes, naming, _LEAST_FILL_IF_NAMED if evident else _LEAST_FILL)
        if not found:
            continue
        groups = combined([codes[key] for key in found]), codes[naming]
        free = [
            place
            for place in used
            if place not in (*found, naming) and not any(determines(group, numbers[place]) for group in groups)
        ]
        free = [place for place in free if place in valued][:1] if evident else free
        if len(free) == 1 and (naming in named or free[0] in valued or len(used) == len(found) == 1):
            names = [columns[place].name for place in (*found, naming, free[0])]
            yield _warning(names, Remedy(f"Make a column of each {quoted(names[-2])}", {"pivot": names}))
            return
    if namings and namings[0] in named and valued and 2 * codes[namings[0]].max() < len(body.rows):
        yield _warning([columns[namings[0]].name, columns[valued[0]].name], None)


def _warning(names: list[str], remedy: Remedy | None) -> TableWarning:
    text = (
        f"This looks like a long table, in which {quoted(names[-2])} says what was measured and {quoted(names[-1])} "
        "holds the measurement. As it stands, all the variables are mixed in one column, and none can be chosen."
    )
    advice = "" if remedy else " To be pivoted, it needs a column that names the samples, with one row for each pair."
    return TableWarning("long-table", tuple(names), text + advice, remedy)


def _sample_keys(codes: dict[int, Array], naming: int, least_fill: float) -> tuple[int, ...]:
    """The fewest columns that, with the names, tell all rows apart."""
    rows, names = len(codes[naming]), codes[naming].max() + 1
    useful = [key for key in codes if codes[key].max() < rows - 1 and not determines(codes[naming], codes[key])]
    for size in (1, 2, 3):
        for chosen in combinations(useful, size):
            if not _distinct([codes[key][:_FIRST_ROWS] for key in (*chosen, naming)]):
                continue
            samples = combined([codes[key] for key in chosen])
            count = samples.max() + 1
            if 3 <= count < rows / 1.5 and rows > least_fill * names * count and _distinct([samples, codes[naming]]):
                return chosen
    return ()


def _distinct(codes: list[Array]) -> bool:
    return bool(combined(codes).max() + 1 == len(codes[0]))
