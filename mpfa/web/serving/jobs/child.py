"""The program that a job process runs, and the template that job processes are forked from.

A job process says its process id, and then answers each pickled task with reports. When its input ends, so does it.
"""

import gc
import importlib
import logging
import os
import pickle
import queue
import signal
import socket
import sys
import threading
import time
from typing import Any, BinaryIO, NoReturn

from mpfa.web.serving.jobs.progress import listener
from mpfa.web.serving.jobs.reports import UNEXPECTED, Report
from mpfa.web.serving.storage import Unavailable

logger = logging.getLogger(__name__)

_REPORT_SECONDS = 0.05


def _receive(source: BinaryIO, orders: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            orders.put(pickle.load(source))
    finally:
        os._exit(0)


def _send(channel: BinaryIO, message: object) -> None:
    pickle.dump(message, channel)
    channel.flush()


def _report_progress_to(channel: BinaryIO) -> None:
    last_time, last_words = 0.0, ""

    def progress(fraction: float, words: str) -> None:
        nonlocal last_time, last_words
        if words != last_words or time.monotonic() - last_time > _REPORT_SECONDS:
            last_time, last_words = time.monotonic(), words
            _send(channel, Report("active", float(fraction), words))

    listener.set(progress)


def _perform(task: bytes, returns_outcome: bool, channel: BinaryIO) -> None:
    """The outcome goes into the cache. A request that waits is sent it too, in case the cache is out of order."""
    if not returns_outcome:
        _report_progress_to(channel)
    failure = None
    try:
        outcome = pickle.loads(task).outcome()
    except Unavailable as error:
        failure = error
    except MemoryError:
        failure = Unavailable("The server ran out of memory. Try a smaller problem.")
    except Exception:
        logger.exception("A computation failed")
        failure = Unavailable(UNEXPECTED)
    if returns_outcome:
        _send(channel, pickle.dumps(failure or outcome, pickle.HIGHEST_PROTOCOL))
    _send(channel, Report("finished", error=str(failure) if failure else None))


def _serve(source: BinaryIO, channel: BinaryIO) -> NoReturn:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # Unwinding frees its locks and its half-written files.
    try:
        orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_receive, args=(source, orders), daemon=True).start()
        _send(channel, os.getpid())
        while True:
            environment, task, returns_outcome = orders.get()
            os.environ.update(environment)
            _perform(task, returns_outcome, channel)
    finally:
        os._exit(0)


def _fork_on_demand() -> None:
    """Standard input is a socket, and each message on it brings the two pipes of a new process."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # So that the system reaps them.
    with socket.socket(fileno=sys.stdin.fileno()) as requests:
        while pipes := socket.recv_fds(requests, 1, 2)[1]:
            if os.fork() == 0:
                requests.close()
                _serve(os.fdopen(pipes[0], "rb"), os.fdopen(pipes[1], "wb"))
            for pipe in pipes:
                os.close(pipe)
    os._exit(0)


def main(role: str, *modules: str) -> None:
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print must not corrupt the reports.
    for module in map(importlib.import_module, modules):
        if role == "template" and hasattr(module, "before_forking"):
            module.before_forking()
    gc.freeze()  # The collector would otherwise touch, and so copy, every page that the forks share.
    if role == "template":
        _fork_on_demand()
    else:
        _serve(sys.stdin.buffer, channel)


if __name__ == "__main__":
    main(*sys.argv[1:])
