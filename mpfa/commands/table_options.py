"""The switches of every command that reads a table."""

import argparse
import csv
import dataclasses
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpfa.tables import ReadOptions


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the table", "What is left out is guessed, and noted.").add_argument
    add("--kind", choices=("auto", "data", "covariance"), default="auto", help="samples by variables, or a matrix")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the file's first row holds names")
    add("--transpose", action="store_true", help="the variables are in rows, as genes often are")
    add("--sheet", metavar="NAME", help="sheet of a workbook, or array in an npz or mat file")
    for name, words in (
        ("--columns", "use exactly these variables"),
        ("--include", "use these too, though they look like identifiers or labels"),
        ("--exclude", "do not use these as variables"),
    ):
        add(name, type=name_list, action="extend", metavar="A,B", help=words)
    add("--missing", choices=("mean", "drop"), default="mean", help="fill missing cells (default), or drop their rows")
    add("--encoding", metavar="NAME", help="text encoding, such as utf-8 or cp1250")
    add("--delimiter", metavar="MARK", help="comma, semicolon, tab, space, pipe or one punctuation mark")
    add("--decimal", metavar="MARK", help="point or comma")


def read_options(arguments: argparse.Namespace) -> "ReadOptions":
    from mpfa.tables import ReadOptions

    given = {field.name: getattr(arguments, field.name) for field in dataclasses.fields(ReadOptions)}
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})


def name_list(text: str) -> list[str]:
    """Names between commas; one that holds a comma goes in double quotes."""
    return [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row]
