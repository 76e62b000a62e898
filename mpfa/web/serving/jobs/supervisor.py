"""See one job through: wait for a place, run it, report its progress, and stop it when it must stop.

This runs in a thread of the web process or, with Redis, of a Celery worker.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict

from mpfa.tables.limits import MEGABYTE
from mpfa.web.serving.jobs.processes import JobProcess, job_process
from mpfa.web.serving.jobs.records import Job, job_store, read_note, write_note
from mpfa.web.serving.jobs.reports import BUSY, INTERRUPTED, UNEXPECTED, WAITING, Report
from mpfa.web.serving.sealing import secret_of
from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import DiskStore, Unavailable, locked, open_store

logger = logging.getLogger(__name__)

SUPERVISORS = 64
"""How many jobs one process looks after at once, the waiting ones included."""

_TICK_SECONDS = 0.15


def supervise(token: str) -> None:
    job = Job(token)
    try:
        error = _run(job)
    except Unavailable as reason:
        error = str(reason)
    except Exception:
        logger.exception("A job could not be supervised")
        error = UNEXPECTED
    with suppress(Unavailable):
        job.publish(Report("finished", error=error))
        job_store().sweep()


def _run(job: Job) -> str | None:
    taken = job.take_task()
    if taken is None:
        return INTERRUPTED
    key, task = taken
    digest = key.digest

    def follow() -> None:
        """Another visitor's job is doing the same work: show its progress, and take over if it is cancelled."""
        note = read_note(f"{digest}.progress")
        _tell(job, Report(**note[0]) if note else Report("active", words=WAITING))
        time.sleep(_TICK_SECONDS)

    patience = settings().wait_seconds + settings().job_seconds
    with locked(open_store("locks", DAY), f"job-{digest}", patience, follow), _place(job), job_process() as process:
        report = Report("active", words="Starting…")
        _tell(job, report)
        while not process.wait_until_ready(_TICK_SECONDS) and process.is_alive():
            _tell(job, report)
        process.lower_priority()
        process.begin(task)
        deadline = time.monotonic() + settings().job_seconds
        while (report := _watch(process) or report).state != "finished":
            _tell(job, report)
            write_note(f"{digest}.progress", asdict(report))
            for upload in key.uploads:
                secret_of(upload)  # Raises once the upload is deleted, which ends the job.
            if time.monotonic() > deadline:
                return f"Stopped at the server's time limit of {settings().job_seconds:g} seconds. Ask for less."
        return report.error


def _watch(process: JobProcess) -> Report | None:
    """The newest report of one tick. A process that outgrows the memory limit meanwhile is killed."""
    limit, end, report = settings().job_bytes, time.monotonic() + _TICK_SECONDS, None
    while process.is_busy and time.monotonic() < end:
        report = process.latest_report() or report
        if process.is_busy and process.usage().bytes > limit:
            process.kill()
            raise Unavailable(
                f"Stopped at the server's memory limit of {limit / MEGABYTE:,.0f} MB for one computation. "
                "Use a smaller table or problem, or ask whoever runs the server to raise MPFA_JOB_MEMORY_MB."
            )
    return report


def _tell(job: Job, report: Report) -> None:
    if reason := job.reason_to_stop():
        raise Unavailable(reason)
    if job.is_abandoned():
        raise Unavailable(INTERRUPTED)
    job.publish(report)


@contextmanager
def _place(job: Job) -> Iterator[None]:
    """Hold one of this machine's places for running jobs. They are file locks, so a death frees them."""
    places = DiskStore("places", DAY)
    deadline = time.monotonic() + settings().wait_seconds
    while time.monotonic() < deadline:
        for number in range(settings().jobs):
            with places.lock(str(number)) as held:
                if held:
                    yield
                    return
        _tell(job, Report("active", words=WAITING))
        time.sleep(_TICK_SECONDS)
    raise Unavailable(BUSY)
