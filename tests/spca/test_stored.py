"""Results pickled by the first release. The sample holds them with what that release said of each."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from mpfa import InputError, SparsePCA, sparse_pca


@pytest.fixture
def released():
    return pickle.loads((Path(__file__).parent / "results-version-1.pickle").read_bytes())


@pytest.mark.parametrize("name", ["first", "second", "bare", "matrix"])
def test_version_1_says_what_it_said(released, name):
    result, said = released[0][name], released[1][name]
    assert [f"{choice.sentence} {choice.guarantee}" for choice in result.choices] == said["sentences"]
    assert [choice.named_loadings for choice in result.choices] == said["loadings"]
    assert (result.suggestion.size, result.python_code(2)) == (said["suggested"], said["code"])
    assert (result.goal, result.warnings, result.held_out) == ("variance", (), None)


def test_the_parts_of_version_1_open_on_their_own(released):
    stored, said = released
    assert stored["second"].scores(2) == pytest.approx(said["scores"])
    assert stored["checked"].sentence(stored["choice"]) == said["checked"]
    assert stored["stability"].frequencies(3) == said["stability"]
    assert stored["steps"][1].choice.variables == stored["first"].choice(stored["choice"]).variables
    assert stored["suggestion"] == stored["first"].suggestion


def test_version_1_gains_what_is_new_from_its_table(released):
    stored = released[0]
    table = stored["first"].table
    fresh = sparse_pca(table, rule_out="d")
    for result, expected in (
        (stored["first"], fresh),
        (stored["bare"].with_table(table), fresh),
        (stored["second"], fresh.accept(2, force_in="e")),
    ):
        for measure in ("scores_r2", "table_r2", "index_r2", "chance_r2"):
            assert getattr(result.choice(3), measure) == pytest.approx(getattr(expected.choice(3), measure))
        assert result.score(table, 3) == pytest.approx(expected.scores(3))
        assert result.with_goal("table").choice(2).variables == expected.with_goal("table").choice(2).variables
    with pytest.raises(InputError, match="with_table"):
        _ = stored["bare"].choice(2).scores_r2


def test_the_present_version_keeps_everything_without_its_table(wine):
    result = wine.with_goal("scores")
    loaded = pickle.loads(pickle.dumps(result.with_table(None)))
    assert loaded.suggestion == result.suggestion and loaded.tradeoff_csv() == result.tradeoff_csv()
    assert np.array_equal(loaded.score(wine.table), result.score(wine.table))


def test_a_newer_version_is_refused(wine):
    with pytest.raises(InputError, match="newer"):
        SparsePCA.__new__(SparsePCA).__setstate__(wine.__getstate__() | {"version": 3})
