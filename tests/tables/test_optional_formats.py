import numpy as np
import pandas as pd
import pytest

from mpfa.tables import TableError, read_table

pyreadstat = pytest.importorskip("pyreadstat", reason="needs the extra 'formats'")
pytest.importorskip("pyarrow", reason="needs the extra 'formats'")

VALUES = np.random.default_rng(2).normal(size=(6, 3)).round(2)
FRAME = pd.DataFrame(VALUES, columns=list("ABC")).assign(SITE=list("ppqqrr"))
WRITERS = {
    "parquet": pd.DataFrame.to_parquet,
    "feather": pd.DataFrame.to_feather,
    "sav": pyreadstat.write_sav,
    "zsav": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "por": pyreadstat.write_por,
    "dta": pyreadstat.write_dta,
    "old dta": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "xpt": pyreadstat.write_xport,
}
if hasattr(pyreadstat, "write_sas7bdat"):
    WRITERS["sas7bdat"] = pyreadstat.write_sas7bdat


@pytest.fixture
def saved(tmp_path):
    def save(write, frame=FRAME, **options):
        write(frame, str(tmp_path / "table"), **options)
        return (tmp_path / "table").read_bytes()

    return save


@pytest.mark.parametrize("form", WRITERS)
def test_formats(saved, form):
    table = read_table(saved(WRITERS[form]))
    assert (table.variables, table.labels) == (tuple("ABC"), {"SITE": tuple("ppqqrr")})
    assert np.allclose(table.values, VALUES, rtol=1e-12)


@pytest.mark.parametrize("form", ["parquet", "feather", "sav", "dta"])
def test_damage_and_limits(saved, monkeypatch, form):
    data = saved(WRITERS[form])
    with pytest.raises(TableError, match="damaged"):
        read_table(data[:-70])
    monkeypatch.setenv("MPFA_MAX_CELLS", "23")
    with pytest.raises(TableError, match="MPFA_MAX_CELLS"):
        read_table(data)


@pytest.mark.parametrize("form", ["parquet", "feather", "zsav"])
def test_expansion_counts(saved, monkeypatch, form):
    data = saved(WRITERS[form], pd.DataFrame({"A": [1.0] * 5000, "NOTE": ["x" * 200] * 5000}))
    monkeypatch.setenv("MPFA_MAX_FILE_MB", "0.5")
    with pytest.raises(TableError, match="expands to more than"):
        read_table(data)


def test_parquet_keeps_a_frame_s_index_and_kinds(saved):
    frame = FRAME.assign(
        dose=pd.Categorical(["1", "2"] * 3),
        day=pd.date_range("2024-01-01", periods=6, tz="UTC"),
        wait=pd.to_timedelta(range(6), "s"),
        n=pd.array([1, None, 3, 5, 3, 3], "Int64"),
    ).set_axis(list("uvwxyz"))
    table = read_table(saved(pd.DataFrame.to_parquet, frame))
    assert (table.variables, table.row_names, table.filled_cells) == ((*"ABC", "n"), tuple("uvwxyz"), 1)
    assert list(table.labels) == ["SITE", "dose", "day", "wait"]


def test_spss_says_what_is_missing_and_what_is_a_class(saved):
    frame = FRAME.assign(Q1=[1, 2, 99, 5, 4, 3], Q2=[1, 2, 3, 8, 3, 1], BLOOD=[1, 2, 3, 1, 2, 3])
    labels = {
        "Q1": {1: "Low", 5: "High"},
        "Q2": {1: "Disagree", 2: "Neutral", 3: "Agree", 8: "Don't know"},
        "BLOOD": {1: "A", 2: "B", 3: "O"},
    }
    data = saved(pyreadstat.write_sav, frame, missing_ranges={"Q1": [99]}, variable_value_labels=labels)
    table = read_table(data)
    assert (table.variables, table.labels["BLOOD"]) == ((*"ABC", "Q1", "Q2"), tuple("ABOABO"))
    assert np.argwhere(table.missing).tolist() == [[2, 3], [3, 4]]
    assert read_table(data, include=["BLOOD"]).values[:, -1].tolist() == [1, 2, 3, 1, 2, 3]
