import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from mpfa.tables import TableError, read_table

CLEAN = "a,b,c\n1.5,-2,1200.25\n4,5.5,6\n7,8.25,-0.5\n0.1,3,2\n"
VALUES = [[1.5, -2, 1200.25], [4, 5.5, 6], [7, 8.25, -0.5], [0.1, 3, 2]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.removeprefix("a,b,c\n")

FORMS = {
    "clean": CLEAN,
    "no final line end": CLEAN.rstrip(),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "pasted cells": CLEAN.replace(",", "\t"),
    "pasted german cells": GERMAN.replace(";", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "aligned": "  " + CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "aligned german": GERMAN.replace(";", "  "),
    "aligned with tabs": CLEAN.replace(",", "\t").replace("4\t", "4\t\t").replace("7\t", "7\t\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "all quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.split()),
    "semicolons": CLEAN.replace(",", ";"),
    "german": GERMAN,
    "german thousands": GERMAN.replace("1200", "1.200"),
    "french thousands": GERMAN.replace("1200", "1\u202f200"),
    "swiss thousands": CLEAN.replace("1200", "1’200"),
    "english thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "quoted decimal commas": "\n".join(",".join(f'"{cell}"' for cell in line.split(";")) for line in GERMAN.split()),
    "dollars": CLEAN.replace("-2", "-$2").replace("5.5", "$5.50"),
    "euros": GERMAN.replace("-2", "-2\xa0€").replace("5,5", "5,50 EUR").replace("8,25", "EUR 8,25"),
    "accounting": CLEAN.replace("-2", "($2.00)").replace("-0.5", "0.5-"),
    "unicode minus": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("1200.25", "1.20025E+03").replace("5.5", "0.55D+01"),
    "forced text": CLEAN.replace("5.5", "'5.5").replace("8.25", '="8.25"'),
    "sep line": "sep=;\n" + GERMAN,
    "unusual sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "title": "Results, spring 2024\n\n" + CLEAN,
    "title with commas": "Wine, Italy, spring\n" + CLEAN,
    "title above aligned columns": "Wines of northern Italy\n" + CLEAN.replace(",", " "),
    "padded title": "Results,,\nmeasured twice,,\n,,\n" + CLEAN,
    "settings above": "Instrument,XR-2\nSamples,4\n" + CLEAN,
    "comments": "# made by hand, on paper, twice\n# 4 samples\n" + CLEAN + "# the end\n",
    "header in a comment": "# a b c\n" + BODY.replace(",", " "),
    "units row": "a,b,c\nkg,m,m\n" + BODY,
    "groups above the header": "size,,time\n" + CLEAN,
    "footnote": CLEAN + "\nSource: our own survey\n",
    "total row": "name,a,b,c\np,1.5,-2,1200.25\nq,4,5.5,6\nr,7,8.25,-0.5\ns,0.1,3,2\nTotal,12.6,14.75,1207.75\n",
    "empty rows": "\n\n" + CLEAN.replace("\n4", "\n\n,,\n4") + ",,\n\n",
    "empty columns": "".join(f",{line.replace(',', ',,', 1)}\n" for line in CLEAN.split()),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": "a,b,c\n" + BODY.replace("\n", ",\n"),
    "trailing separator in the header": "a,b,c,\n" + BODY,
    "end-of-file mark": CLEAN + "\x1a",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_reads_like_the_clean_file(form):
    table = read_table(FORMS[form].encode())
    assert table.variables == ("a", "b", "c")
    assert table.values.tolist() == VALUES
    assert not table.labels


def test_a_clean_file_needs_no_guess():
    assert read_table(CLEAN.encode()).notes == ()


@pytest.mark.parametrize("form", ["german", "title", "comments", "units row", "footnote", "total row"])
def test_a_guess_is_noted(form):
    assert read_table(FORMS[form].encode()).notes


def zipped(data):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("data.csv", data)
        archive.writestr("__MACOSX/._data.csv", b"\0")
    return stream.getvalue()


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_text(compress):
    data = compress(GERMAN.encode())
    assert read_table(data).values.tolist() == VALUES
    with pytest.raises(TableError, match="damaged"):
        read_table(data[:-9])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[
            (encoding, "Größe,Température,µg")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ],
        ("cp1252", "Preis €,m²,°C"),
        ("cp1250", "Długość,Szerokość,Wysokość"),
        ("mac_roman", "Größe,b,c"),
        ("cp1251", "Длина,Ширина,Высота"),
        ("cp932", "がくの長さ,がくの幅,花びらの長さ"),
    ],
)
def test_encodings(encoding, names):
    table = read_table(f"{names}\n{BODY}".encode(encoding))
    assert table.variables == tuple(names.split(","))
    assert any("encoding" in note for note in table.notes) == (not encoding.startswith("utf"))


def test_the_encoding_can_be_given():
    data = f"Ağırlık,b,c\n{BODY}".encode("cp1254")
    assert read_table(data, encoding="cp1254").variables[0] == "Ağırlık"
    with pytest.raises(TableError, match="Row 1 is not utf-8"):
        read_table(data, encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a,b\n1.234,2\n3,4\n5,7", 1.234),
        ('a,b\n"1,234",2\n3,4\n5,7', 1234),
        ("a;b\n1,234;2\n3;4\n5;7", 1.234),
        ("a;b\n1.234;2,5\n3;4\n5;7", 1234),
        ("a;b\n1.234;2.5\n3;4\n5;7", 1.234),
        ("a\tb\n1,234\t0,125\n3\t4\n5\t7", 1.234),
        ("a\tb\n1,234\t1,000,000\n3\t4\n5\t7", 1234),
        ('a,b\n"12,34,567.5",2\n3,4\n5,7', 1234567.5),
    ],
)
def test_three_digits_after_a_mark_follow_the_rest_of_the_file(text, first):
    assert read_table(text.encode()).values[0, 0] == first


@pytest.mark.parametrize(
    ("text", "point", "comma"), [("a;b\n1.234;2\n3;4\n5;7", 1.234, 1234), ("a\tb\n1,234\t2\n3\t4\n5\t7", 1234, 1.234)]
)
def test_an_ambiguous_mark_is_asked_about(text, point, comma):
    with pytest.raises(TableError, match="could mean") as caught:
        read_table(text.encode())
    assert caught.value.option == "decimal"
    assert read_table(text.encode(), decimal=".").values[0, 0] == point
    assert read_table(text.encode(), decimal="comma").values[0, 0] == comma


def test_percentages_are_fractions_as_in_a_workbook():
    table = read_table(b"a;b\n12,3%;1\n-5 %;2\n0;4\n")
    assert table.values[:, 0].tolist() == [0.123, -0.05, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("5.5", "high"), r"'high' in row 3, column 'b' is not a number"),
        ("Title\n\n" + CLEAN.replace("5.5", "~0.1"), r"'~0.1' in row 5, column 'b'"),
        (CLEAN.replace("5.5", "1_000"), r"'1_000' in row 3"),
        (CLEAN.replace("5.5", "5²"), r"'5²' in row 3"),
        (CLEAN.replace("1.5", "lost"), r"'lost' in row 2, column 'a'"),
        (CLEAN.replace("5.5", "-Inf"), r"row 3, column 'b' is infinite"),
        (CLEAN.replace("5.5", "1e999"), r"row 3, column 'b' is infinite"),
        (CLEAN.replace("5.5", "1e200"), r"too large"),
        (CLEAN.replace("5.5", "5.5%"), r"lacks the percent sign"),
        (GERMAN.replace("5,5", "5.5"), r"'5.5' in row 3, column 'b' has another decimal mark"),
        (CLEAN.replace("5.5", "5,5"), r"Row 3 has 4 fields where 3"),
        (CLEAN.replace("5.5,", ""), r"Row 3 has 2 fields where 3"),
        (CLEAN[:-3], r"Row 5 has 2 fields.*cut short"),
        (CLEAN.replace("5.5", '"5.5'), r"quotation mark in row 3"),
        (CLEAN + CLEAN, r"row 6, column 'a' is in a row of text"),
        ("a,b\n1,5,3,4\n2,6,5,1\n4,7,1,1", "Row 2 has 4 fields where 2"),
        ("a,b\n7,5,3\n2,6,5\n4,7,1", "Row 2 has 3 fields where 2"),
        (CLEAN.replace("5.5", "5\0"), "Row 3 holds a zero byte"),
        ("", "no cells"),
        ("a,b,c\n", "no rows"),
        ("a,b,c\n1,2,3\n", "only one row"),
        ("a,b\nx,y\nz,w\n", "No column holds numbers"),
        ("<html><table><tr><td>1</td></tr></table>", "HTML"),
        ('[{"a": 1, "b": 2},\n{"a": 3, "b": 4]', "JSON is damaged or cut short at row 2"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(TableError, match=message):
        read_table(text.encode())


def test_a_truncated_row_can_be_dropped():
    table = read_table(CLEAN[:-3].encode(), missing="drop")
    assert table.values.tolist() == VALUES[:3]


def test_quoted_cells_may_hold_anything():
    table = read_table(b'"mass,\r\n(kg)","the ""b""",note\n1,2,"x;\n\ny"\n3,5,5" disk\n4,4,"a,b"\n')
    assert table.variables == ("mass, (kg)", 'the "b"')
    assert table.labels == {"note": ("x; y", '5" disk', "a,b")}


def test_numbers_survive_to_the_last_bit(tmp_path):
    values = np.random.default_rng(0).normal(size=(700, 100)) * 10.0 ** np.arange(-50, 50)
    np.savetxt(tmp_path / "plain.txt", values)
    assert np.array_equal(read_table(tmp_path / "plain.txt").values, values)


def test_open_files_and_bad_paths(tmp_path):
    assert read_table(io.StringIO(CLEAN)).values.tolist() == VALUES
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(TableError, match="Cannot open"):
            read_table(path)
