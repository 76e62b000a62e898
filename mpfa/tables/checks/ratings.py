"""Ratings in words, which are labels until the user lets them be numbers."""

from collections.abc import Iterator

import numpy as np

from mpfa.tables.cells.numbers import TEXT, holds_number
from mpfa.tables.cells.scales import NO_ANSWER, as_ratings, scale_of
from mpfa.tables.checks.evidence import Evidence, agreeing
from mpfa.tables.options import folded
from mpfa.tables.table import TableWarning, quoted

_FIRST_ROWS = 10


def worded_ratings(evidence: Evidence) -> Iterator[TableWarning]:
    body, excluded = evidence.layout.body, set(evidence.options.exclude)
    columns = evidence.findings.columns
    labels = [
        place
        for place, column in enumerate(columns)
        if not column.numeric and column.role in ("label", "row names") and column.name not in excluded
    ]
    words: dict[int, set[str]] = {}
    for rows in (slice(_FIRST_ROWS), slice(None)):  # The first rows rule out most columns, and spare fetching them.
        block = body.take(rows, labels)
        texts = np.array(block.texts(), object).reshape(block.states.shape)
        found = {
            place: {
                folded(text)
                for text in set(texts[block.states[:, index] == TEXT, index])
                if not NO_ANSWER.fullmatch(text)
            }
            for index, place in enumerate(labels)
        }
        words = {place: used for place, used in found.items() if scale_of(used) is not None}
        labels = list(words)
    words = {place: used for place, used in words.items() if used and not holds_number(body.states[:, place]).any()}
    varied = [used for used in words.values() if len(used) > 2]
    # Good and bad, or a single column of low, medium and high, are more likely classes than items.
    if len(varied) < 2 and not any("agree" in word for used in words.values() for word in used):
        return
    names = [columns[place].name for place in words]
    scales = _shared_scales(list(words.values()))
    text = (
        f"{agreeing(names, 'holds', 'hold')} ratings in words, which were read as labels and take no part in the "
        f"answer. They can count as 1, 2, 3 and so on, from {quoted(scales[0][0])} to {quoted(scales[0][-1])}."
    )
    yield TableWarning("ratings", tuple(names), text, as_ratings(scales))


def _shared_scales(columns: list[set[str]]) -> list[list[str]]:
    """As few scales as cover the columns, so that a word counts the same in an item where some were never chosen."""
    groups: list[set[str]] = []
    for used in sorted(columns, key=len, reverse=True):
        group = next((group for group in groups if scale_of(group | used) is not None), None)
        if group is None:
            groups.append(set(used))
        else:
            group |= used
    return [scale for scale in map(scale_of, groups) if scale and len(scale) > 1]
