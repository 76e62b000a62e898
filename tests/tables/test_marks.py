import numpy as np
import pandas as pd
import pytest

from mpfa.tables import ReadOptions, TableError, preview_table, read_table


def column(cells, delimiter=",", **options):
    lines = [("site", "a", "b"), *((f"s{row}", str(row * row % 7), cell) for row, cell in enumerate(cells))]
    return read_table("\n".join(map(delimiter.join, lines)).encode(), **options)


@pytest.mark.parametrize("cell", ["3.9 p", "3.9 bep", "3.9 (e)", "3.9[r]", "3.9*", "3.9 **", "3.9†", "3.9 E"])
def test_a_flag_is_dropped(cell):
    table = column(["1.5", cell, "2"])
    assert (table.values[:, 1].tolist(), table.warnings) == ([1.5, 3.9, 2], ())
    assert any(cell in note for note in table.notes)


@pytest.mark.parametrize("cell", [":", ": c", "..", "[x]", "(D)", "99 - Refused"])
def test_a_withheld_value_is_missing(cell):
    assert column(["1", cell, "2"]).missing[:, 1].tolist() == [False, True, False]


def test_a_year_that_is_provisional_throughout_and_decimal_commas():
    assert column(["1,5 p", "2,25 p", "4,5 p"], ";").values[:, 1].tolist() == [1.5, 2.25, 4.5]


@pytest.mark.parametrize(
    "cells",
    [
        ["<18", "18-64", ">64", "<18"],
        ["3*", "4*", "5*", "4*"],
        ["3 d", "7 d", "3 d", "9 d"],
        ["1 - Red", "2 - Blue"] * 2,
    ],
)
def test_labels_that_look_like_marks_stay_labels(cells):
    assert column(cells).labels == {"b": tuple(cells)}


def test_names_that_look_like_marks_stay_names():
    assert read_table(b"<5,5-10,>10\n1,2,4\n5,3,3\n2,9,1\n7,1,1").variables == ("<5", "5-10", ">10")
    table = read_table(b"Q1,Q2\n1. Do you like tea?,2. And rain?\n4,2\n5,3\n1,1\n")
    assert table.values.tolist() == [[4, 2], [5, 3], [1, 1]]


@pytest.mark.parametrize("cell", ["1.2 m", "5 kg", "12b"])
def test_a_unit_is_no_flag(cell):
    with pytest.raises(TableError, match="not a number"):
        column(["1", cell, "2"])


@pytest.mark.parametrize(("rule", "share"), [(None, 0.5), ("half", 0.5), ("zero", 0), ("limit", 1)])
def test_detection_limits(rule, share):
    table = column(["<0.5", "< 0.2", "BDL", "3", "<LOD", "ND", ">10"], below_limit=rule)
    assert table.values[:, 1].tolist() == [0.5 * share, 0.2 * share, 0.2 * share, 3, 0.2 * share, 0.2 * share, 10]
    assert [warning.kind for warning in table.warnings] == ([] if rule else ["detection-limit"])


def test_an_unstated_limit_is_the_lowest_detection(remedied):
    warning, table = remedied("gene,w,x,y\nA,n.d.,4,2\nB,1,5,3\n", "detection-limit", transpose=True)
    assert (warning.columns, table.values[:, 0].tolist()) == (("A",), [1, 4, 2])
    assert column(["n.d.", "4", "2"], below_limit="missing").values[0, 1] == 3


@pytest.mark.parametrize(
    "cells",
    [
        ["1 = Not at all", "3", "5 = Very much", "3"],
        ["Never (1)", "3", "Always (5)", "3"],
        ["1 - Never", "3 - Sometimes", "5 - Always", "3 - Sometimes"],
        ["1 Strongly disagree", "3", "5 Strongly agree", "3"],
        ["1: trifft nicht zu", "3", "5: trifft zu", "3"],
    ],
)
def test_anchored_ratings(cells):
    assert column(cells).values[:, 1].tolist() == [1, 3, 5, 3]


AGREEMENT = ["Strongly Disagree", "Somewhat disagree", "Neither agree nor disagree", "Somewhat agree", "Strongly agree"]
FREQUENCY = ["Never", "Rarely", "Sometimes", "Often", "Always"]
ANSWERS = np.array([[1, 2, 4, 1], [2, 3, 5, 3], [3, 3, 2, 3], [4, 4, 1, 4], [5, 2, 3, 1], [3, 4, 4, 4]])
SURVEY = pd.DataFrame(
    {f"item {item}": np.take(AGREEMENT if item < 2 else FREQUENCY, ANSWERS[:, item] - 1) for item in range(4)}
)


def test_ratings_in_words(remedied):
    survey = SURVEY.assign(age=[31, 18, 44, 27, 65, 52], town=list("ppqqrr"))
    survey.loc[0, "item 1"] = "Don't know"
    for source in (survey, survey.to_csv(index=False)):
        warning, table = remedied(source, "ratings")
        assert warning.columns == tuple(SURVEY.columns)
        assert np.array_equal(table.values[1:, :4], ANSWERS[1:]) and table.filled_cells == 1


def test_a_table_of_nothing_but_words_is_refused_with_its_remedy():
    data = SURVEY.to_csv(index=False).encode()
    assert np.array_equal(read_table(data, **preview_table(data).error.remedy.options).values, ANSWERS)


def test_a_scale_of_one_s_own():
    table = column(["oft", "nie", "2", "Immer"], ratings=["nie<2<oft<immer"])
    assert table.values[:, 1].tolist() == [3, 1, 2, 4]


def test_declared_codes_spare_names_and_other_columns():
    data = b"id,age,q\n98,99,1\n99,40,99\n100,50,-99.99\n101,20,refused\n102,30,3\n"
    assert preview_table(data).error.remedy.options == {"missing_codes": ["refused"]}
    table = read_table(data, missing_codes=["q=99", -99.99, "Refused"])
    assert table.values.T.tolist() == [[99, 40, 50, 20, 30], [1, 2, 2, 2, 3]]
    assert read_table(data, missing_codes=[99, "refused"]).row_names[1] == "99"
    with pytest.raises(TableError, match="no column 'z'"):
        read_table(data, missing_codes=["z=99"])


def test_a_column_of_nothing_but_codes_is_left_out():
    assert column(["-99.99"] * 3, missing_codes=[-99.99]).variables == ("a",)


def test_including_a_column_of_ratings_leads_to_their_scale():
    data = b"a,q\n1,Never\n5,Often\n2,Rarely\n"
    remedy = preview_table(data, ReadOptions(include=["q"])).error.remedy
    assert read_table(data, **remedy.options).values[:, 1].tolist() == [1, 4, 2]
