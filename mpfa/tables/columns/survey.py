"""The columns that a survey tool adds to the answers."""

import re
from collections.abc import Sequence

from mpfa.tables.columns.roles import Guess
from mpfa.tables.layout.body import Layout
from mpfa.tables.layout.trimming import QUALTRICS_MARK

# Compared without case, spaces or punctuation. The first names betray a tool; the others count only beside those.
_TELLING = re.compile(
    r"durationinseconds|location(latitude|longitude)|responseid|recordeddate|distributionchannel"  # Qualtrics
    r"|qrecaptchascore|qrelevantid\w+|qtotalduration|externalreference|\w*(firstclick|lastclick|pagesubmit|clickcount)"
    r"|collectorid|ipaddress|ipaddr|lastpage|submitdate|startlanguage|interviewtime"  # SurveyMonkey, LimeSurvey
    r"|redcap\w+|worktimeinseconds|hitid|assignmentid|prolific\w*|timetaken|totalapprovals"  # REDCap, panels
    r"|timesum|timersi|degtime|maxpage|missrel|qviewer|submissiontime|validationstatus"  # SoSci, Kobo
)
_ATTENDANT = re.compile(
    r"status|responsetype|progress|finished|duration|seed|respondentid|userlanguage|(start|end)(date|time)|latitude|longitude"
    r"|\w+complete|time[0-9]{3}|grouptime[0-9]+|missing|reward|maxassignments|\w+inseconds|totalpoints|index|consent"
)


def survey_columns(names: Sequence[str]) -> set[int]:
    """The positions of a tool's own columns, if the names show that a survey tool wrote the table."""
    keys = [re.sub(r"[\W_]+", "", name).lower() for name in names]
    telling = {column for column, key in enumerate(keys) if _TELLING.fullmatch(key)}
    if not telling and not {"progress", "finished"} <= set(keys):
        return set()
    found = telling | {column for column, key in enumerate(keys) if _ATTENDANT.fullmatch(key)}
    return found if len(found) > 1 else set()


def with_declared_survey(layout: Layout, guesses: list[Guess]) -> list[Guess]:
    """Qualtrics declares itself in its third header row, so there its own columns need not be left to a warning."""
    if not any(QUALTRICS_MARK in row[0] for row in layout.subheaders):
        return guesses
    own = survey_columns(layout.written)
    aside = Guess("unused", True, "is the survey tool's own")
    return [aside if column in own and guess.role == "variable" else guess for column, guess in enumerate(guesses)]
