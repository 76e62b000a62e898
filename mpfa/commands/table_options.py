"""The switches of every command that reads a table."""

import argparse
import csv
import dataclasses
import io
import shlex
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpfa.tables import ReadOptions, Remedy


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the table", "What is left out is guessed, and noted.").add_argument
    add("--kind", choices=("auto", "data", "covariance"), default="auto", help="samples by variables, or a matrix")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the file's first row holds names")
    add("--transpose", action="store_true", help="the variables are in rows, as genes often are")
    add("--sheet", metavar="NAME", help="sheet of a workbook, array in an npz or mat file, or file in a zip")
    for name, words in (
        ("--columns", "use exactly these variables"),
        ("--include", "use these too, though they look like identifiers or labels"),
        ("--exclude", "do not use these as variables or, with --transpose, as samples"),
        ("--sample-columns", "with --transpose, the columns that are samples: names or prefixes"),
    ):
        add(name, type=name_list, action="extend", metavar="A,B", help=words)
    add("--missing", choices=("mean", "drop"), default="mean", help="fill missing cells (default), or drop their rows")
    add("--encoding", metavar="NAME", help="text encoding, such as utf-8 or cp1250")
    add("--delimiter", metavar="MARK", help="comma, semicolon, tab, space, pipe or one punctuation mark")
    add("--decimal", metavar="MARK", help="point or comma")
    add("--pivot", type=name_list, metavar="ID,NAME,VALUE", help="make a long table wide, by these columns")
    add("--block", type=int, metavar="N", help="which of several tables in the file, from 1")
    add("--header-rows", type=int, metavar="N", help="join this many rows into the names")
    add(
        "--missing-codes",
        type=name_list,
        action="extend",
        metavar="A,B",
        help="what stands for a missing value: 99, or age=99 for one column; write --missing-codes=-9,-8",
    )
    add("--below-limit", choices=("half", "zero", "limit", "missing"), help="what stands for <0.5 (default: half)")
    add("--ratings", action="append", metavar="SCALE", help="read words as 1, 2, 3: 'Never<Sometimes<Often'")


def read_options(arguments: argparse.Namespace) -> "ReadOptions":
    from mpfa.tables import ReadOptions

    given = {field.name: getattr(arguments, field.name) for field in dataclasses.fields(ReadOptions)}
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})


def name_list(text: str) -> list[str]:
    """Names between commas; one that holds a comma goes in double quotes."""
    return [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row]


def remedy_flags(remedy: "Remedy") -> str:
    """The switches that apply a remedy, quoted for a shell."""
    flags = []
    for name, value in remedy.options.items():
        switch = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{switch}" if value else f"--no-{switch}")
            continue
        for text in value if name == "ratings" else [_joined(value) if isinstance(value, list) else str(value)]:
            # After a space, a value that starts with a minus would be taken for a switch.
            flags.append(f"--{switch}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}")
    return " ".join(flags)


def _joined(names: list[str]) -> str:
    """The inverse of `name_list`."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return line.getvalue()
