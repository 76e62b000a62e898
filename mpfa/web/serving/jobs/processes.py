"""The server's handle on a job process, and the few that it keeps ready."""

import pickle
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.jobs.launch import launch
from mpfa.web.serving.jobs.reports import INTERRUPTED, Report
from mpfa.web.serving.settings import variables

PRELOADED: set[str] = set()
"""The modules that define cached functions. Job processes import them ahead of need.

One may define `before_forking`, which the template calls, to fill caches that every process would otherwise fill anew.
"""

_WATCH_SECONDS = 0.02
"""How often a busy process is measured. It can fill some tens of megabytes in that time."""
_GRACE_SECONDS = 0.3
_FEWEST_SPARES, _MOST_SPARES = 2, 4
_SPARE_BYTES = 400 * MEGABYTE
"""A process that has grown past this is not kept."""
_JOB_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
"""Sliders stay quick while jobs run. On a core that requests keep busy, a job still gets a tenth."""

_spares: list["JobProcess"] = []
_spares_lock = threading.Lock()
_turns = threading.BoundedSemaphore(_FEWEST_SPARES)
"""A crowd takes turns on the warm processes. Starting one more for each request would cost more than its work."""
_TURN_SECONDS = 2.0
"""A request that has waited this long for its turn gets a further process after all."""


class Usage(NamedTuple):
    seconds: float
    bytes: int


class JobProcess:
    def __init__(self) -> None:
        self._input, self._output = launch(PRELOADED)
        self._process: psutil.Process | None = None
        self._reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
        self._outcome: bytes | None = None
        self._ready, self._ended = threading.Event(), threading.Event()
        self.is_busy = False
        threading.Thread(target=self._listen, daemon=True).start()

    def is_alive(self) -> bool:
        return not self._ended.is_set()

    def wait_until_ready(self, seconds: float) -> bool:
        return self._ready.wait(seconds) and self.is_alive()

    def begin(self, task: bytes, returns_outcome: bool = False) -> None:
        """The settings go along, so that both processes use the same storage."""
        self.is_busy = True
        order = ({"MPFA_REDIS_URL": "", **dict(variables())}, task, returns_outcome)
        with suppress(OSError, ValueError):  # The listener reports a death.
            pickle.dump(order, self._input)
            self._input.flush()

    def latest_report(self) -> Report | None:
        """The newest report, after a short wait if there is none yet."""
        report = None
        with suppress(queue.Empty):
            while self.is_busy:
                report = self._reports.get(block=report is None, timeout=_WATCH_SECONDS)
                self.is_busy = report.state != "finished"
        return report

    def take_outcome(self) -> bytes | None:
        outcome, self._outcome = self._outcome, None
        return outcome

    def usage(self) -> Usage:
        """Its processor time so far, and its resident memory now."""
        with suppress(psutil.Error):
            if self._process:
                return Usage(sum(self._process.cpu_times()[:2]), self._process.memory_info().rss)
        return Usage(0, 0)

    def lower_priority(self) -> None:
        with suppress(psutil.Error):
            if self._process:
                self._process.nice(_JOB_PRIORITY)

    def stop(self) -> None:
        """Give it a moment to free its locks, and then kill it."""
        with suppress(psutil.Error):
            if self._process:
                self._process.terminate()
                self._ended.wait(_GRACE_SECONDS)
        self.kill()

    def kill(self) -> None:
        with suppress(psutil.Error):
            if self._process:
                self._process.kill()
        with suppress(OSError):
            self._input.close()  # This ends one that has not yet said who it is.

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError, psutil.Error), self._output:
            self._process = psutil.Process(pickle.load(self._output))
            self._ready.set()
            while True:
                self._take(pickle.load(self._output))
        self._ended.set()
        self._ready.set()
        self._reports.put(Report("finished", error=INTERRUPTED))

    def _take(self, message: Report | bytes) -> None:
        if isinstance(message, Report):
            self._reports.put(message)
        else:
            self._outcome = message


def keep_warm() -> None:
    """Have processes ready, so that the next computation does not wait for imports."""
    with _spares_lock:
        _spares[:] = filter(JobProcess.is_alive, _spares)
        while len(_spares) < _FEWEST_SPARES:
            _spares.insert(0, JobProcess())


def _take_spare(position: int) -> JobProcess:
    with _spares_lock:
        _spares[:] = filter(JobProcess.is_alive, _spares)
        return _spares.pop(position) if _spares else JobProcess()


@contextmanager
def borrowed_process() -> Iterator[JobProcess]:
    """The process that was used last, whose own caches are warm. It is stopped if it is handed back busy."""
    has_turn = _turns.acquire(timeout=_TURN_SECONDS)
    try:
        with _lent(_take_spare(-1)) as process:
            yield process
    finally:
        if has_turn:
            _turns.release()


@contextmanager
def _lent(process: JobProcess) -> Iterator[JobProcess]:
    try:
        yield process
    finally:
        with _spares_lock:
            is_kept = not process.is_busy and len(_spares) < _MOST_SPARES and process.usage().bytes < _SPARE_BYTES
            if is_kept:
                _spares.append(process)
        if not is_kept:
            threading.Thread(target=_retire, args=(process,), daemon=True).start()


@contextmanager
def job_process() -> Iterator[JobProcess]:
    """A process for one job. It ends with the job, which frees all of its memory."""
    process = _take_spare(0)
    try:
        yield process
    finally:
        _retire(process)


def _retire(process: JobProcess) -> None:
    process.stop()
    keep_warm()
