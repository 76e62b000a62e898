"""The one exception that users are meant to see, and the checks that raise it most."""

import math
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and the remedy.

    Examples
    --------
    >>> import mpfa
    >>> try:
    ...     mpfa.trace(mpfa.get_problem("problem1"), anchors=1)
    ... except mpfa.InputError as error:
    ...     print(error)
    The number of anchors must be a whole number from 2 to 50,000, not 1.
    """


def check_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return
    span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r:.40}.")


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"There is no {name} {value!r}. Choose from {', '.join(choices)}.")
