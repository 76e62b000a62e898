"""The array and progress types that the numerical code shares."""

from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Progress: TypeAlias = Callable[[float, str], None]
"""Called with the share of the work that is done, from 0 to 1, and a few plain words on the current step."""


def silent(share: float, words: str) -> None:
    """The `Progress` of work that nobody watches."""
