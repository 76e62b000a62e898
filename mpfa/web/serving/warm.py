"""Work that a web process does in the background, so that the first visitor does not wait for it."""

import functools
import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from mpfa.web.serving.jobs.processes import keep_warm
from mpfa.web.serving.jobs.records import job_store
from mpfa.web.serving.results import remove_expired_results
from mpfa.web.serving.storage import Unavailable
from mpfa.web.serving.uploads import remove_expired_uploads

logger = logging.getLogger(__name__)

_steps: list[Callable[[], object]] = []


def on_start(step: Callable[[], object]) -> Callable[[], object]:
    """Register a function that fills the cache with what a page opens on."""
    _steps.append(step)
    return step


def warm_up() -> None:
    """Begin, unless this process has begun already. Threads do not survive a fork, so a new worker begins again."""
    _begin(os.getpid())


@functools.cache
def _begin(_process: int) -> None:
    threading.Thread(target=_work, daemon=True).start()


def _work() -> None:
    keep_warm()
    for step in _steps:
        try:
            step()
        except Exception:
            logger.exception("A page could not be warmed up")
    while True:
        with suppress(Unavailable):
            remove_expired_uploads()
            remove_expired_results()
            job_store().sweep()
        time.sleep(3600)
