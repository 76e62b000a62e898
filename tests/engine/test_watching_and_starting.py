import io
import sys

import numpy as np
import pytest
from pymanopt import manifolds

import mpfa
from mpfa.engine import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def bowls(size):
    objectives = [
        mpfa.Objective(lambda x, to=to: np.sum((x - to) ** 2), lambda x, to=to: 2 * (x - to)) for to in (0, 1)
    ]
    return mpfa.Problem(manifolds.Euclidean(size), *objectives)


@pytest.mark.parametrize(("size", "least_reports"), [(2, 5), (40, 100)])
def test_progress_rises_from_nothing_to_all(size, least_reports):
    reports = []
    mpfa.trace(bowls(size), progress=lambda share, words: reports.append((share, words)))
    shares, words = zip(*reports, strict=True)
    assert (shares[0], shares[-1]) == (0, 1)
    assert list(shares) == sorted(shares)
    assert len(reports) >= least_reports
    assert {"Finding the two ends", "Solving the anchors"} <= set(words)


@pytest.mark.parametrize(
    ("stream", "choice", "quiet_seconds", "is_shown"),
    [
        (Terminal, None, 0, True),
        (Terminal, None, 1000, False),
        (Terminal, False, 0, False),
        (io.StringIO, None, 0, False),
        (io.StringIO, True, 1000, True),
    ],
)
def test_a_bar_is_for_long_runs_in_a_terminal_or_on_request(monkeypatch, stream, choice, quiet_seconds, is_shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet_seconds)
    mpfa.trace(mpfa.get_problem("problem1"), progress=choice)
    assert ("%|" in sys.stderr.getvalue()) == is_shown


def test_a_start_leads_to_a_well_that_no_random_point_is_near():
    centre = np.full(30, 3.0)

    def well(x):
        return 400 * np.exp(-np.sum((x - centre) ** 2))

    first = mpfa.Objective(lambda x: x @ x - well(x), lambda x: 2 * x + 2 * (x - centre) * well(x))
    second = mpfa.Objective(lambda x: np.sum((x - 1) ** 2), lambda x: 2 * (x - 1))
    front = mpfa.trace(mpfa.Problem(manifolds.Euclidean(30), first, second), start=centre + 0.1)
    assert front.anchors.objectives[0, 0] < first.cost(centre) < 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start": [1, 0]}, r"shape \(3,\)"),
        ({"start": "north"}, r"shape \(3,\)"),
        ({"start": [[1, 0, 0], [1, 0]]}, r"shape \(3,\)"),
        ({"start": [1, 1, 0]}, "not a point of the Sphere"),
        ({"start": [np.nan, 1, 0]}, "not a point of the Sphere"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(mpfa.InputError, match=words):
        mpfa.trace(mpfa.formula_problem("x1", "x2", "sphere:3"), **settings)
