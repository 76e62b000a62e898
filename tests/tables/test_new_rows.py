import numpy as np
import pandas as pd
import pytest

from mpfa.tables import TableError, read_new_rows, read_table


def rows(source, variables="ab", training=None, **changes):
    source = source.encode() if isinstance(source, str) else source
    table = read_new_rows(source, training or {}, list(variables), **changes)
    assert table.variables == tuple(variables)
    missing = np.zeros(table.values.shape, bool) if table.missing is None else table.missing
    return np.where(missing, None, table.values).tolist()


def test_variables_go_by_name_whatever_they_look_like():
    assert rows("id,b,x,a\n7,2,oops,1\n", ["a", "id"]) == [[1, 7]]
    assert rows("a,b\n1,.5\n.5,1\n") == [[1, 0.5], [0.5, 1]]
    assert rows("2019,2020\n2001,2010\n", ["2020", "2019"]) == [[2010, 2001]]
    assert rows("1,2,3\n", ["x3", "x1"]) == [[3, 1]]
    assert rows(pd.DataFrame({"b": [2], "a": [True]})) == [[1, 2]]
    assert rows(read_table(b"b,a\n1,2\n,4\n5,9")) == [[2, 1], [4, None], [9, 5]]


@pytest.mark.parametrize("source", ["a,c\n1,2\n", np.ones((3, 2))])
def test_absent_variables_are_named(source):
    with pytest.raises(TableError, match="lack .*'b'"):
        rows(source)


def test_no_row_is_dropped_and_gaps_are_marked():
    assert rows("a,b\n,\n1,\n,\nNA,NA\n3,\n", training={"missing": "drop"}) == [
        [None, None],
        [1, None],
        *[[None, None]] * 2,
        [3, None],
    ]
    assert rows("id,a,b\np,1,2\nq,3,5\nr,,\nSource: our own survey,,\n") == [[1, 2], [3, 5], [None, None]]
    assert rows("a,b,c\n,2,1\n") == [[None, 2]]


def test_meaning_carries_over_and_bytes_do_not():
    training = {"delimiter": ";", "sheet": "B", "block": 2, "missing_codes": ["a=99", "z=9"], "below_limit": "limit"}
    assert rows("a,b\n99,<0.5\n", training=training) == [[None, 0.5]]
    assert rows("a,b\nOften,5 - Always\n", training={"ratings": ["never<often"]}) == [[2, 5]]


@pytest.mark.parametrize(
    "training", [{"transpose": True, "sample_columns": ["old 1", "s"]}, {"transpose": True, "exclude": ["m/z"]}]
)
def test_new_samples_in_columns(training):
    assert rows("gene,m/z,s9\na,100.5,1\nb,200.5,2\n", training=training) == [[1, 2]]


@pytest.mark.parametrize("training", [{}, {"transpose": True}, {"pivot": ["id", "name", "value"]}])
def test_new_rows_may_come_in_another_layout(training):
    assert rows("id,a,b\np,1,2\nq,4,3\nr,0,0\n", training=training) == [[1, 2], [4, 3], [0, 0]]
    assert rows("gene,p,q,r\na,1,4,0\nb,2,3,0\n", training=training) == [[1, 2], [4, 3], [0, 0]]


def test_new_rows_of_a_long_table():
    assert rows("id,name,value\np,b,2\np,a,1\n", training={"pivot": ["id", "name", "value"]}) == [[1, 2]]


def test_a_fault_is_placed():
    with pytest.raises(TableError, match="'oops' in row 3, column 'b'"):
        rows("a,b\n1,2\n3,oops\n")


def test_unnamed_rows_are_not_turned_to_fit():
    with pytest.raises(TableError, match="lack 'x4'"):
        rows("1.5,2\n3,5\n2,2\n7,1\n0,4\n", ["x1", "x4"])


def test_a_new_sample_is_kept_beside_an_old_one():
    training = {"transpose": True, "sample_columns": ["p", "q"]}
    assert rows("gene,p,r\na,1,4\nb,2,3\n", training=training) == [[1, 2], [4, 3]]
