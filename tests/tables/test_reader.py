import argparse
import dataclasses
import doctest
import json
import pickle
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpfa.commands.table_options import add_table_arguments, read_options, remedy_flags
from mpfa.tables import ReadOptions, Remedy, TableError, preview_table, read_table

DATA = b"id,a,b,class,note\n7,1.5,2,1,\n9,,4,2,\n8,3.5,9,1,\n"
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=300)
OPTIONS = st.builds(
    ReadOptions,
    kind=st.sampled_from(["auto", "data", "covariance"]),
    header=st.sampled_from([None, True, False]),
    transpose=st.booleans(),
    missing=st.sampled_from(["mean", "drop"]),
)
CELLS = st.sampled_from(
    ["0", "1", "2", "-3", ".5", "1,5", "1.234", "", "NA", "id", "a", '"', "#", "inf", "5%", "Total", "<1", "2 p"]
)
MAGIC = [b"", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY\x01\0", b"%%MatrixMarket "]


def assert_table_or_own_error(data, options):
    preview = preview_table(data, options)
    assert len(preview.summary.splitlines()) == 1
    if (table := preview.table) is None:
        assert isinstance(preview.error, TableError)
        return
    assert table.values.dtype == np.float64 and np.isfinite(table.values).all()
    assert table.values.shape[1] == len(set(table.variables)) == len(table.variables) > 0
    assert all(len(texts) == len(table.values) for texts in [*table.labels.values(), table.row_names] if texts)
    assert np.array_equal(table.values, table.values.T) if table.kind == "covariance" else len(table.values) >= 2


@SEEDED
@given(st.sampled_from(MAGIC), st.binary(max_size=300), OPTIONS)
def test_arbitrary_bytes_give_a_table_or_the_readers_own_error(magic, data, options):
    assert_table_or_own_error(magic + data, options)


@SEEDED
@given(st.lists(st.lists(CELLS, max_size=4), max_size=6), st.sampled_from(",;\t "), OPTIONS)
def test_arbitrary_cells_give_a_table_or_the_readers_own_error(rows, delimiter, options):
    assert_table_or_own_error("\n".join(map(delimiter.join, rows)).encode(), options)


def test_the_preview_shows_what_was_understood():
    preview = pickle.loads(pickle.dumps(preview_table(DATA, rows=2)))
    assert preview.summary == "3 samples, 2 variables; 'class' is a label; 1 cell filled"
    assert [column.role for column in preview.columns] == ["row names", "variable", "variable", "label", "empty"]
    assert preview.rows == (("7", "1.5", "2", "1", ""), ("9", "", "4", "2", ""))
    assert (preview.format, preview.encoding, preview.delimiter, preview.decimal) == ("text", "utf-8", ",", ".")


def test_a_failed_preview_says_what_would_mend_it():
    data = DATA.replace(b",4,", b",four,")
    preview = pickle.loads(pickle.dumps(preview_table(data)))
    assert (preview.table, preview.error.option, preview.error.column) == (None, "exclude", "b")
    assert preview.rows[1][2] == "four"
    assert read_table(data, exclude=[preview.error.column]).variables == ("a",)


def test_a_table_passes_through_but_takes_no_new_options():
    table = read_table(DATA)
    assert read_table(table) is table
    with pytest.raises(TableError, match="read already"):
        read_table(table, transpose=True)


def test_version_1_options_open_and_round_trip():
    stored = json.loads(
        '{"version": 1, "kind": "data", "header": false, "transpose": true, "sheet": "B", "columns": ["a"],'
        '"include": ["b"], "exclude": ["c"], "missing": "drop", "encoding": "cp1250", "delimiter": ";", "decimal": ","}'
    )
    options = ReadOptions.from_dict(stored)
    assert dataclasses.astuple(options)[:11] == (
        "data",
        False,
        True,
        "B",
        ("a",),
        ("b",),
        ("c",),
        "drop",
        "cp1250",
        ";",
        ",",
    )
    assert options.to_dict() == stored
    assert ReadOptions().to_dict() == {"version": 1}


@pytest.mark.parametrize(
    "stored",
    [
        [],
        {"version": 2},
        {"colour": 1},
        {"kind": "matrix"},
        {"header": "yes"},
        {"columns": [1]},
        {"exclude": None},
        {"encoding": "zlib"},
        {"delimiter": "ab"},
        {"decimal": []},
        {"pivot": ["a", "b"]},
        {"block": 0},
        {"header_rows": 2, "header": False},
        {"below_limit": "third"},
        {"ratings": ["never"]},
    ],
)
def test_bad_options_are_refused(stored):
    with pytest.raises(TableError):
        ReadOptions.from_dict(stored)


def test_the_command_line_has_the_same_switches():
    parser = argparse.ArgumentParser()
    add_table_arguments(parser)
    assert read_options(parser.parse_args([])) == ReadOptions()
    words = ["--no-header", "--transpose", "--exclude", 'a, "b,c"', "--exclude", "d", "--delimiter", "tab"]
    expected = ReadOptions(header=False, transpose=True, exclude=("a", "b,c", "d"), delimiter="\t")
    assert read_options(parser.parse_args(words)) == expected


def test_plain_text_needs_no_heavy_library():
    code = f"import sys, mpfa.tables as t; t.read_table({DATA!r}); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_docstring_s_example_runs():
    (example,) = doctest.DocTestFinder().find(read_table)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_a_table_pickled_by_the_first_release_loads_whole():
    table = pickle.loads(Path(__file__).with_name("table-version-1.pickle").read_bytes())
    assert (table.values.tolist(), table.row_names) == ([[1, 2], [2, 4], [3, 9]], ("p", "q", "r"))
    assert (table.filled_cells, table.warnings, table.missing) == (1, (), None)
    assert ReadOptions.from_dict(table.reading_options) == ReadOptions(delimiter=",")


def test_a_remedy_s_flags_survive_a_shell_and_add_to_those_in_force():
    parser = argparse.ArgumentParser()
    add_table_arguments(parser)
    awkward = ["-x", 'a, "b"', "it's $HOME"]
    remedy = Remedy(
        "", {"exclude": awkward, "missing_codes": ["-9", "-8"], "ratings": ["a, b<c", "d<e"], "header": False}
    )
    typed = read_options(parser.parse_args(["--exclude", "z", *shlex.split(remedy_flags(remedy))]))
    assert typed == ReadOptions(**remedy.added_to({"exclude": ["z"]}))
    assert typed.exclude == ("z", *awkward)
