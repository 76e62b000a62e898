import numpy as np
import pandas as pd
import pytest

from mpfa.tables import TableError, read_table

MATRIX = [[1, 0.5, -0.2], [0.5, 1, 0.3], [-0.2, 0.3, 1]]
FORMS = {
    "header": "a,b,c\n1,.5,-.2\n.5,1,.3\n-.2,.3,1",
    "both names": ",a,b,c\na,1,.5,-.2\nb,.5,1,.3\nc,-.2,.3,1",
    "row names only": "a,1,.5,-.2\nb,.5,1,.3\nc,-.2,.3,1",
    "rows in another order": "name,a,b,c\nc,-.2,.3,1\na,1,.5,-.2\nb,.5,1,.3",
    "numbered rows": ",a,b,c\n0,1,.5,-.2\n1,.5,1,.3\n2,-.2,.3,1",
    "from r": "a b c\na 1 .5 -.2\nb .5 1 .3\nc -.2 .3 1",
    "a rule under the header": "a,b,c\n-,-,-\n1,.5,-.2\n.5,1,.3\n-.2,.3,1",
    "lower": ",a,b,c\na,1,,\nb,.5,1,\nc,-.2,.3,1",
    "upper": ",a,b,c\na,1,.5,-.2\nb,,1,.3\nc,,,1",
    "ragged lower": "a,b,c\n1\n.5,1\n-.2,.3,1",
    "ragged lower with row names": "Correlations\n\na 1\nb .5 1\nc -.2 .3 1",
    "ragged lower with both names": "a b c\na 1\nb .5 1\nc -.2 .3 1",
    "aligned upper": "a b c\n1 .5 -.2\n   1  .3\n       1",
    "lower without a diagonal": ",a,b,c\na,,,\nb,.5,,\nc,-.2,.3,",
    "upper with dashes": ",a,b,c\na,-,.5,-.2\nb,,-,.3\nc,,,-",
    "lower above zeros": "a,b,c\n1,0,0\n.5,1,0\n-.2,.3,1",
    "german": ";a;b;c\na;1,000;0,500;-0,200\nb;0,500;1,000;0,300\nc;-0,200;0,300;1,000",
    "numbered columns": "Variable,1,2,3\na,1,,\nb,.5,1,\nc,-.2,.3,1",
    "means below": ",a,b,c\na,1,.5,-.2\nb,.5,1,.3\nc,-.2,.3,1\nMean,3.1,4,5\nSD,1.2,2,1",
    "a constant variable": ",a,b,k,c\na,1,.5,,-.2\nb,.5,1,,.3\nk,,,,\nc,-.2,.3,,1",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_matrix(form):
    table = read_table(FORMS[form].encode())
    assert (table.kind, table.variables) == ("covariance", ("a", "b", "c"))
    assert table.values.tolist() == MATRIX
    assert table.summary == "Correlation matrix of 3 variables"


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
def test_a_matrix_whose_first_row_falls_steadily(index, header):
    matrix = 1 - abs(np.arange(9) - np.arange(9)[:, None]) / 10
    table = read_table(pd.DataFrame(matrix).to_csv(index=index, header=header).encode())
    assert table.kind == "covariance"
    assert np.array_equal(table.values, matrix)


@pytest.mark.parametrize("seed", range(12))
def test_square_data_is_data(seed):
    rng = np.random.default_rng(seed)
    values = [rng.normal(size=(6, 6)), rng.integers(1, 6, (6, 6)), rng.integers(0, 2, (6, 6))][seed % 3]
    table = read_table(values)
    assert table.kind == "data"
    assert "not symmetric" in table.notes[0]


def test_the_kind_can_be_given():
    assert read_table(np.array(MATRIX), kind="data").kind == "data"
    with pytest.raises(TableError, match="4 rows and 3 numeric columns"):
        read_table(np.ones((4, 3)), kind="covariance")


def test_choosing_variables_takes_a_submatrix():
    assert read_table(FORMS["lower"].encode(), exclude=["b"]).values.tolist() == [[1, -0.2], [-0.2, 1]]


@pytest.mark.parametrize("size", [8, 60])
@pytest.mark.parametrize(("statistic", "form"), [("corr", "%.2f"), ("corr", "%.3f"), ("cov", "%.4g")])
def test_rounding_is_tolerated(size, statistic, form):
    rng = np.random.default_rng(size)
    matrix = getattr(pd.DataFrame(rng.normal(size=(4, size)) * 10 ** rng.uniform(-2, 2, size)), statistic)()
    table = read_table(matrix.to_csv(float_format=form).encode())
    assert table.kind == "covariance"
    assert any("slightly indefinite" in note for note in table.notes)


def test_single_precision_is_tolerated():
    samples = np.random.default_rng(0).normal(size=(5, 200)).astype(np.float32)
    table = read_table(samples.T @ samples / np.float32(3))
    assert table.kind == "covariance"
    assert np.array_equal(table.values, table.values.T)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c\n1,.9,-.9\n.9,1,.9\n-.9,.9,1", "eigenvalue -0.8"),
        ("a,b\n1,2\n2,1", "eigenvalue -1"),
        ("a,b,c\n0,3,4\n3,0,5\n4,5,0", "eigenvalue"),
        ("a,b,c\n1000000,0,0\n0,1,1.5\n0,1.5,1", "eigenvalue -0.5"),
        ("a,b\n-1,0.5\n0.5,1", "variance of 'a' is negative"),
        ("a,b,c\n1,.5,-.2\n.5,1,.3\n.2,.3,1", "'a' and 'c' have -0.2 one way and 0.2 the other"),
        (",a,b\na,1,7\nb,3,4", "not symmetric"),
        ("a,b,c\n1,.5,NA\n.5,1,.3\nNA,.3,1", "no entry for 'a' and 'c'"),
    ],
)
def test_what_is_no_covariance_is_refused_with_the_reason(text, message):
    with pytest.raises(TableError, match=message) as caught:
        read_table(text.encode())
    assert caught.value.option == "kind"
    assert read_table(text.encode(), kind="data").kind == "data"


def test_a_triangle_beside_other_columns_is_not_taken_for_samples():
    text = b"Variable,M,SD,1,2,3,4\na,3.1,1,-,,,\nb,2.4,2,.5,-,,\nc,4.0,1,2,.1,-,\nd,1.9,3,.3,.4,.6,-"
    with pytest.raises(TableError, match="form a triangle"):
        read_table(text)
    assert read_table(text, kind="data").filled_cells == 6


def test_a_matrix_of_tiny_entries_is_recognised():
    assert read_table(1e-180 * (np.array(MATRIX) + 1e-15 * np.tri(3))).kind == "covariance"


def test_pitprops(shared_data):
    table = read_table(shared_data("pitprops.csv"))
    assert table.summary == "Correlation matrix of 13 variables"
    assert np.array_equal(table.values, np.loadtxt(shared_data("pitprops.csv"), delimiter=",", skiprows=1))
