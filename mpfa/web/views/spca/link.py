"""The page's settings, as its address and its requests hold them, and what they ask to be computed."""

import json
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from mpfa.errors import InputError
from mpfa.interpolation import SCHEMES
from mpfa.spca.choices import MOST_COMPARED
from mpfa.spca.examples import EXAMPLES
from mpfa.spca.goals import GOALS
from mpfa.spca.objective import ALPHA_RANGE
from mpfa.spca.settings import FILLS, MOST_COMPONENTS, TRANSFORMS
from mpfa.tables import ReadOptions, Remedy
from mpfa.web.serving.uploads import Upload, find_upload
from mpfa.web.views.links import Choice, Field, Flag, Integer, Link, Number, Several, Text

Values = dict[str, Any]

VERSION = 1
LARGEST_SIZE = 1000
MOST_NAMES = 200
MOST_COLUMNS = 100_000
"""A remedy can leave out most columns of a wide table."""
MOST_HEADER_ROWS = 5
PROOF_SECONDS = (1, 2, 4, 8, 15, 30)
"""A run of proving is these rounds. Each gives a result, so that the chart moves and a cancelled run keeps its gain."""
MOST_ROUNDS = 3 * len(PROOF_SECONDS)
DEFAULT_GOAL = "variance"
MOST_ANCHORS = 200
TABS = {
    "variables": "Variables",
    "compare": "Compare",
    "samples": "Samples",
    "trust": "Trust",
    "components": "Components",
    "new": "New rows",
    "export": "Export",
}

CURVE = "curve"
"""A link may name the curve as its tab. The page then opens at the curve, which stands above the tabs."""

_NAME = Text(longest=4000)
_NAMES = Several(_NAME, MOST_NAMES)
_COLUMNS = Several(_NAME, MOST_COLUMNS)
_KEY = Text(longest=64)
_SIZE = Integer(None, 1, LARGEST_SIZE)
_ROUNDS = Several(_SIZE, MOST_ROUNDS)


class Stage(NamedTuple):
    """An accepted component: its size, the variables forced in and ruled out for it, and its rounds of proving."""

    size: int
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    proof: tuple[int, ...] = ()


def _stage(text: Any) -> Stage:
    """From `5`, or from `[5, ["forced in"], ["ruled out"]]`, which may end with a list of rounds."""
    try:
        parts = json.loads(text)
        size, include, exclude, *rounds = parts if isinstance(parts, list) else (parts, [], [])
        return Stage(_SIZE.parse(size), _NAMES.parse(include), _NAMES.parse(exclude), *map(_ROUNDS.parse, rounds))
    except (TypeError, ValueError, RecursionError):
        raise ValueError("the size of an earlier component") from None


class _StageText:
    default = None

    def parse(self, value: Any) -> str:
        _stage(value)
        return value


class _Scale:
    default = None

    def parse(self, value: Any) -> bool | str:
        try:
            return value if value == "pareto" else Flag().parse(value)
        except ValueError:
            raise ValueError("1, 0 or pareto") from None


_READING: dict[str, Field] = {
    "kind": Choice("auto", ("auto", "data", "covariance")),
    "header": Flag(None),
    "header_rows": Integer(None, 1, MOST_HEADER_ROWS),
    "transpose": Flag(),
    "sample_columns": _COLUMNS,
    "pivot": _NAMES,
    "sheet": _NAME,
    "block": Integer(None, 1, MOST_COLUMNS),
    "missing": Choice("mean", ("mean", "drop")),
    "missing_codes": _COLUMNS,
    "below_limit": Choice(None, ("half", "zero", "limit", "missing")),
    "ratings": _NAMES,
    "encoding": Text(longest=40),
    "delimiter": Text(longest=9),
    "decimal": Choice(None, ("point", "comma")),
    "use": _COLUMNS,
    "skip": _COLUMNS,
}
_PREPARATION: dict[str, Field] = {
    "center": Flag(True),
    "scale": _Scale(),
    "transform": Choice(None, TRANSFORMS),
    "fill": Choice("mean", FILLS),
}
# In the page's settings, `include` and `exclude` constrain the choices, not the columns that are read.
_SETTING_NAMES = {"include": "use", "exclude": "skip"}
_OPTION_NAMES = {setting: option for option, setting in _SETTING_NAMES.items()}

GROUPS: dict[str, dict[str, Field]] = {
    "source": {"example": Choice("breast-cancer", EXAMPLES), "file": _KEY, **_READING, **_PREPARATION},
    "question": {"goal": Choice(DEFAULT_GOAL, GOALS), "r2": Number(None, 0.01, 1)},
    "recipe": {
        "largest": Integer(100, 1, LARGEST_SIZE),
        "include": _NAMES,
        "exclude": _NAMES,
        "accepted": Several(_StageText(), MOST_COMPONENTS - 1),
        "proof": _ROUNDS,
    },
    "view": {
        "k": _SIZE,
        "pin": Several(_SIZE, MOST_COMPARED),
        "tab": Choice("variables", (*TABS, CURVE)),
        "label": _NAME,
        "trust": Flag(),
        "n": Integer(50, 2, MOST_ANCHORS),
        "scheme": Choice("hermite", SCHEMES),
        "alpha": Number(None, *ALPHA_RANGE),
        "sizes": Several(_SIZE, MOST_COMPONENTS),
        "disjoint": Flag(),
        "axes": Several(Integer(None, 1, MOST_COMPONENTS), 2),
        "new": _KEY,
    },
}
"""The settings, in the groups by which assets/spca.js keeps them."""

LINK = Link(VERSION, **{name: field for group in GROUPS.values() for name, field in group.items()})


@dataclass(frozen=True)
class Source:
    """A table: an upload with the way to read it, or else an example."""

    example: str | None
    upload: Upload | None = None
    options: ReadOptions = ReadOptions()

    @property
    def title(self) -> str:
        return self.upload.name if self.upload else EXAMPLES[str(self.example)].title

    @property
    def scaled_by_default(self) -> bool:
        return self.example is None or EXAMPLES[self.example].scale


@dataclass(frozen=True)
class Analysis:
    """Everything that the choices for one component depend on. `proof` has the size that each round put first."""

    source: Source
    goal: str
    center: bool
    scale: Any
    transform: Any
    fill: Any
    largest: int
    include: tuple[str, ...]
    exclude: tuple[str, ...]
    accepted: tuple[Stage, ...]
    proof: tuple[int, ...]

    @property
    def previous(self) -> "Analysis":
        """The analysis in which the last component was accepted."""
        *earlier, last = self.accepted
        return replace(self, include=last.include, exclude=last.exclude, accepted=tuple(earlier), proof=last.proof)

    @property
    def first(self) -> "Analysis":
        """The analysis of the first component."""
        return self.previous.first if self.accepted else self

    @property
    def unproven(self) -> "Analysis":
        return replace(self, proof=())

    def asking(self, goal: str) -> "Analysis":
        return replace(self.unproven, goal=goal)


def checked(request: object) -> Values:
    """Every setting of a request from the browser, which can hold anything."""
    if not isinstance(request, dict):
        raise InputError("The page sent no settings. Reload it.")
    return LINK.check(**request)


def source_of(values: Values) -> Source:
    if not values["file"]:
        return Source(values["example"])
    options = ReadOptions(**{_OPTION_NAMES.get(name, name): values[name] for name in _READING})
    return Source(None, find_upload(values["file"]), options)


def analysis_of(values: Values) -> Analysis:
    source, accepted = source_of(values), tuple(map(_stage, values["accepted"]))
    return Analysis(
        source=source,
        goal=values["goal"],
        center=values["center"],
        scale=source.scaled_by_default if values["scale"] is None else values["scale"],
        transform=values["transform"],
        fill=values["fill"],
        largest=max(values["largest"], len(values["include"]), *(stage.size for stage in accepted)),
        include=values["include"],
        exclude=values["exclude"],
        accepted=accepted,
        proof=values["proof"],
    )


def remedied(values: Values, remedy: Remedy) -> Values | None:
    """The settings that a remedy changes, or None if it needs a file and this is an example."""
    names = {option: _SETTING_NAMES.get(option, option) for option in remedy.options}
    if not set(names.values()) <= {*_PREPARATION, *(_READING if values["file"] else ())}:
        return None
    merged = remedy.added_to({option: values[name] for option, name in names.items()})
    changes: Values = {name: merged[option] for option, name in names.items()}
    for name, opposite in (("use", "skip"), ("skip", "use")):
        if moved := set(remedy.options.get(_OPTION_NAMES[name], ())):
            changes[opposite] = [column for column in (values | changes)[opposite] if column not in moved]
    return changes
