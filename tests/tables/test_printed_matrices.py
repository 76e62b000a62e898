import pytest

from mpfa.tables import TableError, read_table

MATRIX = [[1, 0.5, -0.2, 0.1], [0.5, 1, 0.3, 0.4], [-0.2, 0.3, 1, 0.25], [0.1, 0.4, 0.25, 1]]
FORMS = {
    "journal": "Variable,M,SD,1,2,3,4\na,3.1,1,—,,,\nb,2.4,2,.50**,—,,\nc,4.0,1,−.20*,.30**,—,\n"
    "d,1.9,3,.10,.40***,.25†,—",
    "no last column": "Table 1\nVariable,n,M,SD,1,2,3\n1. a,90,3.1,1,,,\n2. b,88,2.4,2,.50**,,\n"
    "3. c,90,4,1,-.20,.30*,\n4. d,90,1.9,3,.10,.40**,.25*\nNote. *p < .05.,,,,,,",
    "no last column, with ones": ",a,b,c\na,1,,\nb,.5,1,\nc,-.2,.3,1\nd,.1,.4,.25",
    "reliabilities": ",Mean,SD,(1),(2),(3),(4)\n(1) a,3,1,(.85),,,\n(2) b,2,2,.5,(.91),,\n"
    "(3) c,4,1,-.2,.3,(.78),\n(4) d,1,3,.1,.4,.25,(.80)",
    "reliabilities alone": ",a,b,c,d\na,(.85),,,\nb,.5,(.91),,\nc,-.2,.3,(.78),\nd,.1,.4,.25,(.80)",
    "ragged": "Variable,M,SD,1,2,3,4\na,3.1,1,1\nb,2.4,2,.5,1\nc,4.0,1,-.2,.3,1\nd,1.9,3,.1,.4,.25,1",
    "upper": ",a,b,c,d,M,SD\na,-,.5**,-.2,.1,3,1\nb,,-,.3*,.4**,2,2\nc,,,-,.25,4,1\nd,,,,-,1,3",
    "no diagonal": ",a,b,c\nb,.5,,\nc,-.2,.3,\nd,.1,.4,.25",
    "upper, no diagonal": ",b,c,d\na,.5,-.2,.1\nb,,.3,.4\nc,,,.25",
    "a row of counts": ",a,b,c,d\na,1,,,\nb,.5,1,,\nc,-.2,.3,1,\nd,.1,.4,.25,1\nN,90,90,88,90",
    "names last, in another order": "a,b,c,d,\n.1,.4,.25,1,d\n-.2,.3,1,,c\n.5,1,,,b\n1,,,,a",
    "no row names": "mean,a,b,c,d\n3,1,.5,-.2,.1\n2,.5,1,.3,.4\n4,-.2,.3,1,.25\n7,.1,.4,.25,1",
    "a name shortened": ",a,b,c,d,n\na,1,.5,-.2,.1,9\nbee,.5,1,.3,.4,9\nc,-.2,.3,1,.25,9\ndee,.1,.4,.25,1,9",
    "sas": "_TYPE_,_NAME_,a,b,c,d\nMEAN,,3,2,4,1\nSTD,,1,2,1,3\nN,,90,90,90,90\nCORR,a,1,.5,-.2,.1\nCORR,b,.5,1,.3,.4\n"
    "CORR,c,-.2,.3,1,.25\nCORR,d,.1,.4,.25,1",
    "spss": "Correlations\n,,a,b,c,d\n"
    + "".join(
        f"{name},Pearson Correlation,{row}\n,Sig. (2-tailed),.01,.02,.3,.04\n,N,90,90,90,90\n"
        for name, row in zip(
            "abcd", ["1,.5**,-.2,.1", ".5**,1,.3*,.4**", "-.2,.3*,1,.25", ".1,.4**,.25,1"], strict=True
        )
    )
    + "**. Correlation is significant at the 0.01 level.",
}


@pytest.mark.parametrize("form", FORMS)
def test_printed_forms(form):
    table = read_table(FORMS[form].encode())
    assert (table.kind, table.values.tolist(), table.warnings) == ("covariance", MATRIX, ())
    assert [name[-1] for name in table.variables] == list("abcd")


def test_a_covariance_beside_its_means():
    table = read_table(b",mean,a,b,c\na,10,4,1,2\nb,20,1,9,3\nc,30,2,3,16\n", exclude=["b"])
    assert (table.kind, table.values.tolist()) == ("covariance", [[4, 2], [2, 16]])


def test_flows_between_the_same_places_are_samples():
    assert read_table(b",a,b,c,abroad\na,50,1,2,7\nb,4,90,3,1\nc,9,8,16,2\n").kind == "data"


@pytest.mark.parametrize(
    "text",
    [
        "0,3,4\n3,0,5\n4,5,0",
        ",p,q,r\np,0,,\nq,.3,0,\nr,.4,.5,0",
        ",p,q,r\np,-,310,420\nq,310,-,220\nr,420,220,-",
        ",p,q,r\nq,31,,\nr,42,22,\ns,50,44,33",
        "3\np 0 3.1 4.2\nq 3.1 0 2.2\nr 4.2 2.2 0",
    ],
)
def test_distances_are_refused_as_such(text):
    with pytest.raises(TableError, match="distance matrix"):
        read_table(text.encode())
    assert read_table(text.encode(), kind="data").kind == "data"
