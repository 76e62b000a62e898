import json
import subprocess
import sys

import numpy as np
import pytest

import mpfa
from mpfa.cli import main


def run_json(capsys, *words):
    assert main(["front", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_json_for_formulas_that_start_with_a_minus(capsys):
    result = run_json(
        capsys, "--f1", "-x1", "--f2", "-2x2", "--manifold", "sphere:3", "--samples", "3", "--anchors", "9"
    )
    np.testing.assert_allclose(result["points"], [[1, 0, 0], [0.5**0.5, 0.5**0.5, 0], [0, 1, 0]], atol=1e-6)
    np.testing.assert_allclose(result["objectives"][1], [-(0.5**0.5), -(2**0.5)], atol=1e-6)
    assert result["mu"] == [0, pytest.approx(0.5), None]
    assert result["anchors"] == 9
    assert result["estimated_error"] < 1e-6


def test_the_papers_samples_are_even_in_mu(capsys):
    result = run_json(capsys, "problem2", "--method", "paper", "--mu-range", "1,5", "--samples", "5")
    assert result["mu"] == [1, 2, 3, 4, 5]


def test_the_seed_reaches_the_search(capsys, monkeypatch):
    seeds, default_rng = [], np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", lambda seed: seeds.append(seed) or default_rng(seed))
    assert run_json(capsys, "problem2", "--seed", "7", "--scheme", "quintic")["estimated_error"] < 1e-11
    assert seeds == [7]


@pytest.mark.parametrize(("words", "printed"), [("--version", f"mpfa {mpfa.__version__}\n"), ("front -h", "quintic")])
def test_version_and_help(capsys, words, printed):
    with pytest.raises(SystemExit, match="0"):
        main(words.split())
    assert printed in capsys.readouterr().out


def test_the_table_marks_a_break(capsys):
    assert main(["front", "problem6", "--tolerance", "1e-6"]) == 0
    assert capsys.readouterr().out.count("(break)") == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("front", "problem's name"),
        ("front problem9", "problem9"),
        ("front problem1 --f1 x1", "either"),
        ("front problem1 --anchors 1", "anchors"),
        ("front problem1 --anchors many", "many"),
        ("front problem1 --samples 0", "samples"),
        ("front problem1 --method paper --mu-range 5", "mu-range"),
        ("front --f1 y+z --f2 x1 --manifold sphere:2", "y"),
        ("front --f1 x1 --f2 x1 --manifold euclidean:1", "unbounded"),
        ("front problem1 --seed -1", "seed"),
        ("front problem1 --scheme cubic", "quintic"),
        ("front problem1 --where x1>0", "--where cannot go"),
        ("front --f1 x --f2 x^2 --names a", "two names"),
        ("front problem1 --certify 2", "epsilon"),
        ("front problem1 --hypervolume 1", "two numbers"),
        ("front problem1 --best-f1 -1e9", "f2"),
        ("plot", "plot"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, words, cause):
    assert main(words.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.count("\n") == 1
    assert cause in printed.err


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import mpfa.cli; mpfa.cli.main(['front'])", {"numpy", "dash", "plotly"}),
        ("from mpfa import *; trace(get_problem('curved'))", {"dash", "plotly"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, heavy):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "mpfa" in loaded
    assert not heavy & set(loaded)


def test_limits_senses_names_and_picks(capsys):
    result = run_json(
        capsys,
        *("--f1", "y^2 + x^2", "--f2", "-(x - 2)^2 - y^2", "--where", "-1<=x<=1.5", "--where", "y >= 1"),
        *("--maximise", "f2", "--names", "cost,gain", "--samples", "2"),
        *("--best-f1", "-2e0", "--best-f2", "2", "--weight", "1", "--knee", "--hypervolume", "3.25,-5"),
    )
    assert (result["variables"], result["objective_names"]) == (["x", "y"], ["cost", "gain"])
    np.testing.assert_allclose(result["points"], [[0, 1], [1.5, 1]], atol=1e-7)
    np.testing.assert_allclose(result["objectives"], [[1, -5], [3.25, -1.25]], atol=1e-7)
    for kind in ("best_f1", "best_f2", "for_weight"):
        pick = result["picks"][kind]
        assert (pick["point"], pick["rate"], pick["binding"]) == (pytest.approx([1, 1]), pytest.approx(1), ["y >= 1"])
    assert result["picks"]["knee"]["rate"] == pytest.approx(3.75 / 2.25)
    # The integral of (4 - (x - 2)^2) 2x from 0 to 1.5.
    assert result["hypervolume"] == pytest.approx(8 * 1.5**3 / 3 - 1.5**4 / 2)
    assert "certificate" not in result


def test_without_a_manifold_the_space_is_flat(capsys):
    result = run_json(capsys, "--f1", "x1^2", "--f2", "(x1 - 2)^2", "--samples", "2")
    assert (result["variables"], result["points"]) == (["x1"], [[pytest.approx(0)], [pytest.approx(2)]])


@pytest.mark.parametrize(
    ("words", "proven", "epsilon"),
    [
        ("--certify problem6", True, 1e-3),
        ("problem6 --certify 1e-2", True, 1e-2),
        ("--f1 x^2 --f2 (x-2)^2 --certify", False, 1e-3),
    ],
)
def test_certify(capsys, words, proven, epsilon):
    certificate = run_json(capsys, *words.split())["certificate"]
    assert (certificate["proven"], certificate["epsilon"]) == (proven, epsilon)


def test_the_table_has_the_users_words(capsys):
    assert main(["front", "portfolio", "--best-f2", "8", "--certify", "0.05", "--hypervolume"]) == 0
    printed = capsys.readouterr().out
    for words in ("Proven complete, to 5%.", "return (max)", "Best return: risk = 8,", "at bonds = ", "Hypervolume: "):
        assert words in printed
