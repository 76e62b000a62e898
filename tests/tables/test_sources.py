import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from mpfa.tables import TableError, preview_table, read_table

VALUES = [[1.5, -2, 0], [4, 0, 6], [0, 8.25, -0.5], [0.1, 3, 2]]
ARRAY = np.array(VALUES)
ROWS = [["a", "b", "c"], *VALUES]


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks(workbook, suffix):
    placed = [[None, "Results"], [], *([None, *row] for row in ROWS)]
    faulty = [[], ["a", "b"], [1, 2], [3, "oops"], [5, 9]]
    data = workbook(suffix, About=[["Read me"], ["Year", 2024]], Data=placed, Other=faulty, Blank=[])
    preview = preview_table(data)
    assert (preview.sheets, preview.sheet) == (("About", "Data", "Other", "Blank"), "Data")
    assert (preview.table.variables, preview.table.values.tolist()) == (("a", "b", "c"), VALUES)
    for sheet, message in (("Other", "'oops' in row 4, column 'b'"), ("Blank", "no cells"), ("?", "choose from")):
        with pytest.raises(TableError, match=message):
            read_table(data, sheet=sheet)
    with pytest.raises(TableError, match="damaged"):
        read_table(data[:600])


def test_kinds_of_cell_in_a_workbook(workbook):
    days = [datetime.datetime(2024, 1, day) for day in (1, 2, 3)]
    rows = zip(["day", *days], [2023, 1.234, "2,5", 3], [2024, 4, "#DIV/0!", 8], ["ok", True, False, True], strict=True)
    table = read_table(workbook("xlsx", Data=list(rows)))
    assert table.variables == ("2023", "2024")
    assert table.values.tolist() == [[1.234, 4], [2.5, 6], [3, 8]]
    assert table.labels == {"day": ("2024-01-01", "2024-01-02", "2024-01-03"), "ok": ("True", "False", "True")}


def test_merged_cells(workbook):
    rows = [["Trial"], ["site", "size"], [None, "a", "b"], ["north", 1, 2], [None, None, 5], ["south", 7, 3]]
    book = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", Data=rows)))
    for cells in ("A1:C1", "A2:A3", "B2:C2", "A4:A5", "B4:B5"):
        book.active.merge_cells(cells)
    table = read_table(saved(book.save))
    assert (table.variables, table.values.tolist()) == (("a", "b"), [[1, 2], [1, 5], [7, 3]])
    assert table.labels == {"site": ("north", "north", "south")}


WRITERS = {
    "npy": lambda file: np.save(file, ARRAY),
    "npy in column order": lambda file: np.save(file, np.asfortranarray(ARRAY).astype(">f8")),
    "npz": lambda file: np.savez_compressed(file, y=np.arange(40), X=ARRAY),
    "csr": lambda file: sparse.save_npz(file, sparse.csr_array(ARRAY)),
    "csc": lambda file: sparse.save_npz(file, sparse.csc_array(ARRAY)),
    "coo": lambda file: sparse.save_npz(file, sparse.coo_matrix(ARRAY)),
    "mat": lambda file: scipy_io.savemat(file, {"title": "text", "n": 4, "X": ARRAY}),
    "compressed mat": lambda file: scipy_io.savemat(file, {"X": ARRAY}, do_compression=True),
    "sparse mat": lambda file: scipy_io.savemat(file, {"X": sparse.csc_array(ARRAY)}),
    "version 4 mat": lambda file: scipy_io.savemat(file, {"X": ARRAY}, format="4"),
    "dense matrix market": lambda file: scipy_io.mmwrite(file, ARRAY),
    "sparse matrix market": lambda file: scipy_io.mmwrite(file, sparse.coo_array(ARRAY)),
}


@pytest.mark.parametrize("form", WRITERS)
def test_array_files(form):
    data = saved(WRITERS[form])
    assert read_table(data).values.tolist() == VALUES
    with pytest.raises(TableError, match="damaged"):
        read_table(data[:-20])


def test_choosing_an_array():
    assert read_table(saved(WRITERS["npz"]), sheet="y").values.shape == (40, 1)
    with pytest.raises(TableError, match="no sheets"):
        read_table(saved(WRITERS["npy"]), sheet="y")


def test_a_symmetric_matrix_market_file_is_a_covariance():
    table = read_table(b"%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 3")
    assert (table.kind, table.values.tolist()) == ("covariance", [[2, 1], [1, 3]])


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_pickles_are_not_opened(save):
    with pytest.raises(TableError, match="pickled"):
        read_table(saved(lambda file: save(file, ARRAY.astype(object))))


@pytest.mark.parametrize("kind", [0, 99, 255])
def test_a_damaged_mat_file_does_not_take_the_process_down(kind):
    data = bytearray(saved(lambda file: scipy_io.savemat(file, {"X": ARRAY})))
    data[-ARRAY.nbytes - 8] = kind  # The type of the numbers, which SciPy uses as an index unchecked.
    with pytest.raises(TableError, match="damaged"):
        read_table(data)


def test_new_matlab_files_get_a_remedy():
    with pytest.raises(TableError, match="-v7"):
        read_table(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + bytes(400))


@pytest.mark.parametrize(
    "source",
    [
        ARRAY,
        VALUES,
        ROWS,
        sparse.csr_array(ARRAY),
        pd.DataFrame(ARRAY),
        pd.DataFrame(ARRAY).astype("Float64"),
        pd.DataFrame(ARRAY).astype(str),
        dict(zip("abc", ARRAY.T, strict=True)),
        np.rec.fromarrays(ARRAY.T, names="a,b,c"),
    ],
    ids=lambda source: type(source).__name__,
)
def test_objects_in_memory(source):
    assert read_table(source).values.tolist() == VALUES


def test_an_array_has_no_header_or_index_and_is_not_changed():
    array = np.column_stack([np.arange(12.0), np.r_[np.nan, np.ones(11)]])
    assert read_table(array).values.shape == (12, 2)
    assert np.isnan(array[0, 1])
    assert read_table(np.ma.masked_equal([[1, 2], [0, 4], [5, 9]], 0)).values[1, 0] == 3


def test_a_frame_keeps_its_names_and_kinds():
    frame = pd.DataFrame(
        {
            "a": pd.array([1, None, 5], "Int64"),
            7: [0.5, 2, 1],
            "dose": pd.Categorical([1, 2, 1]),
            "day": pd.date_range("2024-01-01", periods=3),
        },
        index=["p", "q", "r"],
    )
    table = read_table(frame)
    assert (table.variables, table.row_names) == (("a", "7"), ("p", "q", "r"))
    assert table.values[:, 0].tolist() == [1, 3, 5]
    assert table.labels == {"dose": ("1", "2", "1"), "day": ("2024-01-01", "2024-01-02", "2024-01-03")}
    assert read_table(frame[["a", 7]], transpose=True).variables == ("p", "q", "r")
    assert read_table(pd.DataFrame(ARRAY, columns=list("abc")).cov()).kind == "covariance"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.ones((2, 2, 2)), "3 dimensions"),
        (ARRAY * 1j, "complex"),
        (pd.DataFrame(ARRAY * 1j), "complex"),
        ([[1, 2], [3]], "not equally long"),
        (np.empty((0, 3)), "empty"),
        (pd.DataFrame(), "empty"),
        (None, "dimensions"),
        (np.where(ARRAY == 6, np.inf, ARRAY), "row 2, column 'x3' is infinite"),
    ],
)
def test_unusable_objects(source, message):
    with pytest.raises(TableError, match=message):
        read_table(source)
