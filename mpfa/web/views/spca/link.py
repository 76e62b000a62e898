"""The page's settings, as its address and its requests hold them, and what they ask to be computed."""

import json
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from mpfa.errors import InputError
from mpfa.interpolation import SCHEMES
from mpfa.spca.choices import MOST_COMPARED
from mpfa.spca.examples import EXAMPLES
from mpfa.spca.objective import ALPHA_RANGE
from mpfa.spca.result import MOST_COMPONENTS
from mpfa.tables import ReadOptions
from mpfa.web.serving.uploads import Upload, find_upload
from mpfa.web.views.links import Choice, Flag, Integer, Link, Number, Several, Text

Values = dict[str, Any]

VERSION = 1
LARGEST_SIZE = 1000
MOST_NAMES = 200
MOST_ANCHORS = 200
TABS = {
    "variables": "Variables",
    "compare": "Compare",
    "samples": "Samples",
    "trust": "Trust",
    "components": "Components",
    "export": "Export",
}

CURVE = "curve"
"""A link may name the curve as its tab. The page then opens at the curve, which stands above the tabs."""

_NAME = Text(longest=4000)
_NAMES = Several(_NAME, MOST_NAMES)
_SIZE = Integer(None, 1, LARGEST_SIZE)


class Stage(NamedTuple):
    """An accepted component: its size, and the variables that were forced in and ruled out for it."""

    size: int
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()


def _stage(text: Any) -> Stage:
    """From `5`, or from `[5, ["forced in"], ["ruled out"]]`."""
    try:
        parts = json.loads(text)
        size, include, exclude = parts if isinstance(parts, list) else (parts, [], [])
        return Stage(_SIZE.parse(size), _NAMES.parse(include), _NAMES.parse(exclude))
    except (TypeError, ValueError, RecursionError):
        raise ValueError("the size of an earlier component") from None


class _StageText:
    default = None

    def parse(self, value: Any) -> str:
        _stage(value)
        return value


LINK = Link(
    VERSION,
    example=Choice("breast-cancer", EXAMPLES),
    file=Text(longest=64),
    kind=Choice("auto", ("auto", "data", "covariance")),
    header=Flag(None),
    transpose=Flag(),
    sheet=_NAME,
    missing=Choice("mean", ("mean", "drop")),
    encoding=Text(longest=40),
    delimiter=Text(longest=9),
    decimal=Choice(None, ("point", "comma")),
    use=_NAMES,
    skip=_NAMES,
    center=Flag(True),
    scale=Flag(None),
    largest=Integer(100, 1, LARGEST_SIZE),
    include=_NAMES,
    exclude=_NAMES,
    accepted=Several(_StageText(), MOST_COMPONENTS - 1),
    k=_SIZE,
    pin=Several(_SIZE, MOST_COMPARED),
    tab=Choice("variables", (*TABS, CURVE)),
    label=_NAME,
    trust=Flag(),
    n=Integer(50, 2, MOST_ANCHORS),
    scheme=Choice("hermite", SCHEMES),
    alpha=Number(None, *ALPHA_RANGE),
)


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
    """Everything that the choices for one component depend on."""

    source: Source
    center: bool
    scale: bool
    largest: int
    include: tuple[str, ...]
    exclude: tuple[str, ...]
    accepted: tuple[Stage, ...]

    @property
    def previous(self) -> "Analysis":
        """The analysis in which the last component was accepted."""
        *earlier, last = self.accepted
        return replace(self, include=last.include, exclude=last.exclude, accepted=tuple(earlier))


def checked(request: object) -> Values:
    """Every setting of a request from the browser, which can hold anything."""
    if not isinstance(request, dict):
        raise InputError("The page sent no settings. Reload it.")
    return LINK.check(**request)


def source_of(values: Values) -> Source:
    if not values["file"]:
        return Source(values["example"])
    # In the page's settings, `include` and `exclude` constrain the choices, not the columns that are read.
    renamed: Values = values | {"include": values["use"], "exclude": values["skip"], "columns": None}
    options = ReadOptions(**{field.name: renamed[field.name] for field in fields(ReadOptions) if field.name in renamed})
    return Source(None, find_upload(values["file"]), options)


def analysis_of(values: Values) -> Analysis:
    source, accepted = source_of(values), tuple(map(_stage, values["accepted"]))
    scale = source.scaled_by_default if values["scale"] is None else values["scale"]
    largest = max(values["largest"], len(values["include"]), *(stage.size for stage in accepted))
    return Analysis(source, values["center"], scale, largest, values["include"], values["exclude"], accepted)
