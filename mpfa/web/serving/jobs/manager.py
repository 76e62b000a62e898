"""The manager behind Dash's background callbacks.

Dash's own managers either fork the web process or cannot tell a dead job from a slow one. With this one, the
callback's only input is a ticket that names a `Job`, and its only output is that ticket with the job's error, if any.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash import no_update
from dash.background_callback.managers import BaseBackgroundCallbackManager

from mpfa.web.serving.jobs.records import SILENCE_SECONDS, Job
from mpfa.web.serving.jobs.reports import BUSY, CANCELLED, INTERRUPTED, WAITING, Report
from mpfa.web.serving.jobs.supervisor import SUPERVISORS, supervise
from mpfa.web.serving.settings import settings
from mpfa.web.serving.storage import Unavailable

_supervisors = threading.BoundedSemaphore(SUPERVISORS)


def start(job: Job) -> None:
    job.watch()
    if job.report():
        return
    job.publish(Report("queued", words=WAITING))
    if url := settings().redis_url:
        from mpfa.web.serving.jobs.celery_queue import enqueue

        enqueue(url, job.token)
    elif _supervisors.acquire(blocking=False):
        threading.Thread(target=_supervise_here, args=(job,), daemon=True).start()
    else:
        job.publish(Report("finished", error=BUSY))


def _supervise_here(job: Job) -> None:
    try:
        supervise(job.token)
    finally:
        _supervisors.release()


def follow(job: Job) -> Report:
    """The job's state as its page should see it. A job that has gone silent is reported as finished."""
    try:
        found = job.report()
        if found is None:
            return Report("finished", error=INTERRUPTED)
        report, age = found
        if report.state == "finished":
            return report
        if age > (settings().wait_seconds if report.state == "queued" else SILENCE_SECONDS):
            job.stop(BUSY if report.state == "queued" else INTERRUPTED)
        if reason := job.reason_to_stop():
            return Report("finished", error=reason)
        job.watch()
        return report
    except Unavailable as error:
        return Report("finished", error=str(error))


class JobManager(BaseBackgroundCallbackManager):
    def __init__(self) -> None:
        super().__init__(cache_by=None)

    def make_job_fn(self, fn: Callable[..., Any], progress: bool, key: str | None = None) -> Callable[..., Any]:
        return fn

    def build_cache_key(self, fn: object, args: list[Any], *_: Any, **__: Any) -> str:
        job = Job.named(args[0].get("job")) if isinstance(args[0], dict) else None
        return job.token if job else "none"

    def call_job_fn(self, key: str, job_fn: Callable[[Job], None], args: object, context: object) -> str:
        if job := Job.named(key):
            with suppress(Unavailable):  # The first poll meets the same fault, and reports it.
                job_fn(job)
        return key

    def get_progress(self, key: str) -> tuple[int, str] | None:
        job = Job.named(key)
        report = follow(job) if job else None
        return (round(100 * report.fraction), report.words) if report and report.state != "finished" else None

    def get_result(self, key: str, job: object) -> Any:
        named = Job.named(key)
        if named is None:
            return no_update
        report = follow(named)
        return {"job": key, "error": report.error} if report.state == "finished" else self.UNDEFINED

    def job_running(self, job: str) -> bool:
        """Always true: `get_result` reports every ending, whereas Dash would pass over this one in silence."""
        return True

    def terminate_job(self, job: str) -> None:
        if named := Job.named(job):
            with suppress(Unavailable):
                named.stop(CANCELLED)

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: object) -> bytes:
        """Dash signs its handles because they are process ids. Ours are secrets already, so any fixed value serves."""
        return b"job handles are random tokens"
