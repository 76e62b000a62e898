"""The `mpfa` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from mpfa import __version__
from mpfa.commands import front, serve, spca, worker
from mpfa.errors import InputError

_COMMANDS = {"serve": serve, "front": front, "spca": spca, "worker": worker}
_FORMULA_FLAGS = ("--f1", "--f2", "--where")
_OPTIONAL_NUMBER_FLAGS = ("--certify", "--hypervolume")
_NUMBER_FLAGS = ("--best-f1", "--best-f2", "--weight", *_OPTIONAL_NUMBER_FLAGS)
_NUMBER = re.compile(r"[-+]?[0-9.]")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _attach_values(words: Sequence[str]) -> list[str]:
    """Join `--f1 -x1` into `--f1=-x1`, since argparse takes a value that starts with a minus for a flag.

    And keep `--certify problem1` from taking the problem's name for its optional number.
    """
    joined: list[str] = []
    for word in words:
        flag = joined[-1] if joined else ""
        if flag in _FORMULA_FLAGS and word not in _FORMULA_FLAGS or flag in _NUMBER_FLAGS and _NUMBER.match(word):
            joined[-1] += f"={word}"
            continue
        if flag in _OPTIONAL_NUMBER_FLAGS:
            joined[-1] += f"={front.UNSTATED}"
        joined.append(word)
    return joined


def main(words: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="mpfa", description="The whole trade-off between two objectives, as one curve.")
    parser.add_argument("--version", action="version", version=f"mpfa {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False))
    try:
        arguments = parser.parse_args(_attach_values(sys.argv[1:] if words is None else words))
        _COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print("mpfa:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader has what it wanted, as with `| head`. Keep Python's last flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
