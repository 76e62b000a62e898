"""Results computed once and shared between workers, through Flask-Caching.

The cache is never the only copy of anything: whatever goes wrong with it, the result is computed again.
"""

import functools
import logging
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from mpfa.errors import InputError
from mpfa.web.serving.keys import Key, key_for
from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import Store, Unavailable, locked, open_store

logger = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

RESULT_DAYS = 7
SLOW_MODULES: set[str] = set()
"""The modules that define slow functions. Job processes import them ahead of need."""

_REFUSAL_SECONDS = 60
_MISSING = object()
_deferring = ContextVar("deferring", default=False)
_bytes_until_trim = 0


@dataclass(frozen=True)
class Task:
    """One call of a cached function, which can be pickled and sent to another process."""

    key: Key
    function: Any
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def outcome(self) -> Any:
        """The result, or the `InputError` that refused the input. Of simultaneous callers, one computes."""
        with ExitStack() as stack:
            with suppress(Unavailable):
                stack.enter_context(locked(open_store("locks", DAY), self.key.digest, settings().job_seconds))
            outcome = _load(self.key)
            if outcome is _MISSING:
                try:
                    outcome = self.function.__wrapped__(*self.arguments, **self.keywords)
                except Unavailable:
                    raise
                except InputError as error:
                    outcome = error
                _save(self.key, outcome)
            return outcome


class Deferred(BaseException):
    """Raised in place of slow work, so that a job can do it. Not an `Exception`, lest a page's handler catch it."""

    def __init__(self, task: Task) -> None:
        self.task = task


@contextmanager
def deferring() -> Iterator[None]:
    """Within this block, a slow function whose result is not cached raises `Deferred`."""
    token = _deferring.set(True)
    try:
        yield
    finally:
        _deferring.reset(token)


def cached(
    *, slow: bool | Callable[..., bool] = False
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Cache a pure, module-level function by its arguments: plain values, arrays and dataclasses of them.

    `slow` marks work for a background job. It may be a test that takes the function's own arguments.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        if slow:
            SLOW_MODULES.add(function.__module__)

        @functools.wraps(function)
        def lookup(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            task = Task(key_for(function, arguments, keywords), lookup, arguments, keywords)
            outcome = _load(task.key)
            if outcome is _MISSING:
                if _deferring.get() and (slow(*arguments, **keywords) if callable(slow) else slow):
                    raise Deferred(task)
                outcome = task.outcome()
            if isinstance(outcome, InputError):
                raise outcome
            return outcome

        return lookup

    return decorate


def forget(group: str) -> None:
    """Drop every result that was filed under a group."""
    store = _results()
    for entry in store.sweep():
        if entry.name.startswith(f"{group}/"):
            store.delete(entry.name)


def remove_expired_results() -> None:
    open_store("locks", DAY).sweep()
    _trim(settings().cache_bytes)


def _results() -> Store:
    return open_store("results", RESULT_DAYS * DAY)


def _load(key: Key) -> Any:
    try:
        item = _results().cache(key.group).get(key.digest)
        if item is not None and item[0] == zlib.crc32(item[1]):
            return pickle.loads(item[1])
    except Exception as error:
        logger.warning("A cached result could not be read, and will be computed again: %r", error)
    return _MISSING


def _save(key: Key, outcome: Any) -> None:
    payload = pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
    if len(payload) > settings().cache_bytes / 2:
        return
    timeout = _REFUSAL_SECONDS if isinstance(outcome, InputError) else None
    try:
        _make_room(len(payload))
        if _results().cache(key.group).set(key.digest, (zlib.crc32(payload), payload), timeout):
            return
    except Exception as error:
        logger.warning("A result could not be cached: %r", error)
    with suppress(Unavailable):
        _trim(0)  # The storage is probably full, and uploads and the next result need it more than old results do.


def _make_room(size: int) -> None:
    """Listing the cache is slow, so each process does it only after writing a twentieth of the limit."""
    global _bytes_until_trim
    limit = settings().cache_bytes
    _bytes_until_trim = min(_bytes_until_trim, limit // 20) - size
    if _bytes_until_trim < 0:
        _bytes_until_trim = limit // 20
        _trim(limit - size - _bytes_until_trim)


def _trim(limit: int) -> None:
    store = _results()
    total = 0
    for entry in sorted(store.sweep(), key=lambda entry: entry.age):
        total += entry.size
        if total > limit:
            store.delete(entry.name)
