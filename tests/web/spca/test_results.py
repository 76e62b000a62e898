import io

import numpy as np
from plotly.io.json import to_json_plotly

from mpfa.spca.objective import SparseProblem
from mpfa.web.serving.uploads import delete_upload, save_upload
from mpfa.web.views.spca import choosing, pickers, questions, results, samples, scoring, variables
from mpfa.web.views.spca.link import analysis_of, checked


def uploaded(content, **settings):
    return {"file": save_upload("table", [content]).key, **settings}


def array_file(values):
    np.save(content := io.BytesIO(), values)
    return content.getvalue()


def test_the_heading_names_the_constant_columns_but_not_how_the_file_was_read():
    subject = choosing.analyse(uploaded(b"a;b;flat\n1,5;2;7\n2,5;5;7\n4,5;4;7\n"))["subject"]
    assert subject == "table · Dropped 1 constant column: 'flat'"


def test_another_scheme_solves_nothing(monkeypatch):
    analysis = analysis_of(checked({"example": "wine"}))
    hermite = results.curve(analysis, None, 12, "hermite")
    monkeypatch.setattr(results, "build_front", None)
    monkeypatch.setattr(SparseProblem, "linearize", None)
    geodesic = results.curve(analysis, None, 12, "geodesic")
    assert geodesic.solves == hermite.solves
    assert geodesic.error > hermite.error


def test_many_samples_and_levels_give_a_small_chart_of_true_scores():
    generator = np.random.default_rng(0)
    values = (generator.standard_normal((50_000, 1)) + generator.standard_normal((50_000, 3))).round(3)
    lines = (f"{'row ' * 20}{row},site {row % 400},{a},{b},{c}\n" for row, (a, b, c) in enumerate(values))
    settings = checked(uploaded("".join(["name,site,a,b,c\n", *lines]).encode(), k=2))
    chart, caption, _ = samples.show(settings)
    assert len(to_json_plotly(chart)) < 200_000
    assert len(chart["data"]) == 12 + 2  # The other groups, and the arrows' tips.
    assert "2,000 of the 50,000" in caption

    analysis = analysis_of(settings)
    (choice, _), drawn = scoring.plane(analysis, 2)
    rows = [int(name.split()[-1]) for name in drawn.names]
    standard = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    np.testing.assert_allclose(drawn.scores[:, 0], standard[rows] @ choice.loadings, atol=1e-9)
    assert drawn.labels["site"] == [f"site {row % 400}" for row in rows]


def genes(count):
    rows = (",".join(map(str, row)) for row in np.random.default_rng(0).integers(100, size=(8, count)))
    return "\n".join([",".join(f"gene{number}" for number in range(count)), *rows]).encode()


def test_many_variables_give_small_updates():
    request = uploaded(genes(3000))
    assert len(to_json_plotly(choosing.analyse(request))) < 200_000
    assert len(to_json_plotly(variables.show_map(checked(request)))) < 200_000


def test_figures_that_chance_inflates_on_a_wide_table_are_marked_or_held_out():
    values = np.random.default_rng(0).standard_normal((20, 60))
    request = uploaded(array_file(values), largest=12)
    variance, table = (choosing.analyse(request | {"goal": goal})["choices"][-1] for goal in ("variance", "table"))
    assert [measure.basis for measure in variance["measures"]] == ["", "", "inflated"]
    assert [measure.basis for measure in table["measures"]] == ["", "inflated", "held-out"]
    assert table["measures"][2].share < 0.1 < variance["measures"][2].share
    assert table["measures"][2].text in table["sentence"]


def test_the_first_answer_waits_for_neither_the_other_goals_nor_the_curve(monkeypatch):
    goals, solve = [], results.sparse_pca
    monkeypatch.setattr(results, "sparse_pca", lambda table, **how: goals.append(how["goal"]) or solve(table, **how))
    monkeypatch.setattr(SparseProblem, "linearize", None)
    choosing.analyse({"example": "wine", "goal": "table"})
    assert goals == ["table"]
    assert list(questions.answer_all({"example": "wine"})["answers"]) == ["variance", "scores", "table"]
    assert goals == ["table", "variance", "scores"]


def test_names_are_searched_on_the_server():
    request = uploaded(genes(50_000))
    assert len(pickers.search({**request, "picker": "include", "text": ""})["names"]) == 40
    found = pickers.search({**request, "picker": "include", "text": "GENE4999"})["names"]
    assert found == ["gene4999", *(f"gene4999{digit}" for digit in range(10))]


def test_deleting_an_upload_leaves_nothing_of_it(data_directory):
    request = uploaded(b"secret_name,b,c\n1,2,3\n2,5,1\n4,4,9\n")
    samples.show(checked(request))
    results.curve(analysis_of(checked(request)), None, 5, "hermite")

    new = save_upload("new", [b"secret_name,b,c\n3,2,2\n"])
    scoring.new_scores_csv(new, analysis_of(checked(request)), 2)

    def traces():
        return [
            path for part in ("uploads", "results") for path in (data_directory / part).rglob("*") if path.is_file()
        ]

    assert len(traces()) > 3
    delete_upload(request["file"])
    delete_upload(new.key)
    assert not traces()
