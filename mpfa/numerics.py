"""The conditions that the numerical code computes under."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from mpfa.errors import InputError

NUMERICAL_FAILURES = (np.linalg.LinAlgError, FloatingPointError, OverflowError, ZeroDivisionError)
"""What arithmetic raises at a point where it has no answer. Other exceptions are faults of the code that was called."""

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_thread_pools = cache(ThreadpoolController)
_workspace: ContextVar[dict[Any, Any] | None] = ContextVar("workspace", default=None)


def workspace() -> dict[Any, Any]:
    """Room for what solvers reuse. It ends with the outermost `numerical_work`, so no call depends on the last."""
    current = _workspace.get()
    return {} if current is None else current


@contextmanager
def in_workspace(key: str, value: Any) -> Iterator[None]:
    """Tell the solvers something, for the length of a block."""
    room = workspace()
    before = {key: room[key]} if key in room else {}
    room[key] = value
    try:
        yield
    finally:
        del room[key]
        room.update(before)


def numerical_work(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """One BLAS thread, since the matrices are small, and no floating-point warnings, since results are checked.

    The solvers take a failed point for nan and go round it. A failure that escapes them becomes an `InputError`.
    """

    @wraps(function)
    def wrapped(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        token = _workspace.set(workspace())
        try:
            with np.errstate(all="ignore"), _thread_pools().limit(limits=1, user_api="blas"):
                return function(*arguments, **options)
        except NUMERICAL_FAILURES as error:
            raise InputError(
                f"The arithmetic broke down ({error}). Check that all numbers are finite and of moderate size, "
                "and that any objectives are smooth."
            ) from error
        finally:
            _workspace.reset(token)

    return wrapped
