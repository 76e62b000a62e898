"""The program that a job process runs. It takes pickled tasks on standard input, and reports on standard output."""

import importlib
import logging
import os
import pickle
import queue
import sys
import threading
import time
from typing import BinaryIO

from mpfa.errors import InputError
from mpfa.web.serving.jobs.progress import listener
from mpfa.web.serving.jobs.records import CANCELLED, UNEXPECTED, Report

logger = logging.getLogger(__name__)


class _Stopped(BaseException):
    """Unwinds a task that was asked to stop, which spares the process and the time to start another."""


def _receive(tasks: queue.SimpleQueue[bytes], stop: threading.Event) -> None:
    """A message is a task, or None to stop the current one. When the server is gone, so is this process."""
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if message is None:
                stop.set()
            else:
                stop.clear()
                tasks.put(message)
    finally:
        os._exit(0)


def _send(channel: BinaryIO, report: Report) -> None:
    pickle.dump(report, channel)
    channel.flush()


def _perform(task: bytes, channel: BinaryIO, stop: threading.Event) -> str | None:
    """Leave the task's result in the cache, or return why not."""
    last_time, last_words = 0.0, ""

    def progress(fraction: float, words: str) -> None:
        nonlocal last_time, last_words
        if stop.is_set():
            raise _Stopped
        if words != last_words or time.monotonic() - last_time > 0.05:
            last_time, last_words = time.monotonic(), words
            _send(channel, Report("active", float(fraction), words))

    listener.set(progress)
    try:
        pickle.loads(task).outcome()
    except _Stopped:
        return CANCELLED
    except InputError as error:
        return str(error)
    except MemoryError:
        return "The server ran out of memory. Try a smaller problem."
    except Exception:
        logger.exception("A job failed")
        return UNEXPECTED
    return None


def main(modules: list[str]) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # Sliders stay quick while jobs run.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print must not corrupt the reports.
    for module in modules:
        importlib.import_module(module)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    stop = threading.Event()
    threading.Thread(target=_receive, args=(tasks, stop), daemon=True).start()
    while True:
        _send(channel, Report("finished", error=_perform(tasks.get(), channel, stop)))


if __name__ == "__main__":
    main(sys.argv[1:])
