"""What the web process that follows a job and the thread that supervises it tell each other."""

import json
import pickle
import re
import secrets
from dataclasses import asdict, dataclass

from mpfa.web.serving.cache import Task
from mpfa.web.serving.jobs.reports import Report
from mpfa.web.serving.keys import Key
from mpfa.web.serving.storage import Store, open_store

RECORD_SECONDS = 3600
SILENCE_SECONDS = 8
"""A supervisor reports several times a second. After this long without a word it has died."""
ABANDONED_SECONDS = 90
"""A job that nobody has asked about for this long is stopped. A hidden browser tab may ask only once a minute."""


def job_store() -> Store:
    return open_store("jobs", RECORD_SECONDS)


@dataclass(frozen=True)
class Job:
    """A job is named by a random token, so only the page that asked for it can follow or cancel it."""

    token: str

    @classmethod
    def create(cls, task: Task) -> "Job":
        job = cls(secrets.token_hex(16))
        job_store().write(f"{job.token}.task", [pickle.dumps((task.key, pickle.dumps(task)))])
        return job

    @classmethod
    def named(cls, token: object) -> "Job | None":
        return cls(token) if isinstance(token, str) and re.fullmatch(r"[0-9a-f]{32}", token) else None

    def take_task(self) -> tuple[Key, bytes] | None:
        """The task's key and the pickled task, which only the job process needs to open."""
        store = job_store()
        content = store.read(f"{self.token}.task")
        store.delete(f"{self.token}.task")
        return pickle.loads(content) if content else None

    def publish(self, report: Report) -> None:
        write_note(f"{self.token}.report", asdict(report))

    def report(self) -> tuple[Report, float] | None:
        """The last report, and its age in seconds."""
        note = read_note(f"{self.token}.report")
        return (Report(**note[0]), note[1]) if note else None

    def watch(self) -> None:
        write_note(f"{self.token}.watched", {})

    def stop(self, reason: str) -> None:
        if self.report():
            write_note(f"{self.token}.stopped", {"reason": reason})

    def reason_to_stop(self) -> str | None:
        note = read_note(f"{self.token}.stopped")
        return note[0]["reason"] if note else None

    def is_abandoned(self) -> bool:
        note = read_note(f"{self.token}.watched")
        return note is None or note[1] > ABANDONED_SECONDS


def write_note(name: str, content: dict) -> None:
    store = job_store()
    store.write(name, [json.dumps([content, store.now()]).encode()])


def read_note(name: str) -> tuple[dict, float] | None:
    """A note and its age in seconds, by the store's clock, since the clocks of two machines may differ."""
    store = job_store()
    try:
        content, written = json.loads(store.read(name) or b"")
    except (json.JSONDecodeError, UnicodeDecodeError):
        return None
    return content, store.now() - written
