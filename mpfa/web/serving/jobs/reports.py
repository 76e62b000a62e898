"""What is said about a job: by its process to the server, and by the server to the page."""

from dataclasses import dataclass
from typing import Literal

INTERRUPTED = "The computation was interrupted on the server."
CANCELLED = "Cancelled."
BUSY = "The server is busy with other computations. Try again in a moment."
WAITING = "Waiting for a free place on the server…"
UNEXPECTED = "Something went wrong on the server, and the details are in its log. Try again, or change the settings."


@dataclass(frozen=True)
class Report:
    state: Literal["queued", "active", "finished"]
    fraction: float = 0.0
    words: str = ""
    error: str | None = None
