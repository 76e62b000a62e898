import csv
import io

import numpy as np
import pandas as pd
import pytest

from mpfa.spca import sparse_pca
from mpfa.tables import Table, read_table


def test_the_files_hold_the_numbers(wine):
    tradeoff = pd.read_csv(io.StringIO(wine.tradeoff_csv()))
    assert tradeoff["variance"].tolist() == pytest.approx([choice.variance for choice in wine.choices])
    assert tradeoff["variables"][2].split(" | ") == list(wine.choice(3).variables)
    second = wine.accept(4)
    loadings = pd.read_csv(io.StringIO(second.loadings_csv(3)), index_col=0)
    scores = pd.read_csv(io.StringIO(second.scores_csv(3)), index_col=0)
    frame = pd.DataFrame(wine.table.values, columns=wine.variables)
    expected = ((frame - frame.mean()) / frame.std())[loadings.index] @ loadings
    assert scores[["component_1", "component_2"]].to_numpy() == pytest.approx(expected.to_numpy())
    assert tuple(scores["cultivar"]) == wine.table.labels["cultivar"]


def test_names_stay_text_in_a_spreadsheet():
    risky = ("=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\tx", "SEPT2", "1-Mar", "007", "2310009E13")
    harmless = ("<img src=x>", 'a,"b"\nc', "größe", "-1", "marker2")
    names = risky + harmless
    values = np.random.default_rng(0).standard_normal((len(names), len(names)))
    result = sparse_pca(Table(values, names, row_names=names, labels={"=label": names}))
    expected = [f"'{name}" for name in risky] + list(harmless)
    assert {row[0] for row in csv.reader(io.StringIO(result.loadings_csv(15)))} == {"variable", *expected}
    header, *rows = csv.reader(io.StringIO(result.scores_csv(3)))
    assert header[1] == "'=label" and [row[0] for row in rows] == [row[1] for row in rows] == expected
    assert not any(
        row[-1].lstrip().startswith(("=", "+", "@")) for row in csv.reader(io.StringIO(result.tradeoff_csv()))
    )


def run(code):
    names = {}
    exec(code, names)
    return names


def test_the_python_lines_reproduce_a_choice_from_a_file(tmp_path, planted):
    path = tmp_path / "it's data.csv"
    pd.DataFrame(planted(30, 6, 3), columns=["a'b", 'c"', "d\\", "e", "f", "g"]).to_csv(path, index=False)
    table = read_table(path, exclude=["g"])
    result = sparse_pca(table, scale=np.False_, max_variables=np.int64(4), force_in="a'b").accept(2, rule_out=["d\\"])
    choice = run(result.python_code(3, str(path)))["choice"]
    assert choice.named_loadings == result.choice(3).named_loadings and choice.sentence == result.choice(3).sentence
    assert result.with_table(None).python_code(3, exclude=["g"], version=1) == result.python_code(3)


def test_the_python_lines_reproduce_an_example(wine):
    assert run(wine.python_code(5, example="wine"))["choice"].named_loadings == wine.choice(5).named_loadings
