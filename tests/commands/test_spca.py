import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest

from mpfa.cli import main
from mpfa.spca.examples import example_table


@pytest.fixture
def frame():
    table = example_table("wine")
    return pd.DataFrame(table.values, columns=table.variables)


@pytest.fixture
def spca(tmp_path, capsys, frame):
    """Run the command on a frame, and give its status, output and errors."""

    def run(*words, table=frame):
        table.to_csv(tmp_path / "table.csv", index=False)
        return main(["spca", str(tmp_path / "table.csv"), *words]), *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json(spca, frame):
    status, output, errors = spca("--json", "--max-variables", "6")
    report = strict(output)
    assert (status, errors) == (0, "")
    assert report["variables"] == list(frame) and report["n_samples"] == 178 and report["notes"] == []
    assert report["total_variance"] == pytest.approx(13)
    assert {"objectives", "mu", "anchors", "estimated_error"} <= report["front"].keys() - {"points"}
    assert "points" not in report["front"]
    assert [(choice["size"], len(choice["loadings"])) for choice in report["choices"]] == [(k, k) for k in range(1, 7)]
    for choice in report["choices"]:
        loadings = pd.Series(choice["loadings"])
        assert loadings @ frame[loadings.index].corr() @ loadings == pytest.approx(choice["variance"])
        assert choice["upper_bound"] >= choice["variance"]


def test_raw_data_and_its_covariance_matrix(spca, frame):
    raw = strict(spca("--json", "--no-front", "--no-scale", "--no-center")[1])
    assert raw["total_variance"] == pytest.approx(np.square(frame).to_numpy().sum() / 177) and raw["front"] is None
    given = strict(spca("--json", "--no-front", table=frame.cov())[1])
    assert given["n_samples"] is None and given["total_variance"] == pytest.approx(frame.var().sum())


def test_one_variable_has_a_choice_and_no_front(spca, frame):
    report = strict(spca("--json", table=frame[["alcohol"]])[1])
    assert report["choices"][0]["loadings"] == {"alcohol": 1.0}
    assert report["front"] is None and "no continuous front" in report["notes"][-1]


def test_every_request_reaches_the_json(spca):
    flags = "--force-in ash --rule-out hue --accept 4 --share 80% --compare 2,5 --cross-validate 3 --stability 4"
    report = strict(spca("--json", *flags.split())[1])
    chosen = report["choices"][report["chosen"]["size"] - 1]
    assert chosen["variance"] >= 0.8 * report["leading_variance"] and chosen["held_out_variance"] > 0
    assert chosen["frequencies"]["ash"] == 1 and "hue" not in report["choices"][-1]["loadings"]
    assert [each["size"] for each in report["earlier"] + report["comparison"]] == [4, 2, 5]


def test_the_table_for_people(spca):
    output = spca("--size", "5", "--compare", "3,5", "--cross-validate", "--stability", "5")[1]
    for words in ("5 of 13 variables keep 73%", ">    5", "flavanoids", "Going from 3 to 5", "5 folds", "5 resamples"):
        assert words in output


def test_export_never_overwrites(spca, tmp_path):
    folder = tmp_path / "out"
    assert spca("--size", "3", "--export", str(folder))[0] == 0
    assert [len(pd.read_csv(folder / f"{name}.csv")) for name in ("tradeoff", "loadings", "scores")] == [13, 3, 178]
    status, _, errors = spca("--size", "4", "--export", str(folder))
    assert status == 2 and "exists already" in errors and len(pd.read_csv(folder / "loadings.csv")) == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--max-variables 0", "at least 1"),
        ("--share most", "--share"),
        ("--size 3 --share 0.5", "not allowed"),
        ("--force-in sugar", "'sugar'"),
        ("--compare 1,2,3,4,5", "1 to 4"),
        ("--cross-validate 0", "folds"),
        ("--prove 0", "positive number of seconds"),
        ("--goal best", "variance, scores, table"),
        ("--disjoint", "--components"),
        ("--components 7,7 --disjoint", "only 13"),
        ("--components 3,3 --accept 2", "together"),
        ("--score nowhere.csv", "nowhere.csv"),
        ("--score new.csv --json", "together"),
    ],
)
def test_bad_input_gives_one_line(spca, flags, cause):
    status, output, errors = spca(*flags.split())
    assert (status, output, errors.count("\n")) == (2, "", 1) and cause in errors


@pytest.mark.parametrize("goal", ["variance", "scores", "table"])
def test_every_goal_reports_all_measures(spca, frame, goal):
    report = strict(spca("--json", "--no-front", "--goal", goal)[1])
    assert report["goal"] == goal and report["warnings"] == []
    matrix = frame.corr()
    for choice in report["choices"]:
        kept = choice["variables"]
        explained = np.trace(matrix[kept].to_numpy() @ np.linalg.solve(matrix.loc[kept, kept], matrix.loc[kept]))
        assert choice["table_r2"] == pytest.approx(explained / 13) and 0 < choice["scores_r2"] <= 1
        assert ("held_out_r2" in choice) == (goal != "variance")
    assert ("stand_ins" in report) == (goal == "table") == ("kept one most like it" in spca("--goal", goal)[1])


def test_components(spca, frame):
    report = strict(spca("--json", "--no-front", "--components", "4,3", "--disjoint")[1])
    loadings = pd.DataFrame([each["loadings"] for each in report["components"]], columns=frame.columns).fillna(0)
    assert [each["size"] for each in report["components"]] == (loadings != 0).sum(axis=1).tolist() == [4, 3]
    triangle = np.linalg.cholesky(loadings @ frame.corr() @ loadings.T)
    assert report["adjusted_share"] == pytest.approx(np.square(triangle.diagonal()).sum() / 13)
    assert "Component 2 adds" in spca("--components", "4,3")[1]


def test_score_prints_csv_and_nothing_else(spca, frame, tmp_path):
    loadings = pd.Series(strict(spca("--json", "--no-front")[1])["choices"][2]["loadings"])
    new = 1.1 * frame[loadings.index[::-1]][:7]
    new.to_csv(tmp_path / "new.csv", index=False)
    status, output, errors = spca("--size", "3", "--score", str(tmp_path / "new.csv"))
    expected = ((new - frame.mean()) / frame.std())[loadings.index] @ loadings
    assert (status, errors) == (0, "")
    assert pd.read_csv(io.StringIO(output)).iloc[:, -1].tolist() == pytest.approx(expected.tolist())
    status, output, errors = spca("--size", "13", "--score", str(tmp_path / "new.csv"))
    assert (status, output) == (2, "") and "'alcohol'" in errors


def test_a_warning_prints_the_flag_that_clears_it(spca, frame):
    table = frame.assign(year=2001 + np.arange(178) % 12)
    (warning,) = strict(spca("--json", "--no-front", table=table)[1])["warnings"]
    assert warning.keys() == {"kind", "columns", "text"} and warning["columns"] == ["year"]
    assert f"Warning: {warning['text']}" in spca(table=table)[1]
    flags = shlex.split(warning["text"].rpartition(": ")[2])
    assert strict(spca("--json", "--no-front", *flags, table=table)[1])["warnings"] == []


def test_prove_closes_gaps(spca, monkeypatch):
    monkeypatch.setattr("mpfa.spca.eigenvalue.prover.Prover.prove_briefly", lambda *_: None)
    before, after = (strict(spca("--json", "--no-front", *flags)[1])["choices"] for flags in ([], ["--prove", "600"]))
    assert not all(choice["proven"] for choice in before) and all(choice["proven"] for choice in after)
