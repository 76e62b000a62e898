import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy import io as scipy_io
from scipy import sparse

from mpfa.tables import Limits, TableError, read_table


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def peak_of_refusal(data, setting):
    tracemalloc.start()
    try:
        with pytest.raises(TableError, match=setting):
            read_table(data)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def rewritten(data, member, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == member else source.read(name))
    return stream.getvalue()


def test_the_defaults_are_above_what_users_bring():
    limits = Limits()
    assert limits.file_bytes >= 100e6 and limits.variables >= 50_000 and limits.cells >= 20e6


@pytest.mark.parametrize(
    ("setting", "enough", "too_few"),
    [("MPFA_MAX_FILE_MB", 24e-6, 23e-6), ("MPFA_MAX_VARIABLES", 3, 2), ("MPFA_MAX_CELLS", 12, 11)],
)
@pytest.mark.parametrize("delimiter", [b",", b" "])
def test_limits_are_settings(monkeypatch, tmp_path, setting, enough, too_few, delimiter):
    path = tmp_path / "table.csv"
    path.write_bytes(b"a,b,c\n1,2,3\n4,0,6\n9,1,1\n".replace(b",", delimiter))
    monkeypatch.setenv(setting, str(enough))
    assert read_table(path).values.shape == (3, 3)
    for value in (too_few, "many"):
        monkeypatch.setenv(setting, str(value))
        with pytest.raises(TableError, match=setting):
            read_table(path)


def test_expansion_counts_and_takes_little_memory(monkeypatch, workbook):
    monkeypatch.setenv("MPFA_MAX_FILE_MB", "1")
    zeros = np.zeros((2000, 2000))
    for data in (
        gzip.compress(b"1,2\n" * 8_000_000, 6),
        saved(lambda file: np.savez_compressed(file, zeros)),
        saved(lambda file: scipy_io.savemat(file, {"X": zeros}, do_compression=True)),
        rewritten(workbook("xlsx", A=[[1]]), "xl/worksheets/sheet1.xml", b"<sheetData>", b" " * 32_000_000),
    ):
        assert peak_of_refusal(data, "expands to more than.*MPFA_MAX_FILE_MB") < 8e6


def test_a_declared_shape_counts_and_takes_little_memory(workbook):
    huge = sparse.csc_array(([1.0], ([0], [0])), shape=(1_000_000, 1000))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    repeated = rewritten(
        workbook("ods", A=[[1]]),
        "content.xml",
        b"<table:table-row>",
        b'<table:table-row table:number-rows-repeated="1000000">',
    )
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    for data in (
        huge,
        b"%%MatrixMarket matrix coordinate real general\n1000000 1000000 1\n1 1 1\n",
        b"%%MatrixMarket matrix coordinate real general\n2 2 9000000000\n1 1 1\n",
        saved(lambda file: np.lib.format.write_array_header_1_0(file, header)),
        saved(lambda file: sparse.save_npz(file, huge)),
        saved(lambda file: scipy_io.savemat(file, {"X": huge})),
        saved(book.save),
        rewritten(
            repeated, "content.xml", b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="1000" '
        ),
        b"1," * 20_000 + b"\n" + b"1,2\n" * 20_000,
    ):
        assert peak_of_refusal(data, "MPFA_MAX_CELLS") < 8e6


@pytest.mark.parametrize("cell", [b"1,", b"1 "])
def test_too_many_cells_are_refused_before_they_are_split(monkeypatch, cell):
    monkeypatch.setenv("MPFA_MAX_CELLS", "1000000")
    data = (cell * 3 + b"1\n") * 2_000_000
    assert peak_of_refusal(data, "MPFA_MAX_CELLS") < 2 * len(data)


def test_a_sheet_whose_extent_is_not_declared_does_not_take_the_process_down(workbook):
    rows = b'<row r="1">' + b"<c><v>1</v></c>" * 16_000 + b'</row><row r="1000000"><c><v>1</v></c></row></sheetData>'
    with pytest.raises(TableError):
        read_table(rewritten(workbook("xlsx", A=[]), "xl/worksheets/sheet1.xml", b"</sheetData>", rows))


def test_fifty_thousand_variables():
    values = np.random.default_rng(0).integers(0, 100, (3, 50_000))
    header = ",".join(f"g{index}" for index in range(50_000))
    data = saved(lambda file: np.savetxt(file, values, "%d", ",", header=header, comments=""))
    assert np.array_equal(read_table(data).values, values)
