import numpy as np
import pandas as pd
import pytest

from mpfa.tables import TableError, read_table

VALUES = np.random.default_rng(1).normal(size=(12, 5)).round(4)
FRAME = pd.DataFrame(VALUES, columns=list("abcde"))


def read(frame, index=False, header=True, **options):
    return read_table(frame.to_csv(index=index, header=header).encode(), **options)


def test_no_header():
    table = read(FRAME, header=False)
    assert table.variables == ("x1", "x2", "x3", "x4", "x5")
    assert np.array_equal(table.values, VALUES)
    assert "looks like data" in table.notes[0]


@pytest.mark.parametrize("seed", range(40))
def test_a_first_row_of_ordinary_numbers_is_not_a_header(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(3, 30), rng.integers(2, 12)
    values = [rng.integers(0, 6, shape), rng.normal(size=shape).round(1), rng.random(shape).cumsum(axis=1)][seed % 3]
    assert read(pd.DataFrame(values), header=False, kind="data").values.shape == values.shape


@pytest.mark.parametrize(
    "names",
    [range(2001, 2006), range(5), [400.5, 401, 401.5, 402, 402.5], [1050, 1000, 930, 800, 790], [7, 3, 19, 4, 8]],
)
def test_a_header_of_numbers(names):
    table = read(pd.DataFrame(VALUES, columns=names))
    assert [float(name) for name in table.variables] == list(names)
    assert np.array_equal(table.values, VALUES)


def test_years_above_counts():
    table = read_table(b"country,2019,2020\nPeru,310,5000\nChad,12,17\nFiji,900,45\n")
    assert (table.variables, table.row_names) == (("2019", "2020"), ("Peru", "Chad", "Fiji"))


def test_numbered_columns_above_whole_numbers():
    assert read_table(b"0,1,2\n3,0,5\n1,1,2\n9,4,4\n2,8,1").variables == ("0", "1", "2")
    assert len(read_table(b"0,1,2\n2,0,1\n1,1,2\n0,2,2\n2,0,0").values) == 5
    assert read_table(b"age,1,2\n30,0,5\n41,1,2\n29,4,4\n52,8,1").variables == ("age", "1", "2")


def test_the_header_guess_can_be_overruled():
    assert read_table(b"5,3\n1,2\n4,9\n8,1\n", header=True).variables == ("5", "3")
    assert len(read(pd.DataFrame(VALUES), header=False).values) == 12
    assert len(read_table(pd.DataFrame(VALUES).to_csv(index=False).encode(), header=False).values) == 13


def test_repeated_and_empty_names():
    table = read_table(b"a,a,,a (2),Na\n1,2,3,4,5\n6,5,9,1,2\n")
    assert table.variables == ("a", "a (3)", "x3", "a (2)", "Na")


def test_names_stay_the_text_they_were():
    assert read_table(b"<img src=x>,=1+1\n1,2\n4,3\n0,0\n").variables == ("<img src=x>", "=1+1")


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("rows", [("1", "2", "3"), ("Fiat 128", "Volvo", "Valiant")])
def test_the_header_of_r_is_one_field_short(delimiter, rows):
    lines = [['"a"', '"b"'], *([f'"{row}"', str(3 * i), str(i * i)] for i, row in enumerate(rows))]
    table = read_table("\n".join(map(delimiter.join, lines)).encode())
    assert (table.variables, table.row_names) == (("a", "b"), rows)
    assert table.values.tolist() == [[0, 0], [3, 1], [6, 4]]


@pytest.mark.parametrize(
    "index", [range(12), range(1, 13), [5, 3, 99, 0, 1, 2, 4, 6, 7, 8, 9, 9], list("ABCDEFGHIJKL")]
)
def test_a_saved_index_names_the_rows(index):
    table = read(FRAME.set_axis(index), index=True)
    assert table.variables == tuple("abcde")
    assert table.row_names == tuple(map(str, index))


def test_an_index_without_a_header_or_saved_twice():
    assert np.array_equal(read(FRAME, index=True, header=False).values, VALUES)
    assert np.array_equal(read(pd.DataFrame(VALUES), index=True).values, VALUES)
    assert read(FRAME.reset_index(names="Unnamed: 0"), index=True).variables == tuple("abcde")


SCATTERED = [31, 18, 44, 27, 65, 52, 23, 39, 70, 58, 47, 20]


@pytest.mark.parametrize(
    ("name", "column", "role"),
    [
        ("ID", SCATTERED, "row names"),
        ("PassengerId", SCATTERED, "row names"),
        ("patient_id", [1, 1, 2, 2] * 3, "label"),
        ("id", [*range(11), "11b"], "row names"),
        ("Sample", SCATTERED, "row names"),
        ("year", range(2001, 2013), "row names"),
        ("age", SCATTERED, "variable"),
        ("Employee Number", SCATTERED, "row names"),
        ("subject", [1, 1, 2, 2] * 3, "label"),
        ("SNR", SCATTERED, "variable"),
        ("sales to date", SCATTERED, "variable"),
        ("target", SCATTERED, "variable"),
        ("acid", SCATTERED, "variable"),
        ("index", VALUES[:, 0] + 1, "variable"),
        ("NO", [3, 5, 5] * 4, "variable"),
        ("class", [1, 2, 3] * 4, "label"),
        ("target", [0, 1] * 6, "label"),
        ("target", VALUES[:, 0] + 1, "variable"),
        ("rooms", [1, 2, 3] * 4, "variable"),
        ("colour", ["red", "white"] * 6, "label"),
        ("day", pd.date_range("2024-01-01", periods=12), "label"),
        ("day", [f"{day:02}.02.2024" for day in range(1, 13)], "label"),
        ("visit date", [45_000 + day for day in SCATTERED], "label"),
        ("smoker", [True, False] * 6, "label"),
    ],
)
@pytest.mark.parametrize("saved", [True, False])
def test_roles(name, column, role, saved):
    frame = FRAME.copy()
    frame.insert(0, name, column)
    table = read(frame) if saved else read_table(frame)
    assert (name in table.variables, name in table.labels) == (role == "variable", role == "label")
    assert (table.row_names is not None) == (role == "row names")
    assert any(name in note for note in table.notes) == (role != "variable")


@pytest.mark.parametrize(("names", "start"), [("age,p,q", 20), ("a,b,c", 1), ("x1,x2,x3", 0)])
def test_a_measurement_that_rises_by_one_is_kept_and_pointed_out(names, start):
    table = read(pd.DataFrame(np.c_[start + np.arange(12), VALUES[:, :2]], columns=names.split(",")))
    assert table.variables == tuple(names.split(","))
    assert "exclude it if it is an identifier" in table.notes[0]


def test_an_index_is_no_variable_wherever_it_stands():
    assert read(FRAME.reset_index(names="X"), index=True).variables == tuple("abcde")
    assert read(FRAME.assign(visit=range(1, 13))).variables == tuple("abcde")
    levels = read(FRAME.set_axis(pd.MultiIndex.from_product([range(4), [5, 7, 9]])), index=True)
    assert np.array_equal(levels.values, VALUES)


@pytest.mark.parametrize("index", [True, False])
def test_true_and_false_can_be_variables(index):
    present = FRAME > 0
    table = read(present, index=index)
    assert table.variables == tuple("abcde")
    assert np.array_equal(table.values, VALUES > 0)
    mixed = FRAME.assign(smoker=[None, *present.a[1:]])
    assert read(mixed, index=index).variables == tuple("abcde")
    assert np.array_equal(read(mixed, include=["smoker"], missing="drop").values[:, -1], VALUES[1:, 0] > 0)


def test_a_line_of_dimensions_is_skipped():
    table = read_table(f"12,5\n{FRAME.to_csv(index=False, header=False)}".encode())
    assert np.array_equal(table.values, VALUES)


def test_one_column_with_decimal_commas():
    assert read_table(b"mass\n1,5\n2,25\n-3,1\n").values.tolist() == [[1.5], [2.25], [-3.1]]


def test_codes_with_leading_zeros_name_the_rows():
    assert read_table(b"code,a,b\n001,1,2\n017,5,1\n230,2,2\n004,1,1").row_names == ("001", "017", "230", "004")


def test_a_possible_identifier_is_kept_and_pointed_out():
    table = read(pd.DataFrame({"tag": np.arange(30) ** 2, "a": np.arange(30) % 7}))
    assert table.variables == ("tag", "a")
    assert "exclude it if it is an identifier" in table.notes[0]


def test_choosing_columns():
    frame = FRAME.assign(id=SCATTERED, rooms=[1, 2] * 6)
    assert read(frame, include=["id"]).variables == (*"abcde", "id", "rooms")
    assert read(frame, columns=["id", "b"]).variables == ("b", "id")
    table = read(frame, exclude=["a", "rooms"])
    assert (table.variables, list(table.labels)) == (tuple("bcde"), ["rooms"])
    with pytest.raises(TableError, match="no column 'f'"):
        read(frame, exclude=["f"])


@pytest.mark.parametrize("spelling", ["", " ", "NA", "N/A", "n.a.", "NaN", "null", "None", "?", "-", "—", ".", "#N/A"])
def test_missing_cells(spelling):
    data = f"a,b,kind\n{spelling},2,p\n1,{spelling},q\n5,4,p\n6,9,q\n9,1,p\n".encode()
    filled, dropped = read_table(data), read_table(data, missing="drop")
    assert filled.values[:2].tolist() == [[5.25, 2], [1, 4]]
    assert filled.summary == "5 samples, 2 variables; 'kind' is a label; 2 cells filled"
    assert dropped.values.tolist() == [[5, 4], [6, 9], [9, 1]]
    assert (dropped.labels, dropped.dropped_rows) == ({"kind": ("p", "q", "p")}, 2)


def test_rows_and_columns_without_values_are_left_out():
    table = read_table(b"a,b,c\n1,NA,2\nNA,NA,NA\n3,NA,9\n4,NA,1\n0,NA,0\n")
    assert (table.variables, table.dropped_rows, table.filled_cells) == (("a", "c"), 1, 0)


def test_filling_keeps_a_constant_column_constant():
    assert set(read_table(b"a,b\n0.1,1\n0.1,5\n0.1,2\n,7\n").values[:, 0]) == {0.1}


def test_a_missing_value_code_is_pointed_out():
    assert "-999" in read_table(b"a,b\n1,2\n-999,4\n3,1\n").notes[0]


GENES = ["TP53,tumour protein,1.5,2.5,3,9", "MYC,oncogene,4,5.5,6,1", "EGFR,receptor,7,8,9.5,2"]
HEADER, CLASSES = "gene,description,s1,s2,s3,s4", "class,,ALL,ALL,AML,AML"


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, CLASSES, *GENES],
        ["Study 7", "", CLASSES, HEADER, *GENES],
        [HEADER, *GENES, CLASSES],
        [HEADER, "class,,0,0,1,1", *GENES],
    ],
)
def test_genes_in_rows(lines):
    table = read_table("\n".join(lines).encode(), transpose=True)
    assert (table.variables, table.row_names) == (("TP53", "MYC", "EGFR"), ("s1", "s2", "s3", "s4"))
    assert table.values[:, 0].tolist() == [1.5, 2.5, 3, 9]
    assert list(table.labels) == ["class"]


@pytest.mark.parametrize(("index", "header"), [(True, True), (True, False), (False, True), (False, False)])
def test_transposing_undoes_a_transposed_save(index, header):
    table = read(FRAME.T, index=index, header=header, transpose=True)
    assert np.array_equal(table.values, VALUES)
    assert table.variables[0] == ("a" if index else "x1")


def test_a_gene_s_place_is_no_sample():
    text = "Geneid,Chr,Start,End,Length,s1,s2,s3\nTP53,17,100,900,800,4,0,7\nMYC,8,50,70,20,1,9,2\n"
    assert read_table(text.encode(), transpose=True).values.tolist() == [[4, 1], [0, 9], [7, 2]]


def test_spectra_in_columns_are_named_by_wavelength():
    frame = FRAME.set_axis(pd.Index(400 + 2.5 * np.arange(12), name="nm"))
    table = read(frame, index=True, transpose=True)
    assert table.variables[:2] == ("400.0", "402.5")
    assert np.array_equal(table.values, VALUES.T)


def test_a_fault_in_a_transposed_table_is_placed_as_in_the_file():
    with pytest.raises(TableError, match=r"row 3 \('MYC'\), column 4"):
        read_table("\n".join([HEADER, *GENES]).replace("5.5", "oops").encode(), transpose=True)
