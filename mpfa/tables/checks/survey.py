"""A survey tool's own columns among the answers."""

from collections.abc import Iterator

from mpfa.tables.checks.evidence import Evidence, agreeing, leave_out
from mpfa.tables.columns.survey import survey_columns
from mpfa.tables.table import TableWarning


def survey_tool(evidence: Evidence) -> Iterator[TableWarning]:
    every = [column.name for column in evidence.findings.columns]
    own = {every[position] for position in survey_columns(every)}
    suspects = [
        name for name, doubtable in zip(evidence.names, evidence.doubtable, strict=True) if name in own and doubtable
    ]
    if not suspects:
        return
    # A constant one does no harm, but belongs with the others.
    names = [
        name
        for column, name in enumerate(evidence.names)
        if name in suspects or (name in own and evidence.high[column] == evidence.low[column])
    ]
    text = (
        f"{agreeing(names, 'looks', 'look')} like what a survey tool records about a response, not like answers. "
        "The component may then measure speed, place or completion in place of opinion."
    )
    yield TableWarning("survey-columns", tuple(names), text, leave_out(names))
