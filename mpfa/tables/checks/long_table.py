"""A long table, with one row for each sample and name."""

from collections.abc import Iterator
from itertools import combinations

from mpfa.arrays import Array
from mpfa.tables.checks.evidence import Evidence, name_words
from mpfa.tables.layout.pivot import combined, determines, level_codes
from mpfa.tables.table import Remedy, TableWarning, listed, quoted

_NAMES = {
    *(
        "variable",
        "var",
        "name",
        "key",
        "measure",
        "measurement",
        "metric",
        "indicator",
        "parameter",
        "param",
        "characteristic",
    ),
    *("assay", "analyte", "test", "marker", "gene", "protein", "metabolite", "compound", "otu", "taxon", "feature"),
    *(
        "item",
        "question",
        "trait",
        "attribute",
        "series",
        "ticker",
        "symbol",
        "element",
        "pollutant",
        "target",
        "paramcd",
    ),
}
_VALUES = {
    "value",
    "val",
    "values",
    "result",
    "npx",
    "aval",
    "response",
    "answer",
    "reading",
    "concentration",
    "expression",
    "abundance",
}
_MOST_COLUMNS = 60
_MOST_KEYS = 12
_FIRST_ROWS = 1000
_LEAST_FILL = 0.5


def long_table(evidence: Evidence) -> Iterator[TableWarning]:
    """Looks for columns whose combinations never repeat and nearly fill a grid, beside a single measurement.

    A panel has such keys too, but several measurements.
    """
    body, columns, options = evidence.layout.body, evidence.findings.columns, evidence.options
    if options.pivot or options.transpose or not 3 <= len(columns) <= _MOST_COLUMNS or len(body.rows) < 6:
        return
    words = [set(name_words(column.name)) for column in columns]
    variables = {name: column for column, name in enumerate(evidence.names)}
    numeric = [place for place, column in enumerate(columns) if column.name in variables]
    whole = [place for place in numeric if evidence.whole[variables[columns[place].name]]]
    labels = [place for place, column in enumerate(columns) if column.role in ("label", "unused")]
    namings = sorted(
        (place for place in labels if not columns[place].numeric or words[place] & _NAMES),
        key=lambda place: -place,
    )
    namings += [place for place in whole if words[place] and words[place] <= _NAMES]
    namings.sort(key=lambda place: not words[place] & _NAMES)
    valued = [place for place in numeric if words[place] & _VALUES]
    if not namings or not (words[namings[0]] & _NAMES or valued or len(numeric) - len(set(whole) & set(namings)) == 1):
        return
    keys = [place for place in sorted({*labels, *whole}) if place not in valued][:_MOST_KEYS]
    codes = level_codes(body, sorted({*keys, *namings[:3]}))
    for naming in namings[:3]:
        named = bool(words[naming] & _NAMES)
        if codes[naming].max() < (1 if named else 2) or not (found := _sample_keys(codes, naming, keys)):
            continue
        samples = combined([codes[key] for key in found])
        free = [
            place
            for place in numeric
            if place not in (*found, naming)
            and not any(
                determines(key, evidence.values[:, variables[columns[place].name]]) for key in (samples, codes[naming])
            )
        ]
        free = [place for place in free if place in valued][:1] if named and len(free) > 1 else free
        if len(free) != 1 or not (named or free[0] in valued or (len(numeric) == 1 and len(found) == 1)):
            continue
        names = [columns[place].name for place in (*found, naming, free[0])]
        text = (
            f"This looks like a long table: one row for each {listed(names[:-1])}, with the measurement in "
            f"{quoted(names[-1])}. As it stands, the {codes[naming].max() + 1:,} things measured are mixed in one "
            "column, and none of them can be chosen."
        )
        yield TableWarning(
            "long-table", tuple(names), text, Remedy(f"Make a column of each {quoted(names[-2])}", {"pivot": names})
        )
        return


def _sample_keys(codes: dict[int, Array], naming: int, keys: list[int]) -> tuple[int, ...]:
    """The fewest columns that, with the names, tell all rows apart."""
    rows, names = len(codes[naming]), codes[naming].max() + 1
    useful = [
        key
        for key in keys
        if key != naming and 0 < codes[key].max() < rows - 1 and not determines(codes[naming], codes[key])
    ]
    for size in (1, 2, 3):
        for chosen in combinations(useful, size):
            if not _distinct([codes[key][:_FIRST_ROWS] for key in (*chosen, naming)]):
                continue
            samples = combined([codes[key] for key in chosen])
            if (
                samples.max() >= 2
                and rows > _LEAST_FILL * names * (samples.max() + 1)
                and _distinct([samples, codes[naming]])
            ):
                return chosen
    return ()


def _distinct(codes: list[Array]) -> bool:
    return bool(combined(codes).max() + 1 == len(codes[0]))
