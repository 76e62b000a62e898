"""The work that a request may wait for. Nothing is guessed: it is tried in another process, and measured.

A thread cannot be stopped inside a library's compiled code, nor its memory be told from its neighbours'. A process can.
"""

import time

from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.jobs.processes import borrowed_process

PROCESSOR_SECONDS = 0.5
"""About what a job's round trips cost anyway, and enough for a typed problem in a few variables."""
WAITING_SECONDS = 2.0
"""Longer, so that a crowd on a busy machine does not turn small work into jobs that queue behind large ones."""
MEMORY_BYTES = 200 * MEGABYTE
_START_SECONDS = 15
"""Only a server that has just started has no process ready."""


def attempt(task: bytes) -> bytes | None:
    """The pickled outcome of a pickled task, or None if it needs more than a request may take."""
    with borrowed_process() as process:
        if not process.wait_until_ready(_START_SECONDS):
            return None
        before, deadline = process.usage(), time.monotonic() + WAITING_SECONDS
        process.begin(task, returns_outcome=True)
        while process.latest_report() is None:
            used = process.usage()
            is_late = used.seconds - before.seconds > PROCESSOR_SECONDS or time.monotonic() > deadline
            if is_late or used.bytes - before.bytes > MEMORY_BYTES:
                return None
        return process.take_outcome()
