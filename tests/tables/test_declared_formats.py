import gzip
import io
import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from mpfa.tables import TableError, preview_table, read_table

VALUES = [[1.5, -2, 0], [4, 0.5, 6], [0, 8.25, -0.5], [0.1, 3, 2]]
FRAME = pd.DataFrame(VALUES, columns=list("abc"))
GENES = ["7157\t1.5\t4\t0\t0.1", "4609\t-2\t0.5\t8.25\t3", "1956\t0\t6\t-0.5\t2"]

GCT_2 = "#1.2\n3\t4\nNAME\tDescription\tw\tx\ty\tz\n" + "".join(row.replace("\t", "\t17\t", 1) + "\n" for row in GENES)
GCT_3 = (
    "#1.3\n3\t4\t2\t2\nid\tsymbol\tlandmark\tw\tx\ty\tz\ndose\tna\tna\t0.1\t10\t0.1\t10\ncell\tna\tna\tA\tA\tND\tB\n"
    + "".join(row.replace("\t", "\tG\t1\t", 1) + "\n" for row in GENES)
)
GEO = "\n".join(
    [
        '!Series_title\t"A study, with 5"" pots"',
        '!Series_sample_id\t"w x y z "',
        "",
        '!Sample_title\t"one"\t"two"\t"three"\t"four"',
        '!Sample_characteristics_ch1\t"age: 31"\t"age: 45"\t"sex: f"\t"age: 28"',
        '!Sample_characteristics_ch1\t"sex: m"\t"sex: f"\t""\t"sex: m"',
        '!Sample_data_row_count\t"3"\t"3"\t"3"\t"3"',
        "!series_matrix_table_begin",
        '"ID_REF"\t"w"\t"x"\t"y"\t"z"',
        *GENES,
        "!series_matrix_table_end",
    ]
)


@pytest.mark.parametrize("text", [GCT_2, GCT_3, GEO, GCT_2.replace("\n", "\t\t\r\n"), GCT_3.replace("\t", ",")])
@pytest.mark.parametrize("transpose", [False, True])
def test_a_format_with_variables_in_rows_is_obeyed(text, transpose):
    table = read_table(gzip.compress(text.encode("utf-16")), transpose=transpose)
    assert (table.variables, table.row_names) == (("7157", "4609", "1956"), tuple("wxyz"))
    assert (table.values.tolist(), table.warnings) == (VALUES, ())


def test_what_describes_the_samples_becomes_labels():
    assert read_table(GCT_3.encode()).labels == {"dose": ("0.1", "10", "0.1", "10"), "cell": ("A", "A", "ND", "B")}
    labels = read_table(GEO.encode()).labels
    assert (labels["age"], labels["sex"]) == (("31", "45", "", "28"), ("m", "f", "f", "m"))
    assert read_table(GEO.encode(), exclude=["x"]).row_names == tuple("wyz")


ARFF = """% 1, 2, 3 and it's a comment
@relation 'a test'
@attribute a numeric
@attribute 'b' real % metres
@ATTRIBUTE c INTEGER [0, 9]
@attribute "the note" string
@attribute kind {0,1}
@data
1.5,-2,0,'x, 5% y',0
4, 0.5, 6, 'it\\'s', 1, {3}
{1 8.25, 2 -0.5, 3 z}
% between
0.1,3,2,?,1
"""


def test_arff():
    table = read_table(ARFF.encode())
    assert (table.variables, table.values.tolist()) == (tuple("abc"), VALUES)
    assert table.labels == {"the note": ("x, 5% y", "it's", "z", "?"), "kind": ("0", "1", "0", "1")}
    assert read_table(ARFF.encode(), include=["kind"]).values[:, 3].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=orient) for orient in ("records", "columns", "index", "split", "table")),
        FRAME.set_axis(list("wxyz")).to_json(),
        FRAME.set_axis(list("wxyz")).to_json(orient="split"),
        FRAME.to_json(orient="records", lines=True),
        FRAME.astype(str).to_json(orient="records", indent=2),
        json.dumps(FRAME.to_dict("list")),
        json.dumps({"meta": {"n": 4}, "result": {"rows": FRAME.to_dict("records")}}),
        json.dumps([{"page": 1}, FRAME.to_dict("records")]),
        json.dumps([list("abc"), *VALUES]),
    ],
)
def test_json(text):
    table = read_table(text.encode(), exclude=["index"] if '"schema"' in text else [])
    assert (table.variables, table.values.tolist()) == (tuple("abc"), VALUES)


def test_json_records_may_nest_and_lack_keys():
    table = read_table(b'[{"a": 1, "m": {"x": 2}}, {"m": {"x": 5}, "a": null}, {"a": 3, "m": {"x": 0}, "t": "hi"}]')
    assert (table.variables, table.values.tolist()) == (("a", "m.x"), [[1, 2], [2, 5], [3, 0]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GCT_2.rsplit("1956", 1)[0], "declares 3 rows and 4 samples, but holds 2 and 4"),
        (GCT_2.replace("8.25", "high"), r"row 5 \('4609'\), column 5"),
        (GEO.rsplit("1956", 1)[0], "cut short"),
        (GEO.replace("\n".join(GENES), ""), "supplementary"),
        (ARFF.replace(",?,1", ""), "Row 13 has 3 values for 5 attributes"),
        (ARFF.replace("3 z}", "7 z}"), "'7 z' in row 11|' 7 z' in row 11"),
        ('{"a": {"b": {"c": []}}, "d": []}', "JSON|row|numbers"),
        ("[" * 100_000, "JSON"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04\x03\x01"), r"R object.*readRDS"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\x03"), r"RData.*load\("),
        (b"\x89HDF\r\n\x1a\n\0\0X\0obs\0var\0", "h5ad.*read_h5ad"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5.*h5py"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(data, message):
    with pytest.raises(TableError, match=message):
        read_table(data.encode() if isinstance(data, str) else data)


@pytest.mark.parametrize("text", [GCT_3, GEO, ARFF, FRAME.to_json(orient="records"), FRAME.to_json()])
def test_the_limit_on_cells_holds(monkeypatch, text):
    monkeypatch.setenv("MPFA_MAX_CELLS", "11")
    with pytest.raises(TableError, match="MPFA_MAX_CELLS"):
        read_table(text.encode())


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


CSV = FRAME.to_csv(index=False)


@pytest.mark.parametrize(
    "other", ["README.txt", "14100287_MetaData.csv", "doc/codebook.pdf", "iris.names", "x.meta.json"]
)
def test_a_table_is_found_among_its_metadata(other):
    preview = preview_table(zipped({other: CSV * 3, "data/14100287.csv": CSV}))
    assert (preview.table.values.tolist(), preview.sheet) == (VALUES, "data/14100287.csv")


def test_one_of_several_tables_in_a_zip_can_be_chosen(workbook):
    book = workbook("xlsx", First=[["p", "q"], [1, 2], [4, 3], [0, 0]], Second=[list("abc"), *VALUES])
    data = zipped({"train.csv": CSV, "book.xlsx": book})
    error = preview_table(data).error
    assert read_table(data, **error.remedy.options).variables == ("p", "q")
    assert "'book.xlsx/Second'" in " ".join(read_table(data, sheet="book.xlsx").notes)
    for sheet in ("train.csv", "book.xlsx/Second"):
        assert read_table(data, sheet=sheet).values.tolist() == VALUES
    with pytest.raises(TableError, match="choose from"):
        read_table(zipped({"a.csv": CSV, "readme.txt": ""}), sheet="b.csv")


@pytest.mark.parametrize(
    ("library", "start", "name"),
    [
        ("pyarrow", b"PAR1\x15\x04", "Parquet"),
        ("pyarrow", b"ARROW1\0\0", "Feather"),
        ("pyreadstat", b"<stata_dta>", "Stata"),
    ],
)
def test_without_the_extra_the_format_and_the_command_are_named(monkeypatch, library, start, name):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(TableError, match=rf"{name} files.*pip install '\.\[formats\]'"):
        read_table(start + bytes(100))


def test_text_that_starts_like_a_binary_format_is_text():
    assert np.array_equal(read_table(CSV.replace("a,b", "PAR1,FEA1").encode()).values, VALUES)
