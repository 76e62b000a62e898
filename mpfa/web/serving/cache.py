"""Functions whose results are computed once, shared between workers, and never computed in a request's own thread."""

import functools
import pickle
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from flask import has_request_context

from mpfa.errors import InputError
from mpfa.web.serving import results
from mpfa.web.serving.jobs.attempt import attempt
from mpfa.web.serving.jobs.processes import PRELOADED
from mpfa.web.serving.keys import Key, key_for
from mpfa.web.serving.settings import DAY, settings
from mpfa.web.serving.storage import Unavailable, locked, open_store

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_REFUSAL_SECONDS = 60
_known_long: ContextVar[Collection[str] | None] = ContextVar("known_long", default=None)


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
            outcome = results.load(self.key)
            if outcome is results.MISSING:
                try:
                    outcome = self.function.__wrapped__(*self.arguments, **self.keywords)
                except Unavailable:
                    raise
                except InputError as error:
                    outcome = error
                results.save(self.key, outcome, _REFUSAL_SECONDS if isinstance(outcome, InputError) else None)
            return outcome


class Deferred(BaseException):
    """Raised in place of long work, so that a job can do it. Not an `Exception`, lest a page's handler catch it."""

    def __init__(self, task: Task) -> None:
        self.task = task


@contextmanager
def deferring(known_long: Collection[str] = ()) -> Iterator[None]:
    """Within this block, work that is too much for a request raises `Deferred`.

    `known_long` has the key digests of work that has proved so already, and is not attempted again.
    """
    token = _known_long.set(known_long)
    try:
        yield
    finally:
        _known_long.reset(token)


def cached(*, slow: bool = False) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Cache a pure, module-level function by its arguments: plain values, arrays and dataclasses of them.

    In a request, a missing result gets one `attempt`, and becomes a job if that runs out of time or memory.
    `slow=True` skips the attempt, for work that is always long.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        PRELOADED.add(function.__module__)

        @functools.wraps(function)
        def lookup(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            task = Task(key_for(function, arguments, keywords), lookup, arguments, keywords)
            outcome = results.load(task.key)
            if outcome is results.MISSING:
                outcome = _compute(task, slow)
            if isinstance(outcome, InputError):
                raise outcome
            return outcome

        return lookup

    return decorate


def _compute(task: Task, slow: bool) -> Any:
    known_long = _known_long.get()
    # A function without arguments, such as a page's fixed example, is work whose size no visitor can choose.
    if known_long is None and not (has_request_context() and (task.arguments or task.keywords)):
        return task.outcome()
    is_long = slow or task.key.digest in (known_long or ())
    if not is_long and (payload := attempt(pickle.dumps(task))) is not None:
        return pickle.loads(payload)
    if known_long is None:
        raise Unavailable("This result is no longer in the server's cache. Reload the page to compute it again.")
    raise Deferred(task)
