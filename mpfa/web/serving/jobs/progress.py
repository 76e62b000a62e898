"""How a cached function tells the page how far it has come."""

from contextvars import ContextVar

from mpfa.arrays import Progress

listener: ContextVar[Progress | None] = ContextVar("listener", default=None)


def report_progress(fraction: float, words: str) -> None:
    """Move the progress bar of the job that is running this code. Outside a job, it does nothing."""
    if (listen := listener.get()) is not None:
        listen(fraction, words)
