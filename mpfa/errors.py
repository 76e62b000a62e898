"""The one exception that users are meant to see, and the check that raises it most."""

import math
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and the remedy."""


def check_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r:.40}.")
