"""Work that can stop at any moment with a valid answer, and gets better with time."""

import time
from collections.abc import Callable, Iterable, Iterator

from mpfa.arrays import Progress

_REPORT_SECONDS = 0.1


class Deadline:
    """A time limit that reports its progress whenever it is asked whether it has passed."""

    def __init__(self, seconds: float, progress: Progress) -> None:
        self._start, self._seconds, self._progress = time.monotonic(), seconds, progress
        self._reported = -_REPORT_SECONDS
        self.words = "Proving"

    def passed(self) -> bool:
        elapsed = time.monotonic() - self._start
        if elapsed >= self._reported + _REPORT_SECONDS:
            self._reported = elapsed
            self._progress(min(1.0, elapsed / self._seconds), self.words)
        return elapsed >= self._seconds


def share_time(methods: Iterable[Iterator[None]], deadline: Deadline, finished: Callable[[], bool]) -> None:
    """Give the next step to whichever method has had the least time, until the work is done or the time is up."""
    spent = dict.fromkeys(methods, 0.0)
    while spent and not finished() and not deadline.passed():
        method, start = min(spent, key=spent.__getitem__), time.monotonic()
        try:
            next(method)
            spent[method] += time.monotonic() - start
        except StopIteration:
            del spent[method]
