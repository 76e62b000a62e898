"""A step's figures at every position of its slider. They are sent once, and assets/learn.js shows one frame."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mpfa.figures.teaching import Mark
from mpfa.figures.theme import Figure
from mpfa.web.views.explore.link import explore_address


@dataclass(frozen=True)
class Chart:
    title: str
    figure: Figure


@dataclass(frozen=True)
class Frame:
    marks: Sequence[Sequence[Mark]]
    """For each chart, the traces and labels to lay over it."""
    caption: str
    explore: dict[str, Any]
    """The settings with which Explore shows the same."""
    paint: Any = None
    """The colours of the first chart's sphere."""


@dataclass(frozen=True)
class Film:
    charts: Sequence[Chart]
    frames: Sequence[Frame]
    ticks: dict[int, str]
    """Words under the slider, by frame."""
    start: int = 0

    def for_browser(self) -> dict[str, Any]:
        """Frames share most of their marks, so each is sent once, in `pool`, and named by its place there."""
        pool: dict[str, tuple[int, Any]] = {}

        def place(item: Any) -> int:
            return pool.setdefault(json.dumps(item), (len(pool), item))[0]

        frames = [
            {
                "marks": [[place(mark) for mark in marks] for marks in frame.marks],
                "paint": place(frame.paint),
                "caption": frame.caption,
                "explore": explore_address(**frame.explore),
            }
            for frame in self.frames
        ]
        figures = [chart.figure for chart in self.charts]
        return {"figures": figures, "frames": frames, "pool": [item for _, item in pool.values()]}


@dataclass(frozen=True)
class Step:
    name: str
    """A word or two, for the list of steps."""
    title: str
    story: str
    """Markdown."""
    formula: str
    control: str
    seconds: float
    """How long the film takes to play."""
    film: Callable[[], Film]
