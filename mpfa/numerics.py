"""The conditions that the numerical code computes under."""

from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_thread_pools = cache(ThreadpoolController)


def numerical_work(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """One BLAS thread, since the matrices are small, and no floating-point warnings, since results are checked."""

    @wraps(function)
    def wrapped(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with np.errstate(all="ignore"), _thread_pools().limit(limits=1, user_api="blas"):
            return function(*arguments, **options)

    return wrapped
