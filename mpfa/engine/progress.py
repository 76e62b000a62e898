"""Telling the caller, or the terminal, how far a trace has got."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pkgutil import resolve_name

from mpfa.arrays import Progress, silent
from mpfa.errors import InputError

_QUIET_SECONDS = 2.0
"""A trace that ends sooner shows no bar unless it was asked for."""
_BAR = "{percentage:3.0f}%|{bar:24}| {elapsed} {desc}"


class Stages:
    """Turns the reports of each stage, and of single solves within it, into one share that never falls."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._share, self._words = 0.0, ""
        self._start = self._end = 0.0
        self._solves = self._usual_solves = 0

    def begin(self, end: float, usual_solves: int, words: str) -> None:
        """The next stage, which goes on to the share `end`."""
        self._start, self._end, self._solves, self._usual_solves = self._end, end, 0, usual_solves
        self.report(0.0, words)

    def report(self, share: float, words: str) -> None:
        """The `Progress` of the current stage."""
        self._share, self._words = max(self._share, self._start + share * (self._end - self._start)), words
        self._progress(self._share, words)

    def solved(self) -> None:
        """One more costly solve is done. Their number is not known ahead, so the share only nears the stage's end."""
        self._solves += 1
        self.report(1 - math.exp(-self._solves / self._usual_solves), self._words)


@contextmanager
def watching(progress: Progress | bool | None) -> Iterator[Progress]:
    """The caller's function; or a bar on standard error, which by default only a terminal gets, and only if slow."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be True, False or a function of (share, words), not {progress!r:.40}.")
    if callable(progress):
        yield progress
    elif progress or (progress is None and sys.stderr is not None and sys.stderr.isatty()):
        delay = 0 if progress else _QUIET_SECONDS
        with resolve_name("tqdm:tqdm")(total=1.0, bar_format=_BAR, delay=delay, leave=False, miniters=0) as bar:

            def show(share: float, words: str) -> None:
                bar.set_description_str(words, refresh=False)
                bar.update(share - bar.n)

            yield show
    else:
        yield silent
