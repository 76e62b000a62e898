import io
import json
from pathlib import Path

import numpy as np
import pytest

import mpfa

VERSION_1 = Path(__file__).with_name("front-version-1.npz")


@pytest.mark.parametrize("with_problem", [True, False])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"method": "paper"},
        {"scheme": "blended", "anchors": 12},
        {"scheme": "quintic"},
        {"scheme": "quintic", "method": "paper"},
    ],
    ids=str,
)
def test_a_saved_front_opens_whole(tmp_path, settings, with_problem):
    problem = mpfa.get_problem("problem6")
    front = mpfa.trace(problem, **settings)
    front.save(tmp_path / "front")
    loaded = mpfa.Front.load(tmp_path / "front", problem if with_problem else None)
    for name in ("method", "scheme", "mu_range", "notes", "cost", "estimated_error"):
        assert getattr(loaded, name) == getattr(front, name)
    for ours, theirs in [(loaded.sample(99), front.sample(99)), (loaded.anchors, front.anchors)]:
        np.testing.assert_allclose(ours.points, theirs.points, atol=1e-12)
        np.testing.assert_allclose(ours.objectives, theirs.objectives, atol=1e-5)
        np.testing.assert_allclose(np.arctan(ours.mu), np.arctan(theirs.mu), atol=1e-5)
        np.testing.assert_array_equal(np.isinf(ours.mu), np.isinf(theirs.mu))
    assert [branch.ends for branch in loaded.branches] == [branch.ends for branch in front.branches]
    assert (len(loaded.folds), len(loaded.gaps), len(loaded.dominated())) == (1, 1, len(front.dominated()))
    assert loaded.jumps[0].mu == front.jumps[0].mu
    assert len(loaded.plot().data) == len(front.plot().data) > 0


def test_a_version_1_file_opens():
    """The file holds the front of x1 and x2 on sphere:2, which is a quarter of the unit circle."""
    samples = mpfa.Front.load(VERSION_1).sample(33)
    angles = np.linspace(0, np.pi / 2, 33)
    np.testing.assert_allclose(samples.objectives, -np.c_[np.cos(angles), np.sin(angles)], atol=1e-5)
    np.testing.assert_allclose(samples.points, samples.objectives, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "settings"), [("problem6", {}), ("problem6-paper", {"method": "paper", "scheme": "blended"})]
)
def test_version_1_files_open_whole_and_match_todays_fronts(name, settings):
    """The first release wrote these files."""
    problem, file = mpfa.get_problem("problem6"), Path(__file__).with_name(f"{name}-version-1.npz")
    old, new = mpfa.Front.load(file), mpfa.trace(problem, anchors=12, **settings)
    assert (old.method, old.scheme, old.mu_range, old.notes) == (new.method, new.scheme, new.mu_range, new.notes)
    assert old.estimated_error == pytest.approx(new.estimated_error, rel=1e-4)
    np.testing.assert_allclose(old.sample(99).points, new.sample(99).points, atol=1e-6)
    np.testing.assert_allclose(old.reference().objectives, new.reference().objectives, atol=1e-5)
    assert [branch.ends for branch in old.branches] == [branch.ends for branch in new.branches]
    assert (len(old.folds), len(old.gaps), len(old.jumps), len(old.dominated())) == (1, 1, 1, len(new.dominated()))
    quintic = mpfa.Front.load(file, problem).with_scheme("quintic")
    assert quintic.estimated_error == pytest.approx(new.with_scheme("quintic").estimated_error, rel=1e-3)


def archive(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (io.BytesIO(b"f1,f2\n1,2\n"), "not a saved front"),
        (io.BytesIO(VERSION_1.read_bytes()[:3000]), "damaged"),
        (archive(header=np.array([{}], dtype=object)), "not a saved front"),
        (archive(header=np.frombuffer(json.dumps({"format": "mpfa-front", "version": 4}).encode(), "u1")), "newer"),
        ("no-such-file.npz", "Cannot read"),
    ],
)
def test_other_files_are_refused(file, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.Front.load(file)


@pytest.mark.parametrize(("name", "words"), [("problem1", "other objectives"), ("curved", "another manifold")])
def test_the_wrong_problem_is_refused(name, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.Front.load(VERSION_1, mpfa.get_problem(name))
